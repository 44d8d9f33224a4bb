"""Which nodes a source pulls on: the nearest one, or all its relative neighbours.

A node is a relative neighbour of a source when no other node is nearer to both than they are to each other
(Runions 2008, equation 4.1). Urquhart's quicker approximation is in section 4.4.2 there.

Answers are pairs: an array of sources and an array of nodes, both indices.
"""

from typing import Protocol

import numpy as np

from ..arrays import Floats, Ints, Mask, lengths, ranks_in_runs
from ..geometry.curves import turn_left
from ..geometry.proximity import GrowingIndex
from .fans import Fans, first_fans, updated_fans

Pairs = tuple[Ints, Ints]
NEARER = 1 - 1e-9  # a node must be this much nearer to count, so that a tie blocks nothing
SOURCES_AT_ONCE = 20_000  # each takes about 10 kB while its fan is found
_GROWTH_TO_START_OVER = 3  # times as many nodes: the old fans' circles would then hold too many to list


class Neighbourhood(Protocol):
    def pairs(self, sources: Floats, live: Ints, nodes: GrowingIndex) -> Pairs:
        """For the `live` ones of the sources. Between calls, sources and nodes may be added, but none may move."""


class Nearest:
    def pairs(self, sources: Floats, live: Ints, nodes: GrowingIndex) -> Pairs:
        return live, nodes.nearest(sources[live])[1]


class Relative:
    """In 2D. Urquhart's approximation tests a source's Delaunay neighbours against each other alone."""

    def __init__(self, exact: bool = True) -> None:
        self._exact = exact
        self._fans = Fans.none()
        self._known_sources = self._known_nodes = 0

    def pairs(self, sources: Floats, live: Ints, nodes: GrowingIndex) -> Pairs:
        if len(nodes) > _GROWTH_TO_START_OVER * self._known_nodes:
            self._fans = Fans.none()
            self._known_sources = 0
        batches = np.array_split(live, 1 + len(live) // SOURCES_AT_ONCE)
        fans = [self._fans_of(batch, sources, nodes) for batch in batches]
        self._fans = sum(fans[1:], fans[0])
        self._known_sources = len(sources)
        self._known_nodes = len(nodes)
        owners, near = zip(*(self._pairs_in(each, sources, nodes) for each in fans), strict=True)
        return np.concatenate(owners), np.concatenate(near)

    def _fans_of(self, chosen: Ints, sources: Floats, nodes: GrowingIndex) -> Fans:
        fans = updated_fans(self._fans.at(np.isin(self._fans.owners, chosen)), sources, nodes, self._known_nodes)
        new = chosen[chosen >= self._known_sources]
        return fans + first_fans(sources, new, nodes) if len(new) else fans

    def _pairs_in(self, fans: Fans, sources: Floats, nodes: GrowingIndex) -> Pairs:
        candidates = fans.unblocked() if self._exact else fans.at(fans.nodes >= 0)
        return relative_among(candidates.owners, candidates.nodes, sources, nodes, self._exact)


def relative_among(owners: Ints, near: Ints, sources: Floats, nodes: GrowingIndex, exact: bool) -> Pairs:
    """Of these pairs, by source and nearest first. Unless it is `exact`, only they can block each other."""
    chosen = _open_candidates(owners, nodes.points[near] - sources[owners])
    if exact:
        is_blocked = np.diff(owners[chosen], prepend=-1) == 0  # nothing blocks the nearest
        farther = chosen[is_blocked]
        is_blocked[is_blocked] = ~_lunes_are_empty(sources[owners[farther]], nodes.points[near[farther]], nodes)
        chosen = chosen[~is_blocked]
    return owners[chosen], near[chosen]


def _open_candidates(owners: Ints, offsets: Floats) -> Ints:
    """The candidates that no other candidate of the same source blocks. `offsets` lead from the sources to them."""
    distances = lengths(offsets)
    order = np.lexsort((distances, owners))
    offsets = offsets[order]
    distances = distances[order]
    limits = distances * NEARER
    starts = np.flatnonzero(np.diff(owners[order], prepend=-1))
    nearest = np.repeat(starts, np.diff(starts, append=len(order)))

    def blocks(by: Ints, at: Ints) -> Mask:
        return np.asarray(np.maximum(distances[by], lengths(offsets.take(by, 0) - offsets.take(at, 0))) < limits[at])

    left = np.flatnonzero(~blocks(nearest, np.arange(len(order))))  # the nearest alone blocks most
    # Each that is left is tested against all of its source's that are nearer.
    nearer_counts = left - nearest[left]
    tested = np.repeat(left, nearer_counts)
    blocked = tested[blocks(nearest[tested] + ranks_in_runs(nearer_counts), tested)]
    return np.asarray(order[np.setdiff1d(left, blocked)])


def _lunes_are_empty(a: Floats, b: Floats, nodes: GrowingIndex) -> Mask:
    """Whether no node is nearer to both ends of each pair than they are to each other."""
    # Two circles through both ends cover the lune, and little else. They are those of the equilateral triangles.
    sizes = lengths(b - a)
    aside = turn_left(b - a) / np.sqrt(12)
    centres = np.vstack([(a + b) / 2 + aside, (a + b) / 2 - aside])
    circles, inside = nodes.in_balls(centres, np.tile(sizes, 2) * (NEARER / np.sqrt(3)))
    pairs = circles % max(len(a), 1)
    others = nodes.points.take(inside, axis=0)
    farther = np.maximum(lengths(others - a.take(pairs, axis=0)), lengths(others - b.take(pairs, axis=0)))
    return np.asarray(np.bincount(pairs[farther < sizes[pairs] * NEARER], minlength=len(a)) == 0)
