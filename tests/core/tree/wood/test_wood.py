from dataclasses import replace

import numpy as np
import pytest
from shapes import box
from small import grow_preset, small_tree
from wood import assert_closed, forked, girth, wood_of
from yearly import OAK

from nervure import core
from nervure.core.tree.wood import faces
from nervure.core.tree.wood.lines.dead_wood import snags
from nervure.core.tree.wood.lines.scars import SHED, scars_of

POLE = forked([(4.5, 0, 60, 0.02)])
OLD = OAK.replace(age=45, wood={"sides": 32})


def test_sides_follow_the_thickness_along_each_branch():
    tree = core.grow_tree(small_tree(wood={"sides": 32, "flare": 0}))
    wood = tree.wood
    starts = wood.face_starts[wood.face_sizes == 4]
    first, second = wood.corners[starts], wood.corners[starts + 1]
    radii = tree.skeleton.radii[wood.nodes[first]]
    sides = 2 * np.pi * radii / np.linalg.norm(wood.positions[first] - wood.positions[second], axis=1)
    assert np.median(sides[radii > 0.9 * radii.max()]) == pytest.approx(32, abs=2)
    assert np.median(sides[radii < 1.1 * radii.min()]) < 13


@pytest.mark.parametrize("name", ["oak", "red-oak"])
def test_ironing_melts_no_limb(name, monkeypatch):
    """Smoothing shrinks a tube, which would leave its twigs in the air."""
    ironed = grow_preset(name, seed=100, leaves={"count": 0})
    monkeypatch.setattr(faces, "ironed", lambda positions, *_: positions)
    creased = core.grow_tree(ironed.spec)
    moves = np.linalg.norm(ironed.wood.positions - creased.wood.positions, axis=1)
    shares = (moves / ironed.skeleton.radii[ironed.wood.nodes])[creased.wood.positions[:, 2] > 1]
    assert 0.1 < shares.max() < 1.3


def test_the_section_can_be_oval_or_ridged():
    oval = girth(wood_of(POLE, flatten=0.5), (0, 0, 2))
    assert (oval.min(), oval.max()) == pytest.approx((0.3 * 0.5**0.5, 0.3 * 2**0.5), rel=0.03)
    assert np.abs(np.fft.rfft(girth(wood_of(POLE, ridges=5), (0, 0, 2))))[1:].argmax() == 5 - 1


def test_an_old_trunk_is_not_round():
    spreads = [girth(wood_of(POLE, weathering=amount), (0, 0, 2)).std() / 0.3 for amount in (0, 1)]
    assert spreads[0] < 0.005 < 0.03 < spreads[1]


@pytest.mark.parametrize("twist", [0, 12, -12])
def test_twist_winds_the_ridges_and_the_bark_alike(twist):
    wood = wood_of(POLE, ridges=3, twist=twist)
    low, high = (-np.angle(np.fft.rfft(girth(wood, (0, 0, z)))[3]) / 3 for z in (1.8, 2.1))
    turned = (high - low + np.pi / 3) % (2 * np.pi / 3) - np.pi / 3
    assert np.degrees(np.arctan(turned)) == pytest.approx(twist, abs=1.5)  # the rise is one radius
    corners = wood.face_starts[wood.face_sizes == 4]
    along = wood.uvs[corners + 3] - wood.uvs[corners]
    assert np.degrees(np.arctan2(*-along.sum(axis=0)[:1], along[:, 1].sum())) == pytest.approx(twist, abs=2)


def test_buttresses_are_uneven_and_fade_up_the_trunk():
    wood = wood_of(POLE, flare=0.6)
    low, high = girth(wood, (0, 0, 0.05)), girth(wood, (0, 0, 2))
    peaks = low[(low > np.roll(low, 1)) & (low >= np.roll(low, -1))]
    assert len(peaks) >= 4
    assert peaks.max() > 1.15 * peaks.min()
    assert np.ptp(low) > 0.15 > 5 * np.ptp(high)


@pytest.mark.parametrize("is_told", [True, False])
def test_the_foot_sinks_into_a_slope_that_is_an_obstacle(is_told):
    slope = box((-30, -30, -1), (30, 30, 0))
    slope[..., 2] += 0.6 * slope[..., 0]
    spec = core.preset("tree", "apple").replace(wood={"roots": 0, "veteran": 0}, leaves={"count": 0})
    tree = core.grow_tree(spec, core.Surroundings(obstacles=[slope] * is_told))
    points = tree.wood.positions
    downhill = points[(points[:, 0] < -1.2 * tree.skeleton.radii[0]) & (points[:, 2] < 0.5)]
    outermost = downhill[downhill[:, 0] < 0.9 * downhill[:, 0].min()]
    assert ((outermost[:, 2] - 0.6 * outermost[:, 0]).min() < 0) == is_told


