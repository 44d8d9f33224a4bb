"""Irons out sharp edges: the folds that welding leaves where collars overlap, and creases between large faces."""

import numpy as np
from scipy.sparse import csr_matrix

from ...arrays import Floats, Ints, Mask, lengths, row_cross, row_dot
from ...geometry.lofting import NO_CORNER
from ...geometry.mesh import paired_edges

_SHARPEST = np.cos(np.radians(40))  # between two faces
_LARGE_FACE = 0.0035  # square metres; a crease between smaller ones passes for a feature of the bark
_REACH = 2  # faces from a weld
_PASSES = 45
_PATIENCE = 12  # passes, after each so many of which one more ring of vertices around a fold gives way
_RATE = 0.85  # of the way to the middle of its neighbours


def ironed(positions: Floats, faces: Ints, is_weld: Mask, may_move: Mask, is_crisp: Mask) -> Floats:
    """The ends of each sharp edge move toward their neighbours. `faces` is (f, 4).

    Vertices that are meant to be crisp move only for a crease between large faces.
    """
    faces = np.where(faces == NO_CORNER, faces[:, :1], faces)
    faces = faces[may_move[faces].any(axis=1)]
    is_near = is_weld & may_move
    for _ in range(_REACH):
        is_near[faces[is_near[faces].any(axis=1)]] = True
    is_near &= ~is_crisp
    ends, corners = paired_edges(faces.ravel(), np.roll(faces, -1, axis=1).ravel())
    sides = corners // 4
    neighbours = csr_matrix((np.ones(ends.size), (ends.ravel(), ends[:, ::-1].ravel())), (len(positions),) * 2)
    counts = np.diff(neighbours.indptr)[:, None]
    at_vertices = csr_matrix(
        (np.ones(ends.size, bool), (ends.ravel(), np.arange(ends.size) // 2)), (len(positions), len(ends))
    )

    positions = positions.copy()
    edges = np.arange(len(ends))
    for number in range(_PASSES):
        left, right = (_face_vectors(positions, faces[side]) for side in sides[edges].T)
        areas = lengths(left), lengths(right)
        is_sharp = row_dot(left, right) < _SHARPEST * areas[0] * areas[1]
        sharp = edges[is_sharp & ((np.minimum(*areas) > _LARGE_FACE) | is_near[ends[edges]].any(axis=1))]
        moving = np.unique(ends[sharp])
        for _ in range(number // _PATIENCE * (number % 2)):
            moving = np.unique(neighbours[moving].indices)
        moving = moving[may_move[moving]]
        if not len(moving):
            break
        around = neighbours[moving]
        positions[moving] += _RATE * (around @ positions / counts[moving] - positions[moving])
        edges = np.unique(at_vertices[np.unique(around.indices)].indices)
    return positions


def _face_vectors(positions: Floats, faces: Ints) -> Floats:
    """Normals, each as long as its face's area."""
    first, second, third, fourth = (positions.take(corners, axis=0) for corners in faces.T)
    return row_cross(third - first, fourth - second) / 2
