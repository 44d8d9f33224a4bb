"""Dead wood that still hangs on: a few limbs on a veteran, and the snags of twigs along its branches.

Both are added to the wood alone, and are no part of the skeleton. The model is our own.
"""

from typing import NamedTuple

import numpy as np

from ....arrays import Floats, Ints, Mask, lengths, unit
from ....geometry.skeleton import Skeleton, ThickSkeleton, add_shoots, sum_from_root
from ....randomness import stream
from .limbs import Limbs
from .scars import Scars, lost_branches

_NEGLECTED_FROM = 0.5  # the share of a veteran from which dead wood stays on whole
_LIMBS = 5  # on a veteran
_THICKNESS = 0.5  # of its scar's size
_STEPS = (8, 17)  # the fewest and the most
_STEP = 3.6  # in its radii
_FORKS = (1.6, 0.55)  # for every so many steps of a shoot, and their thickness as a share of its own there
_FORK_STEPS = (2, 9)
_FORK_STRIDE = 0.8  # of its bearer's
_ORDERS = 2  # of forks
_TAPER = 38  # radii, over which it thins to 1/e
_SAG = (1, 1, 0.4)  # on the direction in which it grew
_CROOKS = (0.17, 0.25)  # radians at each step: those that last, and those that do not

_SNAGS = 300  # on a veteran
# In radii of the trunk.
_SNAG_BEARERS = (0.04, 0.85)
_SNAG_RADIUS = (0.012, 0.035)  # and a share of its bearer's more
_REACH_OF_THE_EYE = 30
_THICKEST_SNAG = 0.35  # of its bearer
_SNAG_STEPS = (2, 5)
_SNAPPED = 0.85  # of its last step is gone, so that it ends bluntly
_SNAG_STEP = (4, 18)  # in its radii, on a veteran
_LONGEST_SNAG_STEP = 0.2  # metres
_SNAG_TAPER = 170
_WHOLE_SNAGS = 0.9  # of a veteran's: they have not snapped yet, and still fork
_WHOLE_SNAG_STEPS = (4, 11)
_WHOLE_SNAG_THICKNESS = 1.6  # times that of the others


class DeadWood(NamedTuple):
    branches: ThickSkeleton
    bearers: Ints  # the tree's node that each root of those stands for


def dead_wood_of(
    tree: ThickSkeleton, limbs: Limbs, scars: Scars, veteran: float, seed: int
) -> tuple[list[DeadWood], Scars]:
    """Dead limbs take the place of some scars, and snags stand between them. With the scars that are left."""
    scars = scars.keeping(np.isin(scars.nodes, limbs.paths.nodes))
    dead = scars.keeping(slice(0, 2 * dead_limb_count(veteran), 2))
    may_bear = np.bincount(limbs.origins, minlength=len(tree)) > 0
    may_bear[scars.nodes] = False
    may_bear[limbs.origins[limbs.paths.lasts - 1]] = False  # a shoot may begin there
    twigs = snags(tree, np.flatnonzero(may_bear), veteran, seed)
    found = [twigs] if len(twigs.bearers) else []
    if len(dead):
        found.append(DeadWood(dead_limbs(tree, dead, seed), dead.nodes))
    return found, scars.keeping(~np.isin(scars.nodes, dead.nodes))


def dead_limb_count(veteran: float) -> int:
    return int(np.ceil(_LIMBS * _neglect(veteran)))


def dead_limbs(tree: ThickSkeleton, scars: Scars, seed: int) -> ThickSkeleton:
    """One in the place of each scar. Its first node stands for the scar's."""
    rng = stream(seed, "dead limbs")
    radii = _THICKNESS * scars.sizes
    steps = rng.integers(*_STEPS, len(scars))
    limbs = _sprouted(tree, scars.nodes, unit(scars.ways * _SAG), radii, _STEP * radii, steps, rng)
    return _forked(limbs, np.ones(len(limbs), bool), _TAPER, rng)


