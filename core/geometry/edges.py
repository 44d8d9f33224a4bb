"""The edges of a large mesh, found a piece at a time."""

import itertools

import numpy as np

from ..arrays import Ints
from ..steps import Progress, Steps
from .mesh import Mesh

_PIECE = 300_000  # corners


def edges_steps(mesh: Mesh) -> Steps[tuple[Ints, Ints]]:
    """The (e, 2) vertices of each edge, and for each corner the edge that leads on from it."""
    corners = mesh.corners
    starts = mesh.face_starts
    following = np.arange(1, len(corners) + 1, dtype=np.int32)
    following[starts + mesh.face_sizes - 1] = starts
    yield Progress(0)
    edges = []
    of_corners = np.empty(len(corners), np.int32)
    count = 0
    for start, stop in itertools.pairwise(_borders(corners, starts)):
        yield Progress(start / len(corners))
        tails, heads = corners[start:stop], corners.take(following[start:stop])
        keys = np.minimum(tails, heads).astype(np.int64) << 32 | np.maximum(tails, heads)
        found, numbers = np.unique(keys, return_inverse=True)
        edges.append(np.column_stack([found >> 32, found & 0xFFFFFFFF]).astype(np.int32))
        of_corners[start:stop] = count + numbers
        count += len(found)
    return np.vstack(edges), of_corners


def _borders(corners: Ints, face_starts: Ints) -> list[int]:
    """Between pieces that share no vertex, as the leaves of a tree do not."""
    highest_before = np.maximum.accumulate(corners).take(face_starts[1:] - 1)
    lowest_after = np.minimum.accumulate(corners[::-1])[::-1].take(face_starts[1:])
    gaps = face_starts[1:][highest_before < lowest_after]
    return [0, *gaps[np.flatnonzero(np.diff(gaps // _PIECE, prepend=0))].tolist(), len(corners)]
