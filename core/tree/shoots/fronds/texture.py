"""The maps of fronds, with a column for each age of leaflets and of stalks."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ....arrays import Floats, Ints, smoothstep
from ....cache import StageCache
from ....geometry.noise import tiling_noise
from ....imaging.shading import to_linear, to_srgb
from ....plant.materials import Maps, Texture
from ....randomness import stream
from ....steps import Progress, Steps

# The columns: leaflets of three ages, dead ones, and stalks.
WITHERED, STALK, DEAD_STALK = 3, 4, 5
_COLUMNS = 6
_PIXELS = (256, 64)  # of a column
_YELLOW = (0.62, 0.58, 0.16)
_YELLOWING = (0, 0.06, 0.3, 0, 0, 0)  # by the column
_DEAD_TIPS = (1, 0.93, 0.8, -1, 2, -1)  # from where along a leaflet, by the column
_YELLOW_BAND = 0.14  # below that
_MIDRIB = (0.075, 0.03)  # from its edge to its middle, in half widths
_STREAKS = (0.05, (3, 150))  # their spread, and how many there are along and across
_CLOUDS = (0.05, (7, 9))
_SPOTS = ((2, 2.6), (70, 60))  # the range of a noise in which they begin, and its counts
_STALK_STREAKS = 2.4  # times those of a leaflet
_SCURF = (0.5, 0.05)  # along a stalk: from where its foot begins to brown to where it is all brown
_SHEATH_SHADE = 0.68  # of the dead colour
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
        columns = _columns()
        is_stalk = columns >= STALK
        sheath = _SHEATH_SHADE * np.array(self.old_color)
        own = np.array([self.young_color, self.color, self.color, self.old_color, self.stalk_color, sheath])
        colors = np.tile(own[columns], (_PIXELS[0], 1, 1))
        to_dead = _to_dead_tip()
        across = np.abs(np.tile(np.linspace(-1, 1, _PIXELS[1]), _COLUMNS))
        layers = (
            (_YELLOW, np.take(_YELLOWING, columns) + smoothstep(_YELLOW_BAND, 0, to_dead) / 2 * ~is_stalk),
            (self.stalk_color, smoothstep(*_MIDRIB, across) * ~is_stalk),
            (self.old_color, smoothstep(*_SPOTS[0], _noise(_SPOTS[1])) * (columns > 0)),
            (self.old_color, (to_dead < 0) & ~is_stalk),
            (sheath, smoothstep(*_SCURF, _along() + _CLOUDS[0] * _noise(_SPOTS[1])) * is_stalk),
        )
        for color, share in layers:
            colors += share[..., None] * (color - colors)
        unevenness = _STREAKS[0] * _noise(_STREAKS[1]) + _CLOUDS[0] * _noise(_CLOUDS[1])
        return np.asarray(colors * (1 + np.where(is_stalk, _STALK_STREAKS, 1) * unevenness)[..., None]).clip(0, 1)

    def paint_steps(self, _cache: StageCache) -> Steps[Maps]:
        yield Progress(0)
        colors = self.colors()
        slopes = (_PLEATS * _noise(_STREAKS[1])).clip(-1, 1)
        return {
            "color": colors,
            "underside": (_UNDERSIDE * colors).clip(0, 1),
            "translucency": to_srgb(_PASSING * to_linear(colors) * (1, 1, 0.3) * (_columns() < STALK)[:, None]),
            "color_autumn": np.broadcast_to(self.old_color, colors.shape),
            "normal": np.dstack([slopes, 0 * slopes, np.sqrt(1 - slopes**2)]) / 2 + 0.5,
            "roughness": np.take(_ROUGHNESS, _to_dead_tip() < 0),
            "wear": np.zeros(slopes.shape),
        }


def column_uvs(columns: Ints, across: Floats, along: Floats) -> Floats:
    """Clear of the next column."""
    u, v = np.broadcast_arrays((columns + 0.04 + 0.92 * across) / _COLUMNS, 0.01 + 0.98 * along)
    return np.stack([u, v], axis=-1)


def _columns() -> Ints:
    return np.arange(_COLUMNS).repeat(_PIXELS[1])


def _along() -> Floats:
    """It frays with the streaks."""
    return np.asarray(np.linspace(1, 0, _PIXELS[0])[:, None] + _STREAKS[0] / 3 * _noise(_STREAKS[1]))


def _to_dead_tip() -> Floats:
    """Below 0 where a leaflet is dead."""
    return np.asarray(np.take(_DEAD_TIPS, _columns()) - _along())


def _noise(counts: tuple[int, int]) -> Floats:
    return tiling_noise((_PIXELS[0], _COLUMNS * _PIXELS[1]), counts, stream(0, f"fronds {counts}"))
