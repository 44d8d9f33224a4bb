import numpy as np
import pytest
import shapely
from scipy import ndimage

from nervure import core
from nervure.core.geometry.skeleton import nearest_marked, sum_from_root
from nervure.core.leaf.development.transport import grow_cells_steps
from nervure.core.leaf.development.transport_moves import improve
from nervure.core.leaf.development.transport_system import System
from nervure.core.leaf.spec.development import Transport
from nervure.core.leaf.stages import outline_of
from nervure.core.photo.lobing import lobe_tips
from nervure.core.steps import complete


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


def test_rewiring_seldom_ends_at_an_optimum_too_and_gives_a_like_leaf():
    each_ring, seldom = cells().system, cells(rewiring=0.02).system
    assert improve(seldom) is None
    assert seldom.cost == pytest.approx(cost_by_definition(seldom))
    shared = set(map(tuple, each_ring.cells.tolist())) & set(map(tuple, seldom.cells.tolist()))
    assert len(shared) > 0.9 * max(len(each_ring.cells), len(seldom.cells))


def has_a_maples_lobes(spec):
    """Five that fan out from the base, with sinuses that go at least a quarter of the way in."""
    shape = outline_of(spec).shape
    tips = lobe_tips(shape, np.zeros(2))
    if len(tips) != 5 or np.abs(np.degrees(np.arctan2(*tips.T)) - (90, 45, 0, -45, -90)).max() > 10:
        return False
    margin = shapely.get_coordinates(shape)
    sectors = np.floor(np.degrees(np.arctan2(*margin.T)) / 45)
    gaps = [np.hypot(*margin[sectors == sector].T).min() for sector in (1, 0, -1, -2)]
    reaches = np.hypot(*tips.T)
    return bool((gaps < 0.75 * np.minimum(reaches[1:], reaches[:-1])).all())


def test_the_maple_has_five_lobes_with_sinuses():
    maple = core.preset("leaf", "transport-maple")
    assert has_a_maples_lobes(maple)
    assert not has_a_maples_lobes(maple.replace(transport={"fanning": 0}))
    assert not has_a_maples_lobes(maple.replace(transport=Transport(alpha=0.65, beta=0.33, revenue=5.3, stages=5)))


def mulberry_figures(name):
    """At a length of 4.5: area, width, midrib, and from the base up, the side veins that supply over 2% of it."""
    system = complete(grow_cells_steps(core.preset("leaf", name).transport, 0)).system
    x, y = system.cells.T
    scale = 4.5 / (np.ptp(y) + 1)
    leaves_midrib = (x > 0) & (x[system.parents] == 0)
    firsts = nearest_marked(system.parents, leaves_midrib)
    ways = sum_from_root(system.parents, system.sizes)
    longest = np.zeros(len(x))
    np.maximum.at(longest, firsts, ways - ways[system.parents[firsts]])
    veins = np.flatnonzero(leaves_midrib & (system.flows > 0.02 * len(x)))
    veins = veins[np.argsort(y[system.parents[veins]], kind="stable")]
    return (len(x) * scale**2, (np.ptp(x) + 1) * scale, (y.max() + 0.5) * scale), longest[veins] * scale


def test_the_mulberry_has_the_figures_of_the_real_leaf():
    real = pytest.approx((10.75, 3.5, 4.3), rel=0.05)
    sizes, (_basal, *veins) = mulberry_figures("transport-mulberry")
    assert sizes == real
    assert veins == pytest.approx([2.76, 2.48, 1.91, 1.52, 1.05], rel=0.2)
    assert mulberry_figures("transport-maple")[0] != real


@pytest.mark.filterwarnings("error")
def test_a_leaf_whose_veins_all_leave_the_root_is_sound():
    spec = core.preset("leaf", "transport-example-1").replace(transport={"alpha": 0.99, "revenue": 3.8, "raw": False})
    leaf = core.grow_leaf(spec.replace(transport={"rewiring": 0.98}))
    assert np.isfinite(leaf.veins.positions).all()
