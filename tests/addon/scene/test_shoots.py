"""Trees with shoots in the scene: cards in the viewport, and instances in a render."""

import bpy
import numpy as np
import pytest
from PIL import Image
from scene import apply_transform, census, cube, evaluated, reopen
from scipy.spatial import cKDTree
from shoots import in_render, shoots_in_render, small_oak
from small import small_tree, small_yearly

import nervure
from nervure import core
from nervure.addon.scene.meshes import values_of
from nervure.addon.studio import rendering, stage

LEAVES = 1


@pytest.fixture
def oak():
    return nervure.add_tree(small_oak())


def leaf_points():
    return np.vstack([each.in_world[each.is_leaf] for each in shoots_in_render()])


def viewport(tree):
    return tree.evaluated_get(bpy.context.evaluated_depsgraph_get()).data


def test_a_render_has_each_shoot_where_the_core_has_put_it_and_no_card(oak):
    organs = core.grow_tree(small_oak()).organs
    [wood], shoots = ([each for each in in_render() if bool(each.model) == is_shoot] for is_shoot in (False, True))
    assert wood.materials == {"Bark"}
    assert [each.model - 1 for each in shoots] == organs.models.tolist()
    matrices = np.array([each.matrix for each in shoots])
    np.testing.assert_allclose(matrices[:, :3, 3], organs.positions, atol=1e-4)
    np.testing.assert_allclose(matrices[:, :3, :3].swapaxes(1, 2), organs.axes * organs.sizes[:, None, None], atol=1e-3)
    assert set.union(*(each.materials for each in shoots)) == {"Bark", "Leaves", "Stalks"}


def test_the_viewport_has_only_cards_with_the_outline_of_the_shoots(oak):
    assert len(list(bpy.context.evaluated_depsgraph_get().object_instances)) == 1
    cards, leaves = evaluated(oak), leaf_points()
    for axis in range(3):
        assert np.ptp(cards[:, axis]) > 0.9 * np.ptp(leaves[:, axis])
    assert cKDTree(leaves).query(cards[values_of(viewport(oak), "organ") > 0])[0].mean() < 0.1
    nervure.animate(oak, viewport_shoots=1)
    assert len(list(bpy.context.evaluated_depsgraph_get().object_instances)) == 1 + len(shoots_in_render())
    nervure.animate(oak, render_shoots=0)
    assert [each.materials for each in in_render()] == [{"Bark", "Cards"}]


def test_the_twigs_stay_while_their_leaves_open_and_fall(oak):
    def survey(season):
        nervure.animate(oak, season=season)
        shoots = shoots_in_render()
        reach = np.mean([np.ptp(each.points, axis=0).max() for each in shoots])
        return len(shoots), sum(each.is_leaf.sum() for each in shoots), reach

    spring, summer, autumn, winter = map(survey, (0.05, 0.3, 0.84, 1))
    assert spring[0] == summer[0] == autumn[0] == winter[0]
    assert spring[1] == summer[1] > autumn[1] > winter[1] == 0
    assert winter[2] < spring[2] < 0.9 * summer[2]


def test_the_season_shows_in_solid_mode_and_autumn_comes_unevenly(oak):
    def cards(season):
        """The colour and the area of each."""
        nervure.animate(oak, season=season)
        mesh = viewport(oak)
        faces = [face for face in mesh.polygons if face.material_index]
        return np.array([(*mesh.materials[face.material_index].diffuse_color[:3], face.area) for face in faces])

    spring, summer, turning, autumn, winter = map(cards, (0.05, 0.3, 0.6, 0.78, 1))
    assert spring[:, 1].min() > 1.5 * summer[:, 1].max()
    assert [(each[:, 0] > each[:, 1]).mean() for each in (summer, autumn)] == [0, 1]
    assert 0.1 < (turning[:, 0] > turning[:, 1]).mean() < 0.9
    assert 0 < winter[:, 3].sum() < 0.05 * summer[:, 3].sum()


def test_a_tree_without_leaves_has_bare_shoots_and_thin_cards(oak):
    area = sum(face.area for face in viewport(oak).polygons if face.material_index)
    count = len(shoots_in_render())
    nervure.regrow(oak, leaves={"count": 0})
    assert [each.is_leaf.any() for each in shoots_in_render()] == [False] * count
    assert sum(face.area for face in viewport(oak).polygons if face.material_index) < 0.05 * area


