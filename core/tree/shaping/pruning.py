"""Cuts branches off a finished tree, and leaves all the rest as it was."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Mask, lengths
from ...geometry.skeleton import ThickSkeleton, main_children, sum_from_root
from ..organs.placement import Organs

CUT_REACH = 0.03  # of the height, beyond the bark: a cut farther than this from all wood cuts nothing
_FACE = 0.02  # of its segment: how far the middle of a cut stands out


class Pruning:
    def __init__(self, whole: ThickSkeleton, cuts: Sequence[Sequence[float]], height: float) -> None:
        """`cuts` are places, in tree heights."""
        parents, is_cut = whole.parents, np.zeros(len(whole), bool)
        for place in cuts:
            gaps = np.where(parents < 0, np.inf, lengths(whole.positions / height - place))
            is_cut[gaps.argmin()] |= gaps.min() < CUT_REACH
        self._stays: Mask = sum_from_root(parents, 1.0 * is_cut) == is_cut
        # Wood closes at its last node. So one more node, just past each cut, gives it a flat face.
        faces = main_children(parents, whole.radii)[is_cut & self._stays]
        faces = faces[faces >= 0]
        positions, self._kept = whole.positions.copy(), self._stays.copy()
        positions[faces] -= (1 - _FACE) * whole.segments()[faces]
        self._kept[faces] = True
        left = replace(whole, positions=positions).keeping(self._kept)
        self.skeleton = ThickSkeleton(left.positions, left.parents, whole.radii[self._kept])

    def organs(self, whole: Organs) -> Organs:
        left = whole.keeping(self._stays[whole.nodes])
        return replace(left, nodes=(np.cumsum(self._kept) - 1)[left.nodes])
