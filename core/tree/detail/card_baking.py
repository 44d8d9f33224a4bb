"""Paints cut-outs onto flat cards that share one texture."""

from typing import Any

import numpy as np
from scipy import ndimage

from ...arrays import Floats, Ints, ranks_in_runs
from ...geometry.mesh import Mesh
from ...geometry.paths import perpendiculars
from ...steps import Progress, Steps
from .card_layout import group_means
from .cutouts import Cutouts

_PADDING = 1  # pixels around each card's picture
_BATCH_PIXELS = 300_000
_BAND_PIXELS = 1_000_000
_BLEED_STRIDE = 4  # pixels; clear ones need only a rough colour
_SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])


def bake_cards_steps(
    cutouts: Cutouts, labels: Ints, normals: Floats, size: int, depths: Floats
) -> Steps[tuple[Mesh, Floats]]:
    """A quad for each label, which shows its cut-outs as seen along its normal, and the texture of them all.

    That is `size` square, with the colours and then alpha. Of cut-outs that overlap, the one of greatest depth shows.
    """
    count = len(normals)
    centres = group_means(cutouts.middles, labels)
    rights, ups = perpendiculars(normals.T)
    frames = np.stack([rights.T, ups.T], axis=2)[labels]

    def on_card(vectors: Floats) -> Floats:
        return np.asarray(np.einsum("ij,ijk->ik", vectors, frames))

    middles = on_card(cutouts.middles - centres[labels])
    across = on_card(cutouts.across)
    along = on_card(cutouts.along)
    lows, spans = _card_bounds(middles, (np.abs(along) + np.abs(across)) / 2, labels, count)

    tiles_in_row = int(np.ceil(np.sqrt(count)))
    tile = size // tiles_in_row
    picture = tile - 2 * _PADDING
    rows, columns = np.divmod(np.arange(count), tiles_in_row)
    origins = np.column_stack([columns, rows]) * tile + _PADDING
    scales = (picture / spans)[labels]
    middles_in_pixels = origins[labels] + (middles - lows[labels]) * scales
    yield Progress(0)
    image = yield from _paint_steps(
        cutouts, middles_in_pixels, across * scales, along * scales, np.argsort(depths), size
    )
    yield from _bleed_steps(image)

    corners = lows[:, None] + _SQUARE * spans[:, None]
    positions = centres[:, None] + corners[..., :1] * rights.T[:, None] + corners[..., 1:] * ups.T[:, None]
    uvs = (origins[:, None] + _SQUARE * picture) / size
    return Mesh.of_faces(positions.reshape(-1, 3), np.arange(4 * count).reshape(-1, 4), uvs.reshape(-1, 2)), image


def _card_bounds(middles: Floats, reaches: Floats, labels: Ints, count: int) -> tuple[Floats, Floats]:
    """The low corner and the size of each card, in its own plane."""
    lows = np.full((count, 2), np.inf)
    highs = np.full((count, 2), -np.inf)
    for axis in range(2):
        np.minimum.at(lows[:, axis], labels, (middles - reaches)[:, axis])
        np.maximum.at(highs[:, axis], labels, (middles + reaches)[:, axis])
    return lows, np.maximum(highs - lows, 1e-9)


def _paint_steps(
    cutouts: Cutouts, middles: Floats, across: Floats, along: Floats, order: Ints, size: int
) -> Steps[Floats]:
    """A pixel takes the last cut-out that covers its centre. Thin ones so come out dotted, with their true cover."""
    reaches = (np.abs(along) + np.abs(across)) / 2
    firsts = np.ceil(middles - reaches - 0.5).astype(np.int32)
    widths, heights = (np.ceil(middles + reaches - 0.5).astype(np.int32) - firsts).T
    areas = across[:, 0] * along[:, 1] - across[:, 1] * along[:, 0]
    counts = widths * heights * (np.abs(areas) > 1e-9)
    cells = cutouts.stencils.shape[1]
    to_cells = np.array([along[:, 1], -along[:, 0], -across[:, 1], across[:, 0]]) * cells / np.where(counts, areas, 1)
    table = np.vstack([to_cells, (firsts + 0.5 - middles).T]).astype(np.float32)

    owners = np.full(size * size, -1, np.int32)
    for batch in np.array_split(order, 1 + counts.sum(dtype=np.int64) // _BATCH_PIXELS):
        yield Progress(0.5)
        # One entry for each pixel in the box around each cut-out.
        candidates = np.repeat(batch, counts[batch])
        rows, columns = np.divmod(ranks_in_runs(counts[batch]).astype(np.int32), widths.take(candidates))
        u_per_x, u_per_y, v_per_x, v_per_y, x, y = table[:, batch].repeat(counts[batch], axis=1)
        x += columns
        y += rows
        u = u_per_x * x + u_per_y * y + cells / 2
        v = v_per_x * x + v_per_y * y + cells / 2
        hits = np.flatnonzero((np.minimum(u, v) >= 0) & (np.maximum(u, v) < cells))
        hits = hits[cutouts.stencils[cutouts.kinds[candidates[hits]], v[hits].astype(int), u[hits].astype(int)]]
        shown = candidates[hits]
        owners[(size - 1 - firsts[shown, 1] - rows[hits]) * size + firsts[shown, 0] + columns[hits]] = shown
    yield Progress(1)
    opaque = np.column_stack([cutouts.colors.clip(0, 1), np.ones(len(order))]) * 255
    paints = np.pad(opaque, ((0, 1), (0, 0)))  # the last is clear, for the pixels that have no owner
    paints = paints.astype(np.uint8)
    image: Any = np.empty((size * size, paints.shape[1]), np.uint8)
    for start in range(0, len(owners), _BAND_PIXELS):
        yield Progress(1)
        image[start : start + _BAND_PIXELS] = paints.take(owners[start : start + _BAND_PIXELS], axis=0)
    return np.asarray(image.reshape(size, size, -1))


def _bleed_steps(image: Floats) -> Steps[None]:
    """Give the clear pixels a colour from nearby, so that no fringe is dark."""
    coarse = image[::_BLEED_STRIDE, ::_BLEED_STRIDE]
    if coarse[..., -1].any():
        yield Progress(1)
        nearest = ndimage.distance_transform_edt(coarse[..., -1] == 0, return_distances=False, return_indices=True)
        near = coarse[tuple(nearest)].repeat(_BLEED_STRIDE, axis=1)[:, : len(image), :-1]
        for row in range(_BLEED_STRIDE):
            yield Progress(1)
            rows = image[row::_BLEED_STRIDE]
            np.copyto(rows[..., :-1], near[: len(rows)], where=rows[..., -1:] == 0)
