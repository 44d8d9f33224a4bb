"""A fruit or a cone as a prototype: a surface of revolution, with a painted skin."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...arrays import Floats, lengths, smoothstep
from ...cache import StageCache
from ...geometry.mesh import Mesh, grid_faces
from ...geometry.noise import tiling_noise
from ...plant.materials import Maps, Texture, textured_material_steps
from ...plant.request import Request
from ...randomness import stream
from ...steps import Progress, Steps
from ..spec.organs import Fruit
from .prototypes import GrownPrototype, Piece
from .silhouettes import Silhouette, stencil_cells

_SIDES = 8
# Along and out, from the stalk to the far end.
_PROFILES = {
    "round": np.array(
        [(0, 0.015), (0.3, 0.02), (0.22, 0.25), (0.4, 0.46), (0.68, 0.5), (0.98, 0.38), (1.15, 0.16), (1.1, 0.001)]
    ),
    "cone": np.array([(0, 0.06), (0.08, 0.08), (0.14, 0.38), (0.35, 0.5), (0.6, 0.46), (0.85, 0.3), (1, 0.001)]),
}
_UV_SPAN = (0.01, 0.99)  # from the stalk to the far end, clear of the image's edges
_BODY_MIDDLE = 0.6  # along the fruit, without its stalk
_BODY_LENGTH = 0.95

_SIZE = 128  # pixels
_STALK_ROWS = 20
_STALK_COLOR = (0.25, 0.18, 0.1)
_SCALES_AROUND = 7
_SCALES_ALONG = 9
SHADED_UV = (0.48 / _SCALES_AROUND, 0.5)  # on a cone: between two scales, and in the middle of one
LIT_UV = (0.0, 0.5)
_SCALE_SHARPNESS = 2.5
# The share of the sunny colour on a round fruit.
_MEAN_BLUSH = 0.8
_SUNNY_SIDE = 0.6
_STREAKS = 0.16
_STREAK_COUNTS = (2, 20)  # along and around


@dataclass(frozen=True)
class FruitTexture(Texture):
    name: ClassVar[str] = "fruit"
    version: ClassVar[int] = 1

    shape: str
    color: tuple[float, ...]
    shade_color: tuple[float, ...]

    def paint_steps(self, _cache: StageCache) -> Steps[Maps]:
        yield Progress(0)
        down, around = np.indices((_SIZE, _SIZE)) / _SIZE
        if self.shape == "cone":
            right_spiral = (_SCALES_AROUND * around + _SCALES_ALONG * down) % 1
            left_spiral = (_SCALES_ALONG * down - _SCALES_AROUND * around) % 1
            share = np.minimum(right_spiral, left_spiral) * _SCALE_SHARPNESS
        else:
            streaks = tiling_noise((_SIZE, _SIZE), _STREAK_COUNTS, stream(0, "fruit"))
            share = _MEAN_BLUSH + _SUNNY_SIDE * np.sin(2 * np.pi * around) + _STREAKS * streaks
        colors = self.shade_color + smoothstep(0, 1, share)[..., None] * np.subtract(self.color, self.shade_color)
        colors[-_STALK_ROWS:] = _STALK_COLOR
        return {"color": colors}


@dataclass(frozen=True)
class FruitPrototype(GrownPrototype):
    flutters: ClassVar[bool] = False

    fruit: Fruit
    role: str = "Fruit"

    @property
    def color(self) -> Floats:
        return np.array(self.fruit.color)

    @property
    def texture(self) -> FruitTexture:
        return FruitTexture(self.fruit.shape, self.fruit.color, self.fruit.shade_color)

    def pieces_steps(self, request: Request) -> Steps[list[Piece]]:
        material = yield from textured_material_steps(self.role, "plain", self.color, self.texture, request)
        return [Piece(fruit_mesh(self.fruit, _SIDES), material)]

    def silhouette(self) -> Silhouette:
        frame = np.array([(0, _BODY_MIDDLE, 0), (self.fruit.width, 0, 0), (0, _BODY_LENGTH, 0)])
        return Silhouette(frame, lengths(stencil_cells()) < 0.5, curl=1, colors=np.tile(self.color, 2))


def fruit_mesh(fruit: Fruit, sides: int) -> Mesh:
    along, out = _PROFILES[fruit.shape].T[..., None]
    turns = np.linspace(0, 1, sides + 1)
    x = fruit.width * out * np.sin(2 * np.pi * turns)
    z = fruit.width * out * np.cos(2 * np.pi * turns)
    # The last column of the grid has UVs of its own, and the vertices of the first.
    points = np.stack(np.broadcast_arrays(x, along, z), axis=2)[:, :-1].reshape(-1, 3)
    uvs = np.stack(np.broadcast_arrays(turns, np.linspace(*_UV_SPAN, len(along))[:, None]), axis=2).reshape(-1, 2)
    corners = grid_faces(len(along), sides + 1).ravel()
    rows, columns = np.divmod(corners, sides + 1)
    return Mesh(
        points.astype(np.float32),
        (rows * sides + columns % sides).astype(np.int32),
        np.full(len(corners) // 4, 4, np.int32),
        uvs[corners].astype(np.float32),
    )
