"""The settings of a tree that have no effect because of those in another group. The panel leaves them out."""

from typing import TYPE_CHECKING

from ..bark.kinds import BARKS

if TYPE_CHECKING:
    from .tree import TreeSpec

_OF_A_LONE_LEAF = ("length", "resolution", "blade.form", "growing")
_OF_A_FULL_BLADE = ("blade.detail", "blade.pleat", "blade.dry_curl")


def idle_names(tree: "TreeSpec") -> list[str]:
    """With dots between their parts. The name of a group stands for all its settings."""
    names = [f"{leaf}.{name}" for leaf in ("leaf", "blossom.flower") for name in _idle_in_leaf(tree, leaf)]
    is_on_shoots = tree.leaves.is_on_shoots
    has_spikes = is_on_shoots and tree.blossom.spike
    idle_if = {
        "wood.bark_relief": not BARKS[tree.wood.bark].has_relief,
        "scaffold.start scaffold.angle": tree.scaffold.count <= tree.scaffold.whorl,
        "crown.profiles.0.angle": len(tree.crown.profiles) == 1,
        "shoots.flush": not tree.is_yearly,
        "blossom.spike": not is_on_shoots,
        "blossom.divergence blossom.flower.stalk.length": is_on_shoots,
        "blossom.angle blossom.droop": has_spikes,
        "leaves.outward": not tree.leaves.horizontal,
        "blossom.outward": has_spikes or not tree.blossom.horizontal,
        "habit.shade wood.solid wood.weld wood.veteran": not tree.can_have_limbs,
        "fruit.shoot_length fruit.upright": tree.leaves.has_fronds,
    }
    return names + [name for group, is_idle in idle_if.items() if is_idle for name in group.split()]


def _idle_in_leaf(tree: "TreeSpec", leaf: str) -> list[str]:
    is_full_blade = leaf == "leaf" and tree.leaves.form == "blades"
    names = [*_OF_A_LONE_LEAF] if is_full_blade else [*_OF_A_LONE_LEAF, *_OF_A_FULL_BLADE]
    if tree.leaves.is_on_shoots:
        return [*names, "surface.spots"]  # the foliage's Wear takes its place
    return names if is_full_blade else [*names, "blade.ripple", "blade.ripples"]
