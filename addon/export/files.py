"""Writing a plant through Blender's exporters, whole or not at all."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy

from ...core.errors import SpecError, unknown_name
from ...core.io.files import draft_of, write_whole
from ...core.steps import complete
from ...core.tree.detail.levels import BILLBOARD
from ...core.tree.metrics import cylinder_csv
from ...core.tree.stages import Tree, grow_tree_steps
from ..nodes.tree_modifiers import INSTANCES
from ..scene.model import CACHE
from ..scene.models import modelling
from ..scene.plant import Plant
from .baking import baked_copy, scratch
from .rigging import rigged

_OPS: Any = bpy.ops
_RIGGED = (".glb", ".fbx")


def _usd(path: Path, _is_rigged: bool) -> None:
    _OPS.wm.usd_export(
        filepath=str(path), selected_objects_only=True, export_custom_properties=False, convert_world_material=False
    )


def _obj(path: Path, _is_rigged: bool) -> None:
    """OBJ cannot hold images, so they go beside it."""
    _OPS.wm.obj_export(filepath=str(path), export_selected_objects=True, path_mode="STRIP")
    trees = [
        slot.material.node_tree for obj in bpy.context.selected_objects for slot in obj.material_slots if slot.material
    ]
    for image in {getattr(node, "image", None) for tree in trees if tree for node in tree.nodes} - {None}:
        source = Path(bpy.path.abspath(image.filepath_raw))
        if image.packed_file or source.is_file():
            path.with_name(source.name or image.name).write_bytes(
                image.packed_file.data if image.packed_file else source.read_bytes()
            )


WRITERS: dict[str, Callable[[Path, bool], object]] = {
    ".glb": lambda path, is_rigged: _OPS.export_scene.gltf(
        filepath=str(path),
        use_selection=True,
        use_active_scene=True,
        export_animations=is_rigged,
        export_animation_mode="ACTIVE_ACTIONS",
    ),
    ".fbx": lambda path, is_rigged: _OPS.export_scene.fbx(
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
    ),
    ".usdz": _usd,
    ".usdc": _usd,
    ".obj": _obj,
}


def export(obj: bpy.types.Object, path: Path, lod: int | str | None = None, armature: bool = False) -> None:
    """Without a `lod`, the plant's own."""
    plant, suffix = Plant(obj.data), path.suffix.lower()  # type: ignore[arg-type]
    is_tree = plant.spec.kind == "tree"
    if suffix not in (known := [*WRITERS, *[".csv"] * is_tree]):
        raise SpecError(unknown_name("file type", path.suffix, known))
    if isinstance(lod, bool) or lod not in (None, 0, *([*range(BILLBOARD + 1), "all"] if is_tree else [])):
        allowed = f'from 0 to {BILLBOARD}, or "all"' if is_tree else f"0 for a {plant.spec.kind}"
        raise SpecError(f"lod must be {allowed}, not {lod!r}.")
    if armature and not (is_tree and suffix in _RIGGED):
        raise SpecError(f"An armature needs a tree, and one of {', '.join(_RIGGED)}.")
    if suffix == ".csv":
        write_whole(path, cylinder_csv(tree_of(plant).skeleton).encode())
        return
    if bpy.context.mode != "OBJECT":
        raise SpecError("Switch to Object Mode to export.")
    with draft_of(path) as draft, scratch():
        levels = (
            {f"{path.stem}_LOD{level}": level for level in range(BILLBOARD + 1)} if lod == "all" else {path.stem: lod}
        )
        copies = [
            baked_copy(*_at_level(obj, plant, level), name, suffix not in (".fbx", ".obj"))
            for name, level in levels.items()
        ]
        if not any(len(copy.data.polygons) for copy in copies):
            raise SpecError("The plant has no faces at this growth, so there is nothing to export.")
        extras = (
            [rigged(tree_of(plant), copies)] if armature else [_lod_group(path.stem, copies)] if lod == "all" else []
        )
        for copy in copies:
            if offsets := copy.data.attributes.get("offset"):
                copy.data.attributes.remove(offsets)
        for each in (*copies, *extras):
            each.select_set(True)
        written = draft.with_suffix(suffix)
        WRITERS[suffix](written, armature)
        written.rename(draft)
        for companion in [file for file in draft.parent.rglob("*") if file.is_file() and file != draft]:
            target = path.parent / companion.relative_to(draft.parent)
            target.parent.mkdir(exist_ok=True)
            os.replace(companion, target)


def tree_of(plant: Plant) -> Tree:
    spec: Any = plant.spec
    return complete(grow_tree_steps(spec, CACHE, plant.scene().around))


def _at_level(obj: Any, plant: Plant, level: Any) -> tuple[Any, Any]:
    """An object and a mesh with real foliage: the plant's own if they will do, so that edits by hand are kept."""
    spec: Any = plant.spec
    wanted = (
        spec.replace(detail={"level": spec.detail.level if level is None else level}, leaves={"form": "cards"})
        if spec.kind == "tree"
        else spec
    )
    if wanted == spec:
        return obj, obj.data
    other, source = Plant.new(obj.name, wanted), obj.copy()
    other.show(complete(modelling(wanted, scene=plant.scene())))
    other.mesh.materials[0] = next(iter(obj.data.materials), None) or other.mesh.materials[0]
    if instances := INSTANCES.modifier(source):
        source.modifiers.remove(instances)
    return source, other.mesh


def _lod_group(name: str, levels: list[Any]) -> Any:
    """Unity goes by the names `_LOD0`... and Unreal by a parent of this type."""
    group: Any = bpy.data.objects.new(name, None)
    group["fbx_type"] = "LodGroup"
    bpy.context.scene.collection.objects.link(group)
    for level in levels:
        level.parent = group
    return group
