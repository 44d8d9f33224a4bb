"""A leaf's colours through the seasons, as tables of sRGB. The colours and their seasons are our own."""

from collections.abc import Callable

import numpy as np

from ...arrays import Floats
from ...geometry.curves import interpolate
from ..spec.leaf import Surface

TABLE_SIZE = 512

# The seasons at which the colours are set. Between them, they blend.
_SPRING = 0
_EARLY_SUMMER = 0.26
_LATE_SUMMER = 0.42
_YELLOWING = 0.57
_AUTUMN = 0.7
_LATE_AUTUMN = 0.8
_DEATH = 0.97
LATEST = 1.15  # a season past dead, for spots and withered edges
_VEINS_SUMMER_END = 0.5
_VEINS_HALF_TURNED = 0.75

_SPRING_GREEN = np.array([0.58, 0.74, 0.2])
_SPRING_SHARE = 0.55  # of that green in a young blade
_YELLOWING_TINT = np.array([0.07, 0.13, 0])
_LATE_AUTUMN_SHADE = 0.92
_DEAD = np.array([0.47, 0.32, 0.17])
_DEAD_VEIN_SHADE = 1.15
_ROTTEN = np.array([0.26, 0.17, 0.1])
_FULL_GREEN = 0.125  # a colour whose green leads its red and its blue by this much is wholly green


def blade_colors(surface: Surface) -> Floats:
    """(3, TABLE_SIZE), for seasons from 0 to LATEST."""
    summer = np.array(surface.color)
    autumn = np.array(surface.autumn_color)
    # Only what is green pales and yellows: a petal keeps its colour until it withers.
    red, green, blue = summer
    greenness = np.clip((green - max(red, blue)) / _FULL_GREEN, 0, 1)
    stops = {
        _SPRING: summer + greenness * _SPRING_SHARE * (_SPRING_GREEN - summer),
        _EARLY_SUMMER: summer,
        _LATE_SUMMER: summer,
        _YELLOWING: (summer + autumn) / 2 + greenness * _YELLOWING_TINT,
        _AUTUMN: autumn,
        _LATE_AUTUMN: _LATE_AUTUMN_SHADE * autumn,
        _DEATH: _DEAD,
        LATEST: _ROTTEN,
    }
    return _table(stops)


def vein_colors(surface: Surface) -> Floats:
    summer = np.array(surface.vein_color)
    stops = {
        _SPRING: summer,
        _VEINS_SUMMER_END: summer,
        _VEINS_HALF_TURNED: (summer + surface.autumn_color) / 2,
        _DEATH: _DEAD_VEIN_SHADE * _DEAD,
        LATEST: _ROTTEN,
    }
    return _table(stops)


def color_now(surface: Surface, colors: Callable[[Surface], Floats] = blade_colors) -> Floats:
    return colors(surface)[:, int(surface.season / LATEST * TABLE_SIZE)]


def _table(stops: dict[float, Floats]) -> Floats:
    table = interpolate(np.linspace(0, LATEST, TABLE_SIZE), np.array(list(stops)), np.array(list(stops.values())))
    return np.ascontiguousarray(table.T.clip(0, 1), np.float32)
