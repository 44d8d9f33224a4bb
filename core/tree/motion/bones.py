"""A few hundred bones for a tree, along its thickest wood, and a looping wind for them."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...geometry.mesh import Mesh
from ...geometry.proximity import quick_tree
from ...geometry.skeleton import ThickSkeleton, child_counts, nearest_marked, sum_from_root
from ...plant.finished import BONE, Bones

MOST_BONES = 250
_STRETCHES = 9  # the longest path is cut into at least so many bones
_SHRINKING = (0.5, 0.93)  # the range of shares of the covered wood that is kept for the next try
_GROUND_BONE = 0.02  # of the longest path
_FLEX_EXPONENT = 0.6  # of the radius
_SAMPLES = 8  # along each bone, to find the nearest

_TRUNK_SWING = 0.003  # radians
_TWIG_SWING = 0.016  # radians more, at a flex of 1
_MORE_CYCLES = 2  # in one loop, at a flex of 1


@dataclass(frozen=True, eq=False)
class Rig:
    bones: Bones
    of_nodes: Ints  # the bone that moves each node of the skeleton


def rig_of(skeleton: ThickSkeleton) -> Rig:
    parents = skeleton.parents
    from_foot = sum_from_root(parents, skeleton.segment_lengths())
    is_covered, is_tail = _choose_wood(skeleton, np.floor(from_foot / from_foot.max() * _STRETCHES))
    tails = np.flatnonzero(is_tail)
    numbers = np.where(is_tail, np.cumsum(is_tail), 0)
    heads = nearest_marked(parents, is_tail)[parents[tails]]
    bones = Bones(
        heads=np.vstack([(0, 0, 0), skeleton.positions[heads]]),
        tails=np.vstack([(0, 0, _GROUND_BONE * from_foot.max()), skeleton.positions[tails]]),
        parents=np.append(-1, numbers[heads]),
        flex=np.append(0, 1 - (skeleton.radii[tails] / skeleton.radii.max()) ** _FLEX_EXPONENT),
    )
    # A covered node moves with the bone that it lies on, and all others with the wood that bears them.
    onward = np.full(len(parents) + 1, -1)
    onward[parents[is_covered]] = np.flatnonzero(is_covered)
    lies_on = np.where(parents < 0, 0, numbers[nearest_marked(onward[:-1], is_tail)])
    return Rig(bones, lies_on[nearest_marked(parents, is_covered)].astype(np.int32))


def add_wood_bones(wood: Mesh, rig: Rig) -> Mesh:
    """A face goes with the outer of the rings that it joins. Its first and third corners lie on both."""
    at_vertices = rig.of_nodes.take(wood.nodes)
    starts = wood.face_starts
    bones = np.maximum(at_vertices.take(wood.corners.take(starts)), at_vertices.take(wood.corners.take(starts + 2)))
    return replace(wood, face_attributes={BONE: bones + 1})


def vertex_bones(corners: Ints, corner_bones: Ints, count: int) -> Ints:
    """Each of so many vertices goes with the innermost bone of its faces. All bones count from 1, and 0 is none."""
    none = np.iinfo(np.int32).max
    bones = np.full(count, none, np.int32)
    np.minimum.at(bones, corners, np.where(corner_bones > 0, corner_bones, none).astype(np.int32))
    return np.where(bones == none, 0, bones)


def nearest_bones(points: Floats, bones: Bones) -> Ints:
    """Counted from 1. This is for what did not grow on these bones, such as a nest that the user has modelled."""
    shares = np.linspace(0, 1, _SAMPLES)[:, None]
    samples = bones.heads[:, None] + shares * (bones.tails - bones.heads)[:, None]
    return np.asarray(quick_tree(samples.reshape(-1, 3)).query(points)[1] // _SAMPLES + 1)


def wind_loop(bones: Bones, seed: int, keys: int) -> Floats:
    """(bones, keys + 1, 2): each bone's turns around its x and z, in radians. The first and the last are at rest."""
    flex = bones.flex[1:, None, None]
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, (len(flex), 1, 2))
    cycles = 1 + np.round(_MORE_CYCLES * flex)
    times = np.linspace(0, 2 * np.pi, keys + 1)[:, None]
    turns = (_TRUNK_SWING + _TWIG_SWING * flex**2) * np.sin(cycles * times + phases)
    return np.concatenate([np.zeros((1, keys + 1, 2)), turns - turns[:, :1]])


def _choose_wood(skeleton: ThickSkeleton, stretches: Floats) -> tuple[Mask, Mask]:
    """The thickest nodes that few enough bones can cover, and those of them at which a bone ends."""
    parents = skeleton.parents
    thickest_first = np.argsort(-skeleton.radii, kind="stable")
    begins_stretch = stretches != stretches[parents]
    count = len(skeleton)
    while True:
        is_covered = parents < 0
        is_covered[thickest_first[:count]] = True
        is_tail = is_covered & (parents >= 0) & ((child_counts(parents, is_covered) != 1) | begins_stretch)
        if is_tail.sum() < MOST_BONES:
            return is_covered, is_tail
        count = int(count * np.clip(MOST_BONES / is_tail.sum(), *_SHRINKING))
