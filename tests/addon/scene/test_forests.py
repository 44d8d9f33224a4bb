"""Forests and avenues. Their trees are a few years old, so that they grow in a blink."""

import math
from types import SimpleNamespace

import bpy
import numpy as np
import pytest
from panels import Layout, drawn
from scene import census, reopen, select_only
from scipy.spatial import KDTree
from small import small_tree, small_yearly

import nervure
from nervure import core
from nervure.addon.nodes.forests.ground import DENSITY
from nervure.addon.nodes.weather import scene_wind_value
from nervure.addon.scene.forests.forest import Forest
from nervure.addon.scene.meshes import positions_of
from nervure.addon.scene.plant import Plant
from nervure.addon.ui import live
from nervure.addon.ui.panels.first import NERVURE_PT_plant

WIDE = small_yearly(age=7)
NARROW = small_yearly(age=7, habit={"spread": 0.4})


def ground(size=60):
    bpy.ops.mesh.primitive_plane_add(size=size)
    return bpy.context.active_object


def trees_of(forest):
    """The foot, the settings and the triangles in the viewport of each."""
    instances = bpy.context.evaluated_depsgraph_get().object_instances
    own = (each for each in instances if each.parent and each.parent.original == forest)
    found = [
        (each.matrix_world.translation[:], each.object.original.name, len(each.object.data.loop_triangles))
        for each in own
    ]
    specs = {obj.name: nervure.spec_of(obj) for obj in Forest(forest).variants}
    return (
        np.array([each[0] for each in found]),
        [specs[each[1]] for each in found],
        np.array([each[2] for each in found]),
    )


def to_nearest(feet):
    return KDTree(feet).query(feet, 2)[0][:, 1]


def test_species_come_in_their_shares_and_wide_crowns_have_more_room():
    forest = nervure.add_forest([WIDE, NARROW], ground(), shares=[1, 3], variants=1)
    feet, specs, _ = trees_of(forest)
    is_wide = np.array([spec.habit.spread == WIDE.habit.spread for spec in specs])
    assert len(feet) > 500
    assert is_wide.mean() == pytest.approx(0.25, abs=0.05)
    assert to_nearest(feet)[is_wide].mean() > 1.1 * to_nearest(feet)[~is_wide].mean()
    assert sum(np.pi / 4 * spec.crown.width**2 for spec in specs) / 60**2 == pytest.approx(0.85, abs=0.15)
    assert np.abs(feet).max() <= 30.001

    forest.nervure_mix.shares = (3, 1, 0, 0, 0, 0, 0, 0)
    assert len(trees_of(forest)[0]) < 0.7 * len(feet)


def test_ages_span_their_range_and_only_the_edge_has_the_open_form():
    forest = nervure.add_forest(WIDE, ground(30), ages=(5, 9))
    feet, specs, _ = trees_of(forest)
    is_open = np.array([spec.forest < 0.5 for spec in specs])
    to_border = 15 - np.abs(feet[:, :2]).max(axis=1)
    assert {spec.age for spec in specs} == {5, 7, 9}
    assert is_open[to_border < 0.5].all()
    assert not is_open[to_border > 3].any()
    assert min(is_open.sum(), (~is_open).sum()) > 15

    forest.nervure_mix.oldest = 4
    assert {spec.age for spec in trees_of(forest)[1]} == {4}
    assert len(trees_of(forest)[0]) > 2 * len(feet)


