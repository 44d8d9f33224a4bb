import math

import bpy
import pytest
from panels import draw_all
from scene import shape
from small import small_tree

import nervure
from nervure import core
from nervure.addon import presets
from nervure.addon.scene.host import CACHE
from nervure.addon.scene.plant import Plant
from nervure.addon.ui import handlers, job, live
from nervure.addon.ui.cage import cage_lines


@pytest.fixture
def windowed(monkeypatch):
    """Makes changes wait for the timer, as in a window, and gives a way to fire it."""
    monkeypatch.setattr(live, "has_window", lambda: True)
    monkeypatch.setattr(job, "REST", 1000)
    CACHE.clear()  # so that there is work to wait for
    return lambda: live.work(math.inf)


def test_the_operator_adds_at_the_cursor_and_takes_a_size():
    bpy.context.scene.cursor.location = (3, 0, 1)
    assert bpy.ops.nervure.add_tree(preset="thesis-autumn", height=5, seed=2) == {"FINISHED"}
    tree = bpy.context.active_object
    assert tuple(tree.location) == (3, 0, 1)
    assert nervure.spec_of(tree) == core.preset("tree", "thesis-autumn").replace(height=5, seed=2)
    bpy.ops.object.mode_set(mode="EDIT")
    assert not bpy.ops.nervure.add_tree.poll()


def test_every_property_has_a_tooltip_and_cannot_be_keyframed():
    def leaves(group):
        for prop in group.properties:
            if prop.type != "POINTER":
                yield prop
            elif prop.fixed_type.identifier.startswith("NERVURE"):
                yield from leaves(prop.fixed_type)

    found = [prop for prop in leaves(bpy.types.Mesh.bl_rna.properties["nervure"].fixed_type) if prop.is_runtime]
    assert len(found) > 60
    assert [prop.identifier for prop in found if not prop.description or prop.is_animatable] == []


def test_a_slider_regrows_in_place_with_tidy_values_and_clamps(tree):
    group, before = tree.data.nervure.tree, shape(tree)
    group.crown.width = 6.1
    group.leaves.angle = math.radians(30)
    group.crown.offset[1] = 0.3
    assert nervure.spec_of(tree) == small_tree(crown={"width": 6.1, "offset": (0, 0.3, 0)}, leaves={"angle": 30})
    assert shape(tree) != before
    group.trunk.diameter = 1e9
    group.height = -4
    assert (nervure.spec_of(tree).height, nervure.spec_of(tree).trunk.diameter) == (0.01, 0.005)


def test_a_change_that_cannot_grow_is_taken_back_with_a_message(tree):
    before = shape(tree)
    tree.data.nervure.tree.branches.points = 0
    assert (nervure.spec_of(tree), shape(tree)) == (small_tree(), before)
    assert "Nothing can grow" in " ".join(draw_all())
    tree.data.nervure.tree.crown.width = math.nan
    assert nervure.spec_of(tree).crown.width > 0


def test_profiles_and_parts_are_edited_as_lists(tree):
    crown = tree.data.nervure.tree.crown
    crown.shape = "custom"
    bpy.ops.nervure.add_item(path="crown.profiles")
    crown.profiles.radii[4] = 0.25
    bpy.ops.nervure.add_item(path="crown.parts")
    crown.parts.shape = "custom"
    bpy.ops.nervure.add_item(path="crown.parts.-1.profiles")
    spec = nervure.spec_of(tree)
    assert [(profile.angle, profile.radii[4]) for profile in spec.crown.profiles] == [(0, 1), (180, 0.25)]
    assert len(spec.crown.parts[0].profiles) == 2
    assert "radii" in draw_all()
    assert cage_lines(spec)[:, 2].max() == pytest.approx(spec.height)
    bpy.ops.nervure.remove_item(path="crown.parts")
    assert not nervure.spec_of(tree).crown.parts


def test_panels_draw_in_every_state(tree):
    assert {"seed", "height", "nervure.new_seed", "kill_distance", "show_crown"} <= set(draw_all())
    assert "per_step" not in draw_all()
    bpy.ops.object.mode_set(mode="EDIT")
    assert "Leave Edit Mode" in " ".join(draw_all())
    bpy.ops.object.mode_set(mode="OBJECT")
    record = tree.data["nervure_plant"]
    record["recipe"] = record["recipe"].replace('"format": 1', '"format": 7')
    assert "newer version" in " ".join(draw_all())
    bpy.context.view_layer.objects.active = None
    assert "nervure.add_tree" in draw_all()


def test_an_edited_mesh_waits_for_the_users_choice(tree):
    tree.data.vertices[0].co.x += 1
    edited = shape(tree)
    tree.data.nervure.tree.seed = 3
    assert shape(tree) == edited
    assert "nervure.regrow" in draw_all()
    with pytest.raises(RuntimeError, match="erase"):
        bpy.ops.nervure.regrow()
    bpy.ops.nervure.revert()
    assert (nervure.spec_of(tree).seed, shape(tree)) == (0, edited)
    bpy.ops.nervure.regrow(erase_edits=True)
    assert shape(tree) != edited


