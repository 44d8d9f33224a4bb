"""The files that the command can write: all that a plant exports, its scene, and its settings."""

import shutil
import tempfile
from pathlib import Path
from typing import Any

import bpy

from ...core.io.files import draft_of
from ...core.kinds import Kind
from ...core.leaf.files import leaf_maps
from ...core.library import save_spec
from .. import scripting
from ..export import files
from ..export.contents import Options
from ..studio.rendering import quietly

_SIDE_MAPS = ("underside", "translucency", "normal", "height", "roughness")  # a test holds these to the export


def suffixes_of(kind: Kind) -> tuple[str, ...]:
    return (".blend", ".json", *files.suffixes_of(kind))


def side_files(kind: Kind, path: Path) -> list[Path]:
    """The other maps of a leaf, which lie beside its colour."""
    if kind.data_files.get(path.suffix.lower()) is not leaf_maps:
        return []
    return [path.with_stem(f"{path.stem}_{name}") for name in _SIDE_MAPS]


def write_output(plant: Any, path: Path, options: Options) -> None:
    suffix = path.suffix.lower()
    if suffix == ".blend":
        _write_scene(path)
    elif suffix == ".json":
        save_spec(scripting.spec_of(plant), path)
    else:
        # Blender would read a leading // as the folder of its own file.
        files.export(plant, path.parent.resolve() / path.name, options)


def _write_scene(path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder, quietly():  # Blender cannot write to every path that we can
        scene = Path(folder, "scene.blend")
        bpy.ops.wm.save_as_mainfile(filepath=str(scene), copy=True, compress=True, relative_remap=False)
        with draft_of(path) as draft:
            shutil.copyfile(scene, draft)
