"""The maps of a frond's leaflets, with a column for each age."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ....arrays import Floats, smoothstep
from ....cache import StageCache
from ....geometry.noise import tiling_noise
from ....imaging.shading import to_linear, to_srgb
from ....plant.materials import Maps, Texture
from ....randomness import stream
from ....steps import Progress, Steps
from ..needles import AGES, WITHERED

_PIXELS = (256, 64)  # of a column
_YELLOW = (0.62, 0.58, 0.16)
_YELLOWING = (0, 0.06, 0.34, 0)  # by the column
_DEAD_TIPS = (1.02, 0.965, 0.86, 1)  # from where along a leaflet, by the column
_YELLOW_BAND = 0.14  # below that
_MIDRIB = (0.075, 0.03)  # from its edge to its middle, in half widths
_STREAKS = (0.05, (3, 110))  # their spread, and how many there are along and across
_CLOUDS = (0.05, (7, 9))
_SPOTS = ((2, 2.6), (70, 60))  # the range of a noise in which they begin, and its counts
_PLEATS = 0.11  # the slope that the streaks give
_ROUGHNESS = (0.36, 0.75)  # alive and dead
_PASSING = 0.6  # light through a leaflet, beside what it reflects
_UNDERSIDE = 1.08


@dataclass(frozen=True)
class FrondTexture(Texture):
    name: ClassVar[str] = "fronds"
    version: ClassVar[int] = 1

    color: tuple[float, ...]
    young_color: tuple[float, ...]
    old_color: tuple[float, ...]
    stalk_color: tuple[float, ...]

    def colors(self) -> Floats:
        ages = np.arange(AGES).repeat(_PIXELS[1])
        colors = np.array([self.young_color, self.color, self.color, self.old_color])[ages] + np.zeros(
            (_PIXELS[0], 1, 1)
        )
        to_dead = self._to_dead_tip()
        yellow = np.take(_YELLOWING, ages) + smoothstep(_YELLOW_BAND, 0, to_dead) / 2
        across = np.abs(np.tile(np.linspace(-1, 1, _PIXELS[1]), AGES))
        spots = smoothstep(*_SPOTS[0], _noise(_SPOTS[1])) * (ages > 0)
        layers = ((_YELLOW, yellow), (self.stalk_color, smoothstep(*_MIDRIB, across)), (self.old_color, spots))
        for color, share in (*layers, (self.old_color, to_dead < 0)):
            colors += share[..., None] * (color - colors)
        shades = 1 + sum(spread * _noise(counts) for spread, counts in (_STREAKS, _CLOUDS))
        return np.asarray(colors * np.asarray(shades)[..., None]).clip(0, 1)

    def paint_steps(self, _cache: StageCache) -> Steps[Maps]:
        yield Progress(0)
        colors = self.colors()
        slopes = (_PLEATS * _noise(_STREAKS[1])).clip(-1, 1)
        return {
            "color": colors,
            "underside": (_UNDERSIDE * colors).clip(0, 1),
            "translucency": to_srgb(_PASSING * to_linear(colors) * (1, 1, 0.3)),
            "color_autumn": np.broadcast_to(self.old_color, colors.shape),
            "normal": np.dstack([slopes, 0 * slopes, np.sqrt(1 - slopes**2)]) / 2 + 0.5,
            "roughness": np.take(_ROUGHNESS, self._to_dead_tip() < 0),
            "wear": np.zeros(slopes.shape),
        }

    def _to_dead_tip(self) -> Floats:
        """Along each leaflet. It is below 0 where that is dead."""
        ages = np.arange(AGES).repeat(_PIXELS[1])
        along = np.linspace(1, 0, _PIXELS[0])[:, None] + _STREAKS[0] / 3 * _noise(_STREAKS[1])
        return np.where(ages == WITHERED, -1, np.take(_DEAD_TIPS, ages) - along)


def _noise(counts: tuple[int, int]) -> Floats:
    return tiling_noise((_PIXELS[0], AGES * _PIXELS[1]), counts, stream(0, f"fronds {counts}"))
