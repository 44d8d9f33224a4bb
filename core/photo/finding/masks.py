"""Small operations on masks and on the values under them."""

import numpy as np
from scipy import ndimage

from ...arrays import Floats, Mask

_OTSU_BINS = 96
_OTSU_PLATEAU = 0.995  # thresholds that score this share of the best are as good, and the middle one is taken


def widen(mask: Mask, reach: int) -> Mask:
    """By this many pixels on each side."""
    wide = mask.copy()
    for lines in (wide, wide.T):
        for _ in range(reach):  # for so few pixels, shifts are several times as fast as SciPy's filters
            lines[1:] |= lines[:-1]
            lines[:-1] |= lines[1:]
    return wide


def narrow(mask: Mask, reach: int) -> Mask:
    return ~widen(~mask, reach)


def thick_parts(mask: Mask, reach: int) -> Mask:
    """Those that are more than twice `reach` wide."""
    return widen(narrow(mask, reach), reach)


def rim_of(mask: Mask, depth: int = 1) -> Mask:
    """Its outermost pixels, also along the edge of the image."""
    return np.asarray(mask & ~narrow(np.pad(mask, 1), depth)[1:-1, 1:-1])


def fill_holes(mask: Mask) -> Mask:
    gaps = ndimage.label(np.pad(~mask, 1, constant_values=True))[0]
    return np.asarray(gaps[1:-1, 1:-1] != gaps[0, 0])


def largest_parts(mask: Mask, most: int, least_area: float) -> list[Mask]:
    """The largest first."""
    labels = ndimage.label(mask)[0]
    areas = np.bincount(labels[mask], minlength=1)
    return [labels == label for label in np.argsort(-areas)[:most] if areas[label] >= max(least_area, 1)]


def share_in(part: Mask, mask: Mask) -> float:
    """How much of the part lies in the mask. 0 for an empty one."""
    return int(np.count_nonzero(part & mask)) / max(int(np.count_nonzero(part)), 1)


def otsu_threshold(values: Floats) -> float:
    """The value that splits these into the two most distinct groups."""
    counts, edges = np.histogram(values, _OTSU_BINS)
    below = np.cumsum(counts)[:-1]
    sums = np.cumsum(counts * (edges[1:] + edges[:-1]) / 2)
    between = (sums[-1] * below / values.size - sums[:-1]) ** 2 / np.maximum(below * (values.size - below), 1)
    best = np.flatnonzero(between >= _OTSU_PLATEAU * between.max())
    return float(edges[1 + best[len(best) // 2]])
