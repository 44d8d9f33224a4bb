"""The sheets of cards in a lighter level: one for the foliage, one for blossom, and one for the twigs in winter.

A bare crown hides nothing, so a ray crosses all its cards. The twigs therefore have fewer of their own, and the
foliage's are gone by then.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Mask
from ...plant.seasons import LATEST_FALL
from ...randomness import stream
from ..motion.attributes import Motion, organ_attributes
from ..organs.layers import Layer
from ..shoots.cards import shoot_sheds
from ..stages import Tree
from .cutouts import Appearance, Cutouts, cutouts_of

# The wood's share of the triangles. Even the smallest budget leaves room for six cards.
_WOOD_OF_EVERGREEN = 0.35
_WOOD_OF_DECIDUOUS = 0.45
_WOOD_WHEN_BARE = 0.85
_TWIGS_SHARE = 0.25  # of the cards' triangles
_BLOSSOM_SHARES = (0.1, 0.4)  # the least and the most, of those that the twigs leave
# The mean number of cards in a line of sight through the crown.
_OVERDRAW_IN_LEAF = 5.5
_OVERDRAW_WHEN_BARE = 3.5
_DEEPEST_WHEN_BARE = 8  # Cycles lets a shadow ray through so many
_IN_LEAF = (0.06, 0.88)  # the seasons between which the foliage has enough leaves to hide the want of twigs
_BLOSSOM = "blossom"


@dataclass(frozen=True, eq=False)
class Sheet:
    cutouts: Cutouts
    share: float  # of the cards' triangles
    overdraw: float  # the mean that it may have
    is_bare: bool  # it has only wood
    absent: tuple[float, float] | None  # from one season to another, which may be in the next year

    @property
    def deepest(self) -> float:
        """The most cards in a line of sight. Leaves end most rays before Cycles does."""
        return _DEEPEST_WHEN_BARE if self.is_bare else math.inf


def wood_share(tree: Tree) -> float:
    if not any(layer.is_foliage and len(layer.placements) for layer in tree.layers):
        return _WOOD_WHEN_BARE
    return _WOOD_OF_DECIDUOUS if tree.layers[0].fall else _WOOD_OF_EVERGREEN


def sheets_of(
    tree: Tree, appearance: Appearance, is_tube: Mask, motion: Motion, rng: np.random.Generator
) -> list[Sheet]:
    is_segment = ~is_tube & (tree.skeleton.parents >= 0) & (tree.seats.is_wood if tree.seats else True)
    is_segment[-1] |= not is_segment.any()  # a card must hold something
    sheds = [_sheds(tree, layer, motion) for layer in tree.layers]
    cutouts, layers = cutouts_of(tree, appearance, np.flatnonzero(is_segment), sheds, rng)
    is_wood = cutouts.stamps.is_wood[cutouts.kinds]
    names = [layer.name for layer in tree.layers]
    is_blossom = layers == names.index(_BLOSSOM)
    leaves = tree.layers[0]
    has_leaves = leaves.is_foliage and (~is_wood & (layers == 0)).any()
    # The picture of a shoot in leaf has its twigs in it.
    is_foliage = np.where(layers == 0, is_wood != has_leaves, ~is_blossom)
    changes = bool(leaves.fall and has_leaves)

    areas = cutouts.areas()
    flowering = float(np.clip(areas[is_blossom].sum() / areas.sum(), *_BLOSSOM_SHARES)) if is_blossom.any() else 0
    share = 1 - _TWIGS_SHARE * changes
    overdraw = _OVERDRAW_IN_LEAF if has_leaves else _OVERDRAW_WHEN_BARE
    first, last = _IN_LEAF
    last_fall = min(float(cutouts.sheds.max()), LATEST_FALL)
    sheets = [
        Sheet(
            cutouts.keeping(is_foliage),
            share * (1 - flowering),
            overdraw * (1 - flowering),
            not has_leaves,
            (max(last_fall, last), first) if changes else None,
        )
    ]
    if flowering:
        gone = (float(cutouts.sheds[is_blossom].max()), first)
        sheets.append(Sheet(cutouts.keeping(is_blossom), share * flowering, overdraw * flowering, False, gone))
    if changes:
        sheets.append(Sheet(cutouts.keeping(is_wood), _TWIGS_SHARE, _OVERDRAW_WHEN_BARE, True, _IN_LEAF))
    return sheets


def _sheds(tree: Tree, layer: Layer, motion: Motion) -> Floats:
    """As in the full tree."""
    rng = stream(tree.spec.seed, f"motion of {layer.name}")
    sheds = organ_attributes(layer.placements, motion, layer.fall, rng)["shed"]
    return shoot_sheds(sheds, layer.placements, layer.fall) if tree.seats else sheds
