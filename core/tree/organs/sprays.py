"""Several leaves on one card, so that a crown is full with leaves of their true size."""

from ...leaf.outline.compound import leaflet_length
from ...leaf.spec.leaf import LeafSpec
from ...leaf.spec.outline import Leaflets
from ..spec.tree import TreeSpec


def spray_of(tree: TreeSpec) -> LeafSpec:
    """What one card shows. A compound leaf is a spray already."""
    leaf = tree.leaf
    if tree.leaves.spray == 1 or leaf.leaflets.count > 1:
        return leaf
    stalk = {"length": 0.04, "width": max(leaf.stalk.width / spray_length(tree), 0.011)}
    return leaf.replace(leaflets=_shoot(tree), stalk=stalk, blade={"fold": leaf.blade.fold / 2})


def spray_length(tree: TreeSpec) -> float:
    """In lengths of one blade."""
    return 1 if tree.leaves.spray == 1 else 1 / leaflet_length(_shoot(tree))


def _shoot(tree: TreeSpec) -> Leaflets:
    """A blade on a long stalk is as a rule a broad one, and needs more room."""
    room = min(tree.leaf.stalk.length, 0.5)
    return Leaflets(
        count=tree.leaves.spray,
        angle=42 + 50 * room,
        fanning=25,
        spacing=0.5 + 0.8 * room,
        stagger=0.8 * (tree.leaves.whorl == 1),
        shrink=0.12,
        stalk=0.02 + 0.7 * room,
    )
