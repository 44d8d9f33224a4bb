"""Keeps a 2D graph free of crossings."""

import numpy as np

from ..arrays import Floats, Ints, lengths
from .curves import cross
from .graph import drop_repeats
from .proximity import quick_tree


def crossings(points: Floats, edges: Ints) -> Ints:
    """The pairs of edges that cross, (k, 2), the earlier first. Edges should be of about one length."""
    starts, ends = points[edges[:, 0]], points[edges[:, 1]]
    ways = ends - starts
    pairs = quick_tree((starts + ends) / 2).query_pairs(lengths(ways).max(initial=0), output_type="ndarray")
    for one, other in ((0, 1), (1, 0)):
        origin, way = starts.take(pairs[:, one], axis=0), ways.take(pairs[:, one], axis=0)
        sides = [cross(way, tips.take(pairs[:, other], axis=0) - origin) for tips in (starts, ends)]
        pairs = pairs[sides[0] * sides[1] < 0]
    return np.asarray(pairs)


def uncross(points: Floats, edges: Ints, may_loop: bool) -> Ints:
    """An edge that crosses an earlier one sets out from that one's nearer end instead.

    Where loops are allowed, its old start is joined to that end too. An edge that still crosses is dropped.
    """
    for _ in range(4):
        earlier, later = crossings(points, edges).T
        if not len(later):
            return edges
        tails, heads = edges[later].T
        nearer = lengths(points[edges[earlier]] - points[heads, None]).argmin(axis=1)
        meeting, edges = edges[earlier, nearer], edges.copy()
        edges[later, 0] = meeting
        edges = drop_repeats(np.vstack([edges, np.column_stack([meeting, tails])]) if may_loop else edges)
    return np.delete(edges, crossings(points, edges)[:, 1], axis=0)
