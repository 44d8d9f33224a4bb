"""Paints cut-outs into the texture of their cards: their colours, and when each leaf opens, turns and falls."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...arrays import Floats, Ints, Mask, lengths, ranks_in_runs
from ...imaging.shading import tint_gains
from ...plant.materials import Maps
from ...plant.seasons import leaf_times
from ...steps import Progress, Steps
from ..organs.silhouettes import STENCIL_SIZE
from .card_atlas import BLOCK, Tiles
from .cutouts import Cutouts

_BATCH = 300_000  # pixels or spots in one step
_THINNEST_SOLID = 1.5  # pixels; thinner wood is a faint line, and not a dotted one
_SPOTS_ON_A_LINE = 2  # in each pixel of a segment's length
_SPOTS_ON_TWIGS = 6  # for each pixel of their area, of which twigs cover a small share
_MEAN_SHADE = 1.05  # of an organ's colour, for its veins and its gloss
_SHADE_JITTER = 0.1
_LEAF_SHADE = 0.85  # leaves shade each other, which they cannot do on a card
_LEAF_LOTS = 7  # turns, as a leaf's rank goes from 0 to 1, so that no season loses more than another
_TWIG_LOT = 0.5
_ALPHA = 9  # the channel, after the colours now and in autumn, and the three times


@dataclass(frozen=True, eq=False)
class _Canvas:
    """For each pixel, with the bottom row first."""

    size: int
    owners: Ints  # the cut-out that it shows, or -1
    cells: Ints  # of that one's stamp
    covers: Floats


def paint_steps(sheets: Sequence[Tiles], size: int) -> Steps[tuple[Maps, Floats]]:
    """The maps of the shader "cards", and how much of each block is covered, with the bottom row first."""
    image: Floats = np.zeros((size * size, _ALPHA + 1), np.uint8)
    for tiles in sheets:
        cutouts = tiles.cutouts
        canvas = _Canvas(
            size, np.full(size**2, -1, np.int32), np.zeros(size**2, np.int32), np.zeros(size**2, np.float32)
        )
        is_thick = cutouts.is_segment & (lengths(cutouts.across) > _THINNEST_SOLID)
        is_fine = cutouts.stamps.is_wood[cutouts.kinds] & ~is_thick
        yield from _spray_steps(canvas, cutouts, is_fine)
        order = np.argsort(tiles.depths)
        yield from _stamp_steps(canvas, cutouts, order[~is_fine[order]])
        pixels = np.flatnonzero(canvas.owners >= 0)
        for batch in np.array_split(pixels, 1 + len(pixels) // _BATCH):
            yield Progress(0.8, "Cards")
            image[batch, :_ALPHA] = 255 * _paints(cutouts, canvas.owners[batch], canvas.cells[batch]).clip(0, 1) + 0.5
            image[batch, _ALPHA] = 255 * canvas.covers[batch].clip(0, 1) + 0.5
    square = image.reshape(size, size, -1)
    yield Progress(0.9, "Cards")
    blocks = square[..., _ALPHA].reshape(size // BLOCK, BLOCK, -1).sum(axis=1, dtype=np.uint16)
    blocks = blocks.reshape(size // BLOCK, -1, BLOCK).sum(axis=2) / (255 * BLOCK**2)
    yield from _bleed_steps(square)
    upright = square[::-1]
    halved = {"color_autumn": upright[::2, ::2, 3:6].copy(), "timing": upright[::2, ::2, 6:_ALPHA].copy()}
    yield Progress(1, "Cards")
    return {"color": upright[..., [0, 1, 2, _ALPHA]], **halved}, blocks


def _spray_steps(canvas: _Canvas, cutouts: Cutouts, chosen: Mask) -> Steps[None]:
    """What is finer than a pixel adds its true cover to those that it crosses."""
    across, along = cutouts.across, cutouts.along
    areas = np.abs(across[:, 0] * along[:, 1] - across[:, 1] * along[:, 0])
    areas *= cutouts.stamps.stencils.mean(axis=(1, 2))[cutouts.kinds]
    counts = np.where(cutouts.is_segment, _SPOTS_ON_A_LINE * lengths(along), _SPOTS_ON_TWIGS * areas + lengths(along))
    counts = np.ceil(counts).astype(int).clip(1)
    numbers = np.flatnonzero(chosen)
    for batch in np.array_split(numbers, 1 + counts[numbers].sum() // _BATCH):
        yield Progress(0.2, "Cards")
        owners, places, cells = cutouts.keeping(batch).spots(counts[batch])
        owners = batch[owners]
        x, y = cutouts.points_at(owners, places).T.astype(int)
        pixels = y * canvas.size + x
        np.add.at(canvas.covers, pixels, (areas * cutouts.strengths / counts).astype(np.float32)[owners])
        canvas.owners[pixels] = owners
        canvas.cells[pixels] = cells


def _stamp_steps(canvas: _Canvas, cutouts: Cutouts, order: Ints) -> Steps[None]:
    """A pixel takes the last cut-out that covers its centre. Needles so come out dotted, with their true cover."""
    middles, across, along = cutouts.middles, cutouts.across, cutouts.along
    reaches = (np.abs(along) + np.abs(across)) / 2
    firsts = np.ceil(middles - reaches - 0.5).astype(np.int32)
    widths, heights = (np.ceil(middles + reaches - 0.5).astype(np.int32) - firsts).T
    areas = across[:, 0] * along[:, 1] - across[:, 1] * along[:, 0]
    counts = widths * heights * (np.abs(areas) > 1e-9)
    # A weak shoot keeps only some of its leaves, and no twig.
    ranks = cutouts.stamps.ranks
    lots = np.where(cutouts.stamps.stencils, np.where(ranks > 0, ranks * _LEAF_LOTS % 1, _TWIG_LOT), np.inf).ravel()
    to_cells = np.array([along[:, 1], -along[:, 0], -across[:, 1], across[:, 0]]) / np.where(counts, areas, 1)
    table = np.vstack([STENCIL_SIZE * to_cells, (firsts + 0.5 - middles).T]).astype(np.float32)

    for batch in np.array_split(order, 1 + counts[order].sum(dtype=np.int64) // _BATCH):
        yield Progress(0.5, "Cards")
        # One entry for each pixel in the box around each cut-out.
        candidates = np.repeat(batch, counts[batch])
        rows, columns = np.divmod(ranks_in_runs(counts[batch]).astype(np.int32), widths.take(candidates))
        u_per_x, u_per_y, v_per_x, v_per_y, x, y = table[:, batch].repeat(counts[batch], axis=1)
        x += columns
        y += rows
        u = u_per_x * x + u_per_y * y + STENCIL_SIZE / 2
        v = v_per_x * x + v_per_y * y + STENCIL_SIZE / 2
        hits = np.flatnonzero((np.minimum(u, v) >= 0) & (np.maximum(u, v) < STENCIL_SIZE))
        cells = (cutouts.kinds[candidates[hits]] * STENCIL_SIZE + v[hits].astype(int)) * STENCIL_SIZE + u[hits].astype(
            int
        )
        is_covered = lots[cells] < cutouts.strengths[candidates[hits]]
        hits = hits[is_covered]
        shown = candidates[hits]
        pixels = (firsts[shown, 1] + rows[hits]) * canvas.size + firsts[shown, 0] + columns[hits]
        canvas.owners[pixels] = shown
        canvas.cells[pixels] = cells[is_covered]
        canvas.covers[pixels] = 1


def _paints(cutouts: Cutouts, owners: Ints, cells: Ints) -> Floats:
    """(n, 9) for pixels that show these cells of these cut-outs."""
    stamps = cutouts.stamps
    ranks = stamps.ranks.ravel()[cells].astype(np.float32)
    chances, sheds, tints, shades = (
        each.astype(np.float32)[owners] for each in (cutouts.chances, cutouts.sheds, cutouts.tints, cutouts.shades)
    )
    colors = stamps.colors.reshape(-1, 6)[cells].astype(np.float32)
    is_organ = ~stamps.is_wood[cutouts.kinds[owners]]
    gains = tint_gains(tints) * (_MEAN_SHADE + _SHADE_JITTER * (2 * chances - 1))[:, None]
    gains = np.where(is_organ[:, None], _LEAF_SHADE * gains, 1) * shades[:, None]
    now = colors[:, :3] * gains
    autumn = np.where(sheds[:, None] > 0, colors[:, 3:] * gains, now)
    return np.column_stack([now, autumn, *leaf_times(sheds, ranks, chances)])


def _bleed_steps(image: Floats) -> Steps[None]:
    """Give the clear pixels the paint of one nearby, so that no fringe is dark."""
    coarse = image[::BLOCK, ::BLOCK]
    if coarse[..., _ALPHA].any():
        yield Progress(1, "Cards")
        nearest = ndimage.distance_transform_edt(coarse[..., _ALPHA] == 0, return_distances=False, return_indices=True)
        near = coarse[tuple(nearest)].repeat(BLOCK, axis=1)[..., :_ALPHA]
        for row in range(BLOCK):
            yield Progress(1, "Cards")
            rows = image[row::BLOCK]
            np.copyto(rows[..., :_ALPHA], near, where=rows[..., _ALPHA:] == 0)
