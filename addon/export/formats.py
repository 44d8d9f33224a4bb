"""The formats that Blender's exporters write. Each writes the selected objects."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy

_OPS: Any = bpy.ops


@dataclass(frozen=True)
class Format:
    write: Callable[[Path, bool], None]  # given whether there is an armature
    holds_bones: bool = False
    cuts_out: bool = True  # it can say that alpha cuts, and does not blend


def _write_gltf(path: Path, is_rigged: bool) -> None:
    _OPS.export_scene.gltf(
        filepath=str(path),
        use_selection=True,
        use_active_scene=True,
        export_animations=is_rigged,
        export_animation_mode="ACTIVE_ACTIONS",
    )


def _write_fbx(path: Path, is_rigged: bool) -> None:
    _OPS.export_scene.fbx(
        filepath=str(path),
        use_selection=True,
        path_mode="COPY",
        embed_textures=True,
        apply_scale_options="FBX_SCALE_ALL",
        add_leaf_bones=False,
        bake_anim=is_rigged,
        bake_anim_use_all_actions=False,
        bake_anim_use_nla_strips=False,
        bake_anim_simplify_factor=0,
    )


def _write_usd(path: Path, _is_rigged: bool) -> None:
    _OPS.wm.usd_export(
        filepath=str(path), selected_objects_only=True, export_custom_properties=False, convert_world_material=False
    )


def _write_obj(path: Path, _is_rigged: bool) -> None:
    """OBJ cannot hold images, so they go beside it."""
    _OPS.wm.obj_export(filepath=str(path), export_selected_objects=True, path_mode="STRIP")
    materials = [slot.material for obj in bpy.context.selected_objects for slot in obj.material_slots]
    nodes = [node for material in materials if material and material.node_tree for node in material.node_tree.nodes]
    for image in {node.image for node in nodes if getattr(node, "image", None)}:  # type: ignore[attr-defined]
        source = Path(bpy.path.abspath(image.filepath_raw))
        if image.packed_file or source.is_file():
            data = image.packed_file.data if image.packed_file else source.read_bytes()
            path.with_name(source.name or image.name).write_bytes(data)


FORMATS = {
    ".glb": Format(_write_gltf, holds_bones=True),
    ".fbx": Format(_write_fbx, holds_bones=True, cuts_out=False),
    ".usdz": Format(_write_usd),
    ".usdc": Format(_write_usd),
    ".obj": Format(_write_obj, cuts_out=False),
}
