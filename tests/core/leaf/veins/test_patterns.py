"""The published patterns. Each measure is also tried on a wrong pattern, which must fail it."""

import numpy as np
import pytest
import shapely
from scipy.sparse import csgraph
from small import small_leaf

from nervure import core
from nervure.core.arrays import unit
from nervure.core.geometry.graph import adjacency
from nervure.core.leaf.development.aging import places_at, silhouette_at

SCATTERED_SOURCES = {"front": "none", "pattern": "open", "density": 110, "kill_distance": 2, "steps": 1, "darts": 1}
SCATTERED_SOURCES |= {"growth": "marginal", "start": 0.04, "pace": 0.75, "edge_only": True, "relax": 1}
WANDERING = {"front": "none", "density": 140, "steps": 2.5, "clearance": 0.6, "relax": 0.6}


def grown(name, **changes):
    return core.grow_leaf(core.preset("leaf", name).replace(length=1, **changes))


def lines_of(veins, chosen=slice(None)):
    return shapely.linestrings(veins.positions[veins.edges[chosen]])


def share_at_the_margin(leaf):
    tips = leaf.veins.positions[leaf.veins.degrees() == 1]
    return shapely.dwithin(leaf.outline.shape.boundary, shapely.points(tips), 0.03).mean()


def unevenness(leaf):
    """Along arcs about the base, the greatest gap between two veins over the median one. A seam is a wide gap."""
    veins = shapely.multilinestrings(lines_of(leaf.veins))
    worst = 0
    for radius in (0.3, 0.45, 0.6):
        crossings = shapely.get_coordinates(shapely.Point(0, 0).buffer(radius, quad_segs=64).boundary & veins)
        gaps = np.diff(np.sort(np.arctan2(*crossings.T)))
        worst = max(worst, gaps.max() / np.median(gaps))
    return worst


def share_that_radiates(leaf):
    starts, ends = leaf.veins.positions[leaf.veins.edges.T]
    return np.average((unit(ends - starts) * unit(ends)).sum(axis=1) > 0.94, weights=leaf.veins.edge_lengths())


@pytest.mark.parametrize("seed", range(4))
def test_the_ginkgos_veins_fork_evenly_and_reach_the_margin(seed):
    leaf = grown("ginkgo", seed=seed)
    assert share_at_the_margin(leaf) > 0.9
    assert unevenness(leaf) < 2
    assert share_that_radiates(leaf) > 0.9
    assert leaf.veins.cycle_count() == 0
    assert leaf.veins.degrees().max() == 3
    assert (leaf.veins.degrees() == 1).sum() > 100


def test_other_patterns_are_no_ginkgos():
    scattered = grown("ginkgo", veins=SCATTERED_SOURCES)
    assert share_at_the_margin(scattered) < 0.6
    assert unevenness(scattered) > 2
    ovate = core.grow_leaf(small_leaf(length=1))
    assert share_that_radiates(ovate) < 0.5


def straight_runs(leaf):
    """How many separate veins run up the blade from its base to 0.95 of its length, never turning by more than 12°."""
    starts, ends = leaf.veins.positions[leaf.veins.edges.T]
    is_upright = unit(ends - starts)[:, 1] > np.cos(np.radians(12))
    count = len(leaf.veins.positions)
    runs = csgraph.connected_components(adjacency(leaf.veins.edges[is_upright], count), directed=False)[1]
    heights = leaf.veins.positions[:, 1]
    return len(np.intersect1d(runs[heights < 0.01], runs[heights > 0.95]))


@pytest.mark.parametrize("seed", range(4))
def test_the_grass_has_nine_parallel_veins_from_base_to_tip_with_cross_veins(seed):
    leaf = grown("grass", seed=seed)
    assert straight_runs(leaf) == 9
    starts, ends = leaf.veins.positions[leaf.veins.edges.T]
    rises = np.abs(unit(ends - starts)[:, 1])
    assert np.mean(rises[rises < 0.97] < 0.5) > 0.9  # all the others run across
    assert leaf.veins.cycle_count() > 100


def test_other_patterns_are_no_grasses():
    assert straight_runs(grown("grass", veins=WANDERING)) == 0
    assert straight_runs(grown("grass", veins={"seeds": 1})) < 9
    assert grown("grass", veins={"pattern": "none"}).veins.cycle_count() == 0


def first_loops(leaf):
    """For the right and the left: the three oldest, each as the ring around it when it closed."""
    veins = leaf.veins
    times = veins.births[veins.edges].max(axis=1)
    loops = []
    for time in np.unique(times):
        faces = shapely.get_parts(shapely.polygonize(lines_of(veins, times <= time)))
        loops += [face for face in faces if not any(face.intersection(old).area > 1e-9 for old in loops)]
        if len(loops) >= 6:
            break
    return [[loop for loop in loops if side * loop.centroid.x > 0][:3] for side in (1, -1)]


