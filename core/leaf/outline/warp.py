"""Widens a leaf, makes it lopsided, and curves its midrib."""

import numpy as np

from ...arrays import Floats
from ..spec.outline import OutlineSpec

_MIDRIB_SLOPE = 0.6  # sideways, at the base and at the apex, for a curve of 1


def warp(points: Floats, outline: OutlineSpec) -> Floats:
    """Points of a model that knows nothing of the outline's width, lopsidedness and curve, with all three applied."""
    x = points[:, 0] * outline.width
    return follow_midrib(np.column_stack([x + outline.lopsided * np.abs(x), points[:, 1]]), outline)


def follow_midrib(points: Floats, outline: OutlineSpec) -> Floats:
    """Points of a straight leaf, on the leaf whose midrib is a parabola."""
    x, y = points.T
    return np.column_stack([x + _MIDRIB_SLOPE * outline.curve * y * (1 - y), y])
