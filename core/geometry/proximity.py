"""Questions about which points lie near which."""

import itertools
import math

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints, Mask

_SMALLEST_TREE = 200  # points: a smaller k-d tree is always rebuilt with the new ones
_TREE_RATIO = 6  # and so is one with fewer than this many times as many
_SEARCH_SLACK = 1.01  # a k-d tree's bound on distance leaves out the bound itself
_SKEW_LINE = np.array([0.5403, 0.6816, 0.4934])  # no longer than 1, and along no row of a lattice


class GrowingIndex:
    """Nearest-point queries on a set that grows, without a whole new k-d tree for each query."""

    def __init__(self, points: Floats) -> None:
        self._buffer = np.array(points, float)
        self._count = len(points)
        self._trees: list[tuple[int, cKDTree]] = []  # with the index of their first point

    def __len__(self) -> int:
        return self._count

    @property
    def points(self) -> Floats:
        return self._buffer[: self._count]

    def add(self, points: Floats) -> None:
        count = self._count + len(points)
        if count > len(self._buffer):
            buffer = np.empty((2 * count, points.shape[1]))
            buffer[: self._count] = self.points
            self._buffer = buffer
        self._buffer[self._count : count] = points
        self._count = count

    def nearest(self, queries: Floats, within: float = math.inf) -> tuple[Floats, Ints]:
        """Distances and indices; infinity and -1 where no point is `within`."""
        self._index_new_points()
        distances = np.full(len(queries), np.inf)
        indices = np.full(len(queries), -1)
        for first, tree in self._trees:
            found, at = tree.query(queries, distance_upper_bound=within)
            nearer = found < distances
            distances[nearer] = found[nearer]
            indices[nearer] = at[nearer] + first
        return distances, indices

    def some_near(self, queries: Floats, count: int) -> Ints:
        """A row for each query, with the indices of its `count` nearest points, or of all if there are fewer."""
        self._index_new_points()
        distances = []
        indices = []
        for first, tree in self._trees:
            found, at = tree.query(queries, k=range(1, min(count, tree.n) + 1))
            distances.append(found)
            indices.append(at + first)
        nearest = np.hstack(distances).argsort(axis=1)[:, :count]
        return np.take_along_axis(np.hstack(indices), nearest, axis=1)

    def bounds(self) -> Floats:
        self._index_new_points()
        return np.array([corner for _, tree in self._trees for corner in (tree.mins, tree.maxes)])

    def in_balls(self, centres: Floats, radii: Floats) -> tuple[Ints, Ints]:
        """Indices of balls and points, for each point in each ball."""
        self._index_new_points()
        all_balls = []
        all_points = []
        for first, tree in self._trees:
            balls, points = in_balls(tree, centres, radii)
            all_balls.append(balls)
            all_points.append(points + first)
        return np.concatenate(all_balls), np.concatenate(all_points)

    def _index_new_points(self) -> None:
        first = sum(tree.n for _, tree in self._trees)
        if first == self._count:
            return
        # Each tree stays several times the size of the next, so there are few, and seldom rebuilt.
        while self._trees and self._trees[-1][1].n < max(_SMALLEST_TREE, _TREE_RATIO * (self._count - first)):
            first = self._trees.pop()[0]
        self._trees.append((first, quick_tree(self.points[first:])))


def quick_tree(points: Floats) -> cKDTree:
    """A k-d tree that is quick to build, for a single round of queries."""
    return cKDTree(points, balanced_tree=False, compact_nodes=False)


def in_balls(tree: cKDTree, centres: Floats, radii: Floats) -> tuple[Ints, Ints]:
    """Indices of balls and of the tree's points, for each point in each ball."""
    # Most balls are empty, and finding that out is far cheaper than a list for each.
    distances, _ = tree.query(centres, distance_upper_bound=_SEARCH_SLACK * radii.max(initial=0))
    balls = np.flatnonzero(distances <= radii)
    lists = tree.query_ball_point(centres[balls], radii[balls], return_sorted=False)
    # Callers make keys of two indices, which outgrow the 32 bits that `int` has in numpy 1 on Windows.
    counts = np.fromiter(map(len, lists), np.int64, len(lists))
    return np.repeat(balls, counts), np.fromiter(itertools.chain.from_iterable(lists), np.int64, counts.sum())


def first_at_same_place(points: Floats, tolerance: float) -> Ints:
    """For each point, the lowest index of a point within `tolerance` of it: mostly its own."""
    # Points that coincide do so along any line, and a sort is far cheaper than a k-d tree.
    along = points @ _SKEW_LINE[: points.shape[1]]
    order = np.argsort(along)
    close = np.diff(along[order]) <= tolerance
    suspects = np.union1d(order[:-1][close], order[1:][close])
    pairs = suspects[cKDTree(points[suspects]).query_pairs(tolerance, output_type="ndarray")]
    first = np.arange(len(points))
    np.minimum.at(first, pairs[:, 1], pairs[:, 0])
    while not np.array_equal(first[first], first):
        first = first[first]
    return first


def space_out(points: Floats, spacing: float) -> Mask:
    """Dart throwing: marks each point that is over `spacing` from all the marked points before it."""
    earlier, later = quick_tree(points).query_pairs(spacing, output_type="ndarray").T
    kept = np.ones(len(points), bool)
    while len(earlier):
        # A point that waits on no earlier one is certain, and rules out its later neighbours.
        waiting = np.zeros(len(points), bool)
        waiting[later] = True
        kept[later[~waiting[earlier]]] = False
        open_pairs = kept[earlier] & kept[later]
        earlier = earlier[open_pairs]
        later = later[open_pairs]
    return kept
