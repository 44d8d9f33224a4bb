"""Drops the twigs that a real tree would have lost: those on old wood, and those in the shade."""

import numpy as np
from scipy import ndimage

from ...arrays import Floats, Mask
from ...geometry.skeleton import Skeleton, main_children, strahler_orders, sum_from_root, sum_from_tips

_GRID = 22


def without(skeleton: Skeleton, dropped: Mask) -> Skeleton:
    """Without these nodes and all that they bear. Roots stay."""
    return skeleton.keeping(sum_from_root(skeleton.parents, 1.0 * (dropped & (skeleton.parents >= 0))) == 0)


def shed(skeleton: Skeleton, amount: float, rng: np.random.Generator) -> Skeleton:
    parents, is_tip = skeleton.parents, skeleton.child_counts() == 0
    tips = sum_from_tips(parents, is_tip)
    is_side = main_children(parents, tips)[parents] != np.arange(len(parents))
    orders = strahler_orders(parents)
    # The more orders that its bearer has gained on it, the likelier a twig is to be gone.
    chances = amount * np.array([0, 0.12, 1, 1.4])[(orders[parents] - orders).clip(0, 3)]
    outgrown = (rng.random(len(parents)) < chances) & (tips < 0.009 * tips.max() + 2)
    light = light_at(skeleton.positions[is_tip])
    lit = np.zeros(len(parents))
    lit[is_tip] = light > np.quantile(light, 0.25 * amount)
    shaded = (sum_from_tips(parents, lit) < 0.15 * tips) & (tips < 0.01 * tips.max())
    return without(skeleton, is_side & (outgrown | shaded))


def light_at(tips: Floats) -> Floats:
    """How much reaches each tip past the others, from above and from four sides."""
    cells = tuple(((tips - tips.min(axis=0)) / (np.ptp(tips, axis=0) + 1e-9) * (_GRID - 1)).round().astype(int).T)
    density = np.zeros((_GRID,) * 3)
    np.add.at(density, cells, 1)
    density = ndimage.gaussian_filter(density, 0.8) * (0.3 / density[density > 0].mean())
    beyond = [np.flip(np.cumsum(np.flip(density, axis), axis), axis) for axis in range(3)]
    depths = np.array([*beyond, beyond[2], density.cumsum(0), density.cumsum(1)])
    return np.asarray(np.exp(-depths).sum(axis=0)[cells])