def test_paint_makes_a_clearing_with_an_edge_and_moves_no_other_tree():
    floor = ground()
    forest = nervure.add_forest(WIDE, floor, variants=2)
    bpy.ops.nervure.paint_forest()
    assert bpy.context.mode == "PAINT_WEIGHT"
    bpy.ops.nervure.end_painting()
    assert bpy.context.active_object == forest
    before, _, _ = trees_of(forest)
    cleared = np.flatnonzero(np.abs(positions_of(floor.data)).max(axis=1) < 12.1)
    floor.vertex_groups[DENSITY].add(cleared.tolist(), 0, "REPLACE")
    floor.data.update()
    feet, specs, _ = trees_of(forest)
    from_middle = np.abs(feet).max(axis=1)
    is_open = np.array([spec.forest < 0.5 for spec in specs])
    assert from_middle.min() > 9.9 > np.abs(before).max(axis=1).min()
    assert KDTree(before).query(feet)[0].max() < 1e-4
    assert is_open[from_middle < 14].mean() > 0.7
    assert not is_open[(from_middle > 21) & (from_middle < 25)].any()


def test_one_season_and_one_wind_reach_every_tree_and_play_without_the_add_on(tmp_path):
    forest = nervure.add_forest([small_tree(), small_tree(seed=9)], ground(30), variants=1)
    in_leaf = trees_of(forest)[2]
    nervure.animate(forest, season=0.3, frame=1)
    nervure.animate(forest, season=1, wind=2, frame=10)
    assert scene_wind_value("wind") == 2
    name = forest.name
    nervure.unregister()
    reopen(tmp_path / "a.blend")
    assert np.array_equal(trees_of(bpy.data.objects[name])[2], in_leaf)
    bpy.context.scene.frame_set(10)
    assert (trees_of(bpy.data.objects[name])[2] < in_leaf - 1000).all()


def test_the_light_trees_of_the_viewport_take_the_season_and_the_wind_too():
    forest = nervure.add_forest(WIDE, ground(5), variants=1, spacing=0.5)
    [variant] = Forest(forest).variants
    assert [each.name.split()[1] for each in variant.modifiers] == ["Viewport", "Growth", "Wind", "Bark", "Shoots"]

    def shown():
        instances = bpy.context.evaluated_depsgraph_get().object_instances
        mesh = next(each.object.data for each in instances if each.is_instance)
        return {mesh.materials[face.material_index].name for face in mesh.polygons}, positions_of(mesh)

    in_summer, still = shown()
    assert trees_of(forest)[2].max() <= 1000 < Plant.of(variant).triangles
    nervure.animate(forest, wind=2)
    assert np.abs(shown()[1] - still).max() > 0.005
    bpy.ops.nervure.season(season="Autumn")
    assert "Cards_autumn" in shown()[0] - in_summer


def test_a_hectare_keeps_within_ten_million_triangles_and_renders_in_full():
    forest = nervure.add_forest(small_tree(leaves={"count": 30_000}), ground(100), variants=1)
    [variant] = Forest(forest).variants
    feet, _, triangles = trees_of(forest)
    assert 4e6 < triangles.sum() < 10e6 < len(feet) * Plant.of(variant).triangles
    nervure.animate(forest, closeness=2)
    assert trees_of(forest)[2].sum() < 11e6  # by chance, a few more than the share may show

    rendered = []

    class Counter(bpy.types.RenderEngine):
        bl_idname = bl_label = "COUNTER"

        def render(self, graph):
            rendered.extend(len(each.object.data.loop_triangles) for each in graph.object_instances if each.is_instance)

    bpy.utils.register_class(Counter)
    scene = bpy.context.scene
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.render.engine, scene.render.resolution_percentage = "COUNTER", 1
    bpy.ops.render.render()
    bpy.utils.unregister_class(Counter)
    assert len(rendered) > 3 * len(feet)
    assert min(rendered) >= Plant.of(variant).triangles


def test_a_curve_makes_an_avenue_of_open_trees_at_even_distances():
    bpy.ops.curve.primitive_bezier_circle_add(radius=20, location=(5, 0, 2))
    avenue = nervure.add_forest(WIDE, bpy.context.active_object, variants=2, width=6)
    feet, specs, _ = trees_of(avenue)
    radii = np.linalg.norm(feet - (5, 0, 2), axis=1)
    assert np.sort(radii) == pytest.approx(np.repeat([17, 23], len(feet) / 2), abs=0.1)
    assert {spec.forest for spec in specs} == {0}
    nervure.animate(avenue, width=0)
    steps = to_nearest(trees_of(avenue)[0])
    assert len(steps) == len(feet) / 2
    assert steps == pytest.approx(WIDE.crown.width, rel=0.1)
    nervure.animate(avenue, spacing=10)
    assert len(trees_of(avenue)[0]) == 12


