"""The transform that a user has applied to a plant's mesh, and what is left of an object's transform in a file."""

import numpy as np
from scipy.linalg import polar

from ..arrays import Floats, lengths

GROWN_AT = "grown_at"  # the attribute that holds where each vertex was when the plant grew
SAMPLES = 256  # vertices, from which the transform is found
UNMOVED_SHARE = 0.1  # with so many where they grew, the others were moved by hand

_TOLERANCE = 2e-5  # of the largest coordinate, for the rounding of float32
_FLAT = 1e-4  # of the longest side
_TRIMMING = (1, 0.9, 0.8, 0.7, 0.6, 0.5, 0.5)  # the shares of the samples that each fit keeps


def applied_matrix(grown: Floats, now: Floats) -> Floats:
    """The 4 by 4 matrix that takes most of the `grown` points to where they are `now`. If none does, the identity."""
    chosen = np.arange(min(SAMPLES, len(grown))) * len(grown) // min(SAMPLES, max(len(grown), 1))
    chosen = chosen[grown[chosen].any(axis=1)]  # what the user has added has 0
    grown = grown[chosen].astype(float)
    now = now[chosen].astype(float)
    if not len(chosen) or (grown == now).all(axis=1).mean() >= UNMOVED_SHARE:
        return np.eye(4)
    misses: Floats = np.zeros(len(grown))
    for share in _TRIMMING:
        best = misses <= np.quantile(misses, share)
        matrix = _fit(grown[best], now[best])
        if follows(matrix, grown[best], now[best]):
            # To flatten a plant is an edit, since nothing leads back from there.
            return matrix if np.linalg.cond(matrix[:3, :3]) < 1 / _FLAT else np.eye(4)
        misses = lengths(transform_points(matrix, grown) - now)
    return np.eye(4)


def follows(matrix: Floats, grown: Floats, now: Floats) -> bool:
    """Whether this matrix alone has moved the points."""
    if np.array_equal(matrix, np.eye(4)):
        return np.array_equal(grown, now)
    return bool(np.abs(transform_points(matrix, grown) - now).max() <= _TOLERANCE * np.abs(now).max())


def transform_points(matrix: Floats, points: Floats) -> Floats:
    return np.asarray(points @ matrix[:3, :3].T + matrix[:3, 3])


def upright(matrix: Floats) -> Floats:
    """Its scale and its mirroring, without its place and its turn. A mirror never turns the plant over."""
    turn, stretch = polar(matrix[:3, :3])
    result = np.eye(4)
    result[:3, :3] = stretch
    if np.linalg.det(turn) < 0:
        result[int(turn[1, 1] < turn[0, 0])] *= -1
    return result


def _fit(grown: Floats, now: Floats) -> Floats:
    old_spread = grown - grown.mean(axis=0)
    _, sizes, axes = np.linalg.svd(old_spread.T @ old_spread)
    linear = np.linalg.lstsq(old_spread, now - now.mean(axis=0), rcond=_FLAT)[0].T
    if sizes[2] < _FLAT**2 * sizes[0]:
        # A flat leaf says nothing of its third axis, which is taken to stay square to the others.
        normal = np.cross(linear @ axes[0], linear @ axes[1])
        linear += np.outer(normal / max(float(lengths(normal)), 1e-30) ** 0.5, np.cross(axes[0], axes[1]))
    matrix = np.eye(4)
    matrix[:3, :3] = linear
    matrix[:3, 3] = now.mean(axis=0) - linear @ grown.mean(axis=0)
    return matrix
