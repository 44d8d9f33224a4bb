"""Finds the pale parts of a variegated leaf, which differ too little from paper to stand out by their contrast."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Floats, Mask, row_dot, unit
from .forms import hull_of, is_bar
from .ground import luma_of
from .masks import largest_parts, narrow, rim_of, share_in, thick_parts, widen
from .tones import LEAST_PIECE, LEAST_SHARP, MOST_PIECES, Tones, sharp_share, tint_of

_LEAST_PALE = 0.04  # as a share of the rest of the leaf
_LEAST_HUGGING = 0.2  # the share of its rim with which a pale part must lie along the leaf
_ENCLOSED = 0.9  # the share of its rim with which a patch lies within the leaf
_MOST_AT_LIMIT = 0.1  # the share of its edge with which a pale part may run off the ground
_LEAST_UNSURE = 0.25  # the share of its edge that must be sharp, to leave any doubt
_LEAST_PALE_STEP = 0.45  # the share of its colour that a pale part loses at its edge
_LEAST_PALE_TINT = 1.2  # for each unit of darkness: light from the leaf tints its shadow, but less than this

_LEAST_UNSMEARED = 0.25  # the share of a wide part that lies beyond JPEG's smear
_SAME_HUE = 0.85  # the cosine between two hues
# In levels of 255.
_SMEAR_LEVELS = 60  # the most tint of a smear
_SMEAR_LIGHT = 6  # and its most light
_CREAM_LEVELS = 28  # the least yellow of cream


def pale_parts(leaf: Mask, tones: Tones) -> tuple[Mask, Mask]:
    """Faint tissue that adjoins the leaf, and what may be such tissue but has no clear end."""
    reach = tones.reach
    pale = np.zeros_like(leaf)
    unsure = np.zeros_like(leaf)
    beside = widen(leaf, reach + 2)
    limit = rim_of(tones.bounds)
    for piece, likeness in _faint_pieces(leaf, tones):
        rim = rim_of(piece)
        is_sheet = piece.sum() > leaf.sum() and is_bar(hull_of(piece))
        if is_sheet or share_in(rim, beside) < _LEAST_HUGGING:
            continue
        edge = rim & ~beside
        is_enclosed = share_in(rim, beside) > _ENCLOSED
        sharpness = 1 if is_enclosed else sharp_share(likeness[..., None], edge, reach + 1, _LEAST_PALE_STEP)
        if sharpness > LEAST_SHARP and share_in(edge, limit) < _MOST_AT_LIMIT:
            pale |= piece
        elif sharpness > _LEAST_UNSURE:
            unsure |= piece
    if pale.sum() < _LEAST_PALE * leaf.sum():
        return np.zeros_like(leaf), unsure
    seam = narrow(widen(pale | leaf, reach + 1), reach + 1) & widen(pale, reach + 2)
    return (pale | seam) & ~leaf, unsure


def _faint_pieces(leaf: Mask, tones: Tones) -> Iterator[tuple[Mask, Floats]]:
    """Each with how much of its colour every pixel has, from 0 to 1, so that bolder edges nearby do not count."""
    if not leaf.any():
        return
    candidates = thick_parts(narrow(widen(tones.faint, 1), 1) & tones.bounds & ~widen(leaf, 1), tones.reach)
    beyond_smear = ~widen(leaf, tones.smear)
    lit = np.maximum(tones.differences, np.array([0, -np.inf, -np.inf], np.float32))
    leaf_hue = unit(tones.differences[leaf].mean(axis=0)[1:])
    for piece in largest_parts(candidates, MOST_PIECES, LEAST_PIECE * leaf.size):
        color = np.median(tones.differences[piece], axis=0)
        if not _is_tissue(color, leaf_hue, share_in(piece, beyond_smear) > _LEAST_UNSMEARED, tones.step):
            continue
        color[0] = max(color[0], 0)  # or its shadow would be like it
        likeness = np.clip(row_dot(lit, color) / (color @ color), 0, 1)
        trimmed = thick_parts(piece & narrow(widen(likeness > 0.5, 1), 1), 1)
        if trimmed.any():
            yield trimmed, likeness


def _is_tissue(color: Floats, leaf_hue: Floats, is_wide: bool, step: float) -> bool:
    """JPEG smears the leaf's hue into the ground, and in blocks of any hue, but makes the ground no lighter."""
    tint = tint_of(color)
    if tint < -_LEAST_PALE_TINT * color[0]:
        return False
    if tint > _SMEAR_LEVELS * step or luma_of(color) > _SMEAR_LIGHT * step:
        return True
    is_cream = color[2] > max(abs(color[1]), _CREAM_LEVELS * step)
    return bool(is_cream and (is_wide or unit(color[1:]) @ leaf_hue < _SAME_HUE))
