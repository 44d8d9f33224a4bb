"""The last level: upright cards that cross in the trunk, and a level one for the view from above."""

from dataclasses import replace

import numpy as np

from ...arrays import UP, Floats, lengths, unit
from ...geometry.curves import compass
from ...steps import Steps
from ..space.light import light_at
from .card_density import as_dense_steps
from .card_layout import Cards, onto_cards
from .cutouts import Cutouts

UPRIGHT_CARDS = 3
# A flat card cannot shade itself, so the shade is painted in.
_AMBIENT = 0.46
_MEAN_LIGHT = 0.28
_BRIGHTEST = 1
_WOOD_SHADE = 0.8  # a card passes light, which wood does not
_THICKNESS_POWER = 4  # of a segment's diameter, in its weight, so that the trunk outweighs the limbs
_MOST_LEAN = 0.5
_FIRST_STRENGTH = 0.5  # of a cut-out on each upright card, before the fit
_HOLE_COST = 6  # no three pictures suit every view, and a plain compromise makes a dense crown sheer
_SEGMENT_OVERLAP = 1.3  # of its length, which closes the gap at a bend


def billboard_steps(cutouts: Cutouts, surplus: float) -> Steps[list[Cards]]:
    """Each card shows everything. The upright ones are seen through each other, and so each is thinner."""
    light = light_at(cutouts.middles)
    shades = (_AMBIENT + _MEAN_LIGHT * light / light.mean()).clip(0, _BRIGHTEST)
    cutouts = replace(cutouts, shades=shades * np.where(cutouts.is_segment, _WOOD_SHADE, 1))
    numbers = np.arange(len(cutouts))
    bearings = compass(np.pi * np.arange(UPRIGHT_CARDS) / UPRIGHT_CARDS)
    normals = unit(np.column_stack([bearings, -bearings @ _lean_of(cutouts)]))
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
        _finished((yield from as_dense_steps(cutouts, upright, surplus, hole_cost=_HOLE_COST))),
        _finished((yield from as_dense_steps(cutouts, level, surplus, UP[None]))),
    ]


def _lean_of(cutouts: Cutouts) -> Floats:
    """Of the thickest wood, in x and y for each metre of height. Cards that cross elsewhere show three trunks."""
    weights = cutouts.is_segment * lengths(cutouts.along) * lengths(cutouts.across) ** _THICKNESS_POWER
    middle = weights @ cutouts.middles
    return np.asarray(middle[:2] / max(middle[2], lengths(middle[:2]) / _MOST_LEAN, 1e-300))


def _finished(cards: Cards) -> Cards:
    """Each card has only a share of the leaves, so the wood goes behind them all."""
    cutouts = cards.cutouts
    along = cutouts.along * np.where(cutouts.is_segment, _SEGMENT_OVERLAP, 1)[:, None]
    depths = cards.depths - cutouts.is_segment * np.ptp(cards.depths)
    return replace(cards, cutouts=replace(cutouts, along=along), depths=depths)
