"""Cuts each card into strips that hug its picture, since a clear pixel costs a ray or a game as much as a leaf."""

import numpy as np

from ...arrays import Floats, Ints, ranks_in_runs
from ...geometry.mesh import Mesh
from .card_atlas import BLOCK, Tiles

_LEAST_COVER = 0.004  # of a block; with less, it counts as clear
_FINEST = 2  # blocks in the height of a strip
_COARSER = 1.2  # that height, from one try to the next
_SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])


def trimmed_cards(tiles: Tiles, covers: Floats, most_quads: int) -> Mesh:
    """The finest strips of which there are at most so many, or one for each card."""
    sizes = tiles.spans.prod(axis=1)
    cards = np.repeat(np.arange(len(sizes)), sizes)
    y, x = np.divmod(ranks_in_runs(sizes), tiles.spans[cards, 0])
    is_covered = covers[tiles.lows[cards, 1] + y, tiles.lows[cards, 0] + x] > _LEAST_COVER
    is_covered[0] |= not is_covered.any()  # a level must have a face
    cards, x, y = cards[is_covered], x[is_covered], y[is_covered]

    by_column = np.lexsort((y, x, cards))
    cards, x, y = cards[by_column], x[by_column], y[by_column]
    finest, coarsest = _FINEST, int(tiles.spans.max()) + 1
    order, starts = _strips(cards, x, y, coarsest)
    while coarsest > _COARSER * finest and coarsest > finest + 1:
        height = round((finest * coarsest) ** 0.5)
        finer = _strips(cards, x, y, height)
        if len(finer[1]) <= most_quads:
            coarsest, (order, starts) = height, finer
        else:
            finest = height
    blocks = np.column_stack([x, y])[order]
    lows = np.minimum.reduceat(blocks, starts)
    return _quads(tiles, cards[order[starts]], lows, np.maximum.reduceat(blocks, starts) + 1, len(covers))


def _strips(cards: Ints, x: Ints, y: Ints, height: int) -> tuple[Ints, Ints]:
    """An order of the blocks, and where in it each strip starts. A gap as wide as the height ends one."""
    rows = cards * (y.max() + 1) + y // height
    order = np.argsort(rows, kind="stable")
    is_first = (np.diff(rows[order], prepend=-1) > 0) | (np.diff(x[order], prepend=0) > height)
    return order, np.flatnonzero(is_first)


def _quads(tiles: Tiles, cards: Ints, lows: Ints, highs: Ints, blocks: int) -> Mesh:
    corners = lows[:, None] + _SQUARE * (highs - lows)[:, None]
    frames = tiles.frames[cards]
    positions = frames[:, :1] + BLOCK * corners @ frames[:, 1:]
    uvs = (corners + tiles.lows[cards, None]) / blocks
    faces = np.arange(4 * len(cards)).reshape(-1, 4)
    return Mesh.of_faces(positions.reshape(-1, 3), faces, uvs.reshape(-1, 2))
