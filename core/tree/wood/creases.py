"""Irons out sharp edges: the folds that welding leaves where collars overlap, and creases between large faces."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from ...arrays import Floats, Ints, Mask, lengths, ranks_in_runs, row_cross, row_dot
from ...geometry.lofting import NO_CORNER
from ...geometry.mesh import paired_edges

_SHARPEST = np.cos(np.radians(40))  # between two faces
_LARGE_FACE = 0.0035  # square metres; a crease between smaller ones passes for a feature of the bark
_REACH = 2  # faces from a weld
_PASSES = 45
_PASSES_FOR_FOLDS = 16  # after these, only creases between large faces count
_PATIENCE = 8  # passes, after each so many of which one more ring of vertices around a crease gives way
_RATE = 0.85  # of the way to the middle of its neighbours


class Cloth(NamedTuple):
    """For each vertex."""

    leeways: Floats  # how far it may move. Smoothing shrinks a tube, and without a limit would melt it.
    is_weld: Mask
    is_crisp: Mask  # it moves only for a crease between large faces,
    is_close: Mask  # which count only on wood that people stand beside


def ironed(positions: Floats, faces: Ints, cloth: Cloth) -> Floats:
    """The ends of each sharp edge move toward their neighbours. `faces` is (f, 4)."""
    may_move = cloth.leeways > 0
    faces = np.where(faces == NO_CORNER, faces[:, :1], faces)
    faces = faces[_has_any(faces, may_move)]
    is_near = cloth.is_weld & may_move
    for _ in range(_REACH):
        is_near[faces[_has_any(faces, is_near)]] = True
    ends, corners = paired_edges(faces.ravel(), np.roll(faces, -1, axis=1).ravel())
    may_fold = _has_any(ends, is_near & ~cloth.is_crisp)
    may_crease = _has_any(ends, cloth.is_close)
    sides = corners // 4
    spokes = _Spokes(ends, len(positions))

    starts = positions
    positions = positions.copy()
    vectors = _face_vectors(positions, faces)
    edges = np.flatnonzero(may_fold | may_crease)
    for number in range(_PASSES):
        left, right = vectors.take(sides.take(edges, axis=0).T, axis=0)
        areas = lengths(left), lengths(right)
        is_sharp = row_dot(left, right) < _SHARPEST * areas[0] * areas[1]
        matters = may_crease[edges] & (np.minimum(*areas) > _LARGE_FACE)
        matters |= may_fold[edges] & (number < _PASSES_FOR_FOLDS)
        moving = _distinct(ends[edges[is_sharp & matters]], len(positions))
        for _ in range(number // _PATIENCE * (number % 2)):
            moving = spokes.around(moving)
        moving = moving[may_move[moving]]
        if not len(moving):
            break
        shifts = (1 - _RATE) * positions[moving] + _RATE * spokes.means(positions, moving) - starts[moving]
        leeways = cloth.leeways[moving]
        positions[moving] = starts[moving] + shifts * (leeways / np.maximum(lengths(shifts), leeways))[:, None]
        changed = _distinct(sides[spokes.edges_at(moving)], len(faces))
        vectors[changed] = _face_vectors(positions, faces.take(changed, axis=0))
        edges = _distinct(spokes.edges_at(spokes.around(moving)), len(ends))
    return positions


class _Spokes:
    """The edges at each vertex. Indexing a sparse matrix would take several times as long."""

    def __init__(self, ends: Ints, count: int) -> None:
        table = csr_matrix((ends[:, ::-1].ravel(), (ends.ravel(), np.arange(ends.size) // 2)), (count, len(ends)))
        self._starts = table.indptr
        self._counts = np.diff(table.indptr)
        self._edges = table.indices
        self._neighbours = table.data

    def edges_at(self, vertices: Ints) -> Ints:
        return np.asarray(self._edges[self._entries(vertices)])

    def around(self, vertices: Ints) -> Ints:
        return _distinct(self._neighbours[self._entries(vertices)], len(self._counts))

    def means(self, positions: Floats, vertices: Ints) -> Floats:
        """Of the neighbours of each."""
        counts = self._counts[vertices]
        points = positions.take(self._neighbours[self._entries(vertices)], axis=0)
        return np.asarray(np.add.reduceat(points, np.cumsum(counts) - counts) / counts[:, None])

    def _entries(self, vertices: Ints) -> Ints:
        counts = self._counts[vertices]
        return np.asarray(self._starts[vertices].repeat(counts) + ranks_in_runs(counts))


def _has_any(rows: Ints, is_marked: Mask) -> Mask:
    return np.asarray(np.logical_or.reduce(is_marked.take(rows.T)))


def _distinct(numbers: Ints, count: int) -> Ints:
    """All are below `count`, so no sort is needed."""
    is_there = np.zeros(count, bool)
    is_there[numbers] = True
    return np.flatnonzero(is_there)


def _face_vectors(positions: Floats, faces: Ints) -> Floats:
    """Normals, each as long as its face's area."""
    first, second, third, fourth = (positions.take(corners, axis=0) for corners in faces.T)
    return np.ascontiguousarray(row_cross(third - first, fourth - second) / 2)
