"""Irons out the folds that welding leaves where one collar overlaps another."""

import numpy as np
from scipy.sparse import csr_matrix

from ...arrays import Floats, Ints, Mask, row_cross, row_dot, unit
from ...geometry.lofting import NO_CORNER

_SHARPEST = np.cos(np.radians(40))  # between two faces
_REACH = 2  # faces from a weld
_PASSES = 24
_RATE = 0.6  # of the way to the middle of its neighbours


def ironed(positions: Floats, faces: Ints, is_weld: Mask, may_move: Mask) -> Floats:
    """Near the welds, the ends of each sharp edge move toward their neighbours. `faces` is (f, 4)."""
    faces = np.where(faces == NO_CORNER, faces[:, :1], faces)
    is_near = is_weld.copy()
    for _ in range(_REACH):
        is_near[faces[is_near[faces].any(axis=1)]] = True
    faces = faces[is_near[faces].any(axis=1)]
    tails = faces.ravel().astype(np.int64)
    heads = np.roll(faces, -1, axis=1).ravel()
    keys = np.minimum(tails, heads) * len(positions) + np.maximum(tails, heads)
    order = np.argsort(keys)
    pairs = np.flatnonzero((np.diff(keys[order]) == 0) & (tails != heads)[order[1:]])
    sides = np.column_stack([order[pairs], order[pairs + 1]]) // 4
    ends = np.column_stack([tails, heads])[order[pairs]]
    neighbours = csr_matrix((np.ones(ends.size), (ends.ravel(), ends[:, ::-1].ravel())), (len(positions),) * 2)
    counts = np.diff(neighbours.indptr)[:, None]

    positions = positions.copy()
    normals = np.empty((len(faces), 3), np.float32)
    is_free = is_near & may_move
    changed = np.arange(len(faces))
    for _ in range(_PASSES):
        first, second, third, fourth = (positions.take(corners, axis=0) for corners in faces[changed].T)
        normals[changed] = unit(row_cross(third - first, fourth - second))
        is_sharp = row_dot(normals.take(sides[:, 0], axis=0), normals.take(sides[:, 1], axis=0)) < _SHARPEST
        is_moving = np.zeros(len(positions), bool)
        is_moving[ends[is_sharp]] = True
        is_moving &= is_free
        moving = np.flatnonzero(is_moving)
        positions[moving] += _RATE * (neighbours[moving] @ positions / counts[moving] - positions[moving])
        changed = np.flatnonzero(is_moving[faces].any(axis=1))
    return positions
