"""From a spec to all that a plant's mesh needs. Nothing here changes the scene."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.cache import StageCache
from ...core.geometry.mesh import Mesh
from ...core.geometry.shading import linear
from ...core.png import png_bytes
from ...core.spec.base import PlantSpec
from ...core.steps import Progress, Steps, part
from ...core.tree.bark import bark_maps
from ...core.tree.budget import preview_spec
from ...core.tree.foliage import foliage_mesh, plain_blade
from ...core.tree.grow import growing_tree
from ...core.tree.spec import TreeSpec
from . import shaders
from .looks import Look, look_key
from .nodes import Graph

CACHE = StageCache()


@dataclass(frozen=True)
class Model:
    spec: PlantSpec
    parts: list[Mesh]  # one for each material slot
    looks: list[Look] | None  # None in a preview, which leaves the materials as they are

    @property
    def is_preview(self) -> bool:
        return self.looks is None


def modelling(spec: PlantSpec, preview: bool = False) -> Steps[Model]:
    return _MODELLERS[spec.kind](spec, preview)


def _tree(spec: TreeSpec, preview: bool) -> Steps[Model]:
    tree = yield from part(growing_tree(preview_spec(spec) if preview else spec, CACHE), 0, 0.9)
    parts = [tree.wood, foliage_mesh(tree.organs, plain_blade())]
    if preview:
        return Model(spec, parts, None)
    yield Progress(0.9, "Textures")
    bark = _look("Bark", spec.wood.color, shaders.bark, lambda: bark_maps(spec.wood.color))
    leaves = _look("Leaves", spec.leaves.color, shaders.leaf, lambda: {"color": np.full((4, 4, 3), spec.leaves.color)})
    return Model(spec, parts, [bark, leaves])


def _look(
    role: str, color: tuple[float, ...], shader: Callable[[Graph], None], maps: Callable[[], dict[str, Floats]]
) -> Look:
    key = look_key(role, color)
    pngs = CACHE.call(key, lambda: {name: png_bytes(image) for name, image in maps().items()})
    return Look(role, key, tuple(linear(np.array(color))), shader, pngs)


_MODELLERS: dict[str, Callable[[Any, bool], Steps[Model]]] = {"tree": _tree}
