"""Where each card lies in the texture that they share. All have the same number of pixels to the metre."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats, Ints, row_dot
from ...geometry.paths import perpendiculars
from ..clusters import group_means, principal_axes
from .card_layout import Cards
from .cutouts import Cutouts

BLOCK = 4  # pixels; the tiles lie on a grid of such blocks
_GAP = 1  # blocks between tiles
_SHRINKING = 0.97  # of the scale, until all tiles fit
_LEAST_SCALE = 1e-3  # of the first try


@dataclass(frozen=True, eq=False)
class Tiles:
    """The cards of one sheet, in the texture. Rows count from the bottom."""

    cutouts: Cutouts  # in pixels, as x and y
    depths: Floats
    lows: Ints  # (cards, 2): the corner of each tile, in blocks
    spans: Ints  # (cards, 2), in blocks
    frames: Floats  # (cards, 3, 3): where that corner is in the tree, and the ways of one pixel in x and in y


def pack_tiles(sheets: Sequence[Cards], size: int) -> list[Tiles]:
    """Into a square of so many pixels."""
    frames = [_rectangles(cards) for cards in sheets]
    sides = np.vstack([spans for _, spans in frames])
    scale, lows, spans = _pack(sides, size // BLOCK)
    borders = np.cumsum([len(cards.normals) for cards in sheets])[:-1]
    return [
        _tiles(cards, frame, scale * BLOCK, *places)
        for cards, (frame, _), *places in zip(
            sheets, frames, np.split(lows, borders), np.split(spans, borders), strict=True
        )
    ]


def _rectangles(cards: Cards) -> tuple[Floats, Floats]:
    """Around each card's cut-outs, and longest in x: its corner and its two unit axes, and its two sides."""
    cutouts, labels, normals = cards.cutouts, cards.labels, cards.normals
    plane = np.stack(perpendiculars(normals.T)).transpose(2, 0, 1)
    longest = principal_axes(row_dot(cutouts.middles[:, None], plane[labels]), labels)[:, 1]
    rights = (longest[..., None] * plane).sum(axis=1)
    axes = np.stack([rights, np.cross(normals, rights)], axis=1)
    centres = group_means(cutouts.middles, labels)
    middles, across, along = (
        row_dot(each[:, None], axes[labels])
        for each in (cutouts.middles - centres[labels], cutouts.across, cutouts.along)
    )
    reaches = (np.abs(along) + np.abs(across)) / 2
    lows = np.full((2, len(normals)), np.inf)
    highs = np.full((2, len(normals)), -np.inf)
    for axis in range(2):
        np.minimum.at(lows[axis], labels, (middles - reaches)[:, axis])
        np.maximum.at(highs[axis], labels, (middles + reaches)[:, axis])
    corners = centres + (lows.T[..., None] * axes).sum(axis=1)
    return np.concatenate([corners[:, None], axes], axis=1), np.maximum(highs - lows, 1e-9).T


def _pack(sides: Floats, blocks: int) -> tuple[float, Ints, Ints]:
    """On shelves, the tallest first: the blocks to the metre, and the corner and the size of each tile."""
    order = np.argsort(-sides[:, 1], kind="stable")
    first = scale = min(blocks / np.sqrt(sides.prod(axis=1).sum()), (blocks - 2 * _GAP - 1) / sides.max())
    while scale > _LEAST_SCALE * first:
        spans = (sides * scale).astype(int) + 1
        widths, heights = (spans[order] + _GAP).T
        ends = np.cumsum(widths)
        lows = np.empty_like(spans)
        start, y = 0, _GAP
        while start < len(order) and y + heights[start] <= blocks:
            before = ends[start] - widths[start]
            stop = int(np.searchsorted(ends, before + blocks - _GAP, side="right"))
            lows[order[start:stop], 0] = (ends - widths)[start:stop] - before + _GAP
            lows[order[start:stop], 1] = y
            start, y = stop, y + heights[start]
        if start == len(order):
            return float(scale), lows, spans
        scale *= _SHRINKING
    raise AssertionError("Each level has fewer cards than its texture has room for.")


def _tiles(cards: Cards, frames: Floats, scale: float, lows: Ints, spans: Ints) -> Tiles:
    """`scale` is in pixels to the metre."""
    cutouts = cards.cutouts
    own = frames[cards.labels]
    middles, across, along = (
        scale * row_dot(each[:, None], own[:, 1:])
        for each in (cutouts.middles - own[:, 0], cutouts.across, cutouts.along)
    )
    in_pixels = replace(cutouts, middles=middles + BLOCK * lows[cards.labels], across=across, along=along)
    return Tiles(in_pixels, cards.depths, lows, spans, frames / np.array([1, scale, scale])[:, None])