def foot_angle_and_sharpest_turn(loop):
    """In degrees, along its outer side from where it leaves the midvein."""
    ring = shapely.geometry.polygon.orient(loop, np.sign(loop.centroid.x)).exterior
    near = shapely.get_coordinates(ring)[np.abs(shapely.get_coordinates(ring)[:, 0]) < 0.015]
    start = ring.project(shapely.Point(near[near[:, 1].argmin()]))
    steps = np.arange(0, 0.36 * ring.length, 0.04)
    points = shapely.get_coordinates(shapely.line_interpolate_point(ring, (start + steps) % ring.length))
    bearings = np.degrees(np.unwrap(np.arctan2(*np.diff(points, axis=0).T)))
    return abs(bearings[:2].mean()), np.abs(np.diff(bearings)).max()


def has_arches_in_pairs(leaf):
    right, left = first_loops(leaf)
    if not len(right) == len(left) == 3:
        return False
    angles, turns = np.transpose([foot_angle_and_sharpest_turn(loop) for loop in right + left])
    are_paired = all(abs(a.centroid.y - b.centroid.y) < 0.03 for a, b in zip(right, left, strict=True))
    return bool(are_paired and angles.max() < 67 and turns.max() < 30)


@pytest.mark.parametrize("seed", range(3))
def test_arabidopsis_has_three_pairs_of_smooth_loops_that_leave_at_an_acute_angle(seed):
    assert has_arches_in_pairs(grown("arabidopsis", seed=seed))


def test_straight_veins_to_each_source_give_no_such_loops():
    assert not has_arches_in_pairs(grown("arabidopsis", development={"loops": False, "tension": 0}))


def test_arabidopsis_first_grows_in_length_and_its_stalk_stays_joined():
    leaf = grown("arabidopsis")
    first, young, last = (np.ptp(places_at(leaf, leaf.outline.rings[0], age), axis=0) for age in (0, 0.16, 1))
    widening, lengthening = young / first
    assert lengthening > 2 * widening
    assert last[0] / last[1] > 3 * young[0] / young[1]
    for age in (0.05, 0.3, 1):
        [ring] = silhouette_at(leaf, age)
        size = ring[:, 1].max()
        cuts = [shapely.LineString([(-1, height * size), (1, height * size)]) for height in (-0.1, -0.01, 0.01)]
        stalk, joint, blade = shapely.length(shapely.intersection(shapely.Polygon(ring), cuts))
        assert joint > 0.85 * stalk
        assert blade < 1.35 * joint


def tips_of_each_veinlet(leaf):
    """Veinlets come last, so they are the parts that the youngest nodes make."""
    veins = leaf.veins
    is_late = veins.births == 1
    parts = csgraph.connected_components(adjacency(veins.edges[is_late[veins.edges].all(axis=1)], len(is_late)), False)[
        1
    ]
    return np.unique(parts[is_late & (veins.degrees() == 1)], return_counts=True)[1]


def test_free_endings_are_grown_branched_and_only_where_there_is_room():
    net = grown("ovate", veins={"density": 45, "late_growth": 0, "relax": 0})
    some, more = (grown("ovate", veins={"density": 45, "late_growth": growth, "relax": 0}) for growth in (0.3, 0.6))
    assert np.mean(tips_of_each_veinlet(some) > 1) > 0.7
    assert len(tips_of_each_veinlet(more)) > 2 * len(tips_of_each_veinlet(some)) > 20
    assert some.veins.cycle_count() == pytest.approx(net.veins.cycle_count(), rel=0.01)

    areoles = shapely.get_parts(shapely.polygonize(lines_of(net.veins)))
    late = shapely.multipoints(some.veins.positions[some.veins.births == 1])
    has_one = shapely.intersects(areoles, late)
    assert np.median(shapely.area(areoles[has_one])) > 1.8 * np.median(shapely.area(areoles[~has_one]))

    to_a_quota = grown("ovate", veins={"density": 45, "late_growth": 0, "endings": 0.2})
    assert tips_of_each_veinlet(to_a_quota).max() == 1


def test_a_growing_edge_follows_each_part_of_a_traced_blade():
    rings = [[-0.3, 0, -0.1, 0, -0.1, 1, -0.3, 1], [0.1, 0.3, 0.3, 0.3, 0.3, 0.9, 0.1, 0.9]]
    leaf = grown("grass", outline={"rings": rings}, veins={"pattern": "none", "seeds": 1, "front_gap": 0.04})
    upper = leaf.veins.positions[(leaf.veins.degrees() == 1) & (leaf.veins.positions[:, 1] > 0.85)]
    assert min((upper[:, 0] < 0).sum(), (upper[:, 0] > 0).sum()) >= 5
