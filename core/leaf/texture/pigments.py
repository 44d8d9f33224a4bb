"""A leaf's colours through the seasons, as tables of sRGB."""

from collections.abc import Callable

import numpy as np

from ...arrays import Floats
from ...geometry.curves import interpolate
from ..spec.leaf import Surface

TABLE_SIZE = 512
LATEST = 1.15  # a season past dead, for spots and withered edges
_DEAD, _ROTTEN = np.array([0.47, 0.32, 0.17]), np.array([0.26, 0.17, 0.1])


def blade_colors(surface: Surface) -> Floats:
    """(3, TABLE_SIZE), for seasons from 0 to LATEST."""
    summer, autumn = np.array(surface.color), np.array(surface.autumn_color)
    # Only what is green pales and yellows: a petal keeps its colour until it withers.
    green = np.clip(8 * (summer[1] - max(summer[0], summer[2])), 0, 1)
    spring = summer + green * 0.55 * (np.array([0.58, 0.74, 0.2]) - summer)
    yellowing = (summer + autumn) / 2 + green * np.array([0.07, 0.13, 0])
    return _table(
        {0: spring, 0.26: summer, 0.42: summer, 0.57: yellowing, 0.7: autumn, 0.8: 0.92 * autumn, 0.97: _DEAD}
    )


def vein_colors(surface: Surface) -> Floats:
    summer = np.array(surface.vein_color)
    return _table({0: summer, 0.5: summer, 0.75: (summer + surface.autumn_color) / 2, 0.97: 1.15 * _DEAD})


def color_now(surface: Surface, colors: Callable[[Surface], Floats] = blade_colors) -> Floats:
    return colors(surface)[:, int(surface.season / LATEST * TABLE_SIZE)]


def _table(stops: dict[float, Floats]) -> Floats:
    colors = np.array([*stops.values(), _ROTTEN])
    table = interpolate(np.linspace(0, LATEST, TABLE_SIZE), np.array([*stops, LATEST]), colors)
    return np.ascontiguousarray(table.T.clip(0, 1), np.float32)
