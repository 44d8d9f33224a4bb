"""The files that the command can write: all that a plant exports, its scene, and its settings."""

from pathlib import Path
from typing import Any

import bpy

from ...core.io.files import draft_of
from ...core.kinds import Kind
from ...core.library import save_spec
from .. import scripting
from ..export import files


def suffixes_of(kind: Kind) -> tuple[str, ...]:
    return (".blend", ".json", *files.suffixes_of(kind))


def write_output(plant: Any, path: Path, lod: int | str | None, armature: bool) -> None:
    suffix = path.suffix.lower()
    if suffix == ".blend":
        with draft_of(path) as draft:
            bpy.ops.wm.save_as_mainfile(filepath=str(draft), copy=True, compress=True, relative_remap=False)
    elif suffix == ".json":
        save_spec(scripting.spec_of(plant), path)
    else:
        files.export(plant, path, lod, armature)
