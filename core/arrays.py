"""Names for the array types in signatures, and the few array idioms that numpy lacks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.signedinteger[Any]]
Mask = NDArray[np.bool_]

UP = np.array([0, 0, 1.0])
LEAST_LENGTH = 1e-20  # to divide by in place of 0, so that a zero vector stays zero
_SINGLE_THREAD_WORK = 250_000  # multiplications in a matrix product that BLAS does without its threads


def lengths(vectors: Floats) -> Floats:
    """The length of each vector along the last axis."""
    return np.asarray(np.sqrt(np.einsum("...i,...i->...", vectors, vectors)))


def unit(vectors: Floats) -> Floats:
    """Vectors along the last axis, scaled to length 1. A zero vector stays zero."""
    return np.asarray(vectors / np.maximum(lengths(vectors), np.finfo(vectors.dtype).tiny)[..., None])


def row_dot(a: Floats, b: Floats) -> Floats:
    """Dot products along the last axis."""
    return np.asarray(np.einsum("...i,...i->...", a, b))


def row_cross(a: Floats, b: Floats) -> Floats:
    """Cross products of the rows of two (n, 3) arrays."""
    return column_cross(a.T, b.T).T


def column_dot(a: Floats, b: Floats) -> Floats:
    """Dot products of the columns of two (d, n) arrays, the layout that numpy is fastest on."""
    return np.asarray(np.einsum("ij,ij->j", a, b))


def column_cross(a: Floats, b: Floats) -> Floats:
    """Cross products of the columns of two (3, n) arrays. `np.cross` takes several times as long."""
    return np.array([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])


def unit_columns(columns: Floats) -> Floats:
    return np.asarray(columns / np.maximum(np.sqrt(column_dot(columns, columns)), LEAST_LENGTH))


def product(a: Floats, b: Floats, out: Floats | None = None) -> Floats:
    """`a @ b`, in slices too small for BLAS to wake its threads, which cost more than they save.

    `out` may be any contiguous array of the result's size.
    """
    rows = max(1, _SINGLE_THREAD_WORK // max(1, b.size))
    if len(a) <= rows and out is None:
        return a @ b
    shape = (len(a), b.shape[1])
    result = np.empty(shape, np.result_type(a, b)) if out is None else out.reshape(shape)
    for start in range(0, len(a), rows):
        np.matmul(a[start : start + rows], b, out=result[start : start + rows])
    return result


def smoothstep(low: float | Floats, high: float | Floats, values: Floats) -> Floats:
    """0 at `low`, 1 at `high`, and an S-curve between."""
    ramp = np.clip((values - low) / (high - low), 0, 1)
    return np.asarray(ramp * ramp * (3 - 2 * ramp))


def ranks_in_runs(counts: Ints) -> Ints:
    """0, 1, ... within each run: counts of (2, 3) give (0, 1, 0, 1, 2)."""
    return np.asarray(np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts))
