"""Thins or thickens what is on the cards, until they let as much sky through as the full tree.

The sky is estimated in coarse views from all around, by the Beer-Lambert law within each pixel.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, lengths, unit
from ...geometry.paths import perpendiculars
from ...steps import Progress, Steps
from .cutouts import TWIG, Cutouts

_PIXELS = 96  # along each side of a view
_ROUNDS = 10
_VIEW_COUNT = 20
_STEEPEST_VIEW = 0.5  # as a slope: 27 degrees
_TURNS = np.arange(_VIEW_COUNT) * np.pi * (3 - 5**0.5)  # by the golden angle
_DIRECTIONS = unit(np.column_stack([np.cos(_TURNS), np.sin(_TURNS), np.linspace(0, _STEEPEST_VIEW, _VIEW_COUNT)]))
_SCALES = (0.4, 3)  # the least and the most
_LEAST_SKY = 0.01  # is counted behind each cut-out, so that what is buried in the crown stays as it is


class _View(NamedTuple):
    pixels: Ints  # of each cut-out
    covers: Floats  # the share of a pixel that each covers

    def sky(self, scales: Floats | int = 1) -> Floats:
        """The share of each pixel that stays free, if its cut-outs lie at random within it."""
        return np.asarray(np.exp(-np.bincount(self.pixels, self.covers * scales, _PIXELS**2)), np.float32)

    def hidden(self, sky: Floats) -> Floats:
        """How much of this sky each cut-out hides."""
        return np.asarray(self.covers * sky.take(self.pixels))


def match_density_steps(real: Cutouts, flat: Cutouts) -> Steps[Floats]:
    """A factor for the area of each flat one: above 1 where the cards show too much sky, below where too little."""
    low = real.middles.min(axis=0)
    high = real.middles.max(axis=0)
    sizes = lengths(real.along)
    pixel = max(float(lengths(high - low) + 2 * sizes.max()) / _PIXELS, float(np.median(sizes)), 1e-9)
    real_skies = [view.sky() for view in (yield from _views_steps(real, (low + high) / 2, pixel, is_flat=False))]
    views = yield from _views_steps(flat, (low + high) / 2, pixel, is_flat=True)

    floor = _LEAST_SKY * sum(view.covers for view in views) + 1e-30
    wanted = floor + sum(view.hidden(sky) for view, sky in zip(views, real_skies, strict=True))
    scales = np.ones(len(sizes), np.float32)
    for number in range(_ROUNDS):
        yield Progress(number / _ROUNDS, "Cards")
        found = floor + sum(view.hidden(view.sky(scales)) for view in views)
        scales = (scales * np.sqrt(found / wanted)).clip(*_SCALES)
    return scales


def _views_steps(cutouts: Cutouts, centre: Floats, pixel: float, is_flat: bool) -> Steps[list[_View]]:
    """Real leaves are curled and real twigs round, so both show more from the side than flat ones."""
    places = ((cutouts.middles - centre) / pixel).astype(np.float32)
    normals = cutouts.normals()
    ways = unit(cutouts.along)
    areas = cutouts.areas() / pixel**2
    curls = cutouts.curls[cutouts.kinds]
    rights, ups = perpendiculars(_DIRECTIONS.T)
    views = []
    for direction, right, up in zip(_DIRECTIONS, rights.T, ups.T, strict=True):
        yield Progress(0, "Cards")
        x = (places @ right + _PIXELS / 2).clip(0, _PIXELS - 1).astype(np.int16)
        y = (places @ up + _PIXELS / 2).clip(0, _PIXELS - 1).astype(np.int16)
        shown_squared = (normals @ direction) ** 2
        if not is_flat:
            of_twigs = 1 - (ways @ direction) ** 2
            shown_squared = np.where(cutouts.kinds == TWIG, of_twigs, curls**2 + (1 - curls**2) * shown_squared)
        views.append(_View(y * _PIXELS + x, (np.sqrt(shown_squared.clip(0)) * areas).astype(np.float32)))
    return views
