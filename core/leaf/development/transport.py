"""Xia's leaf: square cells and the cheapest veins that supply them, grown together.

See Xia, "The Formation of a Tree Leaf" (2007). A place beside the leaf becomes a cell if its water costs no more than
it earns (equations 3.2 and 3.3), and that revenue rises in stages (definition 3.5). All is in cells: a cell size h
enters only through the revenue, by the scaling law (corollary 3.12). The noise in the revenue is our own.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, lengths
from ...geometry.noise import wavy_field
from ...randomness import stream
from ...steps import Progress, Steps
from ..spec.development import Transport
from .transport_moves import improve, sweep
from .transport_system import AROUND, COST_DECIMALS, CellGrid, System

MAX_RADIUS = 1000  # in cells
# From a parent to a new cell: up to a knight's move.
_WITHIN_REACH = np.array([(x, y) for x in range(-2, 3) for y in range(-2, 3) if 0 < x * x + y * y <= 5])
_NOISE = 0.08  # the spread of the revenue's logarithm, at a noise of 1
_NOISE_WAVELENGTH = 25  # in cells


@dataclass(frozen=True, eq=False)
class TransportLeaf:
    system: System
    births: Floats  # of each cell, from 0 to 1
    hit_limit: bool


def grow_cells_steps(spec: Transport, seed: int) -> Steps[TransportLeaf]:
    system = System(np.zeros((1, 2), int), np.array([-1]), spec.alpha, spec.beta, spec.fanning)
    rounds = [1]  # how many cells each added
    revenue = spec.revenue / spec.cell_size ** (2 * spec.alpha - 1)
    rewired = 1  # the count of cells when the veins were last made cheaper
    for stage in range(1, spec.stages + 1):
        while True:
            cells, parents = _cells_that_pay(system, revenue * stage / spec.stages, spec.noise, seed)
            if not len(cells):
                break
            if len(system.cells) + len(cells) > spec.most_cells or np.abs(cells).max() > MAX_RADIUS:
                system = yield from _optimum_steps(system, spec)
                return TransportLeaf(system, _births(rounds), hit_limit=True)
            system = system.add(cells, parents)
            rounds.append(len(cells))
            if not spec.rewiring:
                system = yield from _optimum_steps(system, spec)
            elif len(system.cells) > (1 + spec.rewiring) * rewired:
                rewired = len(system.cells)
                system = yield from _sweep_steps(system, spec)
            yield Progress(len(system.cells) / spec.most_cells)
    system = yield from _optimum_steps(system, spec)
    return TransportLeaf(system, _births(rounds), hit_limit=False)


def _optimum_steps(system: System, spec: Transport) -> Steps[System]:
    """With veins that no single move makes cheaper."""
    while True:
        before = system
        system = (yield from _sweep_steps(system, spec)) if spec.rewiring else improve(system) or system
        if system is before:
            return system
        yield Progress(len(system.cells) / spec.most_cells)


def _sweep_steps(system: System, spec: Transport) -> Steps[System]:
    for better in sweep(system):
        system = better
        yield Progress(len(system.cells) / spec.most_cells)
    return system


def _cells_that_pay(system: System, revenue: float, noise: float, seed: int) -> tuple[Ints, Ints]:
    """With their parents."""
    cells, parents, costs = _offers(system)
    light = wavy_field(cells.astype(float), _NOISE_WAVELENGTH, stream(seed, "light"))[:, 0]
    pays = costs <= revenue * np.exp(_NOISE * noise * light)
    return cells[pays], parents[pays]


def _births(rounds: list[int]) -> Floats:
    return np.repeat(np.linspace(0, 1, len(rounds)), rounds)


def _offers(system: System) -> tuple[Ints, Ints, Floats]:
    """The free places beside the leaf, the cheapest parent for each, and what it would cost."""
    grid = CellGrid(system.cells)
    beside = system.cells[:, None] + AROUND
    free = np.unique(beside[grid.around(system.cells, AROUND) < 0], axis=0)
    candidates = grid.around(free, -_WITHIN_REACH)
    parents = candidates.ravel()
    sizes = lengths(_WITHIN_REACH.astype(float))
    headings = np.tile(_WITHIN_REACH / sizes[:, None], (len(free), 1))
    factors = system.factors[parents] * system.turns_from(parents, headings)
    costs = factors.reshape(candidates.shape) * sizes + system.potentials()[candidates]
    costs[candidates < 0] = np.inf
    rows = np.arange(len(free))
    cheapest = costs.round(COST_DECIMALS).argmin(axis=1)
    return free, candidates[rows, cheapest], costs[rows, cheapest]
