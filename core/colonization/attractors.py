"""The live attractors, each of which remembers its nearest node.

Only a new node can come nearer, and it is mostly the child of the node that was nearest. So each step tries that
child first. Each attractor also keeps a distance within which the front has no other node. A step shortens that by
one, and only when it falls below the owner's distance is there a search: for about one attractor in ten.
"""

import numpy as np

from ..arrays import Floats, Ints, column_dot, product
from ..geometry.proximity import quick_tree

NOBODY = 0  # the owner of an attractor that is removed or out of every node's reach
_REMOVED = -1.0  # as a distance, no node can beat it
_TIE = 1e-10  # of two nodes that are this equal, the older keeps the attractor
_FEW_NODES = 400  # up to here, trying them all is quicker than a k-d tree
_FEW_PAIRS = 4_000_000  # unless that takes more pairs of a point and a node than these
_LEAST_LIVE = 0.95  # removed attractors are dropped from the arrays once the live ones are under this share


class Attractors:
    """Points are (d, n) columns, measured in steps. Owners are slots of the colony's front."""

    def __init__(self, points: Floats, owners: Ints, distances: Floats) -> None:
        order = quick_tree(points.T).indices  # with neighbours together, searches stay in the processor's cache
        self.points = points.take(order, axis=1)
        self.owners = owners[order]
        self.distances = distances[order]  # to the owner
        self.live = len(owners)
        self._clearances = np.zeros(len(owners))

    def join(self, points: Floats, owners: Ints, distances: Floats) -> "Attractors":
        """A new set, of the live ones and these."""
        live = self.distances >= 0
        return Attractors(
            np.hstack([self.points[:, live], points]),
            np.append(self.owners[live], owners),
            np.append(self.distances[live], distances),
        )

    def live_points(self) -> Floats:
        return np.asarray(self.points[:, self.distances >= 0])

    def meet(self, front: Floats, first_new: int, heirs: Ints) -> None:
        """Hand attractors to the new nodes `front[:, first_new:]` where those are nearer.

        `heirs` gives, for each older slot, the slot of its new child, one step away, or itself if it has none.
        """
        old_owners = self.owners
        old_distances = self.distances
        self.owners = heirs.take(old_owners)
        self.distances = _distances(front, self.owners, self.points)
        self._clearances -= 1

        # Where the child is no nearer, the old owner stays, and the child is its rival.
        staying = (self.distances >= old_distances - _TIE).nonzero()[0]
        passed_over = staying[self.owners[staying] != old_owners[staying]]
        self._clearances[passed_over] = np.minimum(self._clearances[passed_over], self.distances[passed_over])
        self.owners[staying] = old_owners[staying]
        self.distances[staying] = old_distances[staying]

        # A node that has lost all its attractors never grows again, and is nobody's rival.
        is_rival = np.arange(front.shape[1]) >= first_new
        is_rival[old_owners[staying]] = True
        is_rival[NOBODY] = False
        left = (is_rival.take(old_owners) & (old_owners != self.owners)).nonzero()[0]
        self._clearances[left] = np.minimum(self._clearances[left], old_distances[left])

        doubtful = (self._clearances < self.distances).nonzero()[0]
        if len(doubtful):
            self._search(doubtful, front, is_rival.nonzero()[0])

    def remove_within(self, distance: float) -> None:
        reached = ((self.distances <= distance) & (self.distances >= 0)).nonzero()[0]
        self.owners[reached] = NOBODY
        self.distances[reached] = _REMOVED
        self._clearances[reached] = np.inf
        self.live -= len(reached)
        if self.live < _LEAST_LIVE * len(self.owners):
            live = (self.distances >= 0).nonzero()[0]
            self.points = self.points.take(live, axis=1)
            self.owners = self.owners[live]
            self.distances = self.distances[live]
            self._clearances = self._clearances[live]

    def _search(self, which: Ints, front: Floats, slots: Ints) -> None:
        points = self.points.take(which, axis=1)
        nearest, next_distances = _nearest_two(points, front.take(slots, axis=1))
        nearest = slots.take(nearest)
        distances = _distances(front, nearest, points)
        wins = distances < self.distances[which] - _TIE
        self.owners[which[wins]] = nearest[wins]
        self.distances[which[wins]] = distances[wins]
        self._clearances[which] = np.where(self.owners[which] == nearest, next_distances, distances)


def _distances(front: Floats, slots: Ints, points: Floats) -> Floats:
    offsets = front.take(slots, axis=1)
    offsets -= points
    return np.sqrt(column_dot(offsets, offsets))


def _nearest_two(points: Floats, nodes: Floats) -> tuple[Ints, Floats]:
    """For each point, the nearest node, and the distance to the next."""
    if nodes.shape[1] > _FEW_NODES or points.shape[1] * nodes.shape[1] > _FEW_PAIRS:
        distances, found = quick_tree(nodes.T).query(points.T, 2)
        return found[:, 0], distances[:, 1]
    # Squared distances, less the point's own norm.
    lifted = np.ones((points.shape[1], len(points) + 1))
    lifted[:, :-1] = points.T
    squared = product(lifted, np.concatenate([-2 * nodes, column_dot(nodes, nodes)[None]]))
    nearest = squared.argmin(axis=1)
    rows = np.arange(len(squared))
    squared[rows, nearest] = np.inf
    return nearest, np.sqrt(np.abs(squared[rows, squared.argmin(axis=1)] + column_dot(points, points)))