def test_freezing_keeps_the_mesh_and_drops_the_settings(tree):
    bpy.ops.nervure.new_seed()
    assert nervure.spec_of(tree).seed != 0
    before = shape(tree)
    bpy.ops.nervure.freeze()
    assert shape(tree) == before
    with pytest.raises(core.SpecError, match="frozen"):
        nervure.regrow(tree)


@pytest.mark.parametrize("name", ['../érable "1"', "CON", "楓.json", "50%20", ".hidden"])
def test_a_saved_preset_keeps_its_name_and_stays_in_its_folder(tree, name):
    bpy.ops.nervure.save_preset(name=name)
    assert presets.user_presets("tree")[name].parent == presets.user_folder("tree")
    assert nervure.spec_of(nervure.add_tree(name)) == small_tree()
    bpy.ops.nervure.add_tree(preset=name)
    assert bpy.context.active_object.data.nervure.tree.preset == name
    bpy.ops.nervure.delete_preset()
    assert not list(presets.user_folder("tree").iterdir())


def test_presets_are_chosen_and_loaded_from_the_panel(tree, tmp_path):
    tree.data.nervure.tree.preset = "thesis-two-trees"
    assert nervure.spec_of(tree) == core.preset("tree", "thesis-two-trees")
    with pytest.raises(RuntimeError, match="built-in"):
        bpy.ops.nervure.save_preset(name="oak")
    core.save_spec(small_tree(), tmp_path / "a.json")
    bpy.ops.nervure.load_preset(filepath=str(tmp_path / "a.json"))
    assert nervure.spec_of(tree) == small_tree()


def slide(tree, fire):
    """Leave a preview in the mesh, and return the size that the full tree has."""
    full = len(nervure.add_tree(small_tree(seed=7)).data.vertices)
    tree.data.nervure.tree.seed = 7
    fire()
    assert not Plant.of(tree).is_current
    assert 0 < len(tree.data.vertices) < full
    return full


def test_a_preview_is_never_saved(tree, windowed, tmp_path):
    name, full = tree.name, slide(tree, windowed)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    nervure.unregister()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    assert len(bpy.data.objects[name].data.vertices) == full


def test_a_preview_is_never_rendered(tree, windowed):
    full, scene, rendered = slide(tree, windowed), bpy.context.scene, []
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.render.engine, scene.render.resolution_percentage = "CYCLES", 1
    scene.cycles.samples, scene.cycles.use_denoising = 1, False
    bpy.app.handlers.render_pre.append(lambda *_: rendered.append(len(tree.data.vertices)))
    bpy.ops.render.render()
    assert rendered == [full]


def test_a_preview_never_comes_back_with_an_undo(tree, windowed):
    bpy.ops.ed.undo_push(message="Start")
    name, full = tree.name, slide(tree, windowed)
    bpy.ops.ed.undo_push(message="Slide")
    live.settle()
    tree.location.x = 1
    bpy.ops.ed.undo_push(message="Move")
    bpy.ops.ed.undo()
    windowed()
    assert len(bpy.data.objects[name].data.vertices) == full
    bpy.ops.ed.undo()
    assert nervure.spec_of(bpy.data.objects[name]) == small_tree()


def test_escape_brings_the_earlier_plant_back(tree, windowed):
    before = shape(tree)
    slide(tree, windowed)
    live.cancel()
    windowed()
    assert (nervure.spec_of(tree), shape(tree)) == (small_tree(), before)


def test_disabling_leaves_no_timer_handler_or_preview(tree, windowed):
    slide(tree, windowed)
    nervure.unregister()
    assert Plant.of(tree).is_current
    assert not bpy.app.timers.is_registered(live._tick)
    left = [each for name in handlers.HANDLERS for each in getattr(bpy.app.handlers, name)]
    assert not [each for each in left if each.__module__.startswith("nervure")]
    assert not hasattr(tree.data, "nervure")


def test_a_frozen_plant_offers_export_and_animation_and_a_forest_its_wind(tree):
    bpy.ops.nervure.freeze()
    assert {"nervure.export", "nervure.add_motion"} <= set(draw_all())
    bpy.ops.mesh.primitive_plane_add(size=20)
    assert "nervure.export" not in draw_all()
    nervure.add_forest(small_tree(), bpy.context.active_object, variants=1)
    assert "nervure.scene_wind" in draw_all()


def test_a_growth_curve_shows_its_own_values_though_it_has_a_setting_named_kind(leaf):
    nervure.regrow(leaf, growing={"length": {"kind": "gompertz", "rate": 0.5}})
    curve = leaf.data.nervure.leaf.growing.length
    assert (curve.kind, curve.rate) == ("gompertz", 0.5)
    curve.kind = "richards"
    assert curve.kind == nervure.spec_of(leaf).growing.length.kind == "richards"
