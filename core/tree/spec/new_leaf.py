"""Giving a tree another leaf, so that the leaf shows."""

from typing import Any

from ...errors import SpecError
from ...leaf.spec.leaf import LeafSpec
from ...spec.built_in import built_in, usual_species
from .tree import TreeSpec


def with_leaf(tree: Any, leaf: LeafSpec, is_true_size: bool = False) -> TreeSpec:
    """Its leaves keep their size, unless that of the new one `is_true_size`."""
    if tree.leaves.has_fronds:
        raise SpecError("A palm has fronds, and cannot take a leaf. Set its Leaf type to Leaves first.")
    size: Any = tree.leaves.settings()["size"]
    changes: dict[str, Any] = {"image": ""}
    if tree.leaves.has_needles or not tree.leaves.count:
        usual: Any = built_in(TreeSpec, usual_species())  # a conifer or a bare tree takes its way of bearing leaves
        changes = usual.leaves.to_dict() | {"form": tree.leaves.form, "evergreen": tree.leaves.evergreen}
        changes["shoot_length"] = tree.leaves.shoot_length
    wanted = leaf.length if is_true_size else changes.get("size", tree.leaves.size)
    changed: TreeSpec = tree.replace(leaf=leaf, leaves=changes | {"size": size.clamp(wanted, tree.scale_of(size))})
    return changed
