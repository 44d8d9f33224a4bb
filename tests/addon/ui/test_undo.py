"""Growth ends after Blender has stored the undo step of its change. An undo must still take all of it back."""

import math

import bpy
import pytest
from small import small_tree, small_yearly

import nervure
from nervure.addon.materials.images import key_of
from nervure.addon.materials.making import maps_of
from nervure.addon.scene.plant import Plant
from nervure.addon.ui import job, live


@pytest.fixture(autouse=True)
def _windowed(monkeypatch):
    monkeypatch.setattr(live, "has_window", lambda: True)
    monkeypatch.setattr(job, "REST", 1000)


def slide(name, **changes):
    """As far as the preview, where the mouse lets go."""
    plant = Plant(bpy.data.objects[name].data)
    live.change(plant, plant.spec.replace(**changes), sliding=True)
    live.work(math.inf)
    bpy.ops.ed.undo_push(message="Slide")


def undo_without_growth(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(live, "resume", lambda: None)
        bpy.ops.ed.undo()


def helpers_of(name):
    """The objects that it points to, and those that are there."""
    tree = bpy.data.objects[name]
    used = bpy.data.user_map(subset=list(bpy.data.objects), value_types={"OBJECT"})
    return sorted(obj.name for obj, users in used.items() if tree in users), sorted(bpy.data.objects.keys())


def test_no_modifier_is_left_with_a_helper_that_the_undo_removes(monkeypatch):
    name = nervure.add_tree(small_yearly()).name
    bpy.ops.ed.undo_push(message="Start")
    slide(name, age=7)
    before = helpers_of(name)
    live.settle()
    slide(name, age=8)
    live.settle()
    assert helpers_of(name) != before
    undo_without_growth(monkeypatch)
    assert helpers_of(name) == before


def test_no_material_is_left_with_an_image_that_the_undo_removes(monkeypatch):
    name = nervure.add_tree(small_tree()).name

    def leaves():
        return key_of(maps_of(bpy.data.objects[name].data.materials[1])["color"])

    first = leaves()
    bpy.ops.ed.undo_push(message="Start")
    plant = Plant(bpy.data.objects[name].data)
    live.change(plant, plant.spec.replace(leaf={"surface": {"color": (0.9, 0.1, 0.1)}}), sliding=True)
    bpy.ops.ed.undo_push(message="Pick a colour")
    live.change(plant, plant.spec, sliding=True)
    bpy.ops.ed.undo_push(message="Pick it again")
    assert leaves() == first
    live.settle()
    assert leaves() != first
    undo_without_growth(monkeypatch)
    assert leaves() == first


def test_nothing_of_this_stays_on_a_grown_plant():
    tree = nervure.add_tree(small_tree())

    def keys():
        return [sorted(each.keys()) for each in (tree, tree.data, *tree.data.materials)]

    slide(tree.name, seed=1)
    pending = keys()
    live.settle()
    assert [{*during} - {*after} for during, after in zip(pending, keys(), strict=True)] == [{"nervure_growing"}] * 4
