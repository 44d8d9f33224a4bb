"""The pixels that triangles cover."""

import numpy as np

from ..arrays import Floats, Ints, ranks_in_runs

_NEXT = [1, 2, 0]  # of a triangle's corners
_LAST = [2, 0, 1]


def scan_triangles(triangles: Floats) -> tuple[Ints, Ints, Ints, Floats]:
    """For each pixel whose centre is in one of (n, 3, 2) triangles: that triangle, x, y, and the corners' weights.

    It goes by rows, since a needle or a stalk covers little of the rectangle around it.
    """
    x, y = np.ascontiguousarray(triangles.transpose(2, 1, 0) - 0.5, float)  # pixels then have whole numbers
    areas = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0])
    lowest = np.ceil(y.min(axis=0)).astype(int)
    heights = (np.ceil(y.max(axis=0)).astype(int) - lowest) * (np.abs(areas) > 1e-9)
    owners = np.repeat(np.arange(len(heights)), heights)
    rows = lowest[owners] + ranks_in_runs(heights)

    # Along a row, each corner's weight is a straight line. The triangle is where all three are above 0.
    x, y = x.take(owners, axis=1), y.take(owners, axis=1) - rows
    slopes = (y[_NEXT] - y[_LAST]) / areas[owners]
    starts = (x[_NEXT] * y[_LAST] - x[_LAST] * y[_NEXT]) / areas[owners]
    zeros = -starts / np.where(slopes == 0, 1, slopes)
    lefts = np.ceil(np.where(slopes > 0, zeros, x.min(axis=0)).max(axis=0)).astype(int)
    widths = (np.ceil(np.where(slopes < 0, zeros, x.max(axis=0)).min(axis=0)).astype(int) - lefts).clip(0)
    spans = np.repeat(np.arange(len(widths)), widths)
    columns = lefts[spans] + ranks_in_runs(widths)
    weights = starts.take(spans, axis=1) + slopes.take(spans, axis=1) * columns
    return owners[spans], columns, rows[spans], np.ascontiguousarray(weights.T, np.float32)
