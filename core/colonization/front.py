"""The nodes of a colony that can still grow: those that are nearest to some attractor."""

import numpy as np

from ..arrays import Floats, Ints, Mask

_FAR_AWAY = 1e30  # the place of the first slot, NOBODY, which then needs no special case
BY_RULE = 0  # the two rows of `Front.tried`
ALONE = 1


class Front:
    """Each node has a slot, which is its place along the last axis of these arrays."""

    def __init__(self, dimensions: int) -> None:
        self.nodes: Ints = np.array([-1])
        self.positions: Floats = np.full((dimensions, 1), _FAR_AWAY)
        self.came: Floats = np.zeros((dimensions, 1))  # the way from its parent
        self.has_child: Mask = np.zeros(1, bool)
        # The last heading that it took by the rule, and the last toward one attractor alone.
        self.tried: Floats = np.zeros((2, dimensions, 1))

    def __len__(self) -> int:
        return len(self.nodes)

    def extend(self, nodes: Ints, positions: Floats, came: Floats, has_child: Mask) -> None:
        self.nodes = np.concatenate([self.nodes, nodes])
        self.positions = np.concatenate([self.positions, positions], axis=1)
        self.came = np.concatenate([self.came, came], axis=1)
        self.has_child = np.concatenate([self.has_child, has_child])
        self.tried = np.concatenate([self.tried, np.zeros((2, *positions.shape))], axis=2)

    def keep(self, slots: Ints) -> None:
        self.nodes = self.nodes[slots]
        self.positions = self.positions.take(slots, axis=1)
        self.came = self.came.take(slots, axis=1)
        self.has_child = self.has_child[slots]
        self.tried = self.tried.take(slots, axis=2)

    def slots_of(self, nodes: Ints) -> Ints:
        order = np.argsort(self.nodes)
        return order[np.searchsorted(self.nodes, nodes, sorter=order)]
