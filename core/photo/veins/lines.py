"""How clearly a thin line passes through each pixel of a blade, in each direction. Sizes are in pixels."""

import numpy as np
from scipy import fft, ndimage

from ...arrays import Floats, Mask, smoothstep, unit
from ...geometry.curves import arc_lengths, compass, cross, interpolate, resample, turn_left
from ..pixels import Pixels

DIRECTIONS = 16  # in half a turn, from +y toward +x

_BLACK_LEVEL = 10  # added to a byte before its logarithm, so that the noise of the darkest pixels is not blown up
_RIM = 5  # the window that must lie in the blade, to keep the ground's colour out
_MARGIN_BAND = 8
_ALONG_MARGIN = (0.85, 0.5)  # squared cosines between a line and the margin: from gone to untouched
_FLANK = 14
_FLANK_STEP = 0.6  # skips no pixel
_PROFILE = {-3.5: -1.5, -1: 1, 0: 1, 1: 1, 3.5: -1.5}  # pixels across a vein, and their weights
_BOLD_STRETCH = (0.15, 0.7)  # of a line: where its boldness is taken
_PAST_A_MIDRIB = 7
_BOLD_SAMPLES = 20
_SURROUNDINGS = 13  # the window that a pixel is compared with
_BRIGHTEST_SPECK = 4  # times the usual contrast; dust and glints are cut off there
_ACROSS = 1.1  # the standard deviations of the filter
_ALONG = 4.0
_PADDING = 12
_NEGLIGIBLE = 60  # an exponent that is cut off, since numbers near zero are slow to work with
_GRAIN_WINDOW = 41  # over which the blade's own grain is taken
_LEAST_CONTRAST = 0.004  # as a share of the brightness: about one step of a byte
_LEAST_GRAIN = 0.0008  # the same, after the filter


def brightness(pixels: Pixels) -> Floats:
    """As a logarithm, so that a vein stands out as much in shade as in light."""
    return np.asarray(np.log(pixels[..., :3].mean(axis=2, dtype=np.float32) + _BLACK_LEVEL))


def redness(pixels: Pixels) -> Floats:
    """For red veins that are no lighter or darker than the green around them."""
    red, green = np.log(pixels[..., :2].astype(np.float32) + _BLACK_LEVEL).transpose(2, 0, 1)
    return np.asarray(red - green)


def line_strengths(plane: Floats, blade: Mask) -> Floats:
    """(DIRECTIONS, h, w), in units of the blade's grain. Dark lines are negative."""
    inner = ndimage.minimum_filter(blade, _RIM)
    if not inner.any():
        return np.zeros((DIRECTIONS, *blade.shape), np.float32)
    contrast = (plane - _local_mean(plane, inner, _SURROUNDINGS)) * inner
    limit = _BRIGHTEST_SPECK * max(float(np.abs(contrast[inner]).mean()), _LEAST_CONTRAST)
    strengths = _filter_lines(limit * np.tanh(contrast / limit))
    grain = np.abs(strengths).mean(axis=0)
    # A glossy patch has more grain than the rest, and a smooth one must not turn its noise into veins.
    usual = max(float(np.median(grain[inner])), _LEAST_GRAIN)
    strengths *= inner / np.sqrt(usual * np.maximum(_local_mean(grain, inner, _GRAIN_WINDOW), usual / 2))
    _fade_margin(strengths, blade)
    return strengths


def boldness(line: Floats, plane: Floats) -> float:
    """How much lighter or darker a line is than the blade beside it, summed over its width."""
    return float(abs(np.median(_profiles(line, plane, list(_PROFILE)) @ np.array(list(_PROFILE.values())))))


def contrast_to_both_sides(line: Floats, plane: Floats) -> float:
    """It is about 0 for the edge of a broad vein, which the filter takes for a line too."""
    left, middle, right = np.median(_profiles(line, plane, [-_PAST_A_MIDRIB, 0, _PAST_A_MIDRIB]), axis=0)
    return float(min(abs(middle - left), abs(middle - right)))


def _profiles(line: Floats, plane: Floats, offsets: list[float]) -> Floats:
    """A row for each of some points of the line, with the values at these distances across it."""
    stations = arc_lengths(line)
    points = interpolate(np.linspace(*_BOLD_STRETCH, _BOLD_SAMPLES) * stations[-1], stations, line)
    samples = points + np.array(offsets)[:, None, None] * turn_left(unit(np.gradient(points, axis=0)))
    return np.asarray(ndimage.map_coordinates(plane, samples.T[::-1] - 0.5, order=1, mode="nearest"))


def fade_beside(strengths: Floats, lines: list[Floats]) -> None:
    """Take out what runs close beside these lines: a bold vein has a shadow and a sheen that look like more veins."""
    _, height, width = strengths.shape
    for line in lines:
        points = resample(line, _FLANK_STEP)
        ways = unit(np.gradient(points, axis=0))
        offsets = np.arange(-_FLANK, _FLANK, _FLANK_STEP)[:, None, None]
        x, y = np.clip(points + offsets * turn_left(ways), 0, (width - 1, height - 1)).astype(int).transpose(2, 0, 1)
        directions = np.round(np.arctan2(*ways.T) * DIRECTIONS / np.pi).astype(int)
        for turn in (-1, 0, 1):
            strengths[(directions + turn) % DIRECTIONS, y, x] = 0


def _fade_margin(strengths: Floats, blade: Mask) -> None:
    """A pale or a curled edge is a line too, so those that run along the margin are taken out."""
    depths = ndimage.distance_transform_edt(blade)
    rows, columns = np.nonzero(blade & (depths < _MARGIN_BAND))
    down, right = np.gradient(ndimage.uniform_filter(depths, _RIM))
    inward = np.column_stack([right[rows, columns], down[rows, columns]])
    # Halfway between two margins the slope is 0, so the midrib of a narrow blade stays.
    ways = compass(np.pi * np.arange(DIRECTIONS) / DIRECTIONS)
    along_margin = np.square(cross(ways[:, None], inward))
    strengths[:, rows, columns] *= smoothstep(*_ALONG_MARGIN, along_margin)


def _local_mean(plane: Floats, inner: Mask, window: int) -> Floats:
    weights = inner.astype(np.float32)
    shares = np.maximum(ndimage.uniform_filter(weights, window), 1 / window**2)
    return np.asarray(ndimage.uniform_filter(plane * weights, window) / shares)


def _filter_lines(image: Floats) -> Floats:
    """The second derivative across a long Gaussian, turned in each direction."""
    height, width = image.shape
    padded = [fft.next_fast_len(side + _PADDING, real=True) for side in image.shape]
    spectrum = fft.rfft2(image.astype(np.float32), padded)
    down = (2 * np.pi * fft.fftfreq(padded[0])).astype(np.float32)[:, None]
    right = (2 * np.pi * fft.rfftfreq(padded[1])).astype(np.float32)
    strengths = np.empty((DIRECTIONS, height, width), np.float32)
    for index in range(DIRECTIONS):
        x, y = np.array([np.sin(np.pi * index / DIRECTIONS), np.cos(np.pi * index / DIRECTIONS)], np.float32)
        along = np.square(_ALONG * x * right + _ALONG * y * down)
        across = np.square(_ACROSS * y * right - _ACROSS * x * down)
        gain = across * np.exp(-0.5 * np.minimum(along + across, _NEGLIGIBLE))
        strengths[index] = fft.irfft2(spectrum * gain, padded)[:height, :width]
    return strengths
