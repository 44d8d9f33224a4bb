"""A few hundred bones for a tree, along its thickest wood."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ...geometry.skeleton import ThickSkeleton, nearest_marked, sum_from_root

MOST_BONES = 250


@dataclass(frozen=True, eq=False)
class Bones:
    heads: Floats  # (k, 3)
    tails: Floats
    parents: Ints  # (k,); parents come first. Bone 0 is the ground, which stays still
    flex: Floats  # (k,): from 0 in the trunk to 1 in the thinnest
    of_nodes: Ints  # the bone that moves each node of the skeleton


def bones_of(skeleton: ThickSkeleton) -> Bones:
    parents, order = skeleton.parents, np.argsort(-skeleton.radii, kind="stable")
    gone = sum_from_root(parents, skeleton.segment_lengths())
    stretches = np.floor(gone / gone.max() * 9)
    count = len(order)
    while True:
        covered = parents < 0
        covered[order[:count]] = True
        children = np.bincount(parents[covered] + 1, minlength=len(parents) + 1)[1:]
        is_tail = covered & (parents >= 0) & ((children != 1) | (stretches != stretches[parents]))
        if is_tail.sum() < MOST_BONES:
            break
        count = int(count * max(0.5, min(0.93, MOST_BONES / is_tail.sum())))
    numbers, tails = np.cumsum(is_tail) * is_tail, np.flatnonzero(is_tail)
    heads = nearest_marked(parents, is_tail)[parents[tails]]
    # A covered node moves with the bone that it lies on, and all others with the wood that bears them.
    onward = np.full(len(parents) + 1, -1)
    onward[parents[covered]] = np.flatnonzero(covered)
    of_nodes = (numbers[nearest_marked(onward[:-1], is_tail)] * (parents >= 0))[nearest_marked(parents, covered)]
    return Bones(
        np.vstack([(0, 0, 0), skeleton.positions[heads]]),
        np.vstack([(0, 0, 0.02 * gone.max()), skeleton.positions[tails]]),
        np.append(-1, numbers[heads]),
        np.append(0, 1 - (skeleton.radii[tails] / skeleton.radii.max()) ** 0.6),
        of_nodes,
    )
