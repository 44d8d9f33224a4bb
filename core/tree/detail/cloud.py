"""The cards of one sheet in levels 1 to 3: as true to the tree as its overdraw allows."""

from dataclasses import replace

import numpy as np

from ...arrays import lengths
from ...randomness import stream
from ...steps import Progress, Steps, sub_steps
from .card_atlas import BLOCK, pack_tiles
from .card_density import FROM_AROUND, as_dense_steps
from .card_layout import Cards, lay_out_cards_steps
from .card_trimming import trimmed_cards
from .overdraw import layers_seen
from .sheets import Sheet

_CARDS_POWER = 0.88  # of the strips: the more there are, the more of them each card has
_USUAL_MOVING_COST = 15
_FINENESS = (0.002, 10)  # the least and the most; it scales that cost, and below 1 also the number of cards
_OVERDRAW_POWER = 0.27  # about how the overdraw grows with the fineness
_TRIES = 5
_NEAR_ENOUGH = 0.92  # of the overdraw that is allowed
_NEARLY_ALL = 0.995  # of the pixels
_FITS = 3
_TOLERATED = 1.03  # of that
_USUAL_WIDENING = 1.2  # about how much the fit of the density will widen a cut-out
_SPOTS_IN_A_BLOCK = 2
_MOST_SPOTS = 4_000_000  # beside one for each cut-out; with more, they only pile up in the same blocks
_TRIAL_SIZE = 2048  # pixels
_TRIAL_VIEWS = FROM_AROUND[:4]


def cloud_steps(sheet: Sheet, quads: int, surplus: float, seed: int) -> Steps[Cards]:
    """The fit of the density widens the cut-outs, and so adds overdraw. If that is too much, we begin again."""
    share = 1.0
    for number in range(_FITS):
        cards = yield from sub_steps(_layout_steps(sheet, quads, seed, share), number / _FITS, (number + 0.5) / _FITS)
        cards = yield from sub_steps(
            as_dense_steps(sheet.cutouts, cards, surplus), (number + 0.5) / _FITS, (number + 1) / _FITS
        )
        used = yield from _share_used_steps(sheet, cards, quads, widening=1)
        if used < _TOLERATED:
            break
        share /= used
    return cards


def _layout_steps(sheet: Sheet, quads: int, seed: int, share: float) -> Steps[Cards]:
    """Within this share of the overdraw. Finer cards keep each cut-out nearer to its place, but lie deeper."""
    fineness = 1.0
    tried = []
    for number in range(_TRIES):
        count = max(1, int(quads**_CARDS_POWER * min(fineness, 1) ** 0.5))
        work = lay_out_cards_steps(sheet.cutouts, count, _USUAL_MOVING_COST * fineness, stream(seed, "card layout"))
        cards = yield from sub_steps(work, number / _TRIES, (number + 1) / _TRIES)
        used = (yield from _share_used_steps(sheet, cards, quads, _USUAL_WIDENING)) / share
        tried.append((used > 1, abs(used - 1), number, cards))
        wanted = float(np.clip(fineness * ((1 + _NEAR_ENOUGH) / 2 / used) ** (1 / _OVERDRAW_POWER), *_FINENESS))
        if _NEAR_ENOUGH <= used <= 1 or wanted == fineness:
            break
        fineness = wanted
    return min(tried)[-1]


def _share_used_steps(sheet: Sheet, cards: Cards, quads: int, widening: float) -> Steps[float]:
    """Of the overdraw that the sheet may have, as an estimate that needs no painting."""
    yield Progress(0.5, "Cards")
    cutouts = cards.cutouts
    widened = replace(cutouts, across=cutouts.across * widening, along=cutouts.along * widening)
    [tiles] = pack_tiles([replace(cards, cutouts=widened)], _TRIAL_SIZE)
    flat = tiles.cutouts
    counts = _SPOTS_IN_A_BLOCK * lengths(flat.along) / BLOCK * (1 + lengths(flat.across) / BLOCK)
    counts *= min(1, _MOST_SPOTS / max(counts.sum(), 1))
    yield Progress(0.5, "Cards")
    owners, places, _ = flat.spots(counts.astype(int) + 1)
    x, y = (flat.points_at(owners, places) / BLOCK).T.astype(int)
    covers = np.zeros((_TRIAL_SIZE // BLOCK,) * 2)
    covers[y, x] = 1
    yield Progress(0.5, "Cards")
    mesh = trimmed_cards(tiles, covers, quads)
    triangles = mesh.positions[mesh.corners[mesh.fan_triangles()]]
    yield Progress(0.5, "Cards")
    views = [np.append(layers_seen(triangles, view), 1) for view in _TRIAL_VIEWS]
    deepest = np.quantile(np.concatenate(views), _NEARLY_ALL)
    return float(max(max(layers.mean() for layers in views) / sheet.overdraw, deepest / sheet.deepest))
