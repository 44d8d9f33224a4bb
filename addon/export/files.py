"""Writes a plant to a file, whole or not at all."""

import functools
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...core.errors import SpecError, unknown_name
from ...core.io.files import draft_of, write_whole
from ...core.kinds import Kind
from ...core.plant.finished import BONE
from ...core.steps import complete
from ..scene import migration
from ..scene.host import finish_steps, request_for
from ..scene.parts import bones_of, write_plant
from ..scene.plant import Plant
from ..scene.reading import Scene
from ..versions import is_from_first_release
from .baking import bake_materials
from .copies import add_wind_weights, plain_copy, scratch, strip_facts
from .formats import FORMATS
from .rigging import add_armature

ALL_LEVELS = "all"


def suffixes_of(kind: Kind) -> list[str]:
    return [*FORMATS, *kind.data_files]


def export(obj: Any, path: Path, lod: int | str | None = None, armature: bool = False) -> None:
    """Without a `lod`, the plant's own."""
    plant = Plant(obj.data)
    suffix = path.suffix.lower()
    _check_options(plant.kind, path, lod, armature)
    if write_data := plant.kind.data_files.get(suffix):
        for ending, data in write_data(plant.spec, obj.name, request_for(plant.scene())).items():
            write_whole(path.with_stem(path.stem + ending), data)
        return
    if bpy.context.mode != "OBJECT":
        raise SpecError("Switch to Object Mode to export.")
    with draft_of(path) as draft, scratch():
        for each in _stage_objects(obj, path.stem, lod, armature, FORMATS[suffix].cuts_out):
            each.select_set(True)
        written = draft.with_suffix(suffix)
        FORMATS[suffix].write(written, armature)
        written.rename(draft)
        _move_companions(draft, path.parent)


def _check_options(kind: Kind, path: Path, lod: int | str | None, armature: bool) -> None:
    suffix = path.suffix.lower()
    if suffix not in suffixes_of(kind):
        raise SpecError(unknown_name("file type", path.suffix, suffixes_of(kind)))
    if not kind.last_level and lod not in (None, 0):
        raise SpecError(f"lod must be 0 for a {kind.name}, not {lod!r}.")
    if isinstance(lod, bool) or lod not in (None, ALL_LEVELS, *range(kind.last_level + 1)):
        raise SpecError(f'lod must be from 0 to {kind.last_level}, or "{ALL_LEVELS}", not {lod!r}.')
    with_bones = [name for name, each in FORMATS.items() if each.holds_bones]
    if armature and not (kind.has_skeleton and suffix in with_bones):
        raise SpecError(f"An armature needs a tree, and one of {', '.join(with_bones)}.")


def _stage_objects(obj: Any, name: str, lod: Any, armature: bool, cuts_out: bool) -> list[Any]:
    """All the objects that the file will hold."""
    plant = Plant(obj.data)
    levels = {name: lod}
    if lod == ALL_LEVELS:
        levels = {f"{name}_LOD{level}": level for level in range(plant.kind.last_level + 1)}
    read_scene = functools.cache(plant.scene)  # once for all levels, and not at all for the plant's own
    meshes = {label: _mesh_at(plant, level, read_scene, armature) for label, level in levels.items()}
    copies = [plain_copy(obj, mesh, label) for label, mesh in meshes.items()]
    if not any(len(copy.data.polygons) for copy in copies):
        raise SpecError("The plant has no faces at this growth, so there is nothing to export.")
    for copy in copies:
        bake_materials(copy.data, cuts_out)
        add_wind_weights(copy.data)

    parents = []
    if armature:
        parents.append(_rig(copies, list(meshes.values()), plant.grown_spec.at(("seed",))))
    elif lod == ALL_LEVELS:
        parents.append(_lod_group(name, copies))
    for copy in copies:
        strip_facts(copy.data)
    return copies + parents


def _mesh_at(plant: Plant, level: int | None, read_scene: Callable[[], Scene], needs_bones: bool) -> Any:
    """The plant's own mesh, with any edits, if it is at this level. Another level comes from the core."""
    spec: Any = plant.grown_spec
    if not plant.kind.last_level:
        return plant.mesh
    if level in (None, spec.detail.level):
        if is_from_first_release(plant.mesh):
            return migration.copy_with_facts(plant.mesh, spec, read_scene, needs_bones)
        return plant.mesh
    mesh: Any = bpy.data.meshes.new(plant.mesh.name)
    write_plant(mesh, complete(finish_steps(spec.replace(detail={"level": level}), read_scene())))
    mesh.materials[0] = next(iter(plant.mesh.materials), None) or mesh.materials[0]  # the bark, as the user has it
    return mesh


def _rig(copies: list[Any], meshes: list[Any], seed: int) -> Any:
    """One armature for all levels."""
    bones = bones_of(meshes[0])
    for copy, mesh in zip(copies, meshes, strict=True):
        # If an obstacle has moved since the plant grew, its other levels are of another skeleton.
        if not np.array_equal(bones_of(mesh).tails, bones.tails) and BONE in copy.data.attributes:
            copy.data.attributes.remove(copy.data.attributes[BONE])
    return add_armature(bones, copies, seed)


def _lod_group(name: str, levels: list[Any]) -> Any:
    """Unity goes by the names `_LOD0`... and Unreal by a parent of this type."""
    group: Any = bpy.data.objects.new(name, None)
    group["fbx_type"] = "LodGroup"
    bpy.context.scene.collection.objects.link(group)
    for level in levels:
        level.parent = group
    return group


def _move_companions(draft: Path, folder: Path) -> None:
    """The files that an exporter has written beside the draft, such as textures."""
    for companion in [file for file in draft.parent.rglob("*") if file.is_file() and file != draft]:
        target = folder / companion.relative_to(draft.parent)
        target.parent.mkdir(exist_ok=True)
        os.replace(companion, target)
