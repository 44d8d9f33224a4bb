"""Colonization in which every node is a source, and grows toward the relative neighbours it is not joined to.

Runions 2008, section 6.2.1, equation 6.2. The search for neighbours, and what a node does when its pulls balance,
are our own. A pair's lune is the space that is nearer to both than they are to each other.
Two nodes are neighbours if theirs is empty.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ..arrays import Floats, Ints, Mask, lengths, product, row_dot
from ..geometry.proximity import GrowingIndex, first_at_same_place
from .headings import headings, summed_pulls

# In steps.
_SAME_PLACE = 1e-3
_CLUSTER = 8.0  # nodes this near to a leader are ruled out together
_LEAST_GAIN = 0.05  # a child must be this much nearer than its parent to some source
_LUNE_TIE = 1e-7  # a node this near to a lune's edge is outside it
_PEELING_TIE = 1e-6  # wider, so that peeling leaves every doubtful pair to the test of its lune
_ITSELF = 1e-9  # a point at a smaller squared distance from a source is that source


class MutualNetwork:
    """In any dimension, with a step of 1, and exact neighbourhoods.

    Two nodes that are no longer neighbours never are again, and a new pair holds a new node. So the pairs that
    pull are kept from step to step, and only new nodes look for neighbours.
    """

    def __init__(self, points: Floats, edges: Ints, depth: float = np.inf) -> None:
        """The start must be joined up already: each node to all its relative neighbours.

        No new node may have a neighbour more than `depth` below it, along the last axis.
        """
        self.nodes = GrowingIndex(points)
        self.pulls: Ints = np.empty((0, 2), int)
        self.shoots = [edges]  # edges to children
        self.joins: list[Ints] = [np.empty((0, 2), int)]  # edges made by meeting
        self._depth = depth
        self._leaders: Ints = np.arange(len(points))  # for each node, the first of its cluster

    def add(self, points: Floats, parents: Ints) -> None:
        """New nodes, each joined to its parent unless that is -1, and to all its neighbours within a step."""
        first = len(self.nodes)
        self.nodes.add(points)
        everything = self.nodes.points
        new = np.arange(first, len(self.nodes))
        leaders = self._leaders[parents]
        is_near_leader = lengths(everything[leaders] - points) <= _CLUSTER
        self._leaders = np.append(self._leaders, np.where(is_near_leader, leaders, new))

        kept = self.pulls[~_in_lunes(everything[self.pulls], points).any(axis=1)]
        pairs = self._new_neighbours(points, parents, first)
        close = lengths(everything[pairs[:, 0]] - everything[pairs[:, 1]]) < 1 + _SAME_PLACE
        self.shoots.append(np.column_stack([parents, new])[parents >= 0])
        self.joins.append(pairs[close])
        self.pulls = np.vstack([kept, pairs[~close]])

    def grow(self) -> None:
        points = self.nodes.points
        both = np.vstack([self.pulls, self.pulls[:, ::-1]])
        pulled, slots = np.unique(both[:, 0], return_inverse=True)
        offsets = points[both[:, 1]] - points[both[:, 0]]
        distances = lengths(offsets)
        ways = headings(summed_pulls(offsets.T, distances, slots, len(pulled))).T
        # A child that is no nearer to any source ends no pull, and would be made for ever.
        # Its parent makes for the nearest source alone.
        order = np.argsort(distances, kind="stable")
        nearest = order[np.unique(slots[order], return_index=True)[1]]
        gains = np.bincount(slots, lengths(offsets - ways[slots]) < distances - _LEAST_GAIN) > 0
        ways[~gains] = (offsets[nearest] / distances[nearest, None])[~gains]
        places = points[pulled] + ways
        # Two tips that are two steps apart would make the same node.
        own = first_at_same_place(places, _SAME_PLACE) == np.arange(len(places))
        self.add(places[own], pulled[own])

    def _new_neighbours(self, points: Floats, parents: Ints, first: int) -> Ints:
        """The pairs of neighbours that hold a node from `first` on, the older first, but for parent and child.

        Each of the two searches looks at the leaders, and then at the members of those that may matter.
        """
        everything = self.nodes.points
        in_depth = everything[:, -1] >= points[:, -1].min() - self._depth - _CLUSTER
        leaders = np.flatnonzero((self._leaders == np.arange(len(everything))) & in_depth)

        # Find the likely pairs.
        near = self._members(leaders[_peel(points, everything[leaders], _CLUSTER).in_reach])
        picks = _peel(points, everything[near], 0)
        older = near[picks.points]
        newer = first + picks.sources
        pairs = np.column_stack([older, newer])[(older < newer) & (older != parents[picks.sources])]

        # Keep those whose lunes are empty. A lune that holds a leader is large, and would bring in many members.
        ends = everything[pairs]
        lowest = (ends[..., -1].max(axis=1) - lengths(ends[:, 0] - ends[:, 1])).min(initial=np.inf)
        leaders = leaders[everything[leaders, -1] > lowest - _CLUSTER]
        is_open = ~_in_lunes(ends, everything[leaders]).any(axis=1)
        pairs, ends = pairs[is_open], ends[is_open]
        near = self._members(leaders[_in_lunes(ends, everything[leaders], _CLUSTER).any(axis=0)])
        return np.asarray(pairs[~_in_lunes(ends, everything[near]).any(axis=1)])

    def _members(self, leaders: Ints) -> Ints:
        chosen = np.zeros(len(self._leaders), bool)
        chosen[leaders] = True
        return np.flatnonzero(chosen[self._leaders])


def _in_lunes(ends: Floats, points: Floats, margin: float = 0) -> Mask:
    """For (m, 2, d) pairs and n points: whether the point is nearer to both ends than they are to each other."""
    limits = (lengths(ends[:, 0] - ends[:, 1]) + margin - _LUNE_TIE) ** 2
    farther = np.maximum(cdist(ends[:, 0], points, "sqeuclidean"), cdist(ends[:, 1], points, "sqeuclidean"))
    return np.asarray(farther < limits[:, None])


class _Picks(NamedTuple):
    sources: Ints  # of each pick
    points: Ints  # of each pick
    in_reach: Ints  # the points that have an unblocked place within the margin


def _peel(sources: Floats, points: Floats, margin: float) -> _Picks:
    """Each source picks the nearest point that is left, and strikes out all that this blocks, until none is left."""
    points = points - sources[0]
    sources = sources - sources[0]
    # With a 1 and its squared norm added to each point, distances and sides of planes are matrix products.
    lifted = np.vstack([points.T, np.ones(len(points)), row_dot(points, points)])
    weights = np.column_stack([-2 * sources, row_dot(sources, sources), np.ones(len(sources))])
    squared = product(weights, lifted)
    left = np.where(squared < _ITSELF, np.inf, squared)
    unblocked = np.ones(squared.shape, bool)
    in_reach = np.zeros(len(points), bool)
    rows = np.arange(len(sources))  # the sources that are still picking
    picks = [np.empty((2, 0), int)]
    while True:
        nearest = left.argmin(axis=1)
        reach = left[np.arange(len(rows)), nearest]
        going = np.isfinite(reach)
        if not going.all():
            in_reach |= unblocked[~going].any(axis=0)
            if not going.any():
                break
            rows = rows[going]
            nearest = nearest[going]
            reach = reach[going]
            left = left[going]
            unblocked = unblocked[going]
            if margin:
                squared = squared[going]
        picks.append(np.array([rows, nearest]))
        # How far each point lies beyond the plane halfway between the source and its pick.
        reach = np.sqrt(reach)[:, None]
        ways = (points[nearest] - sources[rows]) / reach
        middles = (points[nearest] + sources[rows]) / 2
        beyond = product(np.column_stack([ways, -row_dot(ways, middles)]), lifted[:-1])
        if margin:
            unblocked &= (beyond <= margin + _PEELING_TIE) | (squared <= (reach + margin + _PEELING_TIE) ** 2)
        np.putmask(left, (beyond > _PEELING_TIE) & (left > (reach + _PEELING_TIE) ** 2), np.inf)
        left[np.arange(len(rows)), nearest] = np.inf
    pickers, picked = np.hstack(picks)
    return _Picks(pickers, picked, np.flatnonzero(in_reach))
