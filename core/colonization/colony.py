"""Open colonization, one step at a time: each attractor pulls on its nearest node alone."""

import math
from collections.abc import Callable

import numpy as np

from ..arrays import Floats, Ints, Mask, column_dot, unit
from ..errors import SpecError
from ..geometry.proximity import GrowingIndex, first_at_same_place
from ..geometry.skeleton import Skeleton
from .attractors import NOBODY, Attractors
from .headings import headings, summed_pulls

MAX_NODES = 20_000_000
_SAME_PLACE = 1e-6  # in steps
# Given (d, n) places, the ways that the nodes came, which of them have a child already, and the ways that they
# are pulled: the ways that they go. Zero holds a node back.
Steering = Callable[[Floats, Floats, Mask, Floats], Floats]


class Colony:
    """A skeleton that grows toward attractors.

    Only the front can grow: the nodes that are nearest to some attractor. Inside, lengths are in
    steps and measured from the first node, which keeps georeferenced input precise.
    """

    def __init__(
        self, start: Skeleton, step: float, kill_distance: float, influence: float = math.inf,
        bias: Floats | None = None, steering: Steering | None = None,
    ) -> None:  # fmt: skip
        self._start, self._origin, self._step = start, start.positions[0], step
        self._kill = kill_distance / step
        self._influence = influence / step
        self._bias = bias[:, None] if bias is not None and bias.any() else None
        dimensions = len(self._origin)
        self._nodes = GrowingIndex(self._inward(start.positions))
        self._parents = [start.parents]
        # Slot NOBODY stands far from everything, so that it needs no special case.
        self._front = np.full((dimensions, 1), 1e30)
        self._front_nodes: Ints = np.array([-1])
        # For each slot, the last heading that it took by the rule, and toward one attractor alone.
        self._tried = np.zeros((2, dimensions, 1))
        self._steering = steering
        self._came = np.zeros((dimensions, 1))
        self._forks = np.zeros(1, bool)
        self._attractors = Attractors(np.empty((dimensions, 0)), np.empty(0, int), np.empty(0))

    @property
    def attractor_count(self) -> int:
        return self._attractors.live

    def attractors(self) -> Floats:
        """The attractors that are not yet reached, (n, d)."""
        return np.asarray(self._attractors.live_points().T * self._step + self._origin)

    def attract(self, points: Floats) -> None:
        """Add (n, d) attractors, at the start or between steps."""
        points = self._inward(points)
        distances, nearest = self._nodes.nearest(points, max(self._influence, 2 * self._kill))
        live = distances > self._kill
        points, distances, nearest = points[live], distances[live], nearest[live]
        pulling = distances < self._influence
        owners = np.full(len(points), NOBODY)
        owners[pulling] = self._slots_of(nearest[pulling])
        distances = np.where(pulling, distances, max(self._influence, 1.001 * self._kill))
        self._attractors = self._attractors.joined(points.T, owners, distances)

    def grow(self) -> bool:
        """Take one step. False when no node could grow."""
        if not self._attractors.live:
            return False
        directions, growing = self._directions()
        if not len(growing):
            return False
        first_node, first_slot = len(self._nodes), len(self._front_nodes)
        if first_node + len(growing) > MAX_NODES:
            raise SpecError(f"Growth passed the limit of {MAX_NODES:,} nodes. Use a longer step.")
        children = self._front.take(growing, axis=1) + directions.take(growing, axis=1)
        self._nodes.add(children.T)
        self._parents.append(self._front_nodes[growing])
        self._forks[growing] = True
        came = directions.take(growing, axis=1)
        self._extend_front(children, np.arange(first_node, len(self._nodes)), came, np.zeros(len(growing), bool))

        heirs = np.arange(first_slot)
        heirs[growing] = np.arange(first_slot, len(self._front_nodes))
        self._attractors.meet(self._front, first_slot, heirs)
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
        first = first_at_same_place(self._nodes.points, _SAME_PLACE)
        first[:given] = np.arange(given)
        keep = first == np.arange(len(first))
        renumbered = np.append((np.cumsum(keep) - 1)[first], -1)
        return Skeleton(positions[keep], renumbered[parents[keep]])

    def _inward(self, points: Floats) -> Floats:
        return np.asarray((points - self._origin) / self._step)

    def _directions(self) -> tuple[Floats, Ints]:
        """A heading for each slot, and the slots that grow."""
        attractors = self._attractors
        offsets = attractors.points - self._front.take(attractors.owners, axis=1)
        distances = attractors.distances
        pulls = summed_pulls(offsets, distances, attractors.owners, len(self._front_nodes))
        directions = headings(pulls, self._bias)
        grows = _is_new(directions, self._tried[0])
        self._tried[0] = directions

        # Balanced pulls would make the same child for ever. Such a node makes for its nearest
        # attractor alone, and rests if it has tried that too.
        grows[NOBODY] = True
        if not grows.all():
            pulling = np.flatnonzero(~grows.take(attractors.owners))
            pulling = pulling[np.argsort(distances[pulling], kind="stable")]
            stuck, nearest = np.unique(attractors.owners[pulling], return_index=True)
            alone = headings(offsets[:, pulling[nearest]], self._bias)
            grows[stuck] = _is_new(alone, self._tried[1][:, stuck])
            directions[:, stuck] = self._tried[1][:, stuck] = alone
        grows[NOBODY] = False
        growing = np.flatnonzero(grows)
        if self._steering:
            places = self._front.take(growing, axis=1) * self._step + self._origin[:, None]
            ways = self._steering(
                places, self._came.take(growing, axis=1), self._forks[growing], directions.take(growing, axis=1)
            )
            directions[:, growing] = ways
            growing = growing[ways.any(axis=0)]
        return directions, growing

    def _slots_of(self, nodes: Ints) -> Ints:
        """The slots of these nodes, which join the front if they had left it."""
        woken = np.setdiff1d(nodes, self._front_nodes)
        came: Floats = np.zeros((len(self._origin), len(woken)))
        forks = np.zeros(len(woken), bool)
        if self._steering:
            parents = np.concatenate(self._parents)
            ways = self._nodes.points[woken] - self._nodes.points[parents[woken]]
            came, forks = (unit(ways) * (parents[woken, None] >= 0)).T, np.isin(woken, parents)
        self._extend_front(self._nodes.points[woken].T, woken, came, forks)
        order = np.argsort(self._front_nodes)
        return order[np.searchsorted(self._front_nodes, nodes, sorter=order)]

    def _extend_front(self, positions: Floats, nodes: Ints, came: Floats, forks: Mask) -> None:
        self._came = np.concatenate([self._came, came], axis=1)
        self._forks = np.concatenate([self._forks, forks])
        self._front = np.concatenate([self._front, positions], axis=1)
        self._front_nodes = np.concatenate([self._front_nodes, nodes])
        self._tried = np.concatenate([self._tried, np.zeros((2, *positions.shape))], axis=2)

    def _drop_idle_slots(self) -> None:
        busy = np.zeros(len(self._front_nodes), bool)
        busy[self._attractors.owners] = busy[NOBODY] = True
        slots = np.flatnonzero(busy)
        self._attractors.owners = (np.cumsum(busy) - 1).take(self._attractors.owners)
        self._front, self._front_nodes = self._front.take(slots, axis=1), self._front_nodes[slots]
        self._tried = self._tried.take(slots, axis=2)
        self._came, self._forks = self._came.take(slots, axis=1), self._forks[slots]


def _is_new(directions: Floats, tried: Floats) -> Mask:
    change = directions - tried
    return np.asarray((column_dot(change, change) > _SAME_PLACE**2) & directions.any(axis=0))
