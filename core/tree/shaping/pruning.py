"""Cuts branches off a finished tree, and leaves all the rest as it was."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Ints, lengths
from ...geometry.skeleton import ThickSkeleton, main_children, sum_from_root
from ..handwork.limbs import MOVED, is_drawn

CUT = "cut"  # of a skeleton's node: the wood was sawn off there
CUT_REACH = 0.03  # of the height, beyond the bark: a cut farther than this from all wood cuts nothing
_FACE = 0.02  # of its segment: how far the middle of a cut stands out


@dataclass(frozen=True, eq=False)
class Pruning:
    skeleton: ThickSkeleton  # what is left
    numbers: Ints  # for each node of the whole tree, its number in what is left, or -1 if it was cut off


def prune(whole: ThickSkeleton, cuts: Sequence[Sequence[float]], height: float) -> Pruning:
    """`cuts` are places in tree heights, on the wood that grew and as it was before any bend."""
    places = (whole.positions - whole.attributes.get(MOVED, 0)) / height
    may_be_cut = (whole.parents >= 0) & ~is_drawn(whole)
    nodes = []
    for place in cuts:
        gaps = np.where(may_be_cut, lengths(places - place), np.inf)
        if gaps.min() < CUT_REACH:
            nodes.append(gaps.argmin())
    return cut_at(whole, np.array(nodes, int))


def cut_at(whole: ThickSkeleton, nodes: Ints) -> Pruning:
    parents = whole.parents
    is_cut = np.zeros(len(whole), bool)
    is_cut[nodes] = True
    cuts_below = sum_from_root(parents, is_cut) - is_cut
    stays = cuts_below == 0

    # Wood closes at its last node. So one more node, just past each cut, gives it a flat face.
    faces = main_children(parents, whole.radii)[is_cut & stays]
    faces = faces[faces >= 0]
    positions = whole.positions.copy()
    positions[faces] -= (1 - _FACE) * whole.segments()[faces]
    kept = stays.copy()
    kept[faces] = True
    is_face = whole.attributes.get(CUT, np.zeros(len(whole), bool)).copy()
    is_face[faces] = True
    pruned = replace(whole, positions=positions, attributes={**whole.attributes, CUT: is_face})
    return Pruning(pruned.keeping(kept), np.where(stays, np.cumsum(kept) - 1, -1))
