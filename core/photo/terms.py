"""The botanical terms for the shape of an upright blade, whose base is at the origin and whose apex is on +y.

The shape classes are those of the Manual of Leaf Architecture (Ellis and others 2009), as given by Ruggiero 2016,
"Step 3: Determining Shape Class". The test for "oblong", and those for the apex and the base, are our own.
"""

import numpy as np
import shapely
from scipy import ndimage

from ..arrays import Floats

MIDDLE_FIFTH = 3
_CLASS_BY_FIFTH = {1: "ovate", 2: "ovate", 3: "elliptic", 4: "obovate", 5: "obovate"}
_SLICES_IN_A_FIFTH = 10
_SLICES = 5 * _SLICES_IN_A_FIFTH  # across the blade, at which its width is taken
_WIDTH_BLUR = 1.5  # slices
_WIDEST = 0.98  # slices with this share of the greatest width count as widest
_LINEAR_RATIO = 10  # length over width
_OBLONG_SLICES = slice(15, 35)  # the middle two fifths, where an oblong blade has parallel sides
_OBLONG_WIDTH = 0.95  # the least width there, as a share of the greatest

# An end's opening is how many degrees of a circle around it lie in the blade. Radii are shares of the axis's length.
_NEAR_RADIUS = 0.06
_FAR_RADIUS = 0.22
_HOLLOW_OPENING = 195  # near
_TRUNCATE_OPENING = 160  # far
_ROUNDED_OPENING = 140  # near
_RIGHT_ANGLE = 90
_DRAWN_OUT = 0.75  # the near opening of a drawn-out end is under this share of the far one
_NOTCH_RADIUS = 0.25
_NOTCH_OPENING = 178
_AT_THE_BASE = {"notched": "cordate", "acuminate": "attenuate", "acute": "cuneate"}  # the other terms are the same


def classify_shape(upright: shapely.Geometry) -> tuple[int, str]:
    """The widest fifth, from 1 at the base to 5 at the apex, and the shape class."""
    widths = _slice_widths(upright)
    widest = np.flatnonzero(widths > _WIDEST * widths.max())
    fifth = int(widest.mean() // _SLICES_IN_A_FIFTH) + 1
    left, bottom, right, top = upright.bounds
    if top - bottom >= _LINEAR_RATIO * (right - left):
        return fifth, "linear"
    if widths[_OBLONG_SLICES].min() > _OBLONG_WIDTH * widths.max():
        return fifth, "oblong"
    return fifth, _CLASS_BY_FIFTH[fifth]


def apex_shape(upright: shapely.Geometry, length: float) -> str:
    """`length` is that of the axis."""
    return _end_shape(upright, length, length)


def base_shape(upright: shapely.Geometry, length: float) -> str:
    term = _end_shape(upright, 0, length)
    return _AT_THE_BASE.get(term, term)


def has_wide_notch(upright: shapely.Geometry, length: float) -> bool:
    """Whether the apex lies between two lobes, as in a tulip tree."""
    return _opening(upright, length, _NOTCH_RADIUS * length) > _NOTCH_OPENING


def _slice_widths(upright: shapely.Geometry) -> Floats:
    left, bottom, right, top = upright.bounds
    heights = bottom + (np.arange(_SLICES) + 0.5) / _SLICES * (top - bottom)
    lines = shapely.linestrings([[(left - 1, y), (right + 1, y)] for y in heights])
    lefts, _, rights, _ = shapely.bounds(shapely.intersection(lines, upright)).T
    return np.asarray(ndimage.gaussian_filter1d(np.nan_to_num(rights - lefts), _WIDTH_BLUR))


def _end_shape(upright: shapely.Geometry, height: float, length: float) -> str:
    """In the terms for an apex."""
    near = _opening(upright, height, _NEAR_RADIUS * length)
    far = _opening(upright, height, _FAR_RADIUS * length)
    if near > _HOLLOW_OPENING:
        return "notched"
    if far > _TRUNCATE_OPENING:
        return "truncate"
    if near < _DRAWN_OUT * far and near < _RIGHT_ANGLE:
        return "acuminate"
    if near > _ROUNDED_OPENING:
        return "rounded"
    return "obtuse" if far > _RIGHT_ANGLE else "acute"


def _opening(upright: shapely.Geometry, height: float, radius: float) -> float:
    circle = shapely.Point(0, height).buffer(radius).exterior
    return float(360 * upright.intersection(circle).length / (2 * np.pi * radius))
