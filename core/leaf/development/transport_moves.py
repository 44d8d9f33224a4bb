"""Makes a transport system cheaper by moves, each of which gives one cell another parent.

The search is that of Xia (2007), section 2.2, but a move's gain is worked out from the cost itself, in place of the
paper's K(u). It has two parts: the subtree that moves, and the old and the new way from there toward the root.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, lengths, ranks_in_runs
from ...geometry.skeleton import sum_from_root, sum_from_tips
from .transport_system import AROUND, COST_DECIMALS, CellGrid, System

# A smaller gain could be an error of rounding, which grows with the whole cost.
_LEAST_GAIN = 1e-9
_LEAST_GAIN_GROWTH = 1e-3


@dataclass(frozen=True, eq=False)
class _Moves:
    movers: Ints
    targets: Ints  # their new parents
    gains: Floats
    touching: Ints  # with `touched`: pairs of a move and a cell whose edge it changes
    touched: Ints


def improve(system: System) -> System | None:
    """The system with better parents for some cells, or None at a local optimum."""
    return _make_moves(system, _good_moves(system, *_candidates(system)))


def sweep(system: System) -> Iterator[System]:
    """Ever cheaper systems from one look at all moves. The good ones that had to wait for others get another turn."""
    moves = _good_moves(system, *_candidates(system))
    while better := _make_moves(system, moves):
        waiting = better.parents[moves.movers] == system.parents[moves.movers]
        system = better
        yield system
        moves = _good_moves(system, moves.movers[waiting], moves.targets[waiting])


def _make_moves(system: System, moves: _Moves) -> System | None:
    count = len(moves.movers)
    if not count:
        return None
    # Moves that touch no common cell hardly affect each other, so each cell goes to the best move that wants it.
    ranks = np.argsort(np.argsort(-moves.gains.round(COST_DECIMALS), kind="stable"))
    bids = ranks[moves.touching]
    best_bids = np.full(len(system.cells), count)
    np.minimum.at(best_bids, moves.touched, bids)
    wins_all = np.bincount(moves.touching, best_bids[moves.touched] != bids, count) == 0
    for chosen in (wins_all, ranks == 0):  # if they fail together, the best one alone
        parents = system.parents.copy()
        parents[moves.movers[chosen]] = moves.targets[chosen]
        changed = system.reparent(parents)
        if changed.cost < system.cost:
            return changed
    return None


def _good_moves(system: System, movers: Ints, targets: Ints) -> _Moves:
    """Those of these moves that lower the cost."""
    movers, targets, gains = _subtree_gains(system, movers, targets)

    # At best, a move saves what the old way back to the root costs. Most cannot pay even so.
    unit_costs = system.factors * system.sizes * np.maximum(system.flows, 1) ** (system.alpha - 1)
    most_saved = system.flows[movers] * sum_from_root(system.parents, unit_costs)[system.parents[movers]]
    hopeful = np.flatnonzero(gains + most_saved > _LEAST_GAIN)
    movers = movers[hopeful]
    targets = targets[hopeful]
    saved, touching, touched = _way_savings(system, movers, targets)
    gains = gains[hopeful] + saved

    is_good = gains > _LEAST_GAIN * (1 + system.cost * _LEAST_GAIN_GROWTH)
    numbers = np.cumsum(is_good) - 1
    kept = is_good[touching]
    return _Moves(movers[is_good], targets[is_good], gains[is_good], numbers[touching[kept]], touched[kept])


def _candidates(system: System) -> tuple[Ints, Ints]:
    """Pairs of a cell and a new parent, which lies beside the cell or beside its present parent."""
    grid = CellGrid(system.cells)
    own = np.arange(1, len(system.cells))
    parents = system.parents[own]
    near = np.hstack([grid.around(system.cells[own], AROUND), grid.around(system.cells[parents], AROUND)])
    near.sort(axis=1)
    is_repeat = near == np.roll(near, 1, axis=1)
    is_new = (near >= 0) & (near != own[:, None]) & (near != parents[:, None]) & ~is_repeat
    return own[np.nonzero(is_new)[0]], near[is_new]


def _subtree_gains(system: System, movers: Ints, targets: Ints) -> tuple[Ints, Ints, Floats]:
    """The moves whose turn is allowed, and what each gains on the mover's own edge and on all beyond it."""
    edges = (system.cells[movers] - system.cells[targets]).astype(float)
    sizes = lengths(edges)
    headings = edges / sizes[:, None]
    factors = system.factors[targets] * system.turns_from(targets, headings)
    allowed = np.flatnonzero(np.isfinite(factors))
    movers = movers[allowed]

    # The mover's whole subtree is scaled by its new turn, and each child's by that child's new turn too.
    subtree_costs = sum_from_tips(system.parents, system.costs)
    move, child = _children(system.parents, movers)
    child_turns = system.turn_factors(headings[allowed[move]], system.headings[child])
    beyond = np.bincount(move, child_turns * (subtree_costs / system.factors)[child], len(movers))
    own_edge = system.flows[movers] ** system.alpha * sizes[allowed]
    return movers, targets[allowed], subtree_costs[movers] - factors[allowed] * (own_edge + beyond)


def _children(parents: Ints, cells: Ints) -> tuple[Ints, Ints]:
    """Pairs of an index into `cells` and a child of that cell."""
    by_parent = np.argsort(parents, kind="stable")
    starts = np.cumsum(np.bincount(parents + 1, minlength=len(parents) + 1))
    counts = starts[cells + 1] - starts[cells]
    indices = np.repeat(np.arange(len(cells)), counts)
    return indices, by_parent[starts[cells][indices] + ranks_in_runs(counts)]


def _way_savings(system: System, movers: Ints, targets: Ints) -> tuple[Floats, Ints, Ints]:
    """What each move saves on the old and the new way, up to where they meet: minus infinity for a loop.

    With it come the pairs of a move and a cell that it touches.
    """
    parents = system.parents
    flows = system.flows.astype(int)
    weights = system.factors * system.sizes
    depths = sum_from_root(parents, np.ones(len(parents)))
    powers = np.arange(2 * len(parents) + 1) ** system.alpha
    saved = np.zeros(len(movers))

    # All moves walk at once. Each takes a step toward the root on the way that is farther from it.
    walking = np.arange(len(movers))
    old = parents[movers]
    new = targets
    moved = flows[movers]
    touching = [walking, walking]
    touched = [movers, targets]
    while len(walking):
        on_old = depths[old] >= depths[new]
        at = np.where(on_old, old, new)
        saved[walking] += system.costs[at] - weights[at] * powers[flows[at] + np.where(on_old, -moved, moved)]
        touching.append(walking)
        touched.append(at)
        is_loop = at == movers[walking]
        saved[walking[is_loop]] = -np.inf
        old = np.where(on_old, parents[at], old)
        new = np.where(on_old, new, parents[at])
        apart = np.flatnonzero((old != new) & ~is_loop)
        walking = walking[apart]
        old = old[apart]
        new = new[apart]
        moved = moved[apart]
    return saved, np.concatenate(touching), np.concatenate(touched)