def test_wind_and_growth_play_in_a_file_without_the_add_on(oak, tmp_path):
    nervure.animate(oak, wind=1, loop=2)
    nervure.animate(oak, frame=100, growth=1)
    nervure.animate(oak, frame=110, growth=0.6)
    nervure.unregister()
    reopen(tmp_path / "a.blend")
    bpy.context.scene.render.fps = 24

    def at_frame(frame):
        bpy.context.scene.frame_set(frame)
        return shoots_in_render()

    first, later, looped, young = map(at_frame, (1, 4, 49, 110))
    one, other, again = (shoots[len(first) // 2] for shoots in (first, later, looped))
    assert np.abs(one.matrix - other.matrix).max() > 1e-3
    moved = np.linalg.norm(one.points - other.points, axis=1)
    assert moved[one.is_leaf].max() > 0.005
    assert not moved[~one.is_leaf].any()
    np.testing.assert_allclose(again.in_world, one.in_world, atol=1e-3)
    wood = next(each for each in in_render() if not each.model).in_world
    feet = np.array([each.matrix[:3, 3] for each in young])
    assert np.percentile(cKDTree(wood).query(feet)[0], 90) < 0.1
    scales = [np.linalg.det(each.matrix) ** (1 / 3) for each in young]
    assert min(scales) < 0.5 < max(scales)


@pytest.mark.parametrize("scale", [(2, 2, 2), (-1, 2, 0.5)])
def test_applying_a_transform_moves_no_shoot(oak, scale):
    oak.scale, oak.rotation_euler, oak.location = scale, (0.4, 0.1, 2), (3, 1, 0)
    before = leaf_points()
    apply_transform(oak)
    np.testing.assert_allclose(leaf_points(), before, atol=5e-3)
    nervure.regrow(oak)
    np.testing.assert_allclose(leaf_points(), before, atol=5e-3)


@pytest.mark.parametrize(("kind", "copies"), [("TRIANGULATE", 1), ("MIRROR", 2), ("ARRAY", 2), ("SUBSURF", 1)])
def test_shoots_follow_the_users_modifiers(oak, kind, copies):
    before = shoots_in_render()
    added = oak.modifiers.new("Mine", kind)
    if kind == "SUBSURF":
        added.subdivision_type = "SIMPLE"
    elif kind == "MIRROR":
        added.use_mirror_merge = False
    after = shoots_in_render()
    assert len(after) == copies * len(before)
    matrices = np.array([each.matrix.ravel() for each in after])
    assert cKDTree(matrices).query([each.matrix.ravel() for each in before])[0].max() < 0.02
    assert np.mean([each.matrix[2, 2] for each in after]) == pytest.approx(
        np.mean([each.matrix[2, 2] for each in before]), abs=0.02
    )


def test_shoots_wear_what_is_in_the_slots_at_once(oak):
    mine = bpy.data.materials.new("Mine")
    oak.data.materials[LEAVES] = mine
    assert shoots_in_render()[0].materials == {"Bark", "Mine", "Stalks"}
    oak.data.materials[0] = mine
    assert shoots_in_render()[0].materials == {"Mine", "Stalks"}


def test_shoots_wear_a_material_that_is_linked_to_the_object(oak):
    oak.material_slots[LEAVES].link = "OBJECT"
    oak.material_slots[LEAVES].material = bpy.data.materials.new("Mine")
    assert shoots_in_render()[0].materials == {"Bark", "Mine", "Stalks"}


@pytest.mark.parametrize("name", ["red-oak", "white-ash", "scots-pine"])
def test_the_models_are_a_valid_mesh(name):
    assert not nervure.add_tree(small_yearly(name)).data["nervure_library"].data.validate()


def test_trees_share_their_models_and_regrowing_leaves_nothing_behind(oak):
    nervure.regrow(nervure.add_tree(small_oak(seed=1)), leaves={"form": "cards"})
    before = census()
    for changes in (
        {"seed": 2},
        {"shoots": {"rise": 0.5}},
        {"leaves": {"form": "cards"}},
        {"leaves": {"form": "shoots"}},
    ):
        nervure.regrow(oak, **changes)
    assert census() == before
    assert nervure.add_tree(nervure.spec_of(oak), seed=9).data["nervure_library"] == oak.data["nervure_library"]
    assert len(bpy.context.scene.objects) == 3


def test_a_duplicate_keeps_its_shoots_when_the_original_changes(oak):
    before = leaf_points()
    bpy.ops.object.duplicate()
    nervure.regrow(oak, shoots={"rise": -1}, seed=3).hide_render = True
    np.testing.assert_allclose(leaf_points(), before, atol=1e-5)


def test_an_appended_tree_brings_its_shoots(oak, tmp_path):
    before = leaf_points()
    name = oak.name
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(str(tmp_path / "a.blend")) as (_, wanted):
        wanted.objects = [name]
    bpy.context.scene.collection.objects.link(wanted.objects[0])
    np.testing.assert_allclose(leaf_points(), before, atol=1e-5)


def test_the_users_twigs_take_the_place_of_the_shoots():
    twigs = bpy.data.collections.new("Twigs")
    bpy.context.scene.collection.children.link(twigs)
    for name in ("One", "Other"):
        twig = cube()
        twig.data.materials.append(bpy.data.materials.new(name))
        twig.hide_render = True
        twigs.objects.link(twig)
    tree = nervure.add_tree(small_tree(), using={"shoots": twigs})
    shoots = shoots_in_render()
    assert len(shoots) == len(core.grow_tree(nervure.spec_of(tree)).organs)
    assert {(len(each.points), *each.materials) for each in shoots} == {(8, "One"), (8, "Other")}
    with pytest.raises(core.SpecError, match="only on a tree with shoots"):
        nervure.regrow(tree, leaves={"form": "cards"})


def test_selected_twigs_become_the_shoots_from_the_panel(oak):
    twigs = [cube(), cube()]
    for twig, name in zip(twigs, ("One", "Other"), strict=True):
        twig.data.materials.append(bpy.data.materials.new(name))
        twig.hide_render = True
    for obj in (*twigs, oak):
        obj.select_set(True)
    bpy.context.view_layer.objects.active = oak
    bpy.ops.nervure.use_objects(role="shoots")
    assert {(len(each.points), *each.materials) for each in shoots_in_render()} >= {(8, "One"), (8, "Other")}


def test_blossom_and_fruit_are_instances_and_fall_in_their_seasons():
    tree = nervure.add_tree(
        small_tree(leaves={"form": "shoots"}, blossom={"count": 60, "whorl": 3}, fruit={"count": 7})
    )

    def borne(season):
        nervure.animate(tree, season=season)
        return [sum(role in each.materials for each in shoots_in_render()) for role in ("Blossom", "Fruit")]

    assert [borne(season) for season in (0.3, 0.6, 1)] == [[20, 7], [0, 7], [0, 0]]


@pytest.mark.parametrize(("size", "has_shoots"), [(20, True), (200, False)])
def test_only_a_small_forest_renders_true_shoots(size, has_shoots):
    bpy.ops.mesh.primitive_plane_add(size=size)
    nervure.add_forest(small_oak().replace(age=3), bpy.context.active_object, variants=1)
    assert bool(shoots_in_render()) == has_shoots


@pytest.mark.sweep
@pytest.mark.parametrize("engine", ["CYCLES", "EEVEE"])
def test_both_engines_show_the_shoots_in_their_season_and_not_the_stand_in(oak, engine, tmp_path):
    stage.stage(oak, (64, 64), 2)
    bpy.data.batch_remove([bpy.data.objects[name] for name in ("Ground", "Meadow", "Grass")])
    scene = bpy.context.scene
    scene.render.engine = engine if engine == "CYCLES" else "BLENDER_EEVEE" + "_NEXT" * (bpy.app.version < (5, 0, 0))
    scene.world = None
    scene.render.film_transparent, scene.cycles.use_denoising, scene.eevee.taa_render_samples = True, False, 1
    scene.render.image_settings.color_mode = "RGBA"

    def seen(season):
        nervure.animate(oak, season=season)
        rendering.render(tmp_path / "a.png")
        pixels = np.asarray(Image.open(tmp_path / "a.png"), float).reshape(-1, 4)
        return pixels[:, 3].sum(), np.average(pixels[:, 0] - pixels[:, 1], weights=pixels[:, 3])

    summer, autumn, winter = map(seen, (0.3, 0.75, 1))
    assert summer[1] < -5 < 5 < autumn[1]
    assert winter[0] < 0.5 * summer[0]
