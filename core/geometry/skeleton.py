"""A forest of nodes, and the sums over it.

Every walk here doubles its stride on each pass, so it takes log(depth) passes over whole arrays.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints, Mask, lengths, ranks_in_runs


@dataclass(frozen=True, eq=False)
class Skeleton:
    positions: Floats  # (n, 2) or (n, 3)
    parents: Ints  # (n,); parents come before children, -1 at a root
    # Any facts of the nodes, each (n, ...). They stay with their nodes, and a new node takes those of its bearer.
    attributes: Mapping[str, NDArray[Any]] = field(default_factory=dict, kw_only=True)

    @classmethod
    def of_roots(cls, positions: Floats) -> "Skeleton":
        return cls(positions, np.full(len(positions), -1))

    def __len__(self) -> int:
        return len(self.parents)

    @property
    def years(self) -> Ints:
        """The year in which each node formed. All are 0 in a skeleton that did not grow by the year."""
        return self.attributes.get("year", np.zeros(len(self), int))

    def parents_or_self(self) -> Ints:
        return np.where(self.parents < 0, np.arange(len(self)), self.parents)

    def segments(self) -> Floats:
        """The vector from each node's parent to the node; zero at a root."""
        return self.positions - self.positions.take(self.parents_or_self(), axis=0)

    def segment_lengths(self) -> Floats:
        return lengths(self.segments())

    def child_counts(self) -> Ints:
        return np.bincount(self.parents + 1, minlength=len(self) + 1)[1:]

    def attributes_at(self, nodes: Ints | Mask) -> dict[str, NDArray[Any]]:
        return {name: values[nodes] for name, values in self.attributes.items()}

    def keeping(self, keep: Mask) -> Self:
        """Only the marked nodes, each joined to its nearest marked ancestor. Roots must be marked."""
        above = nearest_marked(self.parents, keep)[self.parents[keep]]
        parents = np.where(self.parents[keep] < 0, -1, (np.cumsum(keep) - 1)[above])
        return replace(self, positions=self.positions[keep], parents=parents, attributes=self.attributes_at(keep))


@dataclass(frozen=True, eq=False)
class ThickSkeleton(Skeleton):
    radii: Floats  # (n,); of the segment that ends at each node

    def keeping(self, keep: Mask) -> Self:
        return replace(super().keeping(keep), radii=self.radii[keep])


def add_chains(skeleton: Skeleton, bases: Ints, positions: Floats, counts: Ints) -> Skeleton:
    """Add a chain of new nodes to each base. `positions` holds them chain by chain, and `counts` their numbers."""
    bearers = np.repeat(bases, counts)
    previous = len(skeleton) + np.arange(len(bearers)) - 1
    parents = np.where(ranks_in_runs(counts) == 0, bearers, previous)
    return Skeleton(
        np.vstack([skeleton.positions, positions]),
        np.append(skeleton.parents, parents),
        attributes=skeleton.attributes_at(np.append(np.arange(len(skeleton)), bearers)),
    )


def add_shoots(skeleton: Skeleton, bases: Ints, offsets: Floats, counts: Ints) -> Skeleton:
    """From each base, a chain through the first `counts` of its row of (k, m, 3) `offsets`."""
    shoots = np.repeat(np.arange(len(bases)), counts)
    positions = skeleton.positions[bases[shoots]] + offsets[shoots, ranks_in_runs(counts)]
    return add_chains(skeleton, bases, positions, counts)


def drop_branches(skeleton: Skeleton, dropped: Mask) -> Skeleton:
    """Without these nodes and all that they bear. Roots stay."""
    is_cut = dropped & (skeleton.parents >= 0)
    return skeleton.keeping(sum_from_root(skeleton.parents, is_cut) == 0)


def nearest_marked(links: Ints, marked: Mask) -> Ints:
    """For each node, the first marked node met by following `links` from it, itself included.

    A node whose link is -1 counts as marked.
    """
    found = np.where(marked | (links < 0), np.arange(len(links)), links)
    while not np.array_equal(further := found[found], found):
        found = further
    return found


def sum_from_root(parents: Ints, values: Floats | Mask) -> Floats:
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


def child_counts(parents: Ints, counted: Mask) -> Ints:
    """For each node, how many of its children are marked."""
    return np.bincount(parents[counted] + 1, minlength=len(parents) + 1)[1:]


def strahler_orders(parents: Ints) -> Ints:
    """1 at a tip, and one more where two branches of the same order meet."""
    orders = np.zeros(len(parents), int)
    alive = np.ones(len(parents), bool)
    while alive.any():
        orders += alive
        # What is left once all unbranched ends are cut off is of the next order.
        is_tip = alive & (child_counts(parents, alive) == 0)
        alive &= sum_from_tips(parents, is_tip) > 1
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
    ancestors = np.concatenate([np.where(parents < 0, ground, parents), [ground]])
    while ancestors.min() < ground:
        yield ancestors
        ancestors = ancestors[ancestors]
