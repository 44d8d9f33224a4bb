import numpy as np
import pytest
import shapely
from scipy import ndimage

from nervure import core
from nervure.core.leaf.development.aging import places_at
from nervure.core.leaf.development.growth_fields import KeyField, RateField
from nervure.core.leaf.development.transport import grow_cells_steps
from nervure.core.leaf.development.transport_moves import improve
from nervure.core.leaf.development.transport_system import System
from nervure.core.leaf.spec.development import Development, Transport
from nervure.core.steps import complete

ARABIDOPSIS = core.preset("leaf", "arabidopsis")


@pytest.mark.parametrize("field", [KeyField(ARABIDOPSIS.development), RateField(Development())])
@pytest.mark.parametrize("time", [0, 0.45, 1])
def test_point_inversion(field, time):
    material = np.random.default_rng(0).uniform((-0.95, 0.02), (0.95, 0.97), (300, 2))
    np.testing.assert_allclose(field.locate(field.place(material, time), time), material, atol=1e-5)


def test_rates_grow_each_part_by_its_own_factor():
    field = RateField(Development(across=(2, 8), along=(5, 5)))
    points = np.array([(1, 0), (1, 1.0)])
    np.testing.assert_allclose(field.place(points, 1) / field.place(points, 0)[1], [(2, 0), (8, 5)], atol=1e-6)


def test_arabidopsis_forms_its_veins_in_the_observed_order():
    leaf = core.grow_leaf(ARABIDOPSIS.replace(length=1))
    veins = leaf.veins
    times = veins.births[veins.edges].max(axis=1)
    midvein_done = times[np.abs(veins.positions[veins.edges[:, 1], 0]) > 0.06].min()
    assert veins.positions[veins.births < midvein_done, 1].max() > 0.8

    loops = []  # the time and the middle of each, as long as none divides another
    for time in np.unique(times):
        faces = shapely.get_parts(shapely.polygonize(shapely.linestrings(veins.positions[veins.edges[times <= time]])))
        new = [face for face in faces if not any(face.intersection(old).area > 1e-9 for _, old in loops)]
        loops += [(time, face) for face in new]
        if len(faces) > len(loops):
            break
    for side in (1, -1):
        first, second, third = [(born, face.centroid.y) for born, face in loops if side * face.centroid.x > 0][:3]
        assert midvein_done < first[0] < second[0] < third[0] < time
        assert first[1] > second[1] > third[1]
    to_margin = shapely.distance(leaf.outline.shape.boundary, shapely.points(veins.positions))
    free = veins.births[(veins.degrees() == 1) & (to_margin > 0.1)]
    assert len(free) > 10
    assert np.median(free) > ARABIDOPSIS.development.blind_after > time
    assert np.corrcoef(times, veins.widths)[0, 1] < -0.7


def test_the_soybean_follows_the_published_curves():
    leaf = core.grow_leaf(core.preset("leaf", "soybean").replace(outline={"variation": 0}))
    for time in (0, 0.05, 0.12):
        half_width, length = places_at(leaf, leaf.outline.rings[0], time / 0.3).max(axis=0) * 100
        assert length == pytest.approx(5.3 / (1 + np.exp(-25 * (time - 0.05834))), rel=0.01)
        assert half_width == pytest.approx(2.2 / (1 + np.exp(-30 * (time - 0.02897))), rel=0.02)


def cells(**settings):
    return complete(grow_cells_steps(Transport(**settings), 0))


def cost_by_definition(system):
    factor = np.ones(len(system.cells))
    flow = np.zeros(len(system.cells))
    ways = system.cells - system.cells[system.parents]
    ways[0] = (0, 1)
    sizes = np.linalg.norm(ways, axis=1)
    for cell in range(1, len(factor)):
        at = cell
        while at:
            up = system.parents[at]
            factor[cell] *= (ways[at] @ ways[up] / sizes[at] / sizes[up]) ** -system.beta
            flow[at] += 1
            at = up
    return (factor * flow**system.alpha * sizes)[1:].sum()


def test_a_transport_leaf_balances_is_connected_and_keeps_its_bounds():
    system = cells().system
    outflow = np.bincount(system.parents[1:], system.flows[1:], len(system.flows))
    np.testing.assert_array_equal(system.flows[1:], outflow[1:] + 1)
    assert system.cost == pytest.approx(cost_by_definition(system))
    assert system.cost <= 5 * len(system.cells)
    proven_radius = (5 / (0.6 * 1.6 / 2 / (4 * np.pi) ** 0.4)) ** (1 / 0.2)  # Xia's proposition 3.2
    assert np.hypot(*system.cells.T).max() <= proven_radius
    grid = np.zeros((200, 200), bool)
    grid[tuple((system.cells + 100).T)] = True
    assert ndimage.label(grid, np.ones((3, 3)))[1] == 1


def test_no_move_raises_the_cost_and_none_is_left():
    grown = cells(revenue=3.9).system
    system = System(grown.cells, grown.parents, 0.9, 1.2)  # the veins of another cost, far from its optimum
    costs = [cost_by_definition(system)]
    while better := improve(system):
        system = better
        costs.append(cost_by_definition(system))
    assert len(costs) > 3
    assert (np.diff(costs) < 0).all()
    for cell, parent in np.argwhere(np.abs(system.cells[:, None] - system.cells).max(axis=2) == 1):
        at = parent
        while at not in (0, cell):
            at = system.parents[at]
        if cell and at != cell:
            parents = system.parents.copy()
            parents[cell] = parent
            assert system.reparent(parents).cost > system.cost - 1e-6


def test_the_scaling_law():
    assert np.array_equal(cells(revenue=4.5 * 3**0.2, cell_size=3).system.cells, cells(revenue=4.5).system.cells)


def test_a_larger_alpha_is_rounder_and_noise_is_lopsided():
    widths = [
        np.divide(*np.ptp(cells(alpha=alpha, revenue=20, stages=60, most_cells=600).system.cells, axis=0))
        for alpha in (0.55, 0.7, 0.85)
    ]
    assert widths == sorted(widths)
    assert abs(cells(noise=1).system.cells[:, 0].mean()) > 0.1 > abs(cells().system.cells[:, 0].mean())


def test_endless_growth_stops_at_the_limit_and_says_so():
    spec = core.preset("leaf", "transport-example-1").replace(
        transport={"alpha": 0.2, "revenue": 100, "most_cells": 200}
    )
    assert "limit (most_cells)" in core.grow_leaf(spec).outline.note
