"""The models of shoots: their leaves, needles and scales, and the figures of a whole crown."""

import numpy as np
import pytest
import shapely
from generated import changes
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from scipy.spatial import cKDTree
from small import small_tree, small_yearly

from nervure import core
from nervure.core.arrays import lengths, row_dot, unit
from nervure.core.kinds import finish_steps
from nervure.core.leaf.stages import one_blade, outline_of
from nervure.core.plant.request import Host, Request
from nervure.core.steps import complete
from nervure.core.tree.metrics import foliage_figures
from nervure.core.tree.shoots import poses
from nervure.core.tree.shoots.leaves import flat_blades
from nervure.core.tree.shoots.needles import needle_mesh
from nervure.core.tree.shoots.twigs import TwigPlan, grow_twigs
from nervure.core.tree.stages import grow_tree_steps

LEAVES = 1


class HasAllMaps(Host):
    def has_maps(self, _key, _names, /):
        return True


def finished(spec, request=None):
    return complete(finish_steps(spec, request or Request(host=HasAllMaps())))


def figures_of(spec):
    request = Request(host=HasAllMaps())
    leaves = finished(spec, request).library.meshes[LEAVES]
    return foliage_figures(leaves, complete(grow_tree_steps(spec, request.cache)).organs)


# The means of leaves measured in photographs of each species. The ash's is that of Fraxinus angustifolia.
ANGLES = {"red-oak": 27.4, "european-beech": 18.1, "norway-maple": 26.8, "white-ash": 35.5}


@pytest.mark.parametrize("name", ANGLES)
def test_a_mature_broadleaf_has_the_leaf_area_and_the_leaf_angle_of_a_real_one(name):
    figures = figures_of(core.preset("tree", name).replace(seed=31))
    assert 2.3 <= figures.leaf_area_index <= 5.5
    assert figures.leaf_angle == pytest.approx(ANGLES[name], abs=10)


def test_leaves_that_do_not_turn_to_the_light_miss_that_angle():
    assert figures_of(small_yearly(age=20, leaves={"horizontal": 0})).leaf_angle > ANGLES["red-oak"] + 15


@pytest.mark.parametrize("name", ["red-oak", "beech", "maple", "ash", "ginkgo", "cordate"])
def test_a_blade_is_cut_to_its_outline_and_a_nibbled_one_lacks_a_little(name):
    outline = outline_of(one_blade(core.preset("leaf", name)))
    whole, nibbled = flat_blades([outline], is_leaflet=False)
    faces = np.split(whole.positions[whole.corners, :2], whole.face_starts[1:])
    covered = shapely.union_all(shapely.make_valid([shapely.Polygon(face) for face in faces]))
    assert covered.symmetric_difference(outline.shape).area < 0.025 * outline.shape.area
    assert (whole.face_vectors()[:, 2] > -1e-9).all()
    assert 0.8 < nibbled.face_vectors()[:, 2].sum() / whole.face_vectors()[:, 2].sum() < 1


def leaf_poses(**leaves):
    spec = small_yearly(leaves={"variation": 0, "horizontal": 0, "droop": 0, **leaves}, shoots={"side_length": 0})
    return poses.pose_leaves(grow_twigs(TwigPlan.of(spec)), spec.leaves, 8, 0.3)


@pytest.mark.parametrize(("whorl", "divergence", "turn"), [(1, 137.5, 137.5), (1, 180, 180), (1, 90, 90), (2, 90, 180)])
def test_leaves_stand_in_the_order_of_their_species(whorl, divergence, turn):
    leaves = leaf_poses(whorl=whorl, divergence=divergence)
    sleeve = leaves.keeping(np.flatnonzero(leaves.models == leaves.models.max()))
    ways = unit((sleeve.elbows - sleeve.feet) * (1, 0, 1))
    turns = np.degrees(np.arccos(row_dot(ways[:-1], ways[1:]).clip(-1, 1)))[::whorl]
    assert turns == pytest.approx(turn, abs=3)
    assert len(np.unique(sleeve.feet[:, 1].round(5))) == len(sleeve) / whorl


def test_leaves_swing_out_of_each_others_shade(monkeypatch):
    def crowding():
        leaves = leaf_poses(horizontal=1, shoot_length=0.05)
        middles = leaves.place(np.array([(0, 0.5, 0)]))[:, 0] + np.outer(leaves.models, (10, 0, 0))
        return len(cKDTree(middles).query_pairs(0.05))

    with_mosaic = crowding()
    monkeypatch.setattr(poses, "_MOSAIC_ROUNDS", 0)
    assert with_mosaic < 0.5 * crowding()


def test_no_two_leaves_have_the_same_shape_or_colour():
    leaves = finished(small_yearly()).library.meshes[LEAVES]
    _, firsts, owners = np.unique(leaves.attributes["organ"], return_index=True, return_inverse=True)
    reaches = np.zeros(len(firsts))
    np.maximum.at(reaches, owners, lengths(leaves.attributes["offset"]))
    assert len(np.unique(reaches)) == len(firsts) > 100
    assert reaches.std() > 0.1 * reaches.mean()
    assert leaves.attributes["tint"][firsts].std() > 0.2


