"""A tree of veins over square cells, and its cost, after Xia, "The Formation of a Tree Leaf" (2007).

An edge costs its length, times its flow to the power alpha, times a factor for all the turns on the way to it
(definition 2.2 and equation 2.6). All is in cells, with the root at (0, 0) facing +y.
"""

import numpy as np

from ...arrays import Floats, Ints, lengths, row_dot
from ...geometry.curves import compass
from ...geometry.skeleton import sum_from_root, sum_from_tips

AROUND = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1) if x or y])
COST_DECIMALS = 9  # costs that agree this far are a tie, so that rounding cannot break the leaf's symmetry
_LEAST_COSINE = 1e-9
_GRID_RIM = 3  # room for a place beside the leaf, and for all that it can reach


class System:
    """Cells and a parent for each, with what follows from them. Cell 0 is the root."""

    def __init__(self, cells: Ints, parents: Ints, alpha: float, beta: float, fanning: float = 0) -> None:
        self.cells = cells
        self.parents = parents
        self.alpha = alpha
        self.beta = beta
        self.fanning = fanning
        parents_or_root = np.maximum(parents, 0)
        edges = (cells - cells[parents_or_root]).astype(float)
        self.sizes = lengths(edges)
        edges[0] = (0, 1)
        self.headings = edges / lengths(edges)[:, None]
        self.flows = sum_from_tips(parents, parents >= 0)
        turns = self.turns_from(parents_or_root, self.headings)
        self.factors = np.exp(sum_from_root(parents, np.log(turns)))
        self.costs = self.factors * self.flows**alpha * self.sizes  # of each edge

    @property
    def cost(self) -> float:
        return float(self.costs.sum())

    def turn_factors(self, a: Floats, b: Floats) -> Floats:
        """What a turn between two headings multiplies all later costs by. A right angle or more is forbidden."""
        cosines = row_dot(a, b)
        return np.where(cosines > _LEAST_COSINE, np.maximum(cosines, _LEAST_COSINE) ** -self.beta, np.inf)

    def turns_from(self, parents: Ints, headings: Floats) -> Floats:
        """The factors of edges that leave these cells. That the root forgives a share of a turn is our own rule."""
        if self.fanning:
            at_root = np.flatnonzero(parents == 0)
            headings = headings.copy()
            headings[at_root] = compass((1 - self.fanning) * np.arctan2(*headings[at_root].T))
        return self.turn_factors(headings, self.headings[parents])

    def potentials(self) -> Floats:
        """What it would cost to bring one more cell's water to each cell (equation 2.7)."""
        return sum_from_root(self.parents, self.factors * (self.flows + 1) ** self.alpha * self.sizes - self.costs)

    def reparent(self, parents: Ints) -> "System":
        return System(self.cells, parents, self.alpha, self.beta, self.fanning)

    def add(self, cells: Ints, parents: Ints) -> "System":
        return System(
            np.vstack([self.cells, cells]), np.append(self.parents, parents), self.alpha, self.beta, self.fanning
        )


class CellGrid:
    """Finds the cell at a place that is on the leaf or near it."""

    def __init__(self, cells: Ints) -> None:
        corner = cells.min(axis=0) - _GRID_RIM
        self._numbers = np.full(cells.max(axis=0) + _GRID_RIM + 1 - corner, -1)
        self._numbers[tuple((cells - corner).T)] = np.arange(len(cells))
        self._corner = corner

    def around(self, places: Ints, offsets: Ints) -> Ints:
        """The number of the cell at each offset from each place, or -1, as (places, offsets)."""
        strides = (self._numbers.shape[1], 1)
        return np.asarray(self._numbers.take(((places - self._corner) @ strides)[:, None] + offsets @ strides))
