from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist
from small import grow_preset
from wood import assert_closed, forked, half_edges, hits, pieces, way, wood_of

from nervure.core.plant.bark_ages import BEARER_BARK, HAS_BEARER
from nervure.core.tree.metrics import creased_length

FORKS = {
    "side": forked([(2.1, 0, 60, 0.12)]),
    "equal": forked([(2.1, 0, 45, 0.22)], above=0.23),
    "narrow": forked([(2.1, 0, 18, 0.17)], above=0.25),
    "whorl": forked([(2.1, bearing, 75, 0.09) for bearing in range(0, 360, 60)], above=0.24),
    "crowded": forked([(2.1, 0, 55, 0.17), (2.25, 50, 45, 0.15), (2.4, -40, 65, 0.12), (2.1, 170, 50, 0.1)], above=0.2),
}


@pytest.mark.parametrize("name", FORKS)
def test_every_kind_of_fork_is_one_surface_without_a_crease(name):
    wood = wood_of(FORKS[name], solid=True)
    assert_closed(wood)
    assert creased_length(wood) == 0
    assert creased_length(wood, least_area=0.001) < 1.5  # the ridges in the crotches


def test_few_sides_do_crease():
    assert creased_length(wood_of(FORKS["side"], sides=6)) > 20


@pytest.mark.parametrize("name", ["oak", "red-oak", "european-beech", "scots-pine", "silver-birch"])
def test_no_facet_shows_near_the_trunk(name):
    assert creased_length(grow_preset(name, leaves={"count": 0}).wood) < 1


@pytest.mark.parametrize(("name", "seed"), [("oak", 102), ("oak", 113), ("red-oak", 108)])
def test_nor_where_limbs_have_grown_into_each_other(name, seed):
    assert creased_length(grow_preset(name, seed=seed, leaves={"count": 0}).wood) < 1


@pytest.mark.parametrize("bearing", [12, 18])
def test_limbs_side_by_side_meet_in_a_seam_with_no_web_and_no_open_rim(bearing):
    skeleton = forked([(2.1, 0, 50, 0.15), (2.1, bearing, 50, 0.13)])
    wood = wood_of(skeleton)
    lines = skeleton.positions - np.linspace(0, 1, 12)[:, None, None] * skeleton.segments()

    def outside(points):
        """How far they are from the plain tubes."""
        return (cdist(points, lines.reshape(-1, 3)) - np.tile(skeleton.radii, 12)).min(axis=1)

    tails, heads, _ = half_edges(wood)
    is_open = ~np.isin(tails << 32 | heads, heads << 32 | tails)
    assert is_open.any()
    assert outside((wood.positions[tails[is_open]] + wood.positions[heads[is_open]]) / 2).max() < 0.01
    assert creased_length(wood) == 0


def test_the_inside_of_a_sharp_bend_does_not_fold():
    pole = forked([(4.5, 0, 60, 0.02)])
    above = (pole.positions[:, 2] - 2.1).clip(0)[:, None]
    bent = replace(pole, positions=pole.positions + above * (way(0, 80) - (0, 0, 1)))
    wood = wood_of(bent, ridges=3, ridge_depth=0.2)
    ends, sides = wood.shared_edges()
    left, right = wood.face_vectors()[sides.T]
    in_the_bend = np.linalg.norm(wood.positions[ends[:, 0]] - (0, 0, 2.1), axis=1) < 1
    assert (left * right).sum(axis=1)[in_the_bend].min() > 0


def test_a_seam_runs_down_both_sides_of_a_fork_and_rain_streaks_the_bark_below_it():
    wood = wood_of(FORKS["side"])
    x, y, z = wood.positions.T
    on_trunk = (np.hypot(x, y) < 0.33) & (wood.attributes[BEARER_BARK][:, 2] == 0)
    rough, damp = (wood.attributes[name] * on_trunk for name in ("rough", "damp"))
    for side in (y, -y):
        assert rough[side > 0.22].max() > 0.5
        assert z[(rough > 0.5) & (side > 0.22)].mean() < 2.1 + 0.3 / np.tan(np.radians(60)) + 0.05
    assert not rough[x < -0.22].any()
    assert damp[(z < 1.9) & (x > 0.25)].max() > 0.1
    assert not damp[(z > 2.5) | (x < 0)].any()


@pytest.mark.parametrize(("is_plain", "least", "most"), [(False, 1.25, 2.2), (True, 0.9, 1.02)])
def test_a_limb_swells_into_a_collar(is_plain, least, most):
    wood = wood_of(FORKS["side"], is_plain)
    at_the_trunk, farther = hits(wood, (0, 0, 2.1) + np.outer([0.4, 1.5], way(0, 60)), (0, 1, 0)) / 0.12
    assert least < at_the_trunk < most
    assert farther == pytest.approx(1, abs=0.1)


