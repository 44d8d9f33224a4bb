"""Moves an outline to where the colour is about halfway between the leaf's and the ground's at that place.

JPEG keeps lightness well, and smears hues in blocks. Colours are compared in its own terms, in which
lightness decides wherever it differs much.
"""

import numpy as np
from scipy import ndimage

from ...arrays import Floats, Mask, row_dot
from ..pixels import Pixels
from .ground import YCBCR
from .masks import narrow, widen

_BLUR = 0.8  # pixels
_WINDOW_REACHES = 3  # how far around a pixel the two colours are sampled
_LEAST_SAMPLES = 0.04  # the share of that window that each must fill; a stalk has too little, and stays as it is
_LEAF_FAVOUR = 0.1  # as a share of the step to the ground's colour, since a blade is thin and pale at its margin
_LEAST_STEP = 4  # of 255: two colours that differ less cannot place an edge


def settle_edge(pixels: Pixels, mask: Mask, reach: int) -> Mask:
    """The edge moves by at most `reach` + 1 pixels."""
    inside = narrow(mask, reach + 1)
    outside = ~widen(mask, reach + 1)
    band = ~inside & ~outside
    colors = ndimage.gaussian_filter(pixels[..., :3].astype(np.float32), (_BLUR, _BLUR, 0))
    window = 2 * _WINDOW_REACHES * (reach + 1) + 1
    leaf, leaf_share = _local_means(colors, inside, window, band)
    ground, ground_share = _local_means(colors, outside, window, band)
    steps = (leaf - ground) @ YCBCR
    offsets = (colors[band] - (leaf + ground) / 2) @ YCBCR
    is_known = (np.minimum(leaf_share, ground_share) > _LEAST_SAMPLES) & (row_dot(steps, steps) > _LEAST_STEP**2)
    is_leaf = row_dot(offsets, steps) > -_LEAF_FAVOUR * row_dot(steps, steps)
    settled = mask.copy()
    settled[band] = np.where(is_known, is_leaf, mask[band])
    return settled


def _local_means(colors: Floats, samples: Mask, window: int, places: Mask) -> tuple[Floats, Floats]:
    """The mean colour of the samples around each place, and the share of the window that they fill."""
    layers = np.dstack([colors * samples[..., None], samples])[::2, ::2]  # every other pixel is enough for a mean
    rows, columns = np.nonzero(places)
    sums = ndimage.uniform_filter(layers, (window // 2, window // 2, 1))[rows // 2, columns // 2]
    return sums[:, :3] / np.maximum(sums[:, 3:], _LEAST_SAMPLES), sums[:, 3]
