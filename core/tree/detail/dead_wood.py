"""A veteran's dead limbs and twigs as part of its skeleton, so that a lighter level can keep the thickest of them."""

import numpy as np

from ...arrays import Ints
from ...geometry.skeleton import ThickSkeleton, nearest_marked
from ..shoots.seats import bearing_wood
from ..shoots.twigs import TwigPlan
from ..stages import Tree
from ..wood.lines.dead_wood import DeadWood, dead_limb_count, dead_wood_of
from ..wood.lines.limbs import branch_paths, limbs_of, without_overgrown
from ..wood.lines.scars import scars_of


def with_dead_wood(tree: Tree) -> tuple[ThickSkeleton, Ints]:
    """The tree's own nodes come first. With the one of those that each node moves with."""
    skeleton = tree.skeleton
    origins = np.arange(len(skeleton))
    for branches, bearers in _dead_wood(tree):
        is_new = branches.parents >= 0
        numbers = len(skeleton) + np.cumsum(is_new) - 1
        numbers[~is_new] = bearers
        new_origins = numbers[nearest_marked(branches.parents, ~is_new)][is_new]
        origins = np.append(origins, new_origins)
        is_dead = skeleton.attributes.get("dead", np.zeros(len(skeleton), bool))
        skeleton = ThickSkeleton(
            np.vstack([skeleton.positions, branches.positions[is_new]]),
            np.append(skeleton.parents, numbers[branches.parents[is_new]]),
            np.append(skeleton.radii, np.minimum(branches.radii[is_new], skeleton.radii[new_origins])),
            attributes=tree.skeleton.attributes_at(origins) | {"dead": np.append(is_dead, is_new[is_new])},
        )
    return skeleton, origins


def _dead_wood(tree: Tree) -> list[DeadWood]:
    """As the full tree has it. Where there are no dead limbs, the snags are too short to be missed."""
    veteran, seed = tree.spec.wood.veteran, tree.spec.seed
    if not dead_limb_count(veteran):
        return []
    wood = bearing_wood(tree.skeleton, tree.seats, TwigPlan.of(tree.spec)) if tree.seats else tree.skeleton
    limbs = without_overgrown(limbs_of(wood, branch_paths(wood), tree.feet))
    found, _ = dead_wood_of(wood, limbs, scars_of(wood, veteran, seed), veteran, seed)
    nodes = wood.attributes["node"] if tree.seats else np.arange(len(wood))
    return [DeadWood(branches, nodes[bearers]) for branches, bearers in found]