def test_a_rough_ridge_rises_in_the_crotch_and_not_under_the_limb():
    wood = wood_of(FORKS["side"], weld=1)
    tails, heads, _ = half_edges(wood)
    normals = np.zeros((len(wood.positions), 3))
    np.add.at(normals, wood.corners, wood.face_vectors().repeat(wood.face_sizes, axis=0))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    edges = wood.positions[heads] - wood.positions[tails]
    bulges = ((normals[heads] - normals[tails]) * edges).sum(axis=1) / (edges**2).sum(axis=1)
    # Along the middle of the fork, the surface is hollow from trunk to limb, but for the ridge.
    x, y, z = wood.positions[tails].T
    is_along = (np.abs(y) < 0.02) & (np.abs(edges[:, 1]) < 0.01) & (x > 0.25) & (x < 0.55)
    is_along &= (wood.attributes[BEARER_BARK][[tails, heads], 2] > 0).all(axis=0)
    above = z > 2.1 + x * np.tan(np.radians(30))
    assert bulges[is_along & above].max() > 5 > bulges[is_along & ~above].max()
    roughest = wood.positions[(wood.attributes["rough"] > 0.8) & (np.abs(wood.positions[:, 1]) < 0.12)]
    assert (roughest[:, 2] > 2.1 + roughest[:, 0] * np.tan(np.radians(30))).all()


def test_the_trunk_goes_on_without_a_step_and_stands_out_below_a_big_limb():
    wood = wood_of(FORKS["equal"])
    centres = np.outer(np.arange(1, 3.5, 0.05), (0, 0, 1))
    behind = hits(wood, centres, (-1, 0, 0))
    assert behind[0] - behind[-1] > 0.05
    assert np.abs(np.diff(behind)).max() < 0.012
    below, beside = hits(wood, (0, 0, 1.6), [(1, 0, 0), (0, 1, 0)])
    assert below > 1.06 * beside


@pytest.mark.parametrize("name", FORKS)
def test_a_fork_shrinks_onto_its_skeleton_in_a_young_tree_and_spans_no_web(name):
    skeleton = FORKS[name]
    wood = wood_of(skeleton)
    anchors = skeleton.positions[wood.nodes]
    young = anchors + 0.1 * (wood.positions - anchors)
    middles = np.add.reduceat(young[wood.corners], wood.face_starts) / wood.face_sizes[:, None]
    lines = skeleton.positions - np.linspace(0, 1, 6)[:, None, None] * skeleton.segments()
    assert cKDTree(lines.reshape(-1, 3)).query(middles)[0].max() < 0.17


def test_weld_from_says_which_forks_are_joined():
    assert [pieces(wood_of(FORKS["crowded"], weld=width)) for width in (0.1, 0.27, 1)] == [1, 3, 5]


@pytest.mark.parametrize("name", FORKS)
def test_the_bark_keeps_its_shape_through_a_fork(name):
    """For each triangle: its longest scale in the maps over its shortest. The layer that shows counts."""
    wood = wood_of(FORKS[name])
    corners = wood.fan_triangles()
    vertices = wood.corners[corners]
    bearers = wood.attributes[BEARER_BARK][vertices]
    shows_bearer = (bearers[..., 2].mean(axis=1) > HAS_BEARER + 0.5)[:, None, None]
    uvs = np.where(shows_bearer, bearers[..., :2], wood.uvs[corners]).astype(float)
    points = wood.positions[vertices].astype(float)
    sides = points[:, 1:] - points[:, :1]
    most, least = np.linalg.svd(np.linalg.pinv(sides) @ (uvs[:, 1:] - uvs[:, :1]), compute_uv=False).T
    areas = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1)
    areas *= np.linalg.norm(points.mean(axis=1) - (0, 0, 2.3), axis=1) < 0.8
    assert shows_bearer.any()
    assert areas[most > 2 * least].sum() < 0.06 * areas.sum()


def test_a_collar_begins_with_the_very_bark_of_the_trunk():
    wood = wood_of(FORKS["side"])
    bearers = wood.attributes[BEARER_BARK]
    is_plain = np.add.reduceat(bearers[wood.corners, 2] == 0, wood.face_starts) > 0
    near_trunk = np.hypot(*wood.positions[wood.corners, :2].T) < 0.36
    on_rim = np.repeat(is_plain, wood.face_sizes) & (bearers[wood.corners, 2] > HAS_BEARER + 0.9) & near_trunk
    gaps = wood.uvs[on_rim] - bearers[wood.corners[on_rim], :2]
    assert on_rim.sum() > 20
    assert np.percentile(np.abs(gaps - gaps.round()), 90) < 0.01


limbs = st.tuples(st.floats(0.3, 4.5), st.floats(0, 360), st.floats(5, 150), st.floats(0.004, 0.29))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(limbs, min_size=1, max_size=12), st.sampled_from([3, 8, 48]), st.floats(0, 1))
def test_any_forks_make_a_closed_solid(limbs, sides, veteran):
    wood = wood_of(forked(limbs), solid=True, sides=sides, veteran=veteran, weathering=veteran, flare=veteran)
    assert_closed(wood)
    assert np.isfinite(wood.positions).all()
    assert np.isfinite(wood.uvs).all()
