"""The Delaunay neighbours of many sources in the plane, without triangulating the nodes. The method is our own.

A source's fan is some nodes in order around it. Each two that follow each other span a circle with the source. If all
those circles are empty, the fan is the source's Delaunay neighbours, and only a node that enters one can change that.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Mask, lengths
from ..geometry.curves import phasors
from ..geometry.proximity import GrowingIndex, in_balls, quick_tree

# Four far corners give every source a closed fan, and lie in no lune. They are uneven, so as to share no circle.
CORNERS = np.array([(-1, -1.1), (1.2, -1), (1, 1.3), (-1.4, 1)])
CORNER_DISTANCE = 3  # in extents of the points
_FIRST_NODES = 32  # the nearest to a new source, which make its first fan
_NEW_NODES = 12  # the nearest of the new ones, which are tried first
_CLEARLY = 1 - 1e-6
_SAME_BEARING = 1e-9
_SKEW = complex(phasors(np.array(1.0)))  # turns the seam between the lowest and the highest bearing off the axes
_INSIDE = 1 - 1e-7  # of a circle's radius: a node must be nearer to its centre than this
_TURN = 8  # more than a whole one in radians, so that one number sorts by source and then by bearing


@dataclass(frozen=True, eq=False)
class Fans:
    """A row for each node of each fan, in order. Offsets are complex numbers, which lead from the source to it."""

    owners: Ints
    nodes: Ints  # -1 for a far corner
    offsets: np.ndarray

    @classmethod
    def none(cls) -> "Fans":
        return cls(np.empty(0, int), np.empty(0, int), np.empty(0, complex))

    def at(self, rows: Ints | Mask) -> "Fans":
        return Fans(self.owners[rows], self.nodes[rows], self.offsets[rows])

    def __add__(self, other: "Fans") -> "Fans":
        return Fans(*(np.concatenate(pair) for pair in zip(vars(self).values(), vars(other).values(), strict=True)))

    def following(self) -> Ints:
        """The row that comes next around the same source."""
        rows = np.arange(1, len(self.owners) + 1)
        firsts = np.flatnonzero(np.diff(self.owners, prepend=-1))
        rows[firsts - 1] = np.append(firsts[-1:], firsts[:-1])
        return rows

    def unblocked(self) -> "Fans":
        """Without the far corners, and without the nodes that one beside them keeps from being relative neighbours."""
        following = self.following()
        distances = _square(self.offsets)
        sides = _square(self.offsets[following] - self.offsets)
        is_blocked = np.maximum(sides, distances[following]) < _CLEARLY * distances
        is_blocked[following] |= np.maximum(sides, distances) < _CLEARLY * distances[following]
        return self.at(np.flatnonzero(~is_blocked & (self.nodes >= 0)))

    def circles(self, sources: Floats) -> tuple[Floats, Floats]:
        """The centre and the radius of each row's circle."""
        a = self.offsets
        b = a[self.following()]
        centres = 1j * (a * _square(b) - b * _square(a)) / (2 * (a.conj() * b).imag)
        return sources[self.owners] + _as_points(centres), np.abs(centres)


def first_fans(sources: Floats, owners: Ints, nodes: GrowingIndex) -> Fans:
    """Of some of the sources. A circle that turns out to hold a node calls for another round."""
    both = np.vstack([sources, nodes.bounds()])
    corners = (both.mean(axis=0) + CORNER_DISTANCE * (np.ptp(both, axis=0).max() or 1) * CORNERS) @ (1, 1j)
    far = Fans(owners.repeat(4), np.full(4 * len(owners), -1), (corners - (sources[owners] @ (1, 1j))[:, None]).ravel())
    near = nodes.some_near(sources[owners], _FIRST_NODES)
    searched = np.zeros(len(sources))  # how far around each source all nodes have been seen
    searched[owners] = lengths(nodes.points[near[:, -1]] - sources[owners])
    fans = _pruned(far + _rows(sources, owners.repeat(near.shape[1]), near.ravel(), nodes))
    done = Fans.none()
    empty: Floats = np.empty(0)
    while len(fans.owners):
        centres, radii = fans.circles(sources)
        names = radii + centres @ (_SKEW.real, _SKEW.imag)  # by which a circle is known again in the next round
        unsure = np.flatnonzero((2 * radii > searched[fans.owners]) & ~np.isin(names, empty))
        distances, nearest = nodes.nearest(centres[unsure])
        is_wrong = distances < _INSIDE * radii[unsure]
        wrong = fans.owners[unsure[is_wrong]]
        again = np.isin(fans.owners, wrong)
        empty = np.setdiff1d(names[again], names[unsure[is_wrong]])
        done += fans.at(~again)
        fans = _pruned(fans.at(again) + _rows(sources, wrong, nearest[is_wrong], nodes))
    return done


