"""Widens the foot of each trunk, most of all in a buttress toward each root. Lengths are in radii of the trunk."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats, Ints, Mask, lengths, unit
from ...geometry.skeleton import ThickSkeleton, nearest_marked, sum_from_root

_HIGHEST = 7  # along the wood
_WIDEST = 2  # a vertex that is farther from its node lies on a limb or a root
_ROUND_SWELL = 0.4
_ROUND_HEIGHT = 2.2  # over which that falls to 1/e
_LOW_SWELL = 0.2
_BUTTRESS_SWELL = 1.1
_BUTTRESS_HEIGHT = 0.9
_BUTTRESS_SHARPNESS = 0.45  # times the square of the number of roots
_WITHOUT_ROOTS = 0.4  # the share of a buttress that goes all around


def flare_feet(
    positions: Floats, nodes: Ints, may_move: Mask, tree: ThickSkeleton, roots: Sequence[ThickSkeleton], amount: float
) -> None:
    """Move the vertices at `positions` in place. Each is at one of `nodes`."""
    radius = tree.radii.max()
    from_foot = sum_from_root(tree.parents, tree.segment_lengths())
    low = np.flatnonzero((from_foot < _HIGHEST * radius)[nodes] & may_move)
    nodes = nodes[low]
    feet = nearest_marked(tree.parents, tree.parents < 0)[nodes]
    offsets = (positions[low] - tree.positions[nodes]) * (1, 1, 0)
    heights = np.maximum(positions[low, 2] - tree.positions[feet, 2], from_foot[nodes] - radius).clip(0) / radius

    buttresses = np.full(len(low), _WITHOUT_ROOTS)
    for foot, root in zip(np.flatnonzero(tree.parents < 0), roots, strict=False):
        ways = unit((root.positions[root.parents == 0] - root.positions[0]) * (1, 1, 0))
        cosines = (unit(offsets[feet == foot]) @ ways.T).max(axis=1)
        buttresses[feet == foot] = np.exp(len(ways) ** 2 * _BUTTRESS_SHARPNESS * (cosines - 1))

    all_around = _ROUND_SWELL * np.exp(-heights / _ROUND_HEIGHT)
    at_ground = (_LOW_SWELL + _BUTTRESS_SWELL * buttresses) * np.exp(-heights / _BUTTRESS_HEIGHT)
    swell = np.where(lengths(offsets) < _WIDEST * radius, amount * (all_around + at_ground), 0)
    positions[low] += offsets * swell[:, None]
