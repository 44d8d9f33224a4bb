"""Which nodes a source pulls on: the nearest one, or all its relative neighbours.

A node is a relative neighbour of a source when no other node is nearer to both than they are to each other.
Answers are pairs: an array of sources and an array of nodes, both indices.
"""

from typing import Protocol

import numpy as np
from scipy.spatial import Delaunay

from ..arrays import Floats, Ints, Mask, lengths, ranks_in_runs
from ..geometry.curves import cross, turn_left
from ..geometry.proximity import GrowingIndex, in_balls, quick_tree

Pairs = tuple[Ints, Ints]
NEARER = 1 - 1e-9  # a node must be this much nearer to count, so that a tie blocks nothing
_PATCH = 700  # sources; Qhull takes twice as long for each point once it outgrows the processor's cache
_CORNERS = np.array([(-1, -1.1), (1.2, -1), (1, 1.3), (-1.4, 1)])


class Neighbourhood(Protocol):
    def pairs(self, sources: Floats, live: Ints, nodes: GrowingIndex) -> Pairs:
        """For the `live` ones of the sources. Between calls, sources and nodes may be added, but none may move."""


class Nearest:
    def pairs(self, sources: Floats, live: Ints, nodes: GrowingIndex) -> Pairs:
        return live, nodes.nearest(sources[live])[1]


class Relative:
    """In 2D. Urquhart's approximation tests a source's Delaunay neighbours against each other alone.

    A node that is no neighbour never becomes one. So each call triangulates only the last neighbours and the new nodes.
    """

    def __init__(self, exact: bool = True) -> None:
        self._exact = exact
        self._kept: Pairs = (np.empty(0, int), np.empty(0, int))
        self._known_sources = self._known_nodes = 0

    def pairs(self, sources: Floats, live: Ints, nodes: GrowingIndex) -> Pairs:
        old, new = live[live < self._known_sources], live[live >= self._known_sources]
        watched = np.union1d(self._kept[1][np.isin(self._kept[0], old)], np.arange(self._known_nodes, len(nodes)))
        of_old, near_old = _cavities(sources[old], nodes.points, watched)[:2]
        of_new, near_new = delaunay_neighbours(sources[new], nodes)
        owners, near = self._kept = np.append(old[of_old], new[of_new]), np.append(near_old, near_new)
        self._known_sources, self._known_nodes = len(sources), len(nodes)

        chosen = _unblocked(owners, nodes.points[near] - sources[owners])
        if self._exact:
            chosen = chosen[_lunes_are_empty(sources[owners[chosen]], nodes.points[near[chosen]], nodes)]
            self._kept = owners[chosen], near[chosen]
        return owners[chosen], near[chosen]


def delaunay_neighbours(sources: Floats, nodes: GrowingIndex) -> Pairs:
    """The nodes that each source would be joined to, if it alone were added to their triangulation."""
    if len(sources) > _PATCH:
        patches = np.array_split(quick_tree(sources).indices, -(-len(sources) // _PATCH))
        within, joined = zip(*(delaunay_neighbours(sources[patch], nodes) for patch in patches), strict=True)
        return np.concatenate([patch[own] for patch, own in zip(patches, within, strict=True)]), np.concatenate(joined)
    found: list[Ints] = [np.empty((2, 0), int)]
    unsure, some = np.arange(len(sources)), nodes.some_near(sources, 16)
    # Triangulate some nodes near the sources. A circle that holds a node left out calls for another round.
    while len(unsure):
        owners, near, holders, centres, radii = _cavities(sources[unsure], nodes.points, some)
        distances, nearest = nodes.nearest(centres)
        wrong = (distances < radii) & ~np.isin(nearest, some)
        again = np.isin(owners, holders[wrong])
        found.append(np.array([unsure[owners[~again]], near[~again]]))
        unsure = unsure[np.unique(holders[wrong])]
        fresh = np.append(nearest[wrong], nodes.some_near(centres[wrong], 10))
        some = np.union1d(near[again], fresh)
    pairs = np.hstack(found)
    return pairs[0], pairs[1]


def circumcircles(triangles: Floats) -> tuple[Floats, Floats]:
    """Centres and radii of (m, 3, 2) triangles. A flat triangle gets a radius of 0."""
    a, b = triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]
    area = 2 * cross(a, b)
    a_squared = (a * a).sum(axis=1)
    b_squared = (b * b).sum(axis=1)
    area[np.abs(area) <= 1e-13 * (a_squared + b_squared)] = np.inf
    offsets = turn_left(a * b_squared[:, None] - b * a_squared[:, None]) / area[:, None]
    return triangles[:, 0] + offsets, lengths(offsets)


def _cavities(sources: Floats, points: Floats, some: Ints) -> tuple[Ints, Ints, Ints, Floats, Floats]:
    """Delaunay neighbours among `some` points, as pairs. Then each source with each circle that holds it."""
    if not len(sources):
        none = np.empty(0, int)
        return none, none, none, np.empty((0, 2)), np.empty(0)
    both = np.vstack([sources, points[some]])
    # Four far corners give every source triangles around it, and lie in no lune.
    mesh = np.vstack([points[some], both.mean(axis=0) + 3 * (np.ptp(both, axis=0).max() or 1) * _CORNERS])
    triangles = Delaunay(mesh, qhull_options="Qbb Qz Q12 Q5").simplices  # Q5 skips a report on precision
    centres, radii = circumcircles(mesh[triangles])
    circles, holders = in_balls(quick_tree(sources), centres, radii / NEARER)
    owners, corners = np.divmod(np.unique(holders[:, None] * len(mesh) + triangles[circles]), len(mesh))
    real = corners < len(some)
    return owners[real], some[corners[real]], holders, centres[circles], radii[circles]


def _unblocked(owners: Ints, offsets: Floats) -> Ints:
    """The candidates that no other candidate of the same source blocks. `offsets` lead from the sources to them."""
    distances = lengths(offsets)
    order = np.lexsort((distances, owners))
    offsets, limits, distances = offsets[order], distances[order] * NEARER, distances[order]
    starts = np.flatnonzero(np.diff(owners[order], prepend=-1))
    nearest = np.repeat(starts, np.diff(starts, append=len(order)))

    def blocks(by: Ints, at: Ints) -> Mask:
        return np.asarray(np.maximum(distances[by], lengths(offsets.take(by, 0) - offsets.take(at, 0))) < limits[at])

    left = np.flatnonzero(~blocks(nearest, np.arange(len(order))))  # the nearest alone blocks most
    nearer = left - nearest[left]
    at = np.repeat(left, nearer)
    return np.asarray(order[np.setdiff1d(left, at[blocks(nearest[at] + ranks_in_runs(nearer), at)])])


def _lunes_are_empty(a: Floats, b: Floats, nodes: GrowingIndex) -> Mask:
    """Whether no node is nearer to both ends of each pair than they are to each other."""
    # Two circles through both ends cover the lune, and little else.
    sizes, aside = lengths(b - a), turn_left(b - a) / np.sqrt(12)
    centres = np.vstack([(a + b) / 2 + aside, (a + b) / 2 - aside])
    circles, inside = nodes.in_balls(centres, np.tile(sizes, 2) * (NEARER / np.sqrt(3)))
    pairs, others = circles % max(len(a), 1), nodes.points.take(inside, axis=0)
    farther = np.maximum(lengths(others - a.take(pairs, axis=0)), lengths(others - b.take(pairs, axis=0)))
    return np.asarray(np.bincount(pairs[farther < sizes[pairs] * NEARER], minlength=len(a)) == 0)
