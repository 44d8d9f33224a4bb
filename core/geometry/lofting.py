"""Faces between rings of vertices, which may differ in their numbers of sides."""

import functools

import numpy as np

from ..arrays import Ints, Mask

NO_CORNER = -1  # the fourth of a triangle
_CACHED_BANDS = 256


def loft(sides: Ints, is_last: Mask) -> tuple[Ints, Mask]:
    """Joins each ring to the next, unless it `is_last` of its tube. A ring with one side is a point.

    The vertices come ring by ring. The result is (f, 4) faces, and for each corner whether it closes its ring, and so
    lies a full turn on from its vertex.
    """
    firsts = (np.cumsum(sides) - sides).astype(np.int32)
    bands = np.flatnonzero(~is_last)
    kinds = sides[bands] * (sides.max() + 1) + sides[bands + 1]
    order = np.argsort(kinds, kind="stable")
    faces = []
    is_wrapped = []
    for group in np.split(bands[order], np.flatnonzero(np.diff(kinds[order])) + 1):
        offsets, wraps = _band(int(sides[group[0]]), int(sides[group[0] + 1]))
        faces.append(np.where(offsets == NO_CORNER, offsets, firsts[group, None, None] + offsets).reshape(-1, 4))
        is_wrapped.append(np.tile(wraps, (len(group), 1)))
    return np.vstack(faces), np.vstack(is_wrapped)


@functools.lru_cache(maxsize=_CACHED_BANDS)
def _band(lower: int, upper: int) -> tuple[Ints, Mask]:
    """As `loft` gives them, for one band whose first vertex is 0."""
    if lower == upper:
        columns = np.arange(lower)[:, None] + (0, 1, 1, 0)
        return (columns % lower + (0, 0, lower, lower)).astype(np.int32), columns == lower
    # Each edge of either ring gets a triangle, in the order of their middles.
    below, above = ((np.arange(size if size > 1 else 0) + 0.5) / size for size in (lower, upper))
    on_upper = np.argsort(np.append(below, above), kind="stable") >= len(below)
    low: Ints = np.cumsum(~on_upper) - ~on_upper
    high: Ints = np.cumsum(on_upper) - on_upper
    columns = np.column_stack([low, np.where(on_upper, high, low) + 1, high])
    is_upper = np.column_stack([np.zeros(len(low), bool), on_upper, np.ones(len(low), bool)])
    sizes = np.where(is_upper, upper, lower)
    faces = np.insert(columns % sizes + lower * is_upper, 3, NO_CORNER, axis=1)
    return faces.astype(np.int32), np.insert(columns == sizes, 3, False, axis=1)
