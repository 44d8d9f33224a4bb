"""Textures, and the materials that wear them. A texture is painted only if nobody has its maps yet."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..cache import StageCache
from ..digests import stable_digest
from ..imaging.shading import to_linear
from ..io.png import encode_steps, png_bytes
from ..steps import Steps, sub_steps
from .finished import Material
from .request import Request

Maps = dict[str, Floats]  # images by name, as bytes or as floats from 0 to 1

DRAFT_SIZE = 320  # pixels, of the maps of a preview
_SWATCH = 4  # pixels on each side of a plain colour


class Texture(ABC):
    """A frozen dataclass whose fields are all that its maps depend on.

    Files store its key with its images, and so keep what a user has painted on them. Never change its `name` or the
    names of its fields. Raise its `version` when the same fields come to give maps that do not fit the old meshes.
    """

    name: ClassVar[str]
    version: ClassVar[int]
    # A file may hold only some maps, as for a material with older nodes. Without all of these, it is painted again.
    needed_maps: ClassVar[tuple[str, ...]] = ()

    @property
    def key(self) -> str:
        return stable_digest(self.name, self.version, self)

    @abstractmethod
    def paint_steps(self, cache: StageCache) -> Steps[Maps]: ...


def is_painted(texture: Texture, request: Request) -> bool:
    return request.cache.holds(_pngs_steps, texture, request.cache) or request.host.has_maps(
        texture.key, texture.needed_maps
    )


def textured_material_steps(
    role: str, shader: str, color: Iterable[float], texture: Texture, request: Request
) -> Steps[Material]:
    """`color` is sRGB, and stands for the texture where none is shown."""
    cache = request.cache
    key = texture.key
    pngs = {}
    # What the cache has comes along in any case, since the host may lose its images before the plant is shown.
    if cache.holds(_pngs_steps, texture, cache) or not request.host.has_maps(key, texture.needed_maps):
        pngs = yield from cache.run_steps(_pngs_steps, texture, cache)
    return Material(role, shader, linear_color(color), key, pngs)


def plain_material(role: str, colors: ArrayLike, shader: str = "plain") -> Material:
    """One colour or a row of them, as an image, so that they can change without touching the user's nodes."""
    row = np.atleast_2d(np.asarray(colors, float))
    image = np.tile(row.repeat(_SWATCH, axis=0), (_SWATCH, 1, 1))
    return Material(role, shader, linear_color(row[0]), stable_digest(role, row.tolist()), {"color": png_bytes(image)})


def linear_color(srgb: Iterable[float]) -> tuple[float, ...]:
    """An alpha stays as it is."""
    channels = np.array(srgb)
    return (*to_linear(channels[:3]), *channels[3:])


def _pngs_steps(texture: Texture, cache: StageCache) -> Steps[dict[str, bytes]]:
    maps = yield from sub_steps(texture.paint_steps(cache), 0, 0.8)
    if "height" not in texture.needed_maps:
        maps.pop("height", None)  # the normal map stands in for it
    return (yield from sub_steps(encode_steps(maps), 0.8, 1))
