"""Draws the outline of a leaf in the part of the photo around it. Sizes are in pixels of that part."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.cluster.vq import vq

from ...arrays import Floats, Mask
from ...errors import SpecError
from ..pixels import Pixels
from .edges import settle_edge
from .ground import border_of, contrast_of, leftover_light, mixing_colors, thin_lines
from .masks import narrow, otsu_threshold, thick_parts, widen
from .pale import pale_parts
from .shadows import shadows_in
from .things import NO_LEAF
from .tones import tones_of

_BLUR = 0.8
_STALK_WIDTH = 9
_REACH = 3  # parts that come within twice this belong together
_THRESHOLD = 0.85  # as a share of Otsu's
_TONE_REACH = 2  # a shadow or a pale part is more than twice this wide
_SMEAR = 1.5  # and more than twice this in pixels of the photo, over which JPEG smears colours
_MOST_TONE_REACH = 6
_EDGE_REACH = 3  # of the band along the first outline, whose colours may be mixed
_DOUBT_REACH = 20  # of the band that the outline may move in
_LEAST_SAMPLES = 50  # pixels of the leaf and of the ground, to learn their colours from
_MOST_SAMPLES = 3000  # about
_PALETTE_SIZE = 5
_PALETTE_ROUNDS = 5
_LEAF_FAVOUR = 1.15  # a pixel is leaf up to this many times as far from the leaf's colours as from the ground's
_LEAST_HOLE = 0.0012  # as a share of the leaf

# On a clear canvas.
_SOLID_PERCENTILE = 90  # of the cover near the leaf: that of the leaf itself
_SHADOW_COVER = 0.9  # a drop shadow has less than this share of that,
_SHADOW_LEVEL = 100  # and no channel above this, of 255


@dataclass(frozen=True, eq=False)
class Patch:
    """The part of a photo around its leaf."""

    pixels: Pixels
    near: Mask  # the leaf lies about here
    bounds: Mask  # its ground, without the other things on it
    zoom: float  # pixels here for each one of the photo


@dataclass(frozen=True, eq=False)
class Silhouette:
    mask: Mask
    unsure: Mask  # what was left out, and may yet be leaf


def outline_by_cover(patch: Patch) -> Silhouette:
    """On a clear canvas."""
    cover = patch.pixels[..., 3]
    solid = np.percentile(cover[patch.near], _SOLID_PERCENTILE)
    shadow = (cover < _SHADOW_COVER * solid) & (cover > 0) & (patch.pixels[..., :3].max(axis=2) < _SHADOW_LEVEL)
    shadow &= widen(thick_parts(shadow, _TONE_REACH + 1), _TONE_REACH)
    covered = (cover > solid / 2) & ~shadow & patch.bounds
    mask = _main_part(covered, patch.near)
    return Silhouette(mask, covered & patch.near & ~mask)


def outline_by_color(patch: Patch, differences: Floats, ground_color: Floats) -> Silhouette:
    """From the differences to the ground, which has about this colour."""
    near = patch.near
    bounds = patch.bounds
    bare = bounds & ~near
    differences = ndimage.gaussian_filter(differences, (_BLUR, _BLUR, 0))
    differences -= leftover_light(differences, bare)
    contrast = contrast_of(differences)
    stalks = near & bounds & thin_lines(contrast, _STALK_WIDTH, bare & border_of(bare.shape))
    strong = bounds & (contrast > _THRESHOLD * otsu_threshold(contrast[bounds]))
    reach = int(np.clip(round(_SMEAR * patch.zoom), _TONE_REACH, _MOST_TONE_REACH))
    tones = tones_of(differences, bare, bounds, ground_color, reach, patch.zoom)
    shadows = shadows_in(strong, tones)
    strong &= ~shadows
    pale, unsure = pale_parts(strong & near, tones)
    first = _main_part(strong | pale, near, stalks)
    mask = _by_palettes(mixing_colors(differences), first, near, bounds)
    mask = _main_part(settle_edge(patch.pixels, mask | pale, reach) & bounds, near, stalks)
    return Silhouette(mask, (unsure | (strong & near)) & ~widen(mask, reach))


def _by_palettes(colors: Floats, first: Mask, near: Mask, bounds: Mask) -> Mask:
    """Each pixel goes to the leaf or to the ground, by the nearest of some colours sampled from both."""
    doubtful = (widen(first, _DOUBT_REACH) | near) & bounds
    sure_leaf = narrow(first, _EDGE_REACH)
    sure_ground = doubtful & ~widen(first, _EDGE_REACH)
    if sure_leaf.sum() < _LEAST_SAMPLES or sure_ground.sum() < _LEAST_SAMPLES:
        return first
    doubtful &= ~sure_leaf
    _, from_leaf = vq(colors[doubtful], _palette(colors[sure_leaf]), check_finite=False)
    _, from_ground = vq(colors[doubtful], _palette(colors[sure_ground]), check_finite=False)
    mask = sure_leaf.copy()
    mask[doubtful] = from_leaf < _LEAF_FAVOUR * from_ground
    return mask


def _palette(colors: Floats) -> Floats:
    """A few typical colours, by k-means from slices of lightness."""
    colors = colors[:: max(1, len(colors) // _MOST_SAMPLES)]
    ranks = np.argsort(np.argsort(colors[:, 0]))
    labels = ranks * _PALETTE_SIZE // len(colors)
    for _ in range(_PALETTE_ROUNDS):
        counts = np.bincount(labels)
        sums = np.array([np.bincount(labels, channel) for channel in colors.T])
        centres = (sums / np.maximum(counts, 1)).T[counts > 0]
        labels = vq(colors, centres.astype(colors.dtype), check_finite=False)[0]
    return np.asarray(centres, colors.dtype)


def _main_part(mask: Mask, near: Mask, stalks: Mask | bool = False) -> Mask:
    """The part that is most `near`, and any that all but touch it or share a stalk with it, without small holes."""
    parts = ndimage.label(widen(mask, _REACH) | stalks)[0]
    areas = np.bincount(parts[mask & near], minlength=1)
    if not areas.any():
        raise SpecError(NO_LEAF)
    mask = mask & (parts == areas.argmax())
    holes = ndimage.label(~mask)[0]
    is_small = np.bincount(holes.ravel()) < _LEAST_HOLE * mask.sum()
    return np.asarray(mask | is_small[holes])
