"""Paints things onto flat cards that share one texture."""

import numpy as np
from scipy import ndimage

from ...arrays import Floats, Ints, ranks_in_runs
from ...geometry.mesh import Mesh
from ...geometry.paths import perpendiculars
from .cutouts import Cutouts

_PADDING = 1  # pixels around each card's picture
_BATCH_PIXELS = 300_000


def bake_cards(things: Cutouts, labels: Ints, normals: Floats, size: int, depths: Floats) -> tuple[Mesh, Floats]:
    """A quad for each label, which shows its things as seen along its normal, and the texture of them all.

    That is `size` square, with the colours and then alpha. Of things that overlap, the one of greatest depth shows.
    """
    count, members = len(normals), np.bincount(labels)
    centres = np.column_stack([np.bincount(labels, axis) for axis in things.middles.T]) / members[:, None]
    right, up = (axis.T for axis in perpendiculars(normals.T))
    frames = np.stack([right, up], axis=2)[labels]
    middles, across, along = (
        np.einsum("ij,ijk->ik", each, frames)
        for each in (things.middles - centres[labels], things.across, things.along)
    )
    reach = (np.abs(along) + np.abs(across)) / 2
    low, high = np.full((count, 2), np.inf), np.full((count, 2), -np.inf)
    for axis in range(2):
        np.minimum.at(low[:, axis], labels, (middles - reach)[:, axis])
        np.maximum.at(high[:, axis], labels, (middles + reach)[:, axis])
    spans, columns = np.maximum(high - low, 1e-9), int(np.ceil(np.sqrt(count)))
    tile = size // columns
    corners = np.column_stack(np.divmod(np.arange(count), columns)[::-1]) * tile + _PADDING
    scales = ((tile - 2 * _PADDING) / spans)[labels]
    in_pixels = (corners[labels] + (middles - low[labels]) * scales, across * scales, along * scales)
    image = _painted(things, *in_pixels, np.argsort(depths), size)

    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    flat = low[:, None] + square * spans[:, None]
    positions = centres[:, None] + flat[..., :1] * right[:, None] + flat[..., 1:] * up[:, None]
    uvs = (corners[:, None] + square * (tile - 2 * _PADDING)) / size
    mesh = Mesh.of_faces(positions.reshape(-1, 3), np.arange(4 * count).reshape(-1, 4), uvs.reshape(-1, 2))
    return mesh, _bled(image)


def _painted(things: Cutouts, middles: Floats, across: Floats, along: Floats, order: Ints, size: int) -> Floats:
    """A pixel takes the last thing that covers its centre. Thin things so come out dotted, with their true cover."""
    reach = (np.abs(along) + np.abs(across)) / 2
    firsts = np.ceil(middles - reach - 0.5).astype(np.int32)
    widths, heights = (np.ceil(middles + reach - 0.5).astype(np.int32) - firsts).T
    turn = across[:, 0] * along[:, 1] - across[:, 1] * along[:, 0]
    counts = widths * heights * (np.abs(turn) > 1e-9)
    cells = things.stencils.shape[1]
    inverse = np.array([along[:, 1], -along[:, 0], -across[:, 1], across[:, 0]]) * cells / np.where(counts, turn, 1)
    table = np.vstack([inverse, (firsts + 0.5 - middles).T]).astype(np.float32)
    owners = np.full(size * size, -1, np.int32)
    for batch in np.array_split(order, 1 + counts.sum() // _BATCH_PIXELS):
        of = np.repeat(batch, counts[batch])
        rows, columns = np.divmod(ranks_in_runs(counts[batch]).astype(np.int32), widths.take(of))
        ax, ay, bx, by, x, y = table[:, batch].repeat(counts[batch], axis=1)
        x += columns
        y += rows
        a, b = ax * x + ay * y + cells / 2, bx * x + by * y + cells / 2
        hits = np.flatnonzero((np.minimum(a, b) >= 0) & (np.maximum(a, b) < cells))
        hits = hits[things.stencils[things.kinds[of[hits]], b[hits].astype(int), a[hits].astype(int)]]
        of = of[hits]
        owners[(size - 1 - firsts[of, 1] - rows[hits]) * size + firsts[of, 0] + columns[hits]] = of
    paints = np.pad(np.column_stack([things.colors.clip(0, 1), np.ones(len(order))]) * 255, ((0, 1), (0, 0)))
    return np.asarray(paints.astype(np.uint8).take(owners, axis=0).reshape(size, size, -1))


def _bled(image: Floats) -> Floats:
    """Clear pixels take a colour from nearby, so that no fringe is dark."""
    coarse = image[::4, ::4]
    if coarse[..., -1].any():
        nearest = ndimage.distance_transform_edt(coarse[..., -1] == 0, return_distances=False, return_indices=True)
        near = coarse[tuple(nearest)].repeat(4, axis=0).repeat(4, axis=1)[: len(image), : len(image)]
        np.copyto(image[..., :-1], near[..., :-1], where=image[..., -1:] == 0)
    return image
