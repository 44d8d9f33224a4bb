"""A grown plant that is ready to go into a mesh, and what the kinds of plant share in making one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.cache import StageCache
from ...core.geometry.mesh import Mesh
from ...core.imaging.shading import to_linear
from ...core.io.png import encode_steps, png_bytes
from ...core.spec.base import PlantSpec
from ...core.steps import Steps, sub_steps
from ..nodes import shaders
from ..nodes.graph import Graph
from .materials import Look, images_of, look_key

CACHE = StageCache()


@dataclass(frozen=True)
class Model:
    spec: PlantSpec
    parts: list[Mesh]  # one for each material slot
    looks: list[Look]
    is_preview: bool
    summary: str = ""  # what the panel says of the result
    signature: str = ""  # of the objects that shaped it


def is_painted(role: str, settings: object) -> bool:
    """Whether the maps of these settings are at hand."""
    key = look_key(role, settings)
    return key in CACHE or bool(images_of(key))


def painted_look(
    role: str, settings: object, color: Iterable[float], shader: Callable[[Graph], None],
    painting: Callable[[], Steps[dict[str, Floats]]],
) -> Steps[Look]:  # fmt: skip
    """`painting` runs only if neither the file nor the cache has the maps of these `settings`."""

    def pngs() -> Steps[dict[str, bytes]]:
        maps = yield from sub_steps(painting(), 0, 0.8)
        maps.pop("height", None)  # the normal map stands in for it
        return (yield from sub_steps(encode_steps(maps), 0.8, 1))

    key = look_key(role, settings)
    data = {} if key not in CACHE and images_of(key) else (yield from CACHE.run(key, pngs))
    return Look(role, key, tuple(to_linear(np.array(color))), shader, data)


def plain_look(role: str, colors: ArrayLike, shader: Callable[[Graph], None] = shaders.plain) -> Look:
    """One colour or a row of them, as an image, so that they can change without touching the user's nodes."""
    row = np.atleast_2d(np.asarray(colors, float))
    pngs = {"color": png_bytes(np.tile(row.repeat(4, axis=0), (4, 1, 1)))}
    return Look(role, look_key(role, row.tolist()), (*to_linear(row[0, :3]), *row[0, 3:]), shader, pngs)
