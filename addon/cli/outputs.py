"""The files that the command can write, by kind of plant and suffix."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...core.io.files import draft_of, write_whole
from ...core.io.png import encode_steps
from ...core.io.svg import graph_csv
from ...core.leaf.stages import Leaf, grow_leaf_steps
from ...core.leaf.texture.maps import paint_maps_steps
from ...core.leaf.texture.svg import leaf_svg
from ...core.library import save_spec
from ...core.stem.diagram import stem_svg
from ...core.stem.stages import Stem, grow_stem_steps
from ...core.steps import complete
from .. import scripting
from ..export import files
from ..scene.model import CACHE

Writer = Callable[[Any, Path], object]


def writers(kind: str, lod: int | str | None = None, armature: bool = False) -> dict[str, Writer]:
    shared: dict[str, Writer] = {
        ".blend": _blend,
        ".json": lambda plant, path: save_spec(scripting.spec_of(plant), path),
    }
    export = functools.partial(files.export, lod=lod, armature=armature)
    return shared | dict.fromkeys([*files.WRITERS, ".csv"], export) | _OWN.get(kind, {})


def _blend(_plant: Any, path: Path) -> None:
    with draft_of(path) as draft:
        bpy.ops.wm.save_as_mainfile(filepath=str(draft), copy=True, compress=True, relative_remap=False)


def _leaf(plant: Any) -> Leaf:
    spec: Any = scripting.spec_of(plant)
    return complete(grow_leaf_steps(spec, CACHE))


def _leaf_maps(plant: Any, path: Path) -> None:
    """The colour goes to `path`, and each other map beside it."""
    leaf = _leaf(plant)
    maps = complete(paint_maps_steps(leaf.spec, leaf.outline, leaf.veins, leaf.window, leaf.spec.resolution, np.uint8))
    for name, data in complete(encode_steps(maps)).items():
        write_whole(path if name == "color" else path.with_stem(f"{path.stem}_{name}"), data)


def _stem(plant: Any) -> Stem:
    spec: Any = scripting.spec_of(plant)
    return complete(grow_stem_steps(spec, CACHE))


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
