"""Draws a word, all modules at once. The turtle starts at the origin and faces +y.

F(d) and G(d, r) draw a line, and f(d) only moves. +(a) turns left, -(a) right, and | around. [ ] hold a branch, { } a
polygon, and each . marks a corner of it. All other modules do nothing, and that includes !(w): veins get their widths
from what they supply.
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
_MOST_G_PARAMETERS = 2  # a length and a rate; the templates of the first release had a G with more, which drew nothing


@dataclass(frozen=True, eq=False)
class Drawing:
    points: Floats  # the origin, then the end of each move
    edges: Ints  # the moves that drew a line
    polygons: list[Floats]


def draw_word(word: Word, angle: float = 90, g_draws: bool = True) -> Drawing:
    """`angle` is that of a turn without a parameter."""
    # Each module takes its state from one earlier module, so headings and places are sums down a tree.
    before = _state_links(_is_symbol(word, "["), _is_symbol(word, "]"))
    angles = _first_parameters(word, default=angle)
    turns = np.select([_is_symbol(word, "-"), _is_symbol(word, "+"), _is_symbol(word, "|")], [angles, -angles, 180])
    headings = sum_from_root(before, turns)
    draws = _is_symbol(word, "F")
    if g_draws:
        draws |= _is_symbol(word, "G") & np.append(False, word.counts <= _MOST_G_PARAMETERS)
    moves = draws | _is_symbol(word, "f")
    distances = np.where(moves, _first_parameters(word, default=1), 0)
    ways = compass(np.radians(headings % 360)) * distances[:, None]
    places = np.column_stack([sum_from_root(before, axis) for axis in ways.T])

    moves[0] = True  # the origin is a point too
    point_of = (np.cumsum(moves) - 1)[nearest_marked(before, moves)]
    edges = np.column_stack([point_of[before[draws]], point_of[draws]])
    return Drawing(places[moves], edges, _polygons(word, places))


def _is_symbol(word: Word, symbol: str) -> Mask:
    """Like all arrays here, it has one module more, at the front, for the start."""
    return np.append(False, word.symbols == ord(symbol))


def _first_parameters(word: Word, default: float) -> Floats:
    return np.append(0, np.where(word.counts > 0, word.values[:, 0], default))


def _polygons(word: Word, places: Floats) -> list[Floats]:
    opens = _is_symbol(word, "{")
    corners = np.flatnonzero(_is_symbol(word, "."))
    owners = nearest_marked(_state_links(opens, _is_symbol(word, "}"), past_opening=True), opens)[corners]
    order = np.argsort(owners, kind="stable")
    order = order[owners[order] > 0]  # a corner outside all braces leads back to the start
    cuts = np.flatnonzero(np.diff(owners[order])) + 1
    if len(cuts) >= MAX_POLYGONS:
        raise SpecError(f"The grammar draws {len(cuts) + 1:,} polygons, and the limit is {MAX_POLYGONS}.")
    return [polygon for polygon in np.split(places[corners[order]], cuts) if len(polygon) > 2]


def _state_links(opens: Mask, closes: Mask, past_opening: bool = False) -> Ints:
    """For each module, the one before it.

    For a closing bracket that is its opening one, or with `past_opening` the one before that.
    """
    depths: Ints = np.cumsum(opens) - np.cumsum(closes)
    depths[closes] += 1  # as deep as its opening one, so that the two sort side by side
    if depths.max() > MAX_BRANCHING:
        raise SpecError(f"The brackets nest {depths.max():,} deep, and the limit is {MAX_BRANCHING}.")
    brackets = np.flatnonzero(opens | closes)
    opening, closing = brackets[np.argsort(depths[brackets], kind="stable")].reshape(-1, 2).T
    before = np.arange(len(opens)) - 1
    before[closing] = opening - 1 if past_opening else opening
    return before
