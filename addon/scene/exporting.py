"""Writing one object through Blender's exporters, whole or not at all."""

import contextlib
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import bpy

from ...core.errors import SpecError, unknown_name
from ...core.files import replacing

_OPS: Any = bpy.ops


def _usd(path: Path) -> None:
    _OPS.wm.usd_export(
        filepath=str(path), selected_objects_only=True, export_custom_properties=False, convert_world_material=False
    )


def _obj(path: Path) -> None:
    """OBJ cannot hold images, so they go beside it."""
    _OPS.wm.obj_export(filepath=str(path), export_selected_objects=True, path_mode="STRIP")
    for image in _images_of(bpy.context.view_layer.objects.active):
        path.with_name(bpy.path.basename(image.filepath_raw) or image.name).write_bytes(image.packed_file.data)


WRITERS: dict[str, Callable[[Path], object]] = {
    ".glb": lambda path: _OPS.export_scene.gltf(
        filepath=str(path), use_selection=True, use_active_scene=True, export_apply=True
    ),
    ".fbx": lambda path: _OPS.export_scene.fbx(
        filepath=str(path), use_selection=True, path_mode="COPY", embed_textures=True
    ),
    ".usdz": _usd,
    ".usdc": _usd,
    ".obj": _obj,
}


def export(obj: bpy.types.Object, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix not in WRITERS:
        raise SpecError(unknown_name("file type", path.suffix, WRITERS))
    if bpy.context.mode != "OBJECT":
        raise SpecError("Switch to Object Mode to export.")
    with replacing(path) as draft, _alone(obj):
        written = draft.with_suffix(suffix)
        WRITERS[suffix](written)
        written.rename(draft)
        for companion in [file for file in draft.parent.rglob("*") if file.is_file() and file != draft]:
            target = path.parent / companion.relative_to(draft.parent)
            target.parent.mkdir(exist_ok=True)
            os.replace(companion, target)


@contextlib.contextmanager
def _alone(obj: bpy.types.Object) -> Iterator[None]:
    """A copy of the object at the origin, and nothing else, is selected."""
    objects = bpy.context.view_layer.objects
    selected, active = list(objects.selected), objects.active
    copy = obj.copy()
    try:
        copy.name = f"{obj.name} model"
        copy.parent, copy.hide_viewport, copy.hide_render, copy.hide_select = None, False, False, False
        copy.animation_data_clear()
        copy.constraints.clear()
        copy.location = (0, 0, 0)
        bpy.context.scene.collection.objects.link(copy)
        for other in selected:
            other.select_set(False)
        copy.select_set(True)
        objects.active = copy
        yield
    finally:
        bpy.data.objects.remove(copy)
        for other in selected:
            other.select_set(True)
        objects.active = active


def _images_of(obj: Any) -> set[Any]:
    trees = [slot.material.node_tree for slot in obj.material_slots if slot.material]
    images = {getattr(node, "image", None) for tree in trees if tree for node in tree.nodes}
    return {image for image in images if image and image.packed_file}
