"""Xia's leaf: square cells and the cheapest veins that supply them, grown together.

All is in cells, with the root at (0, 0) facing +y. A cell size h enters only through the revenue, by the scaling law.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, lengths, ranks_in_runs
from ...geometry.noise import wavy_field
from ...geometry.skeleton import sum_from_root, sum_from_tips
from ...randomness import stream
from ...steps import Progress, Steps
from ..spec.development import Transport

_AROUND = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1) if x or y])
_WITHIN_REACH = np.array([(x, y) for x in range(-2, 3) for y in range(-2, 3) if 0 < x * x + y * y <= 5])
_TINY = 1e-9
MAX_RADIUS = 1000  # in cells


class System:
    """Cells and a parent for each, with what follows from them. Cell 0 is the root."""

    def __init__(self, cells: Ints, parents: Ints, alpha: float, beta: float) -> None:
        self.cells, self.parents, self.alpha, self.beta = cells, parents, alpha, beta
        edges = (cells - cells[np.maximum(parents, 0)]).astype(float)
        self.sizes = lengths(edges)
        edges[0] = (0, 1)
        self.headings = edges / lengths(edges)[:, None]
        self.flows = sum_from_tips(parents, parents >= 0)
        self.turns = self.turning(self.headings, self.headings[np.maximum(parents, 0)])
        self.factors = np.exp(sum_from_root(parents, np.log(self.turns)))
        self.costs = self.factors * self.flows**alpha * self.sizes  # of each edge

    @property
    def cost(self) -> float:
        return float(self.costs.sum())

    def turning(self, a: Floats, b: Floats) -> Floats:
        """What a turn multiplies all later costs by. A right angle or more is forbidden."""
        cosines = np.einsum("ij,ij->i", a, b)
        return np.where(cosines > _TINY, np.maximum(cosines, _TINY) ** -self.beta, np.inf)

    def potentials(self) -> Floats:
        """What it would cost to bring one more cell's water to each cell."""
        return sum_from_root(self.parents, self.factors * (self.flows + 1) ** self.alpha * self.sizes - self.costs)

    def with_parents(self, parents: Ints) -> "System":
        return System(self.cells, parents, self.alpha, self.beta)


@dataclass(frozen=True, eq=False)
class TransportLeaf:
    system: System
    births: Floats  # of each cell, from 0 to 1
    hit_limit: bool


def grow_cells_steps(spec: Transport, seed: int) -> Steps[TransportLeaf]:
    system, rounds = System(np.zeros((1, 2), int), np.array([-1]), spec.alpha, spec.beta), [1]
    revenue = spec.revenue / spec.cell_size ** (2 * spec.alpha - 1)
    for stage in range(1, spec.stages + 1):
        while True:
            cells, parents, costs = _offers(system)
            luck = np.exp(0.08 * spec.noise * wavy_field(cells.astype(float), 25, stream(seed, "light"))[:, 0])
            taken = np.flatnonzero(costs <= revenue * stage / spec.stages * luck)
            if not len(taken):
                break
            if len(system.cells) + len(taken) > spec.most_cells or np.abs(cells[taken]).max() > MAX_RADIUS:
                return _result(system, rounds, hit_limit=True)
            grown = np.vstack([system.cells, cells[taken]])
            system = System(grown, np.append(system.parents, parents[taken]), spec.alpha, spec.beta)
            rounds.append(len(taken))
            while better := improve(system):
                system = better
                yield Progress(len(grown) / spec.most_cells)
            yield Progress(len(grown) / spec.most_cells)
    return _result(system, rounds, hit_limit=False)


def improve(system: System) -> System | None:
    """The system with better parents for some cells, or None at a local optimum."""
    movers, targets, gains, (moves, touched) = _moves(system)
    if not len(movers):
        return None
    # Moves that touch no common cell hardly affect each other, so each cell goes to the best move that wants it.
    ranks = np.argsort(np.argsort(-gains.round(9), kind="stable"))
    claims = np.full(len(system.cells), len(ranks))
    np.minimum.at(claims, touched, ranks[moves])
    winners = np.bincount(moves, claims[touched] != ranks[moves], len(ranks)) == 0
    for chosen in (winners, ranks == 0):
        parents = system.parents.copy()
        parents[movers[chosen]] = targets[chosen]
        if (better := system.with_parents(parents)).cost < system.cost:
            return better
    return None


def _result(system: System, rounds: list[int], hit_limit: bool) -> TransportLeaf:
    return TransportLeaf(system, np.repeat(np.linspace(0, 1, len(rounds)), rounds), hit_limit)


def _grid(cells: Ints) -> tuple[Ints, Ints]:
    """The number of the cell at each place, or -1, and the place of the grid's corner."""
    corner = cells.min(axis=0) - 3
    grid = np.full(cells.max(axis=0) - corner + 4, -1)
    grid[tuple((cells - corner).T)] = np.arange(len(cells))
    return grid, corner


