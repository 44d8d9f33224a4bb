"""The shoots of a tree's earlier years: those for its lost twigs, and sleeves on all wood while it was new."""

from dataclasses import replace

import numpy as np

from ...arrays import Mask
from ...cache import StageCache
from ...randomness import stream
from ..motion.bones import Rig
from ..motion.past import MAX_EARLIER_LEAVES, Past, add_fates, leafless_times
from ..organs.copies import MovingOrgans
from ..organs.placement import Organs
from ..stages import Tree
from .cards import moving_shoots
from .seats import Seats, cut_twigs, sleeves
from .twigs import TwigPlan, Twigs, grow_twigs

_SLEEVED = 0.6  # of the longest shoot: wood is in leaf until it is so far from its tip
_MOST = MAX_EARLIER_LEAVES // 2


def earlier_shoots(tree: Tree, standing: Seats, past: Past, rig: Rig, cache: StageCache) -> tuple[MovingOrgans, Mask]:
    """With them comes the lost wood that is left to show. What was lost from the shoots of today is left out."""
    spec = tree.spec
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


def _twig_share(tree: Tree, twigs: Twigs) -> float:
    """The twigs on its shoots, over those of its skeleton.

    What was one shoot of the young tree is several earlier ones here, which would make a coarse species too full.
    """
    return float(twigs.count_on(tree.organs.models) / (tree.skeleton.child_counts() == 0).sum())
