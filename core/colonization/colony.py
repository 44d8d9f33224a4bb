"""Open colonization, one step at a time: each attractor pulls on its nearest node alone.

Runions 2008, section 3.1.2. Steering, and what a node does when its pulls balance, are our own.
"""

import math
from collections.abc import Callable

import numpy as np

from ..arrays import Floats, Ints, Mask, column_dot, unit
from ..errors import SpecError
from ..geometry.proximity import GrowingIndex, first_at_same_place
from ..geometry.skeleton import Skeleton
from .attractors import NOBODY, Attractors
from .front import ALONE, BY_RULE, Front
from .headings import headings, summed_pulls

MAX_NODES = 20_000_000
_SAME_PLACE = 1e-6  # in steps
_BLUR = 16 * np.finfo(float).eps  # the share of a coordinate that rounding may have changed, with room to spare
_PAST_KILL = 1.001  # in kill distances: the least that an attractor without an owner is said to be from one

# Given (d, n) places, the ways that the nodes came, which of them have a child already, and the ways that they
# are pulled: the ways that they go. Zero holds a node back.
Steering = Callable[[Floats, Floats, Mask, Floats], Floats]


class Colony:
    """A skeleton that grows toward attractors.

    Inside, lengths are in steps and measured from the first node, which keeps georeferenced input precise.
    Such input has been rounded already, so no difference that is within its blur may decide anything.
    """

    def __init__(
        self, start: Skeleton, step: float, kill_distance: float, influence: float = math.inf,
        bias: Floats | None = None, steering: Steering | None = None,
    ) -> None:  # fmt: skip
        self._start = start
        self._origin = start.positions[0]
        self._step = step
        self._blur = float(_BLUR * np.abs(self._origin).max() / step)
        self._same_place = max(_SAME_PLACE, self._blur)
        self._kill = kill_distance / step
        self._influence = influence / step
        self._bias = bias[:, None] if bias is not None and bias.any() else None
        self._steering = steering
        dimensions = len(self._origin)
        self._nodes = GrowingIndex(self._to_local(start.positions))
        self._parents = [start.parents]
        self._front = Front(dimensions)
        self._attractors = Attractors(np.empty((dimensions, 0)), np.empty(0, int), np.empty(0))

    @property
    def attractor_count(self) -> int:
        return self._attractors.live

    def attractors(self) -> Floats:
        """The attractors that are not yet reached, (n, d)."""
        return np.asarray(self._attractors.live_points().T * self._step + self._origin)

    def attract(self, points: Floats) -> None:
        """Add (n, d) attractors, at the start or between steps."""
        points = self._to_local(points)
        distances, nearest = self._nodes.nearest(points, max(self._influence, 2 * self._kill))
        live = distances > self._kill
        points = points[live]
        distances = distances[live]
        nearest = nearest[live]
        pulling = distances < self._influence
        owners = np.full(len(points), NOBODY)
        self._wake(nearest[pulling])
        owners[pulling] = self._front.slots_of(nearest[pulling])
        distances = np.where(pulling, distances, max(self._influence, _PAST_KILL * self._kill))
        self._attractors = self._attractors.join(points.T, owners, distances)

    def grow(self) -> bool:
        """Take one step. False when no node could grow."""
        if not self._attractors.live:
            return False
        directions, growing = self._directions()
        if not len(growing):
            return False
        front = self._front
        first_node = len(self._nodes)
        first_slot = len(front)
        if first_node + len(growing) > MAX_NODES:
            raise SpecError(f"Growth passed the limit of {MAX_NODES:,} nodes. Use a longer step.")
        ways = directions.take(growing, axis=1)
        children = front.positions.take(growing, axis=1) + ways
        self._nodes.add(children.T)
        self._parents.append(front.nodes[growing])
        front.has_child[growing] = True
        front.extend(np.arange(first_node, len(self._nodes)), children, ways, np.zeros(len(growing), bool))

        heirs = np.arange(first_slot)
        heirs[growing] = np.arange(first_slot, len(front))
        self._attractors.meet(front.positions, first_slot, heirs)
        self._attractors.remove_within(self._kill)
        self._drop_idle_slots()
        return True

    def skeleton(self) -> Skeleton:
        """All nodes in order of birth, beginning with the start as it was given."""
        given = len(self._start)
        positions = self._nodes.points * self._step + self._origin
        positions[:given] = self._start.positions
        parents = np.concatenate(self._parents)
        # Symmetric input can send two nodes to one place. The older stays, and adopts the children.
        first = first_at_same_place(self._nodes.points, self._same_place)
        first[:given] = np.arange(given)
        keep = first == np.arange(len(first))
        renumbered = np.append((np.cumsum(keep) - 1)[first], -1)
        return Skeleton(positions[keep], renumbered[parents[keep]])

    def _to_local(self, points: Floats) -> Floats:
        return np.asarray((points - self._origin) / self._step)

    def _directions(self) -> tuple[Floats, Ints]:
        """A heading for each slot, and the slots that grow."""
        attractors = self._attractors
        front = self._front
        offsets = attractors.points - front.positions.take(attractors.owners, axis=1)
        pulls = summed_pulls(offsets, attractors.distances, attractors.owners, len(front))
        if self._blur:  # each pull adds its own error, so a sum of many can look like a direction
            errors = np.bincount(attractors.owners, self._blur / attractors.distances, len(front))
            pulls[:, column_dot(pulls, pulls) < errors**2] = 0
        directions = headings(pulls, self._bias)
        grows = self._is_new(directions, front.tried[BY_RULE])
        front.tried[BY_RULE] = directions

        # Balanced pulls would make the same child for ever. Such a node makes for its nearest
        # attractor alone, and rests if it has tried that too.
        grows[NOBODY] = True
        if not grows.all():
            pulling = np.flatnonzero(~grows.take(attractors.owners))
            pulling = pulling[np.argsort(attractors.distances[pulling], kind="stable")]
            stuck, nearest = np.unique(attractors.owners[pulling], return_index=True)
            alone = headings(offsets[:, pulling[nearest]], self._bias)
            grows[stuck] = self._is_new(alone, front.tried[ALONE][:, stuck])
            front.tried[ALONE][:, stuck] = alone
            directions[:, stuck] = alone
        grows[NOBODY] = False
        growing = np.flatnonzero(grows)

        if self._steering:
            places = front.positions.take(growing, axis=1) * self._step + self._origin[:, None]
            came = front.came.take(growing, axis=1)
            ways = self._steering(places, came, front.has_child[growing], directions.take(growing, axis=1))
            directions[:, growing] = ways
            growing = growing[ways.any(axis=0)]
        return directions, growing

    def _is_new(self, directions: Floats, tried: Floats) -> Mask:
        change = directions - tried
        return np.asarray((column_dot(change, change) > self._same_place**2) & directions.any(axis=0))

    def _wake(self, nodes: Ints) -> None:
        """Bring those of these nodes into the front that are not in it."""
        woken = np.setdiff1d(nodes, self._front.nodes)
        points = self._nodes.points
        came: Floats = np.zeros((len(self._origin), len(woken)))
        has_child = np.zeros(len(woken), bool)
        if self._steering:  # nothing else asks for these two
            parents = np.concatenate(self._parents)
            has_parent = parents[woken] >= 0
            came = unit(points[woken] - points[parents[woken]]).T * has_parent
            has_child = np.isin(woken, parents)
        self._front.extend(woken, points[woken].T, came, has_child)

    def _drop_idle_slots(self) -> None:
        busy = np.zeros(len(self._front), bool)
        busy[self._attractors.owners] = True
        busy[NOBODY] = True
        self._attractors.owners = (np.cumsum(busy) - 1).take(self._attractors.owners)
        self._front.keep(np.flatnonzero(busy))
