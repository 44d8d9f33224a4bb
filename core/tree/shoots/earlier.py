"""The shoots of a tree's earlier years: those for its lost twigs, and sleeves on all wood while it was new."""

import itertools
from dataclasses import replace

import numpy as np

from ...arrays import Mask
from ...cache import StageCache
from ...randomness import stream
from ..motion.bones import Rig
from ..motion.past import MAX_EARLIER_LEAVES, Past, add_fates, leafless_times
from ..organs.copies import MovingOrgans
from ..organs.placement import NO_ORGANS, Organs
from ..stages import Tree
from .cards import moving_shoots
from .fronds.heads import FROND_LENGTH, place_head, stems_of
from .seats import Seats, cut_twigs, sleeves
from .twigs import TwigPlan, Twigs, grow_twigs

_SLEEVED = 0.6  # of the longest shoot: wood is in leaf until it is so far from its tip
_MOST = MAX_EARLIER_LEAVES // 2


def earlier_shoots(tree: Tree, standing: Seats, past: Past, rig: Rig, cache: StageCache) -> tuple[MovingOrgans, Mask]:
    """With them comes the lost wood that is left to show. What was lost from the shoots of today is left out."""
    spec = tree.spec
    if spec.leaves.has_fronds:
        return _earlier_heads(tree, past, rig), past.is_lost
    plan = TwigPlan.of(spec)
    seats = cut_twigs(past.skeleton, plan, past.is_lost, spec.seed)
    is_on_wood = standing.is_wood[past.bearers]
    twigs = seats.shoots.keeping(is_on_wood[seats.shoots.nodes])
    leafless = leafless_times(past, spec.age, _SLEEVED * plan.length)
    is_sleeved = is_on_wood & seats.is_wood & (leafless < 1)
    clothing = sleeves(past.skeleton, past.skeleton.segment_lengths() * is_sleeved, plan, spec.seed)

    ends = np.append(
        np.minimum(past.died[twigs.nodes] / spec.age, past.fates[twigs.nodes, 0]), leafless[clothing.nodes]
    )
    share = min(_twig_share(tree, cache.call(grow_twigs, plan)), _MOST / max(len(ends), 1))
    some = stream(spec.seed, "earlier shoots").random(len(ends)) < share
    organs = Organs.joined([twigs, clothing]).keeping(some)
    organs = replace(organs, tints=spec.leaves.tint / 2 * organs.tints)
    rig = replace(rig, of_nodes=rig.of_nodes[past.bearers])
    moving = moving_shoots("earlier shoots", organs, seats.lasts, tree.layers[0].fall, past.motion, rig, spec.seed)
    is_shown = past.is_lost & seats.is_wood & is_on_wood
    return replace(moving, attributes=add_fates(moving.attributes, ends[some])), is_shown


def _earlier_heads(tree: Tree, past: Past, rig: Rig) -> MovingOrgans:
    """A whole head of fronds on each year's top, which stays until the next has opened."""
    spec = tree.spec
    skeleton = past.skeleton
    heads = [NO_ORGANS]
    ends = [np.empty(0)]
    for stem in stems_of(skeleton):
        tops = np.flatnonzero(np.diff(skeleton.years[stem], append=spec.age + 1))[1:]
        for top, next_top in itertools.pairwise(tops):
            length = FROND_LENGTH * spec.widening * spec.stature.width(skeleton.years[stem[top]])
            head = place_head(skeleton, stem[: top + 1], spec.fronds, length, spec.leaves.tint, spec.seed)
            heads.append(replace(head, nodes=np.full(len(head), stem[top])))
            ends.append(np.full(len(head), past.motion.births[stem[next_top]] + past.motion.unfolding))
    rig = replace(rig, of_nodes=rig.of_nodes[past.bearers])
    organs = Organs.joined(heads)
    lasts = np.arange(len(skeleton))
    moving = moving_shoots("earlier heads", organs, lasts, tree.layers[0].fall, past.motion, rig, spec.seed)
    return replace(moving, attributes=add_fates(moving.attributes, np.concatenate(ends)))


def _twig_share(tree: Tree, twigs: Twigs) -> float:
    """The twigs on its shoots, over those of its skeleton.

    What was one shoot of the young tree is several earlier ones here, which would make a coarse species too full.
    """
    return float(twigs.count_on(tree.organs.models) / (tree.skeleton.child_counts() == 0).sum())
