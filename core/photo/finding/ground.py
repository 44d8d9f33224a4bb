"""Models the ground of a photo as one colour that varies smoothly, and tells how unlike it each pixel is.

Colours here are a lightness and two hues, made from the logs of red, green and blue. A shadow changes the lightness
alone, so the hues count for more.
"""

import numpy as np
from scipy import ndimage

from ...arrays import Floats, Mask, lengths, product
from ..pixels import Pixels
from .masks import widen

Frame = tuple[float, ...]  # the left, top, right and bottom of a part of the photo, as shares of the whole
WHOLE_PHOTO: Frame = (0, 0, 1, 1)

YCBCR = np.array([(0.299, 0.587, 0.114), (-0.169, -0.331, 0.5), (0.5, -0.419, -0.081)], np.float32).T  # from RGB

_DARK = 14.0  # added before taking logs, so that noise in the blacks stays small
_OPPONENTS = np.array([(1 / 3, 1 / 3, 1 / 3), (2.2, -2.2, 0), (0.9, 0.9, -1.8)], np.float32).T  # from log RGB
_MIXING_POWER = 0.6  # of RGB, in which a pixel on an edge lies about halfway between its two sides
_BORDERS_ACROSS = 14  # an image's shorter side, in depths of its border

_POWERS = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (2, 0), (2, 1)]  # of x and y in the ground's cubic
_SAMPLE_STRIDE = 5  # pixels
_STIFFNESS = 0.3  # holds the ground to an even colour where no pixel speaks against it
_TOLERANCE = 3  # how far a pixel of the ground may miss the fit, in the start's median misses
_LEAST_TOLERANCE = 0.08  # the same as a difference of colour, for a ground without grain
# For each round of the fit: whether only the start counts, and the most that the tolerance may be.
_ROUNDS = [(True, 0.6)] * 3 + [(False, 0.3)] * 4

_LEFTOVER_STRIDE = 8  # pixels
_LEFTOVER_BLUR = 8  # strides
_MOST_LEFTOVER = 0.16
_LEFTOVER_DOUBT = 0.03  # where less than this share of the surroundings is ground, the cubic stands

_SHADOW_DEPTH = 0.25  # the darkness that may be a shadow, in log lightness
_SHADOW_WEIGHT = 0.4  # how much such darkness counts

_GRAIN_PERCENTILE = 99  # of the ridges on bare ground: its own grain or ruling
_LEAST_RIDGE = 0.05  # the contrast of a stalk on a ground without grain


def opponent_colors(pixels: Pixels) -> Floats:
    """(h, w, 3): the lightness and the two hues."""
    logs = np.log(np.arange(256, dtype=np.float32) + np.float32(_DARK))[pixels[..., :3]]
    return product(logs.reshape(-1, 3), _OPPONENTS).reshape(logs.shape)


def mixing_colors(colors: Floats) -> Floats:
    """Opponent colours with the logs undone, since light mixes evenly and its log does not."""
    logs = product(colors.reshape(-1, 3), np.linalg.inv(_OPPONENTS))
    return np.asarray((np.exp(_MIXING_POWER * logs) @ _OPPONENTS).reshape(colors.shape))


def darkest_channel(color: Floats) -> float:
    """The log of the least of red, green and blue."""
    return float((color @ np.linalg.inv(_OPPONENTS)).min())


def luma_of(difference: Floats) -> float:
    """The lightness that JPEG keeps apart from the hues."""
    return float(difference @ np.linalg.inv(_OPPONENTS) @ YCBCR[:, 0])


def border_of(shape: tuple[int, ...], depth: int | None = None) -> Mask:
    """The band around an image, which is taken to be mostly ground."""
    depth = depth or max(2, min(shape) // _BORDERS_ACROSS)
    border = np.ones(shape, bool)
    border[depth:-depth, depth:-depth] = False
    return border


def fit_ground(colors: Floats, start: Mask, region: Mask) -> Floats:
    """The weights of a cubic that fits most of `start` first, and then all in the region that is close to it."""
    chosen = np.flatnonzero(region)[::_SAMPLE_STRIDE]
    terms = _cubic_terms(colors.shape[:2], WHOLE_PHOTO)[chosen]
    samples = colors.reshape(-1, 3)[chosen]
    is_start = start.ravel()[chosen]
    misses = lengths(samples - np.median(samples[is_start], axis=0))
    stiffness = np.diag([0] + [_STIFFNESS] * (len(_POWERS) - 1))
    for only_start, most_tolerance in _ROUNDS:
        usual_miss = np.median(misses[is_start])
        tolerance = min(max(_TOLERANCE * usual_miss, _LEAST_TOLERANCE), most_tolerance)
        plain = misses <= max(tolerance, usual_miss)
        if only_start:
            plain &= is_start
        weights = np.linalg.solve(terms[plain].T @ terms[plain] + stiffness, terms[plain].T @ samples[plain])
        misses = lengths(samples - terms @ weights)
    return np.asarray(weights, np.float32)


def subtract_ground(colors: Floats, ground: Floats, frame: Frame) -> Floats:
    """How the colours of this part of the photo differ from the ground's at the same places."""
    return colors - product(_cubic_terms(colors.shape[:2], frame), ground).reshape(colors.shape)


def leftover_light(differences: Floats, bare: Mask) -> Floats:
    """The gentle changes of the bare ground that the cubic is too stiff for, carried on under all else."""
    coarse = differences[::_LEFTOVER_STRIDE, ::_LEFTOVER_STRIDE]
    is_ground = (bare[::_LEFTOVER_STRIDE, ::_LEFTOVER_STRIDE] & (lengths(coarse) < _MOST_LEFTOVER))[..., None]
    is_ground &= coarse[..., :1] > -_LEAST_TOLERANCE
    sums = ndimage.gaussian_filter(np.dstack([coarse * is_ground, is_ground]), (_LEFTOVER_BLUR, _LEFTOVER_BLUR, 0))
    means = sums[..., :3] / (sums[..., 3:] + _LEFTOVER_DOUBT)
    fine = means.repeat(_LEFTOVER_STRIDE, 0).repeat(_LEFTOVER_STRIDE, 1)
    return np.asarray(fine[: bare.shape[0], : bare.shape[1]])


def contrast_of(differences: Floats) -> Floats:
    """How unlike the ground each pixel is. The first bit of darkness may be a shadow."""
    light = differences[..., 0]
    darkness = np.maximum(-light - _SHADOW_DEPTH, -_SHADOW_WEIGHT * light)
    light = np.maximum(light, darkness)
    return np.asarray(np.sqrt(light * light + np.square(differences[..., 1]) + np.square(differences[..., 2])))


def thin_lines(contrast: Floats, width: int, bare: Mask) -> Mask:
    """Those that are twice as marked as any grain or ruling of the bare ground."""
    ridges = ndimage.white_tophat(contrast, width)
    grain = np.percentile(ridges[bare], _GRAIN_PERCENTILE) if bare.any() else 0
    return widen(ridges > max(2 * grain, _LEAST_RIDGE), 1)


def _cubic_terms(shape: tuple[int, ...], frame: Frame) -> Floats:
    """A row for each pixel. Across the whole photo, x and y run from -1 to 1."""
    left, top, right, bottom = frame
    x = np.linspace(2 * left - 1, 2 * right - 1, shape[1], dtype=np.float32)
    y = np.linspace(2 * top - 1, 2 * bottom - 1, shape[0], dtype=np.float32)
    return np.stack([np.outer(y**of_y, x**of_x).ravel() for of_x, of_y in _POWERS]).T
