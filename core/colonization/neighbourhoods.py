"""Which nodes a source pulls on: the nearest one, or all its relative neighbours.

A node is a relative neighbour of a source when no other node is nearer to both than they are to each other
(Runions 2008, equation 4.1). Urquhart's quicker approximation is in section 4.4.2 there.

Answers are pairs: an array of sources and an array of nodes, both indices.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np
from scipy.spatial import Delaunay

from ..arrays import Floats, Ints, Mask, lengths, ranks_in_runs
from ..geometry.curves import cross, turn_left
from ..geometry.proximity import GrowingIndex, in_balls, quick_tree

Pairs = tuple[Ints, Ints]
NEARER = 1 - 1e-9  # a node must be this much nearer to count, so that a tie blocks nothing
_PATCH = 700  # sources; Qhull takes twice as long for each point once it outgrows the processor's cache
_FIRST_NODES = 16  # near each source, for the first triangulation
_MORE_NODES = 10  # near each circle that turns out to hold a node, for the next
# Four far corners give every source triangles around it, and lie in no lune. They are uneven, so as to share no circle.
_CORNERS = np.array([(-1, -1.1), (1.2, -1), (1, 1.3), (-1.4, 1)])
_CORNER_DISTANCE = 3  # in extents of the points
_FLAT = 1e-13  # a triangle's area, against its squared sides, below which it has no circle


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
        old = live[live < self._known_sources]
        new = live[live >= self._known_sources]
        last_owners, last_near = self._kept
        watched = np.union1d(last_near[np.isin(last_owners, old)], np.arange(self._known_nodes, len(nodes)))
        (of_old, near_old), _ = _cavities(sources[old], nodes.points, watched)
        of_new, near_new = delaunay_neighbours(sources[new], nodes)
        owners = np.append(old[of_old], new[of_new])
        near = np.append(near_old, near_new)
        self._kept = owners, near
        self._known_sources = len(sources)
        self._known_nodes = len(nodes)

        chosen = _open_candidates(owners, nodes.points[near] - sources[owners])
        if self._exact:
            chosen = chosen[_lunes_are_empty(sources[owners[chosen]], nodes.points[near[chosen]], nodes)]
            self._kept = owners[chosen], near[chosen]
        return owners[chosen], near[chosen]


class _Circles(NamedTuple):
    """Each circle of a triangulation, once for each source that lies in it."""

    sources: Ints
    centres: Floats
    radii: Floats


def delaunay_neighbours(sources: Floats, nodes: GrowingIndex) -> Pairs:
    """The nodes that each source would be joined to, if it alone were added to their triangulation."""
    if len(sources) <= _PATCH:
        return _neighbours_in_patch(sources, nodes)
    all_owners = []
    all_near = []
    for patch in np.array_split(quick_tree(sources).indices, math.ceil(len(sources) / _PATCH)):
        owners, near = _neighbours_in_patch(sources[patch], nodes)
        all_owners.append(patch[owners])
        all_near.append(near)
    return np.concatenate(all_owners), np.concatenate(all_near)


def _neighbours_in_patch(sources: Floats, nodes: GrowingIndex) -> Pairs:
    """Triangulate some nodes near the sources. A circle that holds a node left out calls for another round."""
    found: list[Ints] = [np.empty((2, 0), int)]
    unsure = np.arange(len(sources))
    some = nodes.some_near(sources, _FIRST_NODES)
    while len(unsure):
        (owners, near), circles = _cavities(sources[unsure], nodes.points, some)
        distances, nearest = nodes.nearest(circles.centres)
        wrong = (distances < circles.radii) & ~np.isin(nearest, some)
        again = np.isin(owners, circles.sources[wrong])
        found.append(np.array([unsure[owners[~again]], near[~again]]))
        unsure = unsure[np.unique(circles.sources[wrong])]
        fresh = np.append(nearest[wrong], nodes.some_near(circles.centres[wrong], _MORE_NODES))
        some = np.union1d(near[again], fresh)
    pairs = np.hstack(found)
    return pairs[0], pairs[1]


def circumcircles(triangles: Floats) -> tuple[Floats, Floats]:
    """Centres and radii of (m, 3, 2) triangles. A flat triangle gets a radius of 0."""
    a = triangles[:, 1] - triangles[:, 0]
    b = triangles[:, 2] - triangles[:, 0]
    area = 2 * cross(a, b)
    a_squared = (a * a).sum(axis=1)
    b_squared = (b * b).sum(axis=1)
    area[np.abs(area) <= _FLAT * (a_squared + b_squared)] = np.inf
    offsets = turn_left(a * b_squared[:, None] - b * a_squared[:, None]) / area[:, None]
    return triangles[:, 0] + offsets, lengths(offsets)


def _cavities(sources: Floats, points: Floats, some: Ints) -> tuple[Pairs, _Circles]:
    """Delaunay neighbours among `some` points: the corners of the triangles whose circles hold each source."""
    if not len(sources):
        none = np.empty(0, int)
        return (none, none), _Circles(none, np.empty((0, 2)), np.empty(0))
    both = np.vstack([sources, points[some]])
    extent = np.ptp(both, axis=0).max() or 1
    mesh = np.vstack([points[some], both.mean(axis=0) + _CORNER_DISTANCE * extent * _CORNERS])
    triangles = Delaunay(mesh, qhull_options="Qbb Qz Q12 Q5").simplices  # Q5 skips a report on precision
    centres, radii = circumcircles(mesh[triangles])
    circles, holders = in_balls(quick_tree(sources), centres, radii / NEARER)
    owners, corners = np.divmod(np.unique(holders[:, None] * len(mesh) + triangles[circles]), len(mesh))
    real = corners < len(some)
    return (owners[real], some[corners[real]]), _Circles(holders, centres[circles], radii[circles])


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