def test_veteran_goes_from_a_clean_stem_through_scars_to_dead_limbs():
    trees = [grow_preset("oak", wood={"veteran": share}, leaves={"count": 0}) for share in (0, 0.2, 1)]
    assert np.array_equal(trees[0].skeleton.positions, trees[2].skeleton.positions)

    def reach(tree):
        """How far dead wood stands out of the living."""
        bare = tree.wood.attributes["bare"] > 0
        nodes = tree.wood.nodes[bare]
        gaps = np.linalg.norm(tree.wood.positions[bare] - tree.skeleton.positions[nodes], axis=1)
        return (gaps - tree.skeleton.radii[nodes]).max(initial=-1)

    clean, scarred, veteran = map(reach, trees)
    assert clean == -1 < scarred < 0.8 < 1.5 < veteran


def test_dead_twigs_are_stumps_on_a_tended_tree_and_still_fork_on_a_veteran():
    skeleton = grow_preset("oak", leaves={"count": 0}).skeleton

    def tips_of_each(veteran):
        twigs, bearers = snags(skeleton, np.arange(len(skeleton)), veteran, 0)
        return np.count_nonzero(twigs.child_counts() == 0) / len(bearers)

    assert tips_of_each(0.5) == 1 < tips_of_each(0.7) < 4 < tips_of_each(1)


def test_a_broken_limb_ends_on_a_slant_in_a_face_that_is_mapped_flat():
    skeleton = forked([(2, 0, 90, 0.15)])
    mesh = wood_of(replace(skeleton, attributes={"dead": skeleton.positions[:, 0] > 0.01}))
    owners = np.repeat(np.arange(len(mesh.face_sizes)), mesh.face_sizes)
    offsets = mesh.positions[mesh.corners] - skeleton.positions[-1]
    in_the_middle = (np.linalg.norm(offsets[:, 1:], axis=1) < 0.09) & (offsets[:, 0] > 0)
    on_face = (np.bincount(owners, in_the_middle) == mesh.face_sizes)[owners]
    across = np.column_stack([offsets[on_face, 1:], np.ones(on_face.sum())])
    flat = across @ np.linalg.lstsq(across, mesh.uvs[on_face], rcond=None)[0]
    assert np.abs(flat - mesh.uvs[on_face]).max() < 0.05 * np.ptp(flat)
    assert np.linalg.norm(np.linalg.lstsq(across, offsets[on_face, 0], rcond=None)[0][:2]) > 0.25


def test_a_yearly_tree_has_its_scars_where_it_lost_branches():
    now, earlier = (core.grow_tree(OLD.replace(age=age)).skeleton for age in (45, 18))
    scars = scars_of(now, 1, 0)
    serials = now.attributes["serial"]
    lost = ~np.isin(earlier.attributes["serial"], serials)
    had_branches = earlier.attributes["serial"][earlier.parents[lost]]
    assert len(scars) > 15
    assert np.isin(had_branches[np.isin(had_branches, serials)], serials[now.attributes[SHED].any(axis=1)]).all()
    assert now.attributes[SHED][scars.nodes].any(axis=1).all()
    assert not now.attributes[SHED][now.radii > 0.05].any(axis=1).all()


@pytest.mark.parametrize("years_since", [0, 1])
def test_a_cut_has_a_bare_face_in_a_lip_of_callus(years_since):
    spec = OLD.replace(age=25, wood={"veteran": 0})
    whole = core.grow_tree(spec).skeleton
    out = np.hypot(*whole.positions[:, :2].T)
    place = whole.positions[np.where(out > 1.5, whole.radii, 0).argmax()]
    tree = core.grow_tree(spec.replace(cuts=[place / spec.height]).replace(age=25 + years_since))
    [cut] = np.flatnonzero(tree.skeleton.attributes["cut"])
    wood = tree.wood
    near = np.linalg.norm(wood.positions - tree.skeleton.positions[cut], axis=1) < 1.5 * tree.skeleton.radii[cut]
    face, lip = (wood.positions[near & (wood.attributes["bare"] == bare)] for bare in (1, 0))
    middle = face.mean(axis=0)
    normal = np.linalg.svd(face - middle)[2][2]
    normal *= np.sign(normal @ tree.skeleton.segments()[cut])
    assert np.abs((face - middle) @ normal).max() < 0.002 < ((lip - middle) @ normal).max()


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("name", "bodies"),
    [("oak", 1), ("spruce", 1), ("shrub", 1), ("ivy", 1), ("willow", 1), ("hedge", 9), ("dead", 1), ("scots-pine", 1)],
)
def test_solid_wood_is_one_closed_oriented_surface_for_each_trunk(name, bodies):
    assert_closed(grow_preset(name, wood={"solid": True}, leaves={"count": 0}).wood, bodies)
