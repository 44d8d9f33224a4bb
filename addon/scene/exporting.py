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
    _OPS.wm.usd_export(filepath=str(path), export_custom_properties=False, convert_world_material=False)


def _obj(path: Path) -> None:
    """OBJ cannot hold images, so they go beside it."""
    _OPS.wm.obj_export(filepath=str(path), path_mode="STRIP")
    for image in _images_in(bpy.context.scene):
        path.with_name(bpy.path.basename(image.filepath_raw) or image.name).write_bytes(image.packed_file.data)


WRITERS: dict[str, Callable[[Path], object]] = {
    ".glb": lambda path: _OPS.export_scene.gltf(filepath=str(path), use_active_scene=True, export_apply=True),
    ".fbx": lambda path: _OPS.export_scene.fbx(filepath=str(path), path_mode="COPY", embed_textures=True),
    ".usdz": _usd,
    ".usdc": _usd,
    ".obj": _obj,
}


def export(obj: bpy.types.Object, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix not in WRITERS:
        raise SpecError(unknown_name("file type", path.suffix, WRITERS))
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
    """A scene that holds only a copy of the object, at the origin."""
    scene = bpy.data.scenes.new("Export")
    name, copy = obj.name, obj.copy()
    try:
        copy.name = f"{name} model"
        copy.parent, copy.hide_viewport, copy.hide_render = None, False, False
        copy.animation_data_clear()
        copy.constraints.clear()
        copy.location = (0, 0, 0)
        scene.collection.objects.link(copy)
        with bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0]):
            yield
    finally:
        bpy.data.batch_remove([copy, scene])


def _images_in(scene: Any) -> set[Any]:
    trees = [slot.material.node_tree for obj in scene.objects for slot in obj.material_slots if slot.material]
    images = {getattr(node, "image", None) for tree in trees if tree for node in tree.nodes}
    return {image for image in images if image and image.packed_file}
