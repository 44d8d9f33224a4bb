"""Sums over nodes that were made in rounds, each node after the round of its parent.

One pass takes a whole round at a time, so it touches each node once.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Lineage:
    parents: Ints  # node 0 is the foot, and its own parent
    rounds: list[slice]  # of all other nodes, in their order

    @classmethod
    def of(cls, parents: Ints, rounds: Ints) -> "Lineage":
        starts = [*(np.flatnonzero(np.diff(rounds)) + 1).tolist(), len(rounds)]
        return cls(parents.astype(np.intp), list(map(slice, starts[:-1], starts[1:])))

    def carried(self, values: NDArray[Any], join: np.ufunc = np.add) -> Floats:
        """For each node, the values of it and all that it bears, joined."""
        totals = values.astype(float)
        for nodes in reversed(self.rounds):
            join.at(totals, self.parents[nodes], totals[nodes].copy())
        return totals

    def inherited(self, values: NDArray[Any], join: np.ufunc = np.add) -> NDArray[Any]:
        """For each node, the values of it and all its ancestors, joined. The nodes are along the last axis."""
        totals = values.copy()
        for nodes in self.rounds:
            join(totals[..., nodes], totals[..., self.parents[nodes]], out=totals[..., nodes])
        return totals
