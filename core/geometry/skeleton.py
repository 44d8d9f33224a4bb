"""A forest of nodes, and the sums over it.

Every walk here doubles its stride on each pass, so it takes log(depth) passes over whole arrays.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Mask, lengths


@dataclass(frozen=True, eq=False)
class Skeleton:
    positions: Floats  # (n, 2) or (n, 3)
    parents: Ints  # (n,); parents come before children, -1 at a root

    @classmethod
    def of_roots(cls, positions: Floats) -> "Skeleton":
        return cls(positions, np.full(len(positions), -1))

    def __len__(self) -> int:
        return len(self.parents)

    def parents_or_self(self) -> Ints:
        return np.where(self.parents < 0, np.arange(len(self)), self.parents)

    def segments(self) -> Floats:
        """The vector from each node's parent to the node; zero at a root."""
        return self.positions - self.positions.take(self.parents_or_self(), axis=0)

    def segment_lengths(self) -> Floats:
        return lengths(self.segments())

    def child_counts(self) -> Ints:
        return np.bincount(self.parents + 1, minlength=len(self) + 1)[1:]

    def keeping(self, keep: Mask) -> "Skeleton":
        """Only the marked nodes, each joined to its nearest marked ancestor. Roots must be marked."""
        above = nearest_marked(self.parents, keep)[self.parents[keep]]
        parents = np.where(self.parents[keep] < 0, -1, (np.cumsum(keep) - 1)[above])
        return Skeleton(self.positions[keep], parents)


@dataclass(frozen=True, eq=False)
class ThickSkeleton(Skeleton):
    radii: Floats  # (n,); of the segment that ends at each node


def nearest_marked(links: Ints, marked: Mask) -> Ints:
    """For each node, the first marked node met by following `links` from it, itself included.

    A node whose link is -1 counts as marked.
    """
    found = np.where(marked | (links < 0), np.arange(len(links)), links)
    while not np.array_equal(further := found[found], found):
        found = further
    return found


def sum_from_root(parents: Ints, values: Floats) -> Floats:
    """For each node, the sum of `values` over it and its ancestors."""
    totals = np.append(values, 0.0)
    for ancestors in _doubling_ancestors(parents):
        totals += totals[ancestors]
    return totals[:-1]


def sum_from_tips(parents: Ints, values: Floats | Mask) -> Floats:
    """For each node, the sum of `values` over it and its descendants."""
    totals = np.append(values, 0.0)
    for ancestors in _doubling_ancestors(parents):
        totals += np.bincount(ancestors, totals, len(totals))
        totals[-1] = 0
    return totals[:-1]


def strahler_orders(parents: Ints) -> Ints:
    """1 at a tip, and one more where two branches of the same order meet."""
    orders, alive = np.zeros(len(parents), int), np.ones(len(parents), bool)
    while alive.any():
        orders += alive
        # What is left once all unbranched ends are cut off is of the next order.
        alive &= (
            sum_from_tips(parents, alive & (np.bincount(parents[alive] + 1, minlength=len(parents) + 1)[1:] == 0)) > 1
        )
    return orders


def main_children(parents: Ints, weights: Floats) -> Ints:
    """For each node, its child of greatest weight (the first on a tie), or -1 at a tip."""
    heaviest = np.full(len(parents) + 1, -np.inf)
    np.maximum.at(heaviest, parents, weights.astype(float))
    candidates = np.flatnonzero(weights == heaviest[parents])[::-1]
    main = np.full(len(parents) + 1, -1)
    main[parents[candidates]] = candidates
    return main[:-1]


def _doubling_ancestors(parents: Ints) -> Iterator[Ints]:
    """The 1st, 2nd, 4th... ancestors. An extra last node stands for all that is below the roots."""
    ground = len(parents)
    ancestors = np.append(np.where(parents < 0, ground, parents), ground)
    while ancestors.min() < ground:
        yield ancestors
        ancestors = ancestors[ancestors]
