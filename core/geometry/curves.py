"""Bézier curves and polylines."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import comb

from ..arrays import Floats, lengths


def bezier(controls: ArrayLike, at: Floats) -> Floats:
    """The curve of (k,) or (k, d) control values, at parameters from 0 to 1."""
    points = np.asarray(controls, float)
    degree = len(points) - 1
    ranks = np.arange(len(points))
    weights = comb(degree, ranks) * at[:, None] ** ranks * (1 - at[:, None]) ** (degree - ranks)
    return np.asarray(weights @ points)


def arc_lengths(line: Floats) -> Floats:
    """The distance along a polyline to each of its points."""
    return np.concatenate([[0], np.cumsum(lengths(np.diff(line, axis=0)))])


def interpolate(at: Floats, stations: Floats, line: Floats) -> Floats:
    """`np.interp` for (n, d) values."""
    return np.column_stack([np.interp(at, stations, axis) for axis in line.T])


def spread_over(values: tuple[float, ...], count: int) -> Floats:
    """A row of values as `count` of them, which blend from its first to its last."""
    return np.asarray(np.interp(np.linspace(0, 1, count), np.linspace(0, 1, len(values)), values))


def resample(line: Floats, step: float) -> Floats:
    """The polyline in equal pieces of at most `step`."""
    along = arc_lengths(line)
    pieces = max(1, int(np.ceil(along[-1] / step)))
    return interpolate(np.linspace(0, along[-1], pieces + 1), along, line)


def turn_left(vectors: Floats) -> Floats:
    return np.asarray(vectors[..., ::-1] * np.array([-1.0, 1.0]))


def cross(a: Floats, b: Floats) -> Floats:
    """Of 2D vectors: positive where `b` turns left from `a`."""
    return np.asarray(a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0])


def phasors(angles: Floats) -> np.ndarray:
    """Complex numbers of length 1. Not by `exp`, whose complex form Wine lacks."""
    return np.asarray(np.cos(angles) + 1j * np.sin(angles))


def compass(angles: Floats) -> Floats:
    """Unit vectors at these angles from +y, toward +x."""
    return np.stack([np.sin(angles), np.cos(angles)], axis=-1)
