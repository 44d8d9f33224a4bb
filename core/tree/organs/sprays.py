"""Several leaves on one card, so that a crown is full with leaves of their true size.

A spray is made as a compound leaf. Lengths are in blades.
"""

from ...leaf.outline.compound import leaflet_length
from ...leaf.spec.leaf import LeafSpec
from ...leaf.spec.outline import Leaflets
from ..spec.tree import TreeSpec

_BARE_SHOOT = 0.04  # of the spray's length, below the first leaf
_THINNEST_SHOOT = 0.011  # of the spray's length
_FANNING = 25  # degrees
_SHRINK = 0.12
_STAGGER = 0.8  # of leaves that stand singly
# A blade on a long stalk is as a rule a broad one, and needs more room.
_LONGEST_STALK = 0.5
_ANGLE = 42  # degrees
_ANGLE_PER_STALK = 50
_SPACING = 0.5
_SPACING_PER_STALK = 0.8
_SHORTEST_STALK = 0.02
_STALK_SHARE = 0.7


def spray_of(tree: TreeSpec) -> LeafSpec:
    """What one card shows. A compound leaf is a spray already."""
    leaf = tree.leaf
    if tree.leaves.spray == 1 or leaf.leaflets.count > 1:
        return leaf
    stalk = {"length": _BARE_SHOOT, "width": max(leaf.stalk.width / spray_length(tree), _THINNEST_SHOOT)}
    return leaf.replace(leaflets=_shoot(tree), stalk=stalk, blade={"fold": leaf.blade.fold / 2})


def spray_length(tree: TreeSpec) -> float:
    """In lengths of one blade."""
    return 1 if tree.leaves.spray == 1 else 1 / leaflet_length(_shoot(tree))


def _shoot(tree: TreeSpec) -> Leaflets:
    stalk = min(tree.leaf.stalk.length, _LONGEST_STALK)
    return Leaflets(
        count=tree.leaves.spray,
        angle=_ANGLE + _ANGLE_PER_STALK * stalk,
        fanning=_FANNING,
        spacing=_SPACING + _SPACING_PER_STALK * stalk,
        stagger=_STAGGER if tree.leaves.whorl == 1 else 0,
        shrink=_SHRINK,
        stalk=_SHORTEST_STALK + _STALK_SHARE * stalk,
    )
