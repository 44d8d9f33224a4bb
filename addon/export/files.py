"""Writes a plant or a forest to a file, whole or not at all."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy

from ...core.digests import stable_digest
from ...core.errors import SpecError, unknown_name
from ...core.io.files import check_inputs_are_kept, draft_of, move_into_place, write_whole
from ...core.kinds import KINDS, Kind
from ..scene.forests.forest import Forest
from ..scene.host import request_for
from ..scene.plant import Plant
from .baking import Baker
from .contents import ALL_LEVELS, CARDS, INSTANCES, Contents, Options, Staged
from .forests import places_of_variants
from .formats import FORMATS, Format
from .scratch import scratch
from .staging import stage_plant
from .textures import Textures, identifier, plain_word

_TELLING_ATTRIBUTES = ("sway_limbs", "stage_0", "stem_radius")  # of a tree, a leaf and a stem
_LONGEST_NAME = 56  # bytes; Blender allows 63, and a level adds its number


def suffixes_of(kind: Kind | None) -> list[str]:
    return [*FORMATS, *(kind.data_files if kind else ())]


def can_export(obj: Any) -> bool:
    """A forest, or any plant, also one that was frozen by the first release and has no settings left."""
    if getattr(obj, "type", None) != "MESH":
        return False
    return bool(Plant.grown(obj) or Forest.of(obj)) or any(name in obj.data.attributes for name in _TELLING_ATTRIBUTES)


def export(obj: Any, path: Path, options: Options) -> None:
    plant = Plant.grown(obj)
    forest = Forest.of(obj)
    suffix = path.suffix.lower()
    if path.is_dir():
        raise SpecError(f"{path} is a folder.")
    if forest:
        _check_for_forest(path, options)
    else:
        _check_for_plant(obj, plant.kind if plant else None, path, options)
    _check_shoots(suffix, options)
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
    if options.shoots is None and (forest or options.armature or not file_format.holds_instances):
        options = replace(options, shoots=CARDS)
    with draft_of(path) as draft, scratch():
        baker = Baker(Textures(name), file_format.cuts_out)
        if forest:
            plants = _stage_forest(forest, options, file_format, baker)
        else:
            plants = [stage_plant(obj, name, options, file_format, baker)]
        written = draft.with_name(name + suffix)
        file_format.write(Contents(plants, baker.translucent()), written)
        written.rename(draft)
        _move_companions(draft, path.parent)


def _stage_forest(forest: Forest, options: Options, file_format: Format, baker: Baker) -> list[Staged]:
    places = places_of_variants(forest)
    for variant in places:
        if not can_export(variant) or Forest.of(variant):
            raise SpecError(f"{variant.name!r} is among the variants of {forest.obj.name!r}, but is no Nervure tree.")
        if not Plant.grown(variant):
            _check_without_settings(variant, options)
    return [
        replace(stage_plant(obj, f"{identifier(obj.name)}_v{number}", options, file_format, baker, True), places=own)
        for number, (obj, own) in enumerate(places.items())
    ]


def _check_for_forest(path: Path, options: Options) -> None:
    suffixes = [suffix for suffix, each in FORMATS.items() if each.holds_forests]
    if path.suffix.lower() not in suffixes:
        raise SpecError(f"A forest needs a format in which trees share their meshes: {', '.join(suffixes)}.")
    if options.armature:
        raise SpecError("A forest cannot have an armature. Sway it by its wind weights.")
    _check_level(KINDS["tree"], options.lod)


def _check_for_plant(obj: Any, kind: Kind | None, path: Path, options: Options) -> None:
    suffix = path.suffix.lower()
    if suffix not in suffixes_of(kind):
        raise SpecError(unknown_name("file type", path.suffix, suffixes_of(kind)))
    if kind is None:
        _check_without_settings(obj, options)
        return
    _check_level(kind, options.lod)
    with_bones = [name for name, each in FORMATS.items() if each.holds_bones]
    if options.armature and not (kind.has_skeleton and suffix in with_bones):
        raise SpecError(f"An armature needs a tree, and one of {', '.join(with_bones)}.")


def _check_without_settings(obj: Any, options: Options) -> None:
    if options.lod not in (None, 0) or options.armature:
        raise SpecError(f"{obj.name!r} has no settings left, so it has no other levels and no armature.")


def _check_level(kind: Kind, lod: int | str | None) -> None:
    if not kind.last_level and lod not in (None, 0):
        raise SpecError(f"lod must be 0 for a {kind.name}, not {lod!r}.")
    if isinstance(lod, bool) or lod not in (None, ALL_LEVELS, *range(kind.last_level + 1)):
        raise SpecError(f'lod must be from 0 to {kind.last_level}, or "{ALL_LEVELS}", not {lod!r}.')


def _check_shoots(suffix: str, options: Options) -> None:
    if options.shoots not in (None, INSTANCES, CARDS):
        raise SpecError(f'shoots must be "{INSTANCES}" or "{CARDS}", not {options.shoots!r}.')
    suffixes = [name for name, each in FORMATS.items() if each.holds_instances]
    if options.shoots == INSTANCES and (options.armature or suffix not in suffixes):
        raise SpecError(f"Shoots as instances need {' or '.join(suffixes)}, and no armature. Choose cards.")


def _plain_name(stem: str) -> str:
    """The file's own name, unless Blender or a format would choke on that."""
    is_plain = stem.isprintable() and stem == stem.strip() and not set(stem) & set('#@[]<>"\\')
    return stem if is_plain and len(stem.encode()) <= _LONGEST_NAME else f"{plain_word(stem)}_{stable_digest(stem)}"


def _move_companions(draft: Path, folder: Path) -> None:
    """The files that an exporter has written beside the draft, such as textures."""
    for companion in [file for file in draft.parent.rglob("*") if file.is_file() and file != draft]:
        target = folder / companion.relative_to(draft.parent)
        target.parent.mkdir(exist_ok=True)
        move_into_place(companion, target)
