"""Bakes many small things, leaves and twigs, onto a few flat cards that share one texture."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..arrays import Floats, Ints, lengths, unit
from ..geometry.mesh import Mesh
from ..geometry.paths import perpendiculars

_PADDING = 1  # pixels around each card's picture


@dataclass(frozen=True, eq=False)
class Things:
    """Each is a flat patch: `origins + a * across + b * along`, for the (a, b) of a stencil."""

    origins: Floats  # (n, 3)
    across: Floats
    along: Floats
    areas: Floats  # (n,)
    stencils: Ints  # (n,): an index into the stencils, which are (k, m, 2) random points on each shape
    colors: Floats  # (n, c)

    @property
    def middles(self) -> Floats:
        return self.origins + self.along / 2


def clusters(points: Floats, kinds: Ints, count: int) -> Ints:
    """At most `count` compact groups of about one size, each of one kind. The widest groups are halved first."""
    labels = np.unique(kinds, return_inverse=True)[1]
    while (groups := labels.max() + 1) < count:
        sizes = np.bincount(labels)
        means = np.array([np.bincount(labels, axis) for axis in points.T]) / sizes
        spreads = np.array([np.bincount(labels, axis**2) for axis in points.T]) / sizes - means**2
        axes, widths = spreads.argmax(axis=0), spreads.max(axis=0) * (sizes > 1)
        halved = np.argsort(-widths * sizes**0.5)[: min(count - groups, max(1, int(0.7 * groups)))]
        halved = halved[widths[halved] > 1e-12]
        if not len(halved):
            break
        new = np.full(groups, -1)
        new[halved] = groups + np.arange(len(halved))
        beyond = (new[labels] >= 0) & (
            points[np.arange(len(points)), axes[labels]] > means[axes, np.arange(groups)][labels]
        )
        labels = np.where(beyond, new[labels], labels)
    return np.asarray(labels)


def baked(
    things: Things,
    stencils: Floats,
    labels: Ints,
    normals: Floats,
    size: int,
    rng: np.random.Generator,
    flatten: bool = True,
) -> tuple[Mesh, Floats]:
    """A quad for each label, across its normal, and their texture: `size` square, with the colours and then alpha.

    With `flatten`, each thing is laid flat on its card, and so keeps its area. Without, it is seen from the front.
    """
    count, members = len(normals), np.bincount(labels)
    centres = np.column_stack([np.bincount(labels, axis) for axis in things.middles.T]) / members[:, None]
    right, up = (axis.T for axis in perpendiculars(normals.T))
    frames = np.stack([right, up], axis=2)[labels]
    middles, across, along = (
        np.einsum("ij,ijk->ik", each, frames)
        for each in (things.middles - centres[labels], things.across, things.along)
    )
    if flatten:
        along = unit(along + 1e-9) * lengths(things.along)[:, None]
        across = along[:, ::-1] * (1, -1) * (lengths(things.across) / np.maximum(lengths(things.along), 1e-12))[:, None]
        areas = things.areas
    else:
        areas = (
            things.areas
            * np.abs(across[:, 0] * along[:, 1] - across[:, 1] * along[:, 0])
            / np.maximum(lengths(things.across) * lengths(things.along), 1e-20)
        )
    reach = 0.55 * np.abs(along) + np.abs(stencils[..., 0]).max(axis=1)[things.stencils, None] * np.abs(across)
    low, high = np.full((count, 2), np.inf), np.full((count, 2), -np.inf)
    for axis in range(2):
        np.minimum.at(low[:, axis], labels, (middles - reach)[:, axis])
        np.maximum.at(high[:, axis], labels, (middles + reach)[:, axis])
    spans, columns = np.maximum(high - low, 1e-9), int(np.ceil(np.sqrt(count)))
    tile = size // columns
    corners = np.column_stack(np.divmod(np.arange(count), columns)[::-1]) * tile + _PADDING
    scales = (tile - 2 * _PADDING) / spans

    # A thing gets as many dots as it covers pixels. Thin ones so come out dotted, with their true cover.
    covers = areas * scales.prod(axis=1)[labels]
    dots = rng.poisson(covers * np.clip(0.9 + covers / 12, 1, 3.2) + 3 * (covers > 400) * covers)
    image = np.zeros((size * size, things.colors.shape[1] + 1), np.uint8)
    paints = np.column_stack([things.colors.clip(0, 1) * 255, np.full(len(labels), 255)]).astype(np.uint8)
    starts = (corners[labels] + (middles - along / 2 - low[labels]) * scales[labels]).astype(np.float32)
    across, along = ((each * scales[labels]).astype(np.float32) for each in (across, along))
    order = np.argsort(np.einsum("ij,ij->i", things.middles, normals[labels]))  # the nearest is painted last
    for batch in np.array_split(order, 1 + dots.sum() // 1_000_000):
        of = np.repeat(batch, dots[batch])
        a, b = (
            stencils.reshape(-1, 2)
            .take(things.stencils[of] * stencils.shape[1] + rng.integers(stencils.shape[1], size=len(of)), axis=0)
            .T
        )
        x, y = (
            (starts.take(of, axis=0) + a[:, None] * across.take(of, axis=0) + b[:, None] * along.take(of, axis=0))
            .astype(int)
            .clip(0, size - 1)
            .T
        )
        image[(size - 1 - y) * size + x] = paints.take(of, axis=0)
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    flat = low[:, None] + square * spans[:, None]
    positions = centres[:, None] + flat[..., :1] * right[:, None] + flat[..., 1:] * up[:, None]
    uvs = (corners[:, None] + square * (tile - 2 * _PADDING)) / size
    mesh = Mesh.of_faces(positions.reshape(-1, 3), np.arange(4 * count).reshape(-1, 4), uvs.reshape(-1, 2))
    return mesh, _bled(image.reshape(size, size, -1))


def _bled(image: Floats) -> Floats:
    """Clear pixels take a colour from nearby, so that no fringe is dark."""
    coarse = image[::4, ::4]
    if coarse[..., -1].any():
        nearest = ndimage.distance_transform_edt(coarse[..., -1] == 0, return_distances=False, return_indices=True)
        near = coarse[tuple(nearest)].repeat(4, axis=0).repeat(4, axis=1)[: len(image), : len(image)]
        np.copyto(image[..., :-1], near[..., :-1], where=image[..., -1:] == 0)
    return image