@pytest.mark.parametrize("bundle", [1, 2, 25])
def test_needles_stand_all_around_their_twig_in_bundles_and_the_youngest_at_its_tip(bundle):
    spec = small_yearly("norway-spruce", needles={"bundle": bundle, "years": 3}, shoots={"side_length": 0, "rise": 0})
    leaves = spec.leaves.replace(horizontal=0, shoot_length=0.3, wear=0)
    mesh = needle_mesh(grow_twigs(TwigPlan.of(spec)), leaves, spec.needles, 5)
    longest = mesh.face_attributes["model"] == 1
    corners = mesh.positions[mesh.corners].reshape(-1, 4, 3)[longest]
    feet, tips = corners[:, :2].mean(axis=1), corners[:, 2:].mean(axis=1)
    assert np.median([len(each) for each in cKDTree(feet).query_ball_point(feet, 1e-6)]) == bundle
    assert lengths(tips - feet).mean() == pytest.approx(spec.needles.length, rel=0.15)
    bearings = np.arctan2(*(tips - feet)[:, ::2].T)
    assert np.histogram(bearings, 4, (-np.pi, np.pi))[0].min() > 0.15 * len(feet)
    ages = (mesh.uvs[::4, 0][longest] * 4).astype(int)
    assert np.diff([feet[ages == age, 1].mean() for age in range(3)]).max() < -0.05


def test_the_spray_of_a_cypress_is_flat_and_made_of_small_scales():
    spec = core.preset("tree", "cypress").replace(leaves={"form": "shoots"}, twigs={"points": 0})
    leaves = finished(spec.replace(leaves={"count": 8000})).library.meshes[LEAVES]
    one = leaves.positions[leaves.attributes["organ"] == leaves.attributes["organ"][0]]
    thickness, width, length = np.sqrt(np.linalg.eigvalsh(np.cov(one.T)))
    assert thickness < 0.3 * width < 0.3 * length
    assert len(one) > 400


@pytest.mark.parametrize("name", ["red-oak", "norway-spruce"])
def test_all_seeds_and_ages_of_a_species_share_their_models(name):
    keys = [finished(small_yearly(name, **changes)).library.key for changes in ({}, {"seed": 5}, {"age": 9})]
    assert len(set(keys)) == 1
    assert finished(small_yearly(name, shoots={"rise": 0.9})).library.key != keys[0]


def another(setting, value):
    if isinstance(value, bool):
        return not value
    if isinstance(value, tuple):
        return (0.9, 0.1, 0.9)
    if isinstance(value, int):
        return value + 1 + value // 10
    return 0.7 * value if 0.7 * value > max(setting.low, 0) else min(0.5, setting.high)


@pytest.mark.sweep
@pytest.mark.parametrize("species", ["red-oak", "scots-pine", "scaly"])
def test_each_setting_of_the_foliage_that_the_panel_shows_has_an_effect(species):
    spec = small_yearly("red-oak" if species == "red-oak" else "scots-pine", age=4, fruit={"count": 0})
    spec = spec.replace(needles={"scaly": species == "scaly"}, shoots={"spacing": 0.1})
    request = Request(host=HasAllMaps())
    of_cards = ("tint", "shed", "offset")

    def result(changed):
        plant = finished(changed, request)
        cards = plant.parts[3].geometry.attributes
        return plant.library.key, [part.material.key for part in plant.parts], [cards[name].sum() for name in of_cards]

    plain = result(spec)
    idle = []
    for group in ("leaves", "shoots", "needles"):
        for name, setting in getattr(spec, group).settings().items():
            value = spec.at((group, name))
            if spec.uses((group, name)) and not isinstance(value, str):
                idle += [name] if result(spec.replace(**{group: {name: another(setting, value)}})) == plain else []
    assert idle == []


def test_a_tree_that_fills_a_crown_bears_about_its_count_of_leaves_on_shoots():
    spec = small_tree(leaves={"form": "shoots", "count": 3000, "spray": 1})
    leaves = finished(spec).library.meshes[LEAVES]
    ranks = leaves.attributes["organ"][leaves.corners[leaves.face_starts]]
    models = leaves.face_attributes["model"][np.unique(ranks, return_index=True)[1]]
    assert np.bincount(models - 1, minlength=99)[core.grow_tree(spec).organs.models].sum() == pytest.approx(
        3000, rel=0.2
    )


def test_shoots_that_would_be_too_heavy_are_refused():
    with pytest.raises(core.SpecError, match=r"limit is 3,000,000\. Lower leaves\.count"):
        finished(small_yearly("scots-pine", leaves={"count": 2_000_000, "spray": 15}))
    with pytest.raises(core.SpecError, match=r"side twigs, and the limit is 30,000\. Raise shoots\.spacing"):
        finished(small_yearly(leaves={"whorl": 12}, shoots={"length": 2, "spacing": 0.03, "side_length": 1}))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.data())
def test_all_shoots_that_are_not_refused_are_sound(data):
    base = small_yearly(
        age=3, blossom={"count": 5000}, fruit={"count": 5000, "shape": data.draw(st.sampled_from(["cone", "round"]))}
    )
    leaves = {"foliage": data.draw(st.sampled_from(["leaves", "needles"])), "count": 60_000}
    leaves |= data.draw(changes(type(base.leaves), 10, leave=("form", "image")))
    groups = {name: data.draw(changes(type(getattr(base, name)), 10)) for name in ("shoots", "needles")}
    try:
        plant = finished(base.replace(leaves=leaves, **groups))
    except core.SpecError:
        reject()
    meshes = [each for each in plant.library.meshes if len(each.corners)]
    assert all(np.isfinite(each.positions).all() for each in [*meshes, *plant.stand_in])
    models = np.unique(np.concatenate([each.face_attributes["model"] for each in meshes]))
    assert models.tolist() == list(range(1, len(models) + 1))