def snags(tree: ThickSkeleton, may_bear: Ints, veteran: float, seed: int) -> DeadWood:
    rng = stream(seed, "snags")
    radius = tree.radii.max()
    nodes = may_bear[tree.parents[may_bear] >= 0]
    nodes = nodes[(tree.radii[nodes] > _SNAG_BEARERS[0] * radius) & (tree.radii[nodes] < _SNAG_BEARERS[1] * radius)]
    lost = lost_branches(tree, nodes, rng)
    chances = (
        rng.random(len(nodes))
        * lost.any(axis=1)
        / (1 + (lengths(tree.positions[nodes]) / (_REACH_OF_THE_EYE * radius)) ** 2)
    )
    chosen = np.argsort(-chances, kind="stable")[: round(veteran * min(_SNAGS, int(np.count_nonzero(chances))))]
    nodes = nodes[chosen]
    is_whole = rng.random(len(nodes)) < _WHOLE_SNAGS * _neglect(veteran)
    radii = np.dot(_SNAG_RADIUS, [np.full(len(nodes), radius), tree.radii[nodes]]) * rng.uniform(0.5, 1.3, len(nodes))
    radii = np.minimum(radii * np.where(is_whole, _WHOLE_SNAG_THICKNESS, 1), _THICKEST_SNAG * tree.radii[nodes])
    strides = radii * rng.uniform(*_SNAG_STEP, len(nodes)) * (1 + 2 * veteran) / 3
    strides = np.minimum(strides, _LONGEST_SNAG_STEP)
    steps = np.where(is_whole, rng.integers(*_WHOLE_SNAG_STEPS, len(nodes)), rng.integers(*_SNAG_STEPS, len(nodes)))
    twigs = _sprouted(tree, nodes, unit(lost[chosen]), radii, strides, steps, rng)
    twigs.positions[:] -= _SNAPPED * twigs.segments() * (twigs.child_counts() == 0)[:, None]
    return DeadWood(_forked(twigs, np.append(is_whole, is_whole.repeat(steps)), _SNAG_TAPER, rng), nodes)


def _neglect(veteran: float) -> float:
    return max(veteran - _NEGLECTED_FROM, 0) / (1 - _NEGLECTED_FROM)


def _sprouted(
    tree: ThickSkeleton,
    nodes: Ints,
    ways: Floats,
    radii: Floats,
    strides: Floats,
    steps: Ints,
    rng: np.random.Generator,
) -> Skeleton:
    """A crooked shoot from each node, whose steps count from the bark."""
    starts = Skeleton(tree.positions[nodes], np.full(len(nodes), -1), attributes={"size": radii})
    buried = tree.radii[nodes, None] * ways
    return add_shoots(starts, np.arange(len(nodes)), buried[:, None] + _crooked(ways, strides, rng), steps)


def _crooked(ways: Floats, strides: Floats, rng: np.random.Generator) -> Floats:
    turns, jolts = (rng.normal(0, spread, (len(ways), _STEPS[1], 3)) for spread in _CROOKS)
    return np.asarray(
        np.cumsum(unit(ways[:, None] + np.cumsum(turns, axis=1) + jolts), axis=1) * strides[:, None, None]
    )


def _forked(skeleton: Skeleton, may_fork: Mask, taper: float, rng: np.random.Generator) -> ThickSkeleton:
    """With side twigs, which fork again, and with radii."""
    spacing, thinning = _FORKS
    shares = np.ones(len(skeleton))
    for order in range(1, _ORDERS + 1):
        is_inner = (skeleton.parents >= 0) & (skeleton.parents[skeleton.parents] >= 0) & (skeleton.child_counts() > 0)
        forks = np.flatnonzero(may_fork & is_inner & (rng.random(len(skeleton)) < 1 / (spacing * order)))
        segments = skeleton.segments()[forks]
        ways = unit(unit(segments) + unit(rng.normal(size=(len(forks), 3))))
        steps = -(-rng.integers(*_FORK_STEPS, len(forks)) // order)
        skeleton = add_shoots(skeleton, forks, _crooked(ways, _FORK_STRIDE * lengths(segments), rng), steps)
        may_fork = np.arange(len(skeleton)) >= len(shares)
        shares = np.append(shares, np.full(steps.sum(), thinning**order))
    return _tapered(skeleton, taper, shares)


def _tapered(skeleton: Skeleton, taper: float, shares: Floats) -> ThickSkeleton:
    sizes = skeleton.attributes["size"]
    out = sum_from_root(skeleton.parents, skeleton.segment_lengths() * (skeleton.parents[skeleton.parents] >= 0))
    return ThickSkeleton(skeleton.positions, skeleton.parents, sizes * shares * np.exp(-out / sizes / taper))
