"""The formats that Blender's exporters write. Each writes the selected objects."""

import contextlib
import io
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy

from ...core.errors import SpecError

_OPS: Any = bpy.ops


@dataclass(frozen=True)
class Format:
    exporter: Callable[[Path, bool], None]  # given whether there is an armature
    holds_bones: bool = False
    cuts_out: bool = True  # it can say that alpha cuts, and does not blend
    add_on: str = ""  # that gives the exporter; its operator in `export_scene` has this name
    is_built: bool = True  # a Linux distribution's Blender may lack it

    def check(self) -> None:
        if not self.is_built:
            raise SpecError("This Blender was built without that format. Choose another, or use blender.org's build.")
        if self.add_on and self.add_on.lower() not in dir(_OPS.export_scene):
            raise SpecError(f"Blender's {self.add_on} exporter is switched off. Enable it in Preferences > Add-ons.")

    def write(self, objects: list[Any], path: Path, is_rigged: bool) -> None:
        for obj in objects:
            obj.select_set(True)
        try:
            # In a local view, the context would hide what is new.
            with bpy.context.temp_override(selected_objects=objects):
                self.exporter(path, is_rigged)
        except RuntimeError as error:
            raise SpecError(f"Blender could not write {path.name}: {str(error).strip().splitlines()[-1]}") from error
        if not path.is_file():
            raise SpecError(f"Blender did not write {path.name}. Its console may say why.")


def _write_gltf(path: Path, is_rigged: bool) -> None:
    _OPS.export_scene.gltf(
        filepath=str(path),
        use_selection=True,
        use_active_scene=True,
        export_animations=is_rigged,
        export_animation_mode="ACTIVE_ACTIONS",
    )


def _write_fbx(path: Path, is_rigged: bool) -> None:
    with contextlib.redirect_stdout(io.StringIO()):  # it prints the path, which a Windows code page may not hold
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


def _write_usdz(path: Path, is_rigged: bool) -> None:
    """On Windows, USD cannot pack a file whose name is not ASCII."""
    plain = path if path.name.isascii() else path.with_stem("plant")
    _write_usd(plain, is_rigged)
    plain.rename(path)


def _write_obj(path: Path, _is_rigged: bool) -> None:
    """OBJ cannot hold images, so they go beside it."""
    _OPS.wm.obj_export(filepath=str(path), export_selected_objects=True, path_mode="STRIP")
    materials = [slot.material for obj in bpy.context.selected_objects for slot in obj.material_slots]
    nodes = [node for material in materials if material and material.node_tree for node in material.node_tree.nodes]
    for image in {node.image for node in nodes if getattr(node, "image", None)}:  # type: ignore[attr-defined]
        if image.packed_file:
            path.with_name(bpy.path.basename(image.filepath_raw)).write_bytes(image.packed_file.data)


FORMATS = {
    ".glb": Format(_write_gltf, holds_bones=True, add_on="glTF"),
    ".fbx": Format(_write_fbx, holds_bones=True, cuts_out=False, add_on="FBX"),
    ".usdz": Format(_write_usdz, is_built=bpy.app.build_options.usd),
    ".usdc": Format(_write_usd, is_built=bpy.app.build_options.usd),
    ".obj": Format(_write_obj, cuts_out=False),
}
