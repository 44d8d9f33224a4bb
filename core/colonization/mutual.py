"""Colonization in which every node is a source, and grows toward the relative neighbours it is not joined to."""

import numpy as np
from scipy.spatial.distance import cdist

from ..arrays import Floats, Ints, Mask, lengths, product
from ..geometry.proximity import GrowingIndex, first_at_same_place
from .headings import headings, summed_pulls

_SAME_PLACE = 1e-3
_CLUSTER = 8.0  # nodes within this many steps of a leader are ruled out together


class MutualNetwork:
    """In any dimension, with a step of 1, and exact neighbourhoods.

    Two nodes that are no longer neighbours never are again, and a new pair holds a new node. So the pairs that
    pull are kept from step to step, and only new nodes look for neighbours.
    """

    def __init__(self, points: Floats, edges: Ints) -> None:
        """The start must be joined up already: each node to all its relative neighbours."""
        self.nodes = GrowingIndex(points)
        self.pulls: Ints = np.empty((0, 2), int)
        self.shoots, self.joins = [edges], [np.empty((0, 2), int)]  # edges to children, and those made by meeting
        # No new node has a neighbour more than this far below it, along the last axis.
        self.depth = np.inf
        self._leaders: Ints = np.arange(len(points))

    def add(self, points: Floats, parents: Ints) -> None:
        """New nodes, each joined to its parent unless that is -1, and to all its neighbours within a step."""
        first = len(self.nodes)
        self.nodes.add(points)
        everything, new = self.nodes.points, np.arange(first, len(self.nodes))
        leaders = self._leaders[parents]
        self._leaders = np.append(
            self._leaders, np.where(lengths(everything[leaders] - points) <= _CLUSTER, leaders, new)
        )

        kept = self.pulls[~_in_lunes(everything[self.pulls], points).any(axis=1)]

        in_depth = everything[:, -1] >= points[:, -1].min() - self.depth - _CLUSTER
        heads = np.flatnonzero((self._leaders == np.arange(len(everything))) & in_depth)
        near = self._members(heads[_peeled(points, everything[heads], _CLUSTER)[2]])
        owners, found, _ = _peeled(points, everything[near], 0)
        pairs = np.column_stack([near[found], new[owners]])
        pairs = pairs[(pairs[:, 0] < pairs[:, 1]) & (pairs[:, 0] != parents[pairs[:, 1] - first])]
        ends = everything[pairs]
        lowest = (ends[..., -1].max(axis=1) - lengths(ends[:, 0] - ends[:, 1])).min(initial=np.inf)
        heads = heads[everything[heads, -1] > lowest - _CLUSTER]
        near = self._members(heads[_in_lunes(everything[pairs], everything[heads], _CLUSTER).any(axis=0)])
        pairs = pairs[~_in_lunes(everything[pairs], everything[near]).any(axis=1)]
        close = lengths(everything[pairs[:, 0]] - everything[pairs[:, 1]]) < 1 + _SAME_PLACE
        self.shoots.append(np.column_stack([parents, new])[parents >= 0])
        self.joins.append(pairs[close])
        self.pulls = np.vstack([kept, pairs[~close]])

    def grow(self) -> None:
        points, both = self.nodes.points, np.vstack([self.pulls, self.pulls[:, ::-1]])
        pulled, slots = np.unique(both[:, 0], return_inverse=True)
        offsets = points[both[:, 1]] - points[both[:, 0]]
        distances = lengths(offsets)
        ways = headings(summed_pulls(offsets.T, distances, slots, len(pulled))).T
        # A child that is no nearer to any source ends no pull, and would be made for ever.
        order = np.argsort(distances, kind="stable")
        nearest = order[np.unique(slots[order], return_index=True)[1]]
        gains = np.bincount(slots, lengths(offsets - ways[slots]) < distances - 0.05) > 0
        ways[~gains] = (offsets[nearest] / distances[nearest, None])[~gains]
        places = points[pulled] + ways
        # Two tips that are two steps apart would make the same node.
        own = first_at_same_place(places, _SAME_PLACE) == np.arange(len(places))
        self.add(places[own], pulled[own])

    def _members(self, leaders: Ints) -> Ints:
        chosen = np.zeros(len(self._leaders), bool)
        chosen[leaders] = True
        return np.flatnonzero(chosen[self._leaders])


def _in_lunes(ends: Floats, points: Floats, margin: float = 0) -> Mask:
    """For (m, 2, d) pairs and n points: whether the point is nearer to both ends than they are to each other."""
    limits = (lengths(ends[:, 0] - ends[:, 1]) + margin - 1e-7) ** 2
    return np.asarray(np.maximum(*(cdist(end, points, "sqeuclidean") for end in ends.swapaxes(0, 1))) < limits[:, None])


def _peeled(sources: Floats, points: Floats, margin: float) -> tuple[Ints, Ints, Ints]:
    """Each source takes the nearest point that is left, and strikes out all that this blocks, until none is left.

    Returns the sources and points of those picks, and the points with an unblocked place within `margin`.
    """
    sources, points = sources - sources[0], points - sources[0]
    lifted = np.vstack([points.T, np.ones(len(points)), np.einsum("ij,ij->i", points, points)])
    rows = np.arange(len(sources))
    weights = np.column_stack([-2 * sources, np.einsum("ij,ij->i", sources, sources), np.ones(len(sources))])
    squared = product(weights, lifted)
    left = np.where(squared < 1e-9, np.inf, squared)
    unblocked = np.ones(squared.shape, bool)
    picks, matters = [np.empty((2, 0), int)], np.zeros(len(points), bool)
    while True:
        nearest = left.argmin(axis=1)
        reach = left[np.arange(len(rows)), nearest]
        if not (going := np.isfinite(reach)).all():
            matters |= unblocked[~going].any(axis=0)
            rows, nearest, reach, left = rows[going], nearest[going], reach[going], left[going]
            if not len(rows):
                owners, found = np.hstack(picks)
                return owners, found, np.flatnonzero(matters)
            squared, unblocked = (squared[going] if margin else squared), unblocked[going]
        picks.append(np.array([rows, nearest]))
        # How far each point lies beyond the plane halfway between the source and its pick.
        reach = np.sqrt(reach)[:, None]
        ways = (points[nearest] - sources[rows]) / reach
        middles = (points[nearest] + sources[rows]) / 2
        beyond = product(np.column_stack([ways, -np.einsum("ij,ij->i", ways, middles)]), lifted[:-1])
        if margin:
            unblocked &= (beyond <= margin + 1e-6) | (squared <= (reach + margin + 1e-6) ** 2)
        np.putmask(left, (beyond > 1e-6) & (left > (reach + 1e-6) ** 2), np.inf)
        left[np.arange(len(rows)), nearest] = np.inf
