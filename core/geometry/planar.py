"""Keeps a 2D graph free of crossings."""

import numpy as np

from ..arrays import Floats, Ints, lengths
from .curves import cross
from .graph import drop_repeats
from .proximity import quick_tree

_ROUNDS = 4  # of moving edges, each of which may make new crossings


def crossings(points: Floats, edges: Ints) -> Ints:
    """The pairs of edges that cross, (k, 2), the earlier first. Edges should be of about one length."""
    starts = points[edges[:, 0]]
    ends = points[edges[:, 1]]
    ways = ends - starts
    pairs = quick_tree((starts + ends) / 2).query_pairs(lengths(ways).max(initial=0), output_type="ndarray")
    # The ends of each must lie on both sides of the other.
    for one, other in ((0, 1), (1, 0)):
        origin = starts.take(pairs[:, one], axis=0)
        way = ways.take(pairs[:, one], axis=0)
        start_side = cross(way, starts.take(pairs[:, other], axis=0) - origin)
        end_side = cross(way, ends.take(pairs[:, other], axis=0) - origin)
        pairs = pairs[start_side * end_side < 0]
    return np.asarray(pairs)


def uncross(points: Floats, edges: Ints, may_loop: bool) -> Ints:
    """An edge that crosses an earlier one sets out from that one's nearer end instead.

    Where loops are allowed, its old start is joined to that end too. An edge that still crosses is dropped.
    """
    for _ in range(_ROUNDS):
        earlier, later = crossings(points, edges).T
        if not len(later):
            return edges
        tails, heads = edges[later].T
        nearer = lengths(points[edges[earlier]] - points[heads, None]).argmin(axis=1)
        meeting = edges[earlier, nearer]
        edges = edges.copy()
        edges[later, 0] = meeting
        if may_loop:
            edges = np.vstack([edges, np.column_stack([meeting, tails])])
        edges = drop_repeats(edges)
    return np.delete(edges, crossings(points, edges)[:, 1], axis=0)