def _at(grid: Ints, places: Ints) -> Ints:
    return np.asarray(grid.take(places[..., 0] * grid.shape[1] + places[..., 1]))


def _offers(system: System) -> tuple[Ints, Ints, Floats]:
    """The free places beside the leaf, the cheapest parent for each, and what it would cost."""
    grid, corner = _grid(system.cells)
    beside = (system.cells[:, None] - corner + _AROUND).reshape(-1, 2)
    free = np.unique(beside[_at(grid, beside) < 0], axis=0)
    parents = _at(grid, free[:, None] - _WITHIN_REACH).ravel()
    ways = np.tile(_WITHIN_REACH / lengths(1.0 * _WITHIN_REACH)[:, None], (len(free), 1))
    direct = system.factors[parents] * system.turning(ways, system.headings[parents])
    costs = direct * np.tile(lengths(1.0 * _WITHIN_REACH), len(free)) + system.potentials()[parents]
    costs = np.where(parents < 0, np.inf, costs).reshape(len(free), -1)
    best = np.arange(len(free)), costs.round(9).argmin(axis=1)
    return free + corner, parents.reshape(len(free), -1)[best], costs[best]


def _moves(system: System) -> tuple[Ints, Ints, Floats, tuple[Ints, Ints]]:
    """Every change of parent that lowers the cost: the cell, its new parent, the gain, and the cells that each touches.

    The new parent lies beside the cell, or beside its present parent.
    """
    cells, parents, flows = system.cells, system.parents, system.flows
    grid, corner = _grid(cells)
    near = np.hstack([_at(grid, each[:, None] - corner + _AROUND) for each in (cells[1:], cells[parents[1:]])])
    near.sort(axis=1)
    own = np.arange(1, len(cells))[:, None]
    fresh = (near >= 0) & (near != own) & (near != parents[own]) & (near != np.roll(near, 1, axis=1))
    movers, targets = np.nonzero(fresh)[0] + 1, near[fresh]
    edges = (cells[movers] - cells[targets]).astype(float)
    sizes = lengths(edges)
    headings = edges / sizes[:, None]
    factors = system.factors[targets] * system.turning(headings, system.headings[targets])
    possible = np.flatnonzero(np.isfinite(factors))
    movers, targets = movers[possible], targets[possible]
    sizes, headings, factors = sizes[possible], headings[possible], factors[possible]

    # The mover's whole subtree is scaled by its new turn, and each child's by that child's new turn too.
    below = sum_from_tips(parents, system.costs)
    children = np.argsort(parents, kind="stable")
    starts = np.cumsum(np.bincount(parents + 1, minlength=len(cells) + 1))
    counts = starts[movers + 1] - starts[movers]
    of = np.repeat(np.arange(len(movers)), counts)
    child = children[starts[movers][of] + ranks_in_runs(counts)]
    onward = system.turning(headings[of], system.headings[child]) * (below / system.factors)[child]
    gains = below[movers] - factors * (flows[movers] ** system.alpha * sizes + np.bincount(of, onward, len(movers)))

    # At best, a move saves what the old way back to the root costs. Most cannot pay even so.
    relief = sum_from_root(parents, system.factors * system.sizes * np.maximum(flows, 1) ** (system.alpha - 1))
    hopeful = np.flatnonzero(gains + flows[movers] * relief[parents[movers]] > _TINY)
    movers, targets = movers[hopeful], targets[hopeful]
    saved, (moves, touched) = _rerouting(system, movers, targets)
    gains = gains[hopeful] + saved
    good = gains > _TINY * (1 + system.cost * 1e-3)
    numbers, kept = np.cumsum(good) - 1, good[moves]
    return movers[good], targets[good], gains[good], (numbers[moves[kept]], touched[kept])


def _rerouting(system: System, movers: Ints, targets: Ints) -> tuple[Floats, tuple[Ints, Ints]]:
    """What each move saves on the old and the new way, up to where they meet: minus infinity for a loop."""
    parents = system.parents
    flows = system.flows.astype(int)
    weights = system.factors * system.sizes
    depths = sum_from_root(parents, np.ones(len(parents)))
    powers = np.arange(2 * len(parents) + 1) ** system.alpha
    saved, going = np.zeros(len(movers)), np.arange(len(movers))
    old, new, moved = parents[movers], targets, flows[movers]
    moves, touched = [going, going], [movers, targets]
    while len(going):
        on_old = depths[old] >= depths[new]
        at = np.where(on_old, old, new)
        saved[going] += system.costs[at] - weights[at] * powers[flows[at] + np.where(on_old, -moved, moved)]
        moves.append(going)
        touched.append(at)
        loops = at == movers[going]
        saved[going[loops]] = -np.inf
        old, new = np.where(on_old, parents[at], old), np.where(on_old, new, parents[at])
        apart = np.flatnonzero((old != new) & ~loops)
        going, old, new, moved = going[apart], old[apart], new[apart], moved[apart]
    return saved, (np.concatenate(moves), np.concatenate(touched))
