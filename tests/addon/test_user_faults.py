"""Everyday habits, for every kind of plant. Those that need a window or translations are in tests/window."""

import math

import bpy
import numpy as np
import pytest
from scene import census, evaluated, reopen, shape
from small import small_leaf, small_stem, small_tree

import nervure
from nervure import core
from nervure.addon import presets
from nervure.addon.scene.host import CACHE, finish_steps
from nervure.addon.scene.plant import Plant
from nervure.addon.ui import job, live

# For each kind: a small spec, and a setting with two other values.
KINDS = {
    "tree": (small_tree(), "seed", (1, 2)),
    "leaf": (small_leaf(), "seed", (1, 2)),
    "stem": (small_stem(), "primordia", (7, 8)),
}


@pytest.fixture(params=KINDS)
def kind(request):
    return request.param


def add(kind):
    return getattr(nervure, f"add_{kind}")(KINDS[kind][0])


def slide(obj, kind, value=None):
    setattr(getattr(obj.data.nervure, kind), KINDS[kind][1], KINDS[kind][2][0] if value is None else value)


def slid(kind):
    spec, name, values = KINDS[kind]
    return spec.replace(**{name: values[0]})


def test_after_reopening_a_slider_updates_the_same_plant(kind, tmp_path):
    first = shape(add(kind))
    reopen(tmp_path / "a.blend")
    [plant], before = bpy.data.objects, census()
    slide(plant, kind)
    assert (nervure.spec_of(plant), census(), shape(plant) != first) == (slid(kind), before, True)


def test_after_undo_and_redo_the_panel_still_edits_it(kind):
    bpy.ops.ed.undo_push()
    add(kind)
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo()
    bpy.ops.ed.redo()
    [plant] = bpy.data.objects
    slide(plant, kind)
    assert (nervure.spec_of(plant), Plant(plant.data).is_current) == (slid(kind), True)


def test_a_preset_of_any_name_outlasts_a_restart(kind):
    first = shape(add(kind))
    bpy.ops.nervure.save_preset(name='../érable "1" 葉')
    nervure.unregister()
    nervure.register()
    assert [path.parent for path in presets.user_presets(kind).values()] == [presets.user_folder(kind)]
    assert shape(getattr(nervure, f"add_{kind}")('../érable "1" 葉')) == first


@pytest.mark.parametrize("value", [0, -5, 1e9, math.nan])
def test_nonsense_in_the_panel_is_clamped_or_refused(kind, value):
    plant, size = add(kind), KINDS[kind][0].size_setting
    setattr(getattr(plant.data.nervure, kind), size, value)
    assert 0 < nervure.spec_of(plant).size <= 200
    assert np.isfinite(evaluated(plant)).all()
    assert not plant.data.validate()


def test_dragging_back_and_forth_ends_on_the_last_value(kind, monkeypatch):
    CACHE.clear()  # so that each value takes some work
    plant = add(kind)
    monkeypatch.setattr(live, "has_window", lambda: True)
    for value in KINDS[kind][2][::-1] * 3:
        slide(plant, kind, value)
        live.work(0.01)
    live.settle()
    assert shape(plant) == shape(getattr(nervure, f"add_{kind}")(slid(kind)))


def test_an_error_halfway_leaves_the_plant_and_tells_the_user(kind, monkeypatch):
    def failing(*arguments):
        yield next(finish_steps(*arguments))
        raise core.SpecError("Halfway.")

    plant = add(kind)
    first = shape(plant)
    monkeypatch.setattr(job, "finish_steps", failing)
    slide(plant, kind)
    assert (shape(plant), nervure.spec_of(plant), live.message_for(Plant(plant.data))) == (
        first,
        KINDS[kind][0],
        "Halfway.",
    )


def test_adding_in_edit_mode_is_greyed(kind):
    bpy.ops.mesh.primitive_cube_add(enter_editmode=True)
    with pytest.raises(RuntimeError, match="Object Mode"):
        getattr(bpy.ops.nervure, f"add_{kind}")()


def test_duplicates_mean_what_they_mean_in_blender(kind):
    original = add(kind)
    first = shape(original)
    bpy.ops.object.duplicate(linked=True)
    linked = bpy.context.active_object
    bpy.ops.object.duplicate()
    copy = bpy.context.active_object
    copy.name = "Renamed"
    slide(copy, kind)
    assert shape(original) == shape(linked) == first != shape(copy)
    slide(linked, kind)
    assert shape(original) == shape(copy)


def test_regrowing_keeps_the_users_work_and_leaves_no_pile(kind):
    plant = add(kind)
    plant.parent, plant.location.x = bpy.data.objects.new("Parent", None), 3
    plant.keyframe_insert("location")
    plant.modifiers.new("Mine", "WELD")
    plant.data.materials[0] = mine = bpy.data.materials.new("Mine")
    before = census()
    for turn in range(100):
        nervure.regrow(plant, **{KINDS[kind][1]: KINDS[kind][2][turn % 2]})
    assert (plant.parent.name, plant.location.x, plant.modifiers[-1].name, plant.data.materials[0]) == (
        "Parent",
        3,
        "Mine",
        mine,
    )
    assert (census(), bool(plant.animation_data.action)) == (before, True)


def test_other_scene_units_give_the_same_plant(kind):
    first = evaluated(add(kind))
    bpy.ops.wm.read_homefile(use_empty=True)
    CACHE.clear()
    bpy.context.scene.unit_settings.system, bpy.context.scene.unit_settings.scale_length = "IMPERIAL", 0.01
    np.testing.assert_array_equal(evaluated(add(kind)), first)


def test_opening_a_file_during_growth_leaves_no_work_behind(kind, monkeypatch):
    plant = add(kind)
    monkeypatch.setattr(live, "has_window", lambda: True)
    slide(plant, kind)
    assert live.is_busy()
    bpy.ops.wm.read_homefile(use_empty=True)
    assert not live.is_busy()
