"""Drops the twigs that a real tree would have lost: those on old wood, and those in the shade.

Space colonization never loses a shoot. These two rules are our own.
"""

import numpy as np

from ...geometry.skeleton import Skeleton, drop_branches, main_children, strahler_orders, sum_from_tips
from ..space.light import light_at

# The chance that a twig is gone, by how many Strahler orders its bearer has gained on it.
_CHANCES = np.array([0, 0.12, 1, 1.4])
_TWIG_SHARE = 0.009  # a twig has fewer than this share of the tree's tips,
_TWIG_TIPS = 2  # and this many more
_DARK_SHARE = 0.25  # of all tips, the darkest share counts as shaded
_LEAST_LIT = 0.15  # the share of its tips that a branch needs in the light
_LARGEST_SHADED = 0.01  # of the tree's tips; a larger branch outlives the shade


def shed(skeleton: Skeleton, amount: float, rng: np.random.Generator) -> Skeleton:
    parents = skeleton.parents
    is_tip = skeleton.child_counts() == 0
    tips = sum_from_tips(parents, is_tip)
    is_side = main_children(parents, tips)[parents] != np.arange(len(parents))

    orders = strahler_orders(parents)
    chances = amount * _CHANCES[(orders[parents] - orders).clip(0, len(_CHANCES) - 1)]
    is_outgrown = (rng.random(len(parents)) < chances) & (tips < _TWIG_SHARE * tips.max() + _TWIG_TIPS)

    light = light_at(skeleton.positions[is_tip])
    is_lit = np.zeros(len(parents), bool)
    is_lit[is_tip] = light > np.quantile(light, _DARK_SHARE * amount)
    is_shaded = (sum_from_tips(parents, is_lit) < _LEAST_LIT * tips) & (tips < _LARGEST_SHADED * tips.max())
    return drop_branches(skeleton, is_side & (is_outgrown | is_shaded))
