"""The first release's search for relative neighbours, by triangulating the nodes in patches.

It misses about one neighbour in 15,000, and is slower than that by `fans` unless the sources lie far from all nodes.
Leaves that were stored with it need it to regrow as they were.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import Delaunay

from ..arrays import Floats, Ints, lengths
from ..geometry.curves import cross, turn_left
from ..geometry.proximity import GrowingIndex, in_balls, quick_tree
from .fans import CORNER_DISTANCE, CORNERS
from .neighbourhoods import NEARER, Pairs, relative_among

_PATCH = 700  # sources; Qhull takes twice as long for each point once it outgrows the processor's cache
_FIRST_NODES = 16  # near each source, for the first triangulation
_MORE_NODES = 10  # near each circle that turns out to hold a node, for the next
_FLAT = 1e-13  # a triangle's area, against its squared sides, below which it has no circle


class RelativeByPatches:
    """A node that is no neighbour never becomes one, so each call triangulates only the last ones and the new nodes."""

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
        of_new, near_new = _delaunay_neighbours(sources[new], nodes)
        owners = np.append(old[of_old], new[of_new])
        near = np.append(near_old, near_new)
        self._known_sources = len(sources)
        self._known_nodes = len(nodes)
        chosen = relative_among(owners, near, sources, nodes, self._exact)
        self._kept = chosen if self._exact else (owners, near)
        return chosen


class _Circles(NamedTuple):
    """Each circle of a triangulation, once for each source that lies in it."""

    sources: Ints
    centres: Floats
    radii: Floats


def _delaunay_neighbours(sources: Floats, nodes: GrowingIndex) -> Pairs:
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
    some = np.unique(nodes.some_near(sources, _FIRST_NODES))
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
    mesh = np.vstack([points[some], both.mean(axis=0) + CORNER_DISTANCE * extent * CORNERS])
    triangles = Delaunay(mesh, qhull_options="Qbb Qz Q12 Q5").simplices  # Q5 skips a report on precision
    centres, radii = circumcircles(mesh[triangles])
    circles, holders = in_balls(quick_tree(sources), centres, radii / NEARER)
    owners, corners = np.divmod(np.unique(holders[:, None] * len(mesh) + triangles[circles]), len(mesh))
    real = corners < len(some)
    return (owners[real], some[corners[real]]), _Circles(holders, centres[circles], radii[circles])
