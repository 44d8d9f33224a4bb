"""A scene that an export may borrow: all is put back at the end."""

import contextlib
from collections.abc import Iterator
from typing import Any

import bpy

_SCRATCH_DATA = (
    "objects",
    "meshes",
    "materials",
    "images",
    "armatures",
    "actions",
    "node_groups",
    "collections",
    "scenes",
)


@contextlib.contextmanager
def scratch() -> Iterator[None]:
    """Meanwhile nothing is selected, and a unit is a metre. New data is removed at the end, and names are put back."""
    scene = bpy.context.scene
    units = scene.unit_settings
    objects = bpy.context.view_layer.objects
    names = {each.session_uid: each.name for each in _all_data()}
    selected = list(objects.selected)
    active = objects.active
    frames = (scene.frame_start, scene.frame_end, scene.frame_current)
    rate = (scene.render.fps, scene.render.fps_base)
    unit_scale = units.scale_length
    try:
        for obj in selected:
            obj.select_set(False)
        units.scale_length = 1
        yield
    finally:
        bpy.data.batch_remove([each for each in _all_data() if each.session_uid not in names])
        units.scale_length = unit_scale
        for each in _all_data():
            if each.name != names[each.session_uid]:
                borrow_name(each, names[each.session_uid])
        for obj in selected:
            obj.select_set(True)
        objects.active = active
        scene.frame_start, scene.frame_end, scene.frame_current = frames
        scene.render.fps, scene.render.fps_base = rate


def borrow_name(data: Any, name: str) -> None:
    """Give it this very name. Whatever has that name gets it back when the scratch ends."""
    data.rename(name, mode="ALWAYS")


def new_object(name: str, data: Any = None, parent: Any = None) -> Any:
    """In the scene. It and its data have this very name."""
    obj = bpy.data.objects.new(name, data)
    for each in filter(None, (data, obj)):
        borrow_name(each, name)
    obj.parent = parent
    bpy.context.scene.collection.objects.link(obj)
    return obj


def _all_data() -> list[Any]:
    return [each for collection in _SCRATCH_DATA for each in getattr(bpy.data, collection)]
