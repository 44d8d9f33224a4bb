"""Thins or thickens each cut-out on the cards, until they show the sky where the full tree does.

This is a least-squares fit over many coarse views. Within a pixel, the sky follows the Beer-Lambert law.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ...arrays import Floats, Ints, lengths, ranks_in_runs, row_dot, unit
from ...geometry.paths import perpendiculars
from ...steps import Progress, Steps
from .card_layout import Cards
from .cutouts import Cutouts

_PIXELS = 100  # along the longest side of the box around the tree
_VIEW_COUNT = 48
_STEEPEST_VIEW = 0.45  # as a slope: 24 degrees
_TURNS = np.arange(_VIEW_COUNT) * np.pi * (3 - 5**0.5)  # by the golden angle
FROM_AROUND = unit(np.column_stack([np.cos(_TURNS), np.sin(_TURNS), np.linspace(0, _STEEPEST_VIEW, _VIEW_COUNT)]))
# The points that stand for all cut-outs in a view, beside one for each.
_REAL_SPOTS = 600_000
_FLAT_SPOTS = 250_000
_SPOTS_IN_A_PIXEL = 6  # at the most
_ROUNDS = 16
_SCALES = (0.02, 4)  # the least and the most
_LEAST_SKY = 0.002  # is counted behind each cut-out, so that what is buried in the crown stays as it is
_CLOSED_SKY = 0.016  # where less shows, the crown counts as closed
_THICK_WOOD = 1  # pixels; it is seen as a shape of its own, and keeps its width
_MOST_ENLARGED = 2.5  # the area of a piece of a shoot
_MIRRORS = np.array([(1, 1), (-1, 1), (1, -1)])
_LEAST_ORGAN = 0.15  # of its area; a smaller one is left out


@dataclass(frozen=True, eq=False)
class _Screen:
    centre: Floats
    pixel: float  # metres
    size: int  # pixels on a side


@dataclass(frozen=True, eq=False)
class _Spots:
    points: Floats  # (3, n) in pixels, from the middle of the screen
    counts: Ints  # for each cut-out
    faces: Floats  # (cut-outs, 3, 3): the area in pixels that one of its spots shows along three axes

    def seen(self, direction: Floats, size: int) -> tuple[Ints, Floats]:
        """The pixel of each, and the share of that which it covers."""
        axes = np.hstack(perpendiculars(direction[:, None])).astype(np.float32)
        x, y = ((np.einsum("i,ij->j", axis, self.points) + size / 2).astype(np.int32) for axis in axes.T)
        covers = lengths(row_dot(self.faces, direction)).astype(np.float32).repeat(self.counts)
        return (y * size + x).clip(0, size**2 - 1), covers


def as_dense_steps(
    real: Cutouts, cards: Cards, surplus: float, directions: Floats = FROM_AROUND, hole_cost: float = 0
) -> Steps[Cards]:
    """The cards' cut-outs begin at their `strengths`, and are fitted in these views.

    They get `surplus` times the tree's density, since the fit leaves a card too thin where its leaves are out of place.
    An error counts `hole_cost` times more where the real crown is closed.
    """
    flat = cards.cutouts
    screen = _screen_around(real)
    yield Progress(0, "Cards")
    spots = _spots_of(real, screen, _REAL_SPOTS, is_flat=False)
    wanted = []
    for direction in directions:
        yield Progress(0.2, "Cards")
        wanted.append(
            np.exp(-surplus * np.bincount(*spots.seen(direction, screen.size), screen.size**2), dtype=np.float32)
        )
    spots = _spots_of(flat, screen, _FLAT_SPOTS, is_flat=True)
    starts = np.append(0, np.cumsum(spots.counts)).astype(np.int32)
    views = []
    for direction in directions:
        yield Progress(0.4, "Cards")
        pixels, covers = spots.seen(direction, screen.size)
        views.append(sparse.csc_array((covers, pixels, starts), (screen.size**2, len(flat))))

    floor = _LEAST_SKY * np.sum([view.sum(axis=0) for view in views], axis=0) + 1e-30
    is_fixed = flat.is_segment & (lengths(flat.across) > _THICK_WOOD * screen.pixel)
    costs = [1 + hole_cost * np.exp(-real_sky / _CLOSED_SKY) for real_sky in wanted]
    scales = flat.strengths.astype(np.float32)
    for number in range(_ROUNDS):
        yield Progress(0.5 + 0.5 * number / _ROUNDS, "Cards")
        found, sought = floor.copy(), floor.copy()
        for view, real_sky, cost in zip(views, wanted, costs, strict=True):
            sky = np.exp(-(view @ scales))
            weights = cost * (sky + real_sky)
            found += (sky * weights) @ view
            sought += (real_sky * weights) @ view
        scales = np.where(is_fixed, scales, scales * found / sought).clip(*_SCALES).astype(np.float32)
    return _scaled(cards, scales)


def _scaled(cards: Cards, scales: Floats) -> Cards:
    """By these factors of cover. A single organ changes its size, and a segment its width.

    A piece of a shoot keeps the size of its leaves. It loses some of them, or gains mirror images of itself.
    """
    stamps = cards.cutouts.stamps
    is_leafy = stamps.ranks.any(axis=(1, 2)) & ~stamps.is_wood
    counts = np.where(is_leafy[cards.cutouts.kinds], np.ceil(scales / _MOST_ENLARGED), 1).astype(int)
    numbers = np.repeat(np.arange(len(counts)), counts)
    cutouts = cards.cutouts.keeping(numbers)
    scales = (scales / counts)[numbers]
    is_leafy = is_leafy[cutouts.kinds]
    is_wood = stamps.is_wood[cutouts.kinds]
    sizes = np.sqrt(np.select([is_wood, is_leafy], [1, scales.clip(1)], scales * (scales > _LEAST_ORGAN)))
    mirrors = _MIRRORS[ranks_in_runs(counts)]
    scaled = replace(
        cutouts,
        across=cutouts.across * mirrors[:, :1] * np.where(cutouts.is_segment, scales, sizes)[:, None],
        along=cutouts.along * mirrors[:, 1:] * sizes[:, None],
        strengths=np.where((is_wood | is_leafy) & ~cutouts.is_segment, scales, 1),
    )
    return Cards(scaled, cards.labels[numbers], cards.normals, cards.depths[numbers])


def _screen_around(cutouts: Cutouts) -> _Screen:
    reaches = (np.abs(cutouts.along) + np.abs(cutouts.across)) / 2
    low = (cutouts.middles - reaches).min(axis=0)
    high = (cutouts.middles + reaches).max(axis=0)
    pixel = max(float((high - low).max()) / _PIXELS, 1e-9)
    return _Screen((low + high) / 2, pixel, int(lengths(high - low) / pixel) + 2)


def _spots_of(cutouts: Cutouts, screen: _Screen, most: int, is_flat: bool) -> _Spots:
    """Real leaves are curled and real twigs round, so both show more from the side than flat ones."""
    sizes = lengths(cutouts.along)
    areas = cutouts.areas() / screen.pixel**2
    counts = _SPOTS_IN_A_PIXEL * areas + sizes / screen.pixel
    counts = np.ceil(counts * min(1, most / max(counts.sum(), 1))).astype(int).clip(1)
    owners, places, cells = cutouts.spots(counts)
    normals = cutouts.normals()
    heights = cutouts.stamps.heights.ravel()[cells] * (not is_flat)
    frames = np.stack(
        [cutouts.middles - screen.centre, cutouts.across, cutouts.along, normals * sizes[:, None]], axis=1
    )
    weights = np.column_stack([np.ones(len(owners), np.float32), places, heights])
    points = np.einsum("ij,ijk->ki", weights, (frames / screen.pixel).astype(np.float32)[owners], order="C")
    curls = cutouts.stamps.curls[cutouts.kinds] * (not is_flat)
    faces = np.stack([normals, unit(cutouts.across) * curls[:, :1], unit(cutouts.along) * curls[:, 1:]], axis=1)
    return _Spots(points, counts, faces * (areas / counts)[:, None, None])
