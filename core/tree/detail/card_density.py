"""Thins or thickens what is on the cards, until they let as much sky through as the full tree."""

import numpy as np

from ...arrays import Floats, Ints, lengths, unit
from ...geometry.paths import perpendiculars
from ...steps import Progress, Steps
from .cutouts import TWIG, Cutouts

_PIXELS, _ROUNDS = 96, 10
_TURNS = np.arange(20) * np.pi * (3 - 5**0.5)
# From all around, and up to 27 degrees above or below.
_VIEWS = unit(np.column_stack([np.cos(_TURNS), np.sin(_TURNS), np.linspace(0, 0.5, len(_TURNS))]))
_LEAST, _MOST = 0.4, 3


def match_density_steps(things: Cutouts, flat: Cutouts) -> Steps[Floats]:
    """A factor for the area of each flat thing: above 1 where the cards show too much sky, below where too little."""
    low, high = things.middles.min(axis=0), things.middles.max(axis=0)
    sizes = lengths(things.along)
    pixel = max(float(lengths(high - low) + 2 * sizes.max()) / _PIXELS, float(np.median(sizes)), 1e-9)

    def seen(these: Cutouts, curls: Floats, is_round: bool) -> list[tuple[Ints, Floats]]:
        """In each view: the pixel of each thing, and the share of a pixel that it covers."""
        places = ((these.middles - (low + high) / 2) / pixel).astype(np.float32)
        normals, ways, areas = these.normals(), unit(these.along), these.areas() / pixel**2
        views = []
        for view, *axes in zip(_VIEWS, *(each.T for each in perpendiculars(_VIEWS.T)), strict=True):
            x, y = ((places @ axis + _PIXELS / 2).clip(0, _PIXELS - 1).astype(np.int16) for axis in axes)
            squared = curls**2 + (1 - curls**2) * (normals @ view) ** 2
            if is_round:
                squared = np.where(these.kinds == TWIG, 1 - (ways @ view) ** 2, squared)
            views.append((y * _PIXELS + x, (np.sqrt(squared.clip(0)) * areas).astype(np.float32)))
        return views

    wanted = [_sky(*view) for view in seen(things, things.curls[things.kinds], is_round=True)]
    views = seen(flat, np.zeros(1), is_round=False)
    # A little for each, so that what is buried in the crown stays as it is.
    floor = 0.01 * sum(cover for _, cover in views) + 1e-30
    target = floor + sum(cover * sky.take(pixels) for sky, (pixels, cover) in zip(wanted, views, strict=True))
    scales = np.ones(len(sizes), np.float32)
    for turn in range(_ROUNDS):
        yield Progress(turn / _ROUNDS, "Cards")
        behind = floor + sum(cover * _sky(pixels, cover * scales).take(pixels) for pixels, cover in views)
        scales = (scales * np.sqrt(behind / target)).clip(_LEAST, _MOST)
    return scales


def _sky(pixels: Ints, cover: Floats) -> Floats:
    """The share of each pixel that stays free, if its things lie at random within it."""
    return np.asarray(np.exp(-np.bincount(pixels, cover, _PIXELS**2)), np.float32)
