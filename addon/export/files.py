"""Writes a plant to a file, whole or not at all."""

from pathlib import Path
from typing import Any

import bpy

from ...core.digests import stable_digest
from ...core.errors import SpecError, unknown_name
from ...core.io.files import check_inputs_are_kept, draft_of, move_into_place, write_whole
from ...core.kinds import Kind
from ...core.plant.applied import upright
from ..scene.applied import transform_mesh
from ..scene.host import request_for
from ..scene.parts import bones_of
from ..scene.plant import Plant
from .baking import bake_materials
from .copies import arrange_uv_maps, plain_copy, strip_facts
from .formats import FORMATS
from .levels import meshes_at
from .rigging import add_armature
from .scratch import borrow_name, scratch
from .shoot_cards import repaint_cards
from .textures import Textures, plain_word

ALL_LEVELS = "all"
_TELLING_ATTRIBUTES = ("sway_limbs", "stage_0", "stem_radius")  # of a tree, a leaf and a stem
_LONGEST_NAME = 56  # bytes; Blender allows 63, and a level adds its number


def suffixes_of(kind: Kind | None) -> list[str]:
    return [*FORMATS, *(kind.data_files if kind else ())]


def can_export(obj: Any) -> bool:
    """Any plant, also one that was frozen by the first release and has no settings left."""
    if getattr(obj, "type", None) != "MESH":
        return False
    return bool(Plant.grown(obj)) or any(name in obj.data.attributes for name in _TELLING_ATTRIBUTES)


def export(obj: Any, path: Path, lod: int | str | None = None, armature: bool = False) -> None:
    """Without a `lod`, the plant's own."""
    plant = Plant.grown(obj)
    suffix = path.suffix.lower()
    _check_options(obj, plant.kind if plant else None, path, lod, armature)
    if plant and (write_data := plant.kind.data_files.get(suffix)):
        contents = write_data(plant.spec, obj.name, request_for(plant.scene()))
        files = {path.with_stem(path.stem + ending): data for ending, data in contents.items()}
        check_inputs_are_kept(files, plant.source_files())
        for file, data in files.items():
            write_whole(file, data)
        return
    if bpy.context.mode != "OBJECT":
        raise SpecError("Switch to Object Mode to export.")
    file_format = FORMATS[suffix]
    file_format.check()
    name = _plain_name(path.stem)
    with draft_of(path) as draft, scratch():
        objects = _stage_objects(obj, name, lod, armature, file_format.cuts_out)
        written = draft.with_name(name + suffix)
        file_format.write(objects, written, armature)
        written.rename(draft)
        _move_companions(draft, path.parent)


def _check_options(obj: Any, kind: Kind | None, path: Path, lod: int | str | None, armature: bool) -> None:
    suffix = path.suffix.lower()
    if suffix not in suffixes_of(kind):
        raise SpecError(unknown_name("file type", path.suffix, suffixes_of(kind)))
    if path.is_dir():
        raise SpecError(f"{path} is a folder.")
    if kind is None:
        if lod not in (None, 0) or armature:
            raise SpecError(f"{obj.name!r} has no settings left, so it has no other levels and no armature.")
        return
    if not kind.last_level and lod not in (None, 0):
        raise SpecError(f"lod must be 0 for a {kind.name}, not {lod!r}.")
    if isinstance(lod, bool) or lod not in (None, ALL_LEVELS, *range(kind.last_level + 1)):
        raise SpecError(f'lod must be from 0 to {kind.last_level}, or "{ALL_LEVELS}", not {lod!r}.')
    with_bones = [name for name, each in FORMATS.items() if each.holds_bones]
    if armature and not (kind.has_skeleton and suffix in with_bones):
        raise SpecError(f"An armature needs a tree, and one of {', '.join(with_bones)}.")


def _plain_name(stem: str) -> str:
    """The file's own name, unless Blender or a format would choke on that."""
    is_plain = stem.isprintable() and stem == stem.strip() and not set(stem) & set('#@[]<>"\\')
    return stem if is_plain and len(stem.encode()) <= _LONGEST_NAME else f"{plain_word(stem)}_{stable_digest(stem)}"


def _stage_objects(obj: Any, name: str, lod: Any, armature: bool, cuts_out: bool) -> list[Any]:
    """All the objects that the file will hold. Each is upright at the origin, with its scale in its mesh."""
    plant: Any = Plant.grown(obj)
    levels = {name: lod}
    if lod == ALL_LEVELS:
        levels = {f"{name}_LOD{level}": level for level in range(plant.kind.last_level + 1)}
    meshes = meshes_at(obj, list(levels.values()), armature)
    placed = [plain_copy(obj, mesh, label) for label, mesh in zip(levels, meshes, strict=True)]
    copies = [copy for copy, _ in placed]
    shape = upright(placed[0][1])
    if not any(len(copy.data.polygons) for copy in copies):
        raise SpecError("The plant has no faces at this growth, or after its modifiers. There is nothing to export.")
    repaint_cards(obj, copies)
    bake_materials([copy.data for copy in copies], Textures(name), cuts_out)
    for copy in copies:
        arrange_uv_maps(copy.data)
        transform_mesh(copy.data, shape)

    parents = []
    if armature:
        parents.append(add_armature(bones_of(meshes[0]), shape, copies, plant.grown_spec.at(("seed",))))
    elif lod == ALL_LEVELS:
        parents.append(_lod_group(name, copies))
    for copy in copies:
        strip_facts(copy.data)
    return copies + parents


def _lod_group(name: str, levels: list[Any]) -> Any:
    """Unity goes by the names `_LOD0`... and Unreal by a parent of this type."""
    group: Any = bpy.data.objects.new(name, None)
    borrow_name(group, name)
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
        move_into_place(companion, target)
