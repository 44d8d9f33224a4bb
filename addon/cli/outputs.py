"""The files that the command can write, by kind of plant and suffix."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...core.files import replacing, write_whole
from ...core.geometry.drawing import graph_csv
from ...core.leaf.drawing import leaf_svg
from ...core.leaf.grow import Leaf, growing_leaf
from ...core.leaf.maps import painting
from ...core.library import save_spec
from ...core.png import encoding
from ...core.stem.drawing import stem_svg
from ...core.stem.grow import Stem, growing_stem
from ...core.steps import finish
from .. import scripting
from ..scene import exporting
from ..scene.model import CACHE

Writer = Callable[[Any, Path], object]


def writers(kind: str, lod: int | str | None = None, armature: bool = False) -> dict[str, Writer]:
    shared: dict[str, Writer] = {
        ".blend": _blend,
        ".json": lambda plant, path: save_spec(scripting.spec_of(plant), path),
    }
    export = functools.partial(exporting.export, lod=lod, armature=armature)
    return shared | dict.fromkeys([*exporting.WRITERS, ".csv"], export) | _OWN.get(kind, {})


def _blend(_plant: Any, path: Path) -> None:
    with replacing(path) as draft:
        bpy.ops.wm.save_as_mainfile(filepath=str(draft), copy=True, compress=True, relative_remap=False)


def _leaf(plant: Any) -> Leaf:
    spec: Any = scripting.spec_of(plant)
    return finish(growing_leaf(spec, CACHE))


def _leaf_maps(plant: Any, path: Path) -> None:
    """The colour goes to `path`, and each other map beside it."""
    leaf = _leaf(plant)
    maps = finish(painting(leaf.spec, leaf.outline, leaf.veins, leaf.window, leaf.spec.resolution, np.uint8))
    for name, data in finish(encoding(maps)).items():
        write_whole(path if name == "color" else path.with_stem(f"{path.stem}_{name}"), data)


def _stem(plant: Any) -> Stem:
    spec: Any = scripting.spec_of(plant)
    return finish(growing_stem(spec, CACHE))


_OWN: dict[str, dict[str, Writer]] = {
    "stem": {
        ".svg": lambda plant, path: write_whole(path, stem_svg(_stem(plant), plant.name).encode()),
        ".csv": lambda plant, path: write_whole(path, graph_csv(_stem(plant).veins).encode()),
    },
    "leaf": {
        ".png": _leaf_maps,
        ".svg": lambda plant, path: write_whole(path, leaf_svg(_leaf(plant), plant.name).encode()),
        ".csv": lambda plant, path: write_whole(path, graph_csv(_leaf(plant).veins).encode()),
    },
}
