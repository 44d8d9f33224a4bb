import functools

import numpy as np
import pytest
import shapely
from generated import changes
from hypothesis import given, settings
from small import small_leaf

from nervure import core
from nervure.core.geometry.graph import VeinGraph
from nervure.core.leaf.mesh.blade import blade_mesh, tube_mesh
from nervure.core.leaf.spec.leaf import LeafSpec
from nervure.core.leaf.veins.metrics import areole_areas, vein_figures


@functools.cache
def preset_leaf(name):
    return core.grow_leaf(core.preset("leaf", name))


def assert_sound(leaf):
    veins = leaf.veins
    blade = leaf.outline.shape
    lines = shapely.linestrings(veins.positions[veins.edges])
    shapely.prepare(blade)
    assert blade.is_valid
    assert shapely.covers(blade, lines).all()
    assert not shapely.STRtree(lines).query(lines, "crosses").size
    assert (veins.widths > 0).all()
    assert veins.cycle_count() == len(areole_areas(veins))
    if leaf.spec.veins.pattern == "open":
        assert veins.cycle_count() == 0


@pytest.mark.sweep
@pytest.mark.parametrize("name", core.presets("leaf"))
def test_presets_stay_in_the_blade_cross_only_at_nodes_and_close_their_loops(name):
    leaf = preset_leaf(name)
    assert_sound(leaf)
    assert leaf.spec.veins.pattern != "closed" or leaf.spec.transport.raw or leaf.veins.cycle_count() > 30


@pytest.mark.sweep
@settings(max_examples=60)
@given(changes(LeafSpec, 0.1, leave=("resolution",)))
def test_any_spec_is_refused_or_sound(change):
    try:
        spec = small_leaf("oak", **change)
        leaf = core.grow_leaf(spec.replace(veins={"density": min(spec.veins.density, 30)}))
    except core.SpecError:
        return
    assert_sound(leaf)
    for values in (blade_mesh(leaf).positions, tube_mesh(leaf).positions, *leaf.maps(256).values()):
        assert np.isfinite(values).all()


@pytest.mark.sweep
@pytest.mark.parametrize("pattern", ["closed", "urquhart", "open"])
@pytest.mark.parametrize("growth", ["isogonic", "marginal", "none"])
def test_every_pattern_fills_the_blade_and_follows_the_density(pattern, growth):
    veins = {"pattern": pattern, "growth": growth, "pace": 1}
    spec = small_leaf("sweetgum", ribs={"primaries": 0}, veins=veins)
    coarse = core.grow_leaf(spec.replace(veins={"density": 14}))
    fine = core.grow_leaf(spec.replace(veins={"density": 28}))
    assert_sound(fine)
    assert 1.6 < fine.veins.edge_lengths().sum() / coarse.veins.edge_lengths().sum() < 2.7
    served = shapely.multipoints(fine.veins.positions).buffer(1.5 * fine.spec.length / 28, quad_segs=2)
    assert served.intersection(fine.outline.shape).area > 0.98 * fine.outline.shape.area


def test_murrays_law_holds_at_every_node_also_around_loops():
    veins = core.grow_leaf(small_leaf(veins={"veinlets": 0, "exponent": 2.5, "relax": 0, "late_growth": 0})).veins
    count = len(veins.positions)
    tails, heads = veins.edges.T
    inflow = np.bincount(heads, veins.widths**2.5, count)
    outflow = np.bincount(tails, veins.widths**2.5, count)
    parents = np.bincount(heads, minlength=count)
    passing = (parents == 1) & (outflow > 0)
    assert np.isclose(inflow[passing], outflow[passing]).mean() > 0.99
    assert (inflow[parents > 1] > outflow[parents > 1]).all()
    np.testing.assert_allclose(veins.widths**2.5, inflow[heads] / parents[heads])


def test_the_poplar_is_like_a_real_leaf():
    figures = vein_figures(preset_leaf("poplar").veins)
    assert figures.areoles >= 5000
    np.testing.assert_allclose(figures.junction_angles, (94, 118, 148), atol=12)
    assert figures.density == pytest.approx(2.21, rel=0.15)


def test_the_figures_of_a_brick_wall():
    points = np.array([(x, y) for y in range(21) for x in range(41)], float)
    beds = [(at, at + 1) for at in range(len(points)) if at % 41 < 40]
    joints = [(at, at + 41) for at in range(20 * 41) if (at % 41 + at // 41) % 2 == 0]
    figures = vein_figures(VeinGraph(points, np.array(beds + joints), np.ones(len(beds + joints)), points[:, 0]))
    assert figures.junction_angles == (90, 90, 180)
    assert figures.density == pytest.approx(3 / np.sqrt(2), rel=0.08)


def test_a_seed_near_the_blade_is_moved_in_and_a_far_one_is_refused():
    spec = small_leaf(ribs={"primaries": 0}, length=1)
    assert core.grow_leaf(spec.replace(veins={"seed_points": [(0, -0.02)]})).veins.positions[0, 1] > 0
    with pytest.raises(core.SpecError, match=r"seed_points: \(2, 0.5\) lies outside"):
        core.grow_leaf(spec.replace(veins={"seed_points": [(0, 0.1), (2, 0.5)]}))


def test_too_dense_a_leaf_is_refused():
    with pytest.raises(core.SpecError, match=r"limit.*veins\.density"):
        core.grow_leaf(small_leaf(veins={"density": 1000, "steps": 10}))


def test_a_fine_net_that_starts_late_and_far_from_its_ribs_is_refused():
    """It has few enough nodes, but would take an hour."""
    with pytest.raises(core.SpecError, match=r"looks at a source.*veins\.start"):
        core.grow_leaf(small_leaf("lsystem-palmate", veins={"density": 710, "start": 0.6, "steps": 2}))


def test_a_lopsided_fan_whose_midrib_has_no_room_is_refused():
    changes = {"ribs": {"primaries": 41}, "outline": {"lopsided": 0.8}, "stalk": {"width": 0.002}}
    with pytest.raises(core.SpecError, match="midrib leaves the blade"):
        core.grow_leaf(small_leaf("ginkgo", **changes))