def test_species_are_added_and_taken_out_from_the_panel(tree):
    bpy.ops.nervure.save_preset(name="mine")
    forest = nervure.add_forest(WIDE, ground(), variants=1)
    before = census()
    bpy.ops.nervure.add_species(preset="mine")
    assert {spec.is_yearly for spec in trees_of(forest)[1]} == {True, False}
    with pytest.raises(RuntimeError, match="twice"):
        bpy.ops.nervure.add_species(preset="mine")
    bpy.ops.nervure.remove_species(name="mine")
    assert {spec.is_yearly for spec in trees_of(forest)[1]} == {True}
    assert (census()["objects"], census()["meshes"]) == (before["objects"], before["meshes"])
    with pytest.raises(RuntimeError, match="One species at least"):
        bpy.ops.nervure.remove_species(name="tree")


def test_escape_takes_away_a_forest_that_has_not_grown(tree, monkeypatch):
    floor = ground()
    select_only(floor)
    tree.select_set(True)
    before = census()
    monkeypatch.setattr(live, "has_window", lambda: True)
    bpy.ops.nervure.add_forest(variants=2)
    assert Forest.of(bpy.context.active_object)
    live.cancel()
    assert [census()[kind] for kind in ("objects", "meshes", "collections")] == [
        before[kind] for kind in ("objects", "meshes", "collections")
    ]


@pytest.mark.parametrize(
    ("species", "options", "told"),
    [
        ([], {}, "1 to 8 species"),
        (["oak", "oak"], {}, "twice"),
        (["oak", "ash"], {"shares": [1]}, "shares"),
        (["oak", "ash"], {"shares": [0, 0]}, "share above 0"),
        ({"oak": 1}, {"shares": [1]}, "not both"),
        ("red-oak", {"ages": (0, 5)}, "ages"),
        ("red-oak", {"width": 5}, "width"),
        ("oak", {"spacing": 0.01}, "the limit is 1,000,000"),
    ],
)
def test_a_forest_that_cannot_be_is_refused_and_leaves_nothing(species, options, told):
    floor = ground()
    before = census()
    with pytest.raises(core.SpecError, match=told):
        nervure.add_forest(species, floor, **options)
    assert census() == before


def test_a_ground_too_small_for_one_tree_and_a_curve_with_a_bevel_are_refused():
    with pytest.raises(core.SpecError, match="Scale the ground up"):
        nervure.add_forest("red-oak", ground(2))
    bpy.ops.curve.primitive_bezier_curve_add(radius=20)
    bpy.context.active_object.data.bevel_depth = 1
    with pytest.raises(core.SpecError, match="bevel"):
        nervure.add_forest("red-oak", bpy.context.active_object)


def test_the_panel_can_raise_the_slope_limit_for_a_ground_that_is_all_too_steep(monkeypatch):
    buttons = {}
    monkeypatch.setattr(
        Layout, "operator", lambda _, name, **__: buttons.setdefault(name, SimpleNamespace()), raising=False
    )

    def click():
        assert "Slope limit" in drawn([NERVURE_PT_plant]).words
        bpy.ops.nervure.add_forest(variants=1, **vars(buttons["nervure.add_forest"]))

    model = nervure.add_tree(WIDE)
    ground().rotation_euler.x = math.radians(45)
    model.select_set(True)
    with pytest.raises(RuntimeError, match="steeper than the slope limit"):
        click()
    bpy.context.window_manager.nervure.forest_slope = math.radians(50)
    click()
    assert len(trees_of(bpy.context.active_object)[0]) > 10
