"""A fruit or a cone as a prototype: a surface of revolution, with a painted skin."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...arrays import Floats, lengths, smoothstep
from ...cache import StageCache
from ...geometry.noise import tiling_noise
from ...plant.materials import Maps, Texture, textured_material_steps
from ...plant.request import Request
from ...randomness import stream
from ...steps import Progress, Steps
from ..spec.organs import FRUIT_STALK_COLOR, Fruit
from .fruit_shapes import CUP_RIM, bunch_layout, bunch_of, fruit_mesh
from .prototypes import GrownPrototype, Piece
from .silhouettes import Silhouette, stencil_cells

_SIDES = 8
_BODY_MIDDLE = 0.6  # along the fruit, without its stalk
_BODY_LENGTH = 0.95

_SIZE = 128  # pixels
_STALK_ROWS = 20
_SCALES_AROUND = 7
_SCALES_ALONG = 9
SHADED_UV = (0.48 / _SCALES_AROUND, 0.5)  # on a cone: between two scales, and in the middle of one
LIT_UV = (0.0, 0.5)
_SCALE_SHARPNESS = 2.5
# The share of the sunny colour on a round fruit.
_MEAN_BLUSH = 0.68
_SUNNY_SIDE = 0.45
_STREAKS = 0.1
_BLOTCHES = (0.05, (16, 22))  # their spread, and how many along and around
_PORES = 2.2  # spreads of a noise, above which a pixel is one
_STREAK_COUNTS = (7, 55)  # along and around


@dataclass(frozen=True)
class FruitTexture(Texture):
    name: ClassVar[str] = "fruit"
    version: ClassVar[int] = 1

    shape: str
    color: tuple[float, ...]
    shade_color: tuple[float, ...]
    stalk_color: tuple[float, ...] = FRUIT_STALK_COLOR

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
        if self.shape == "acorn":
            share = np.where(1 - down < CUP_RIM, _STREAKS * streaks**2, 1 + _STREAKS * streaks)
        colors = self.shade_color + smoothstep(0, 1, share)[..., None] * np.subtract(self.color, self.shade_color)
        if self.shape != "cone":
            blotches = tiling_noise((_SIZE, _SIZE), _BLOTCHES[1], stream(0, "blotches"))
            colors *= 1 + _BLOTCHES[0] * (blotches + streaks)[..., None]
            colors[tiling_noise((_SIZE, _SIZE), (_SIZE, _SIZE), stream(0, "pores")) > _PORES] = self.shade_color
        colors[-_STALK_ROWS:] = self.stalk_color
        return {"color": colors.clip(0, 1)}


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
        return FruitTexture(self.fruit.shape, self.fruit.color, self.fruit.shade_color, self.fruit.stalk_color)

    def pieces_steps(self, request: Request) -> Steps[list[Piece]]:
        material = yield from textured_material_steps(self.role, "plain", self.color, self.texture, request)
        return [Piece(bunch_of(fruit_mesh(self.fruit, _SIDES), self.fruit), material)]

    def silhouette(self) -> Silhouette:
        feet = bunch_layout(self.fruit).feet
        width, length, _ = np.ptp(feet, axis=0) + np.array([self.fruit.width, _BODY_LENGTH, 0])
        frame = np.array([(0, feet[:, 1].mean() + _BODY_MIDDLE, 0), (width, 0, 0), (0, length, 0)])
        return Silhouette(frame, lengths(stencil_cells()) < 0.5, curl=1, colors=np.tile(self.color, 2))