def updated_fans(fans: Fans, sources: Floats, nodes: GrowingIndex, first_new: int) -> Fans:
    """With the nodes from `first_new` on."""
    if first_new == len(nodes) or not len(fans.owners):
        return fans
    centres, radii = fans.circles(sources)
    tree = quick_tree(nodes.points[first_new:])
    # The nearest few hold all that most circles can reach. Only the larger circles get a search of their own.
    is_first = np.diff(fans.owners, prepend=-1) != 0
    slots = np.cumsum(is_first) - 1
    distances, near = tree.query(sources[fans.owners[is_first]], range(1, min(_NEW_NODES, tree.n) + 1))
    is_large = 2 * radii > distances[slots, -1]
    small = np.flatnonzero(~is_large & (2 * radii > distances[slots, 0]))
    large = np.flatnonzero(is_large)
    places = (tree.data @ (1, 1j))[near]
    rows, columns = np.nonzero(
        _square(places[slots[small]] - (centres[small] @ (1, 1j))[:, None]) < radii[small, None] ** 2
    )
    is_entering = np.zeros(near.shape, bool)
    is_entering[slots[small[rows]], columns] = True
    circles, inside = in_balls(tree, centres[large], radii[large])
    owners = np.append(fans.owners[is_first][np.nonzero(is_entering)[0]], fans.owners[large[circles]])
    return _pruned(fans + _rows(sources, owners, first_new + np.append(near[is_entering], inside), nodes))


def _rows(sources: Floats, owners: Ints, near: Ints, nodes: GrowingIndex) -> Fans:
    return Fans(owners, near, (nodes.points.take(near, axis=0) - sources.take(owners, axis=0)) @ (1, 1j))


def _pruned(fans: Fans) -> Fans:
    """In order, and without the nodes that lie outside the circle through the two beside them.

    Seen through a mirror that turns distances inside out, those that stay are the corners of a convex hull.
    """
    fans = _one_for_each_bearing(fans.at(np.flatnonzero(fans.offsets)))
    while len(fans.owners):
        mirrored = 1 / fans.offsets.conj()
        following = fans.following()
        edges = mirrored[following] - mirrored
        is_hollow = (edges.conj() * edges[following]).imag <= 0
        if not is_hollow.any():
            break
        kept = np.ones(len(edges), bool)
        kept[following[is_hollow]] = False
        fans = fans.at(np.flatnonzero(kept))
    return fans


def _one_for_each_bearing(fans: Fans) -> Fans:
    """In order. Of the nodes on one ray from a source, the nearest stays."""
    keys = _TURN * fans.owners + np.angle(fans.offsets * _SKEW)
    order = np.argsort(keys)
    is_first = np.diff(keys[order], prepend=-_TURN) > _SAME_BEARING
    rays = np.cumsum(is_first) - 1
    distances = _square(fans.offsets)[order]
    nearest = np.flatnonzero(distances == np.minimum.reduceat(distances, np.flatnonzero(is_first))[rays])
    return fans.at(order[nearest[np.diff(rays[nearest], prepend=-1) > 0]])


def _square(numbers: np.ndarray) -> Floats:
    return np.asarray(numbers.real**2 + numbers.imag**2)


def _as_points(numbers: np.ndarray) -> Floats:
    return np.column_stack([numbers.real, numbers.imag])
