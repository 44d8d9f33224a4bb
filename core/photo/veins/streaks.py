"""The way that the veins run at some points of a blade, which is enough to tell where its base is."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...arrays import Floats, Mask, unit
from ...geometry.curves import cross
from ..pixels import Pixels

# In pixels.
_VEIN_BLUR = 1
_VEIN_WINDOW = 7  # over which their direction is averaged
_VEIN_INSET = 17  # the width of the window that must lie in the blade, to keep the margin out
_VEIN_STRIDE = 2

_CLEAREST = 1200  # this many streaks say where the veins meet
_AIM = 0.15  # the sine of the angle by which a streak may miss a place that it points at


@dataclass(frozen=True, eq=False)
class Streaks:
    points: Floats
    bearings: Floats  # unit vectors along the lines at those points
    strengths: Floats  # how marked the lines are

    def pointing_at(self, places: Floats) -> Floats:
        """For each place, the share of the clearest streaks that point at it."""
        clearest = np.argsort(-self.strengths)[:_CLEAREST]
        misses = cross(unit(self.points[clearest] - places[:, None]), self.bearings[clearest])
        return np.asarray(np.exp(-np.square(misses / _AIM)).sum(axis=1) / _CLEAREST)


def streaks_in(pixels: Pixels, blade: Mask) -> Streaks:
    """At some points well inside the blade, from the structure tensor of the photo."""
    grey = ndimage.gaussian_filter(pixels[..., :3].mean(axis=2, dtype=np.float32), _VEIN_BLUR)
    down, across = np.gradient(grey)
    grid = np.s_[::_VEIN_STRIDE, ::_VEIN_STRIDE]
    inner = ndimage.minimum_filter(blade, _VEIN_INSET)[grid]
    # The slopes on the two sides of a line would cancel. With their angles doubled, they add up.
    cosines = ndimage.uniform_filter(across * across - down * down, _VEIN_WINDOW)[grid][inner]
    sines = ndimage.uniform_filter(2 * across * down, _VEIN_WINDOW)[grid][inner]
    angles = np.arctan2(sines, cosines) / 2
    return Streaks(
        points=np.argwhere(inner)[:, ::-1] * float(_VEIN_STRIDE),
        bearings=np.column_stack([-np.sin(angles), np.cos(angles)]),
        strengths=np.hypot(cosines, sines) ** 0.5,
    )
