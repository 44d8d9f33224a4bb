"""The last level: upright cards that cross in the trunk, and a level one for the view from above."""

from dataclasses import replace

import numpy as np

from ...arrays import UP
from ...geometry.curves import compass
from ...steps import Steps
from ..space.light import light_at
from .card_density import as_dense_steps
from .card_layout import Cards, onto_cards
from .cutouts import Cutouts

UPRIGHT_CARDS = 3
# A flat card cannot shade itself, so the shade is painted in.
_AMBIENT = 0.55
_MEAN_LIGHT = 0.33
_BRIGHTEST = 1.15
_FIRST_STRENGTH = 0.5  # of a cut-out on each upright card, before the fit
_SEGMENT_OVERLAP = 1.3  # of its length, which closes the gap at a bend


def billboard_steps(cutouts: Cutouts, surplus: float) -> Steps[list[Cards]]:
    """Each card shows everything. The upright ones are seen through each other, and so each is thinner."""
    light = light_at(cutouts.middles)
    cutouts = replace(cutouts, shades=(_AMBIENT + _MEAN_LIGHT * light / light.mean()).clip(0, _BRIGHTEST))
    numbers = np.arange(len(cutouts))
    normals = np.insert(compass(np.pi * np.arange(UPRIGHT_CARDS) / UPRIGHT_CARDS), 2, 0, axis=1)
    labels = np.repeat(np.arange(UPRIGHT_CARDS), len(cutouts))
    copies = cutouts.keeping(np.tile(numbers, UPRIGHT_CARDS))
    upright = onto_cards(
        replace(copies, strengths=np.where(copies.is_segment, 1, _FIRST_STRENGTH)),
        labels,
        normals,
        0 * normals,
        widening=1,
    )
    # At the height of the outer crown, where it stands out least from the upright ones.
    spreads = cutouts.areas() * (cutouts.middles[:, :2] ** 2).sum(axis=1) + 1e-30
    level = onto_cards(cutouts, 0 * numbers, UP[None], UP[None] * np.average(cutouts.middles[:, 2], weights=spreads))
    return [
        _finished((yield from as_dense_steps(cutouts, upright, surplus))),
        _finished((yield from as_dense_steps(cutouts, level, surplus, UP[None]))),
    ]


def _finished(cards: Cards) -> Cards:
    """Each card has only a share of the leaves, so the wood goes behind them all."""
    cutouts = cards.cutouts
    along = cutouts.along * np.where(cutouts.is_segment, _SEGMENT_OVERLAP, 1)[:, None]
    depths = cards.depths - cutouts.is_segment * np.ptp(cards.depths)
    return replace(cards, cutouts=replace(cutouts, along=along), depths=depths)
