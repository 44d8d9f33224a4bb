"""Two weights for each vertex, by which a game engine's shader can sway a tree."""

import numpy as np

from ...arrays import Floats, lengths

_TRUNK_WEIGHT = 0.8  # beside the limbs' sway
_FLUTTER_WEIGHT = 3  # beside the twigs' sway


def wind_weights(heights: Floats, limb_sway: Floats, twig_sway: Floats, flutter: Floats) -> Floats:
    """(n, 2), from 0 up: how far a vertex bends with the trunk and its limb, and how far with its twig and leaf."""
    slow = _TRUNK_WEIGHT * heights.clip(0) ** 2 * limb_sway[:, 0] + lengths(limb_sway[:, 1:])
    quick = lengths(twig_sway) + _FLUTTER_WEIGHT * lengths(flutter)
    return np.column_stack([slow, quick]).astype(np.float32)
