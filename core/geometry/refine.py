"""Decimation, relocation and subdivision of a skeleton, and radii by the pipe model.

These are the steps after growth in Runions (2008), sections 3.1.1 and 3.2.3. The pipe model is its equation 3.5.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from .skeleton import Skeleton, drop_branches, main_children, nearest_marked, sum_from_root, sum_from_tips


def decimate(skeleton: Skeleton, every: int) -> Skeleton:
    """Keep roots, forks, tips, and one node in `every` between them.

    A side shoot with fewer than `every` nodes is a stub, and goes.
    """
    if every == 1:
        return skeleton
    load = sum_from_tips(skeleton.parents, np.ones(len(skeleton)))
    is_main = main_children(skeleton.parents, load)[skeleton.parents] == np.arange(len(skeleton))
    skeleton = drop_branches(skeleton, (load < every) & ~is_main)

    fixed = (skeleton.child_counts() != 1) | (skeleton.parents < 0)
    depth = sum_from_root(skeleton.parents, np.ones(len(skeleton)))
    since_fixed = (depth - depth[nearest_marked(skeleton.parents, fixed)]).astype(int)
    return skeleton.keeping(since_fixed % every == 0)


def relocate(skeleton: Skeleton, share: float) -> Skeleton:
    """Move every node this share of the way to its parent, which narrows the forks."""
    return replace(skeleton, positions=skeleton.positions - share * skeleton.segments())


def subdivide(skeleton: Skeleton) -> Skeleton:
    """Split every segment, and smooth along each branch by the cubic B-spline rule.

    Both halves of a segment keep its attributes.
    """
    parents = skeleton.parents
    count = len(skeleton)
    segments = skeleton.segments()
    main = main_children(parents, sum_from_tips(parents, np.ones(count)))
    inner = (main >= 0) & (parents >= 0)
    moved = skeleton.positions + inner[:, None] * (segments.take(main, axis=0) - segments) / 8

    # Each node gets a midpoint just before it; those of roots are then left out.
    positions = np.stack([skeleton.positions - segments / 2, moved], axis=1).reshape(2 * count, -1)
    exists = np.column_stack([parents >= 0, np.ones(count, bool)]).ravel()
    numbers = (np.cumsum(exists) - 1).reshape(count, 2)
    links = np.column_stack([numbers[parents, 1], np.where(parents < 0, -1, numbers[:, 0])]).ravel()
    return Skeleton(positions[exists], links[exists], attributes=skeleton.attributes_at(np.flatnonzero(exists) // 2))


def pipe_radii(skeleton: Skeleton, exponent: float, largest: float) -> Floats:
    """Radii with equal tips, where a node's radius to the `exponent` is the sum of its children's."""
    tips = sum_from_tips(skeleton.parents, skeleton.child_counts() == 0)
    return np.asarray(largest * (tips / tips.max()) ** (1 / exponent))
