"""Finds hard shadows: smooth parts in a shadow's tones, that lie between a coloured thing and the ground."""

import numpy as np

from ...arrays import Mask, lengths
from .masks import largest_parts, narrow, rim_of, share_in, thick_parts, widen
from .tones import LEAST_PIECE, LEAST_SHARP, MOST_PIECES, UNLIKE_COLOR, Tones, sharp_share

_LEAST_TISSUE = 0.002  # as a share of the image: a shadow is told only from so much that is clearly none
_LEAST_SHADOW_STEP = 0.25  # in colour, from a leaf to its shadow
_LEAST_OPEN = 0.15  # the share of its rim with which a shadow borders on the ground
_SAME_SHADOW = 0.25  # as a share of the difference between a shadow and the leaf

_SHADOW_SLOPE = 0.04  # within a shadow, lightness changes by less than this over the reach,
_SHADOW_GRAINS = 2  # beside this many times the ground's own grain
_TEXTURE_INSET = 2  # pixels
_LEAST_TEXTURE_SAMPLES = 150


def shadows_in(mask: Mask, tones: Tones) -> Mask:
    """The parts of what stands out that are shadows beside a coloured thing."""
    reach = tones.reach
    shadows = np.zeros_like(mask)
    tissue = thick_parts(mask & tones.tinted, reach)
    if tissue.mean() < _LEAST_TISSUE:
        return shadows
    tissue_color = np.median(tones.differences[tissue], axis=0)
    slopes = np.hypot(*np.gradient(tones.differences[..., 0]))
    ground = tones.bounds & ~mask
    steepest = _SHADOW_SLOPE / reach + (_SHADOW_GRAINS * np.median(slopes[ground]) if ground.any() else 0)
    outside = rim_of(mask, reach + 1)
    beside = widen(tissue, 1)
    for piece in largest_parts(thick_parts(mask & ~tones.tinted, reach), MOST_PIECES, LEAST_PIECE * mask.size):
        is_distinct = sharp_share(tones.differences, piece & beside, reach + 1, _LEAST_SHADOW_STEP) > LEAST_SHARP
        is_unlike = lengths(np.median(tones.differences[piece], axis=0) - tissue_color) > UNLIKE_COLOR
        inner = narrow(piece, _TEXTURE_INSET)
        is_smooth = inner.sum() < _LEAST_TEXTURE_SAMPLES or np.median(slopes[inner]) < steepest
        if is_distinct and is_unlike and is_smooth and share_in(rim_of(piece), outside) > _LEAST_OPEN:
            shadows |= piece
    if not shadows.any():
        return shadows
    # One light casts them all, so their colour also shows those that are too narrow or too noisy to tell alone.
    misses = lengths(tones.differences - np.median(tones.differences[shadows], axis=0))
    is_alike = thick_parts(misses < _SAME_SHADOW * np.median(misses[tissue]), 1)
    return np.asarray((widen(shadows, 2 * reach) & ~tones.tinted) | is_alike)
