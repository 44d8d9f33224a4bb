"""Draws a word, all modules at once. The turtle starts at the origin and faces +y.

F(d) draws a line and f(d) only moves. +(a) turns left, -(a) right, and | around. [ ] hold a branch, { } a polygon,
and each . marks a corner of it. All other modules do nothing.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..errors import SpecError
from ..geometry.curves import compass
from ..geometry.skeleton import nearest_marked, sum_from_root
from .grammar import Word

MAX_BRANCHING = 500
MAX_POLYGONS = 500


@dataclass(frozen=True, eq=False)
class Drawing:
    points: Floats  # the origin, then the end of each move
    edges: Ints  # the moves that drew a line
    polygons: list[Floats]


def draw_word(word: Word, angle: float = 90) -> Drawing:
    """`angle` is that of a turn without a parameter."""

    def where(symbol: str) -> Mask:
        return np.append(False, word.symbols == ord(symbol))  # one module more, for the start

    def first(default: float) -> Floats:
        return np.append(0, np.where(word.counts > 0, word.values[:, 0], default))

    # Each module takes its state from one earlier module, so headings and places are sums down a tree.
    before = _states(where("["), where("]"))
    headings = sum_from_root(before, first(angle) * (1.0 * where("-") - where("+")) + 180 * where("|"))
    moves = where("F") | where("f")
    ways = compass(np.radians(headings % 360)) * (first(1) * moves)[:, None]
    places = np.column_stack([sum_from_root(before, axis) for axis in ways.T])

    moves[0] = True
    numbers = (np.cumsum(moves) - 1)[nearest_marked(before, moves)]
    lines = np.flatnonzero(where("F"))
    corners = np.flatnonzero(where("."))
    owners = nearest_marked(_states(where("{"), where("}"), skip=True), where("{"))[corners]
    corners = corners[np.argsort(owners, kind="stable")[(owners == 0).sum() :]]
    cuts = np.flatnonzero(np.diff(np.sort(owners[owners > 0]))) + 1
    if len(cuts) >= MAX_POLYGONS:
        raise SpecError(f"The grammar draws {len(cuts) + 1:,} polygons, and the limit is {MAX_POLYGONS}.")
    polygons = [polygon for polygon in np.split(places[corners], cuts) if len(polygon) > 2]
    return Drawing(places[moves], np.column_stack([numbers[before[lines]], numbers[lines]]), polygons)


def _states(opens: Mask, closes: Mask, skip: bool = False) -> Ints:
    """For each module, the one before it.

    For a closing bracket that is its opening one, or with `skip` the one before that.
    """
    depths = np.cumsum(opens) - np.cumsum(closes) + closes
    if depths.max() > MAX_BRANCHING:
        raise SpecError(f"The brackets nest {depths.max():,} deep, and the limit is {MAX_BRANCHING}.")
    brackets = np.flatnonzero(opens | closes)
    opening, closing = brackets[np.argsort(depths[brackets], kind="stable")].reshape(-1, 2).T
    before = np.arange(len(opens)) - 1
    before[closing] = opening - skip
    return before
