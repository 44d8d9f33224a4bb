"""Counts the teeth of a blade, as the peaks of its margin over a smoothed one.

Lobes and the noise of a photo make peaks too. So they count only if the margin is clearly toothed: if notches line
much of it, or are very many, or if the peaks are evenly spaced. A blade's size is the root of its area.
"""

import itertools
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage
from scipy.signal import find_peaks

from ..arrays import Floats, Ints, lengths, unit
from ..geometry.curves import cross
from ..geometry.polygons import polygons_in
from .lobing import margin_from

_LEAST_RING_POINTS = 20
_BLUR = 0.03  # in sizes: this smooths the teeth away
_LEAST_TOOTH = 0.004  # its height, in sizes
_WINDOW = 0.25  # in sizes: the stretch of the margin against which a tooth is measured
_LEAST_WINDOW = 3  # pixels
_STRAY_CORNERS = 7  # this many peaks, beside two for each lobe, are corners and no teeth

# A notch lies between two peaks. Its least depth is given in pixels, and as a share of its width.
_LEAST_PEAK = 0.7  # pixels
_FAINT_NOTCH = (1, 0.04)
_CLEAR_NOTCH = (1.2, 0.05)
_DEEPEST_NOTCH = 0.1  # in sizes; a deeper one parts lobes
_NOTCHED_SHARE = 0.4  # of the margin, that clear notches take up in a toothed one
_MANY_NOTCHES = 40  # so many faint ones are teeth wherever they lie,
_SOME_NOTCHES = 25  # and so many may be
_EVEN_RATIO = 1.28  # two neighbouring gaps between peaks are even if neither is more times the other
_EVEN_SHARE = 0.65  # of the gaps, in a toothed margin


@dataclass(frozen=True)
class Teeth:
    count: int = 0
    depth: float = 0.0  # their usual height, as a share of their length
    note: str = ""


def measure_teeth(shape: shapely.Geometry, base: Floats, lobes: int) -> Teeth:
    size = np.sqrt(shape.area)
    window = max(_LEAST_WINDOW, round(_WINDOW * size))
    heights: list[float] = []
    gaps: list[int] = []
    notches = []
    perimeter = 0.0
    for part in polygons_in(shape):
        ring = margin_from(part, base, max(_LEAST_RING_POINTS, round(part.exterior.length)))
        smooth = ndimage.gaussian_filter1d(ring, _BLUR * size, axis=0, mode="wrap")
        outward = cross(ring - smooth, unit(np.gradient(smooth, axis=0)))
        peaks, facts = find_peaks(outward, prominence=_LEAST_PEAK, plateau_size=(1, window // 2), wlen=window)
        is_tooth = facts["prominences"] >= max(1, _LEAST_TOOTH * size)
        heights.extend(facts["prominences"][is_tooth])
        gaps.extend(np.diff(peaks[is_tooth]))
        notches += _notches_between(ring, peaks)
        perimeter += part.exterior.length
    count = len(heights)
    if count <= 2 * lobes + _STRAY_CORNERS:
        return Teeth()

    faint = _widths_of(notches, *_FAINT_NOTCH, size)
    clear = _widths_of(notches, *_CLEAR_NOTCH, size)
    if clear.sum() > _NOTCHED_SHARE * perimeter or len(faint) >= _MANY_NOTCHES or _are_even(gaps):
        return Teeth(count, float(np.median(heights) * count / perimeter))
    if len(faint) >= _SOME_NOTCHES:
        return Teeth(note="The margin may have teeth that are too faint to count.")
    return Teeth()


def _notches_between(ring: Floats, peaks: Ints) -> list[tuple[float, float]]:
    """The depth and the width of each."""
    notches = []
    for start, stop in itertools.pairwise(peaks):
        mouth = ring[stop] - ring[start]
        notches.append((float(cross(unit(mouth), ring[start:stop] - ring[start]).max()), float(lengths(mouth))))
    return notches


def _widths_of(notches: list[tuple[float, float]], least_depth: float, least_slope: float, size: float) -> Floats:
    """Of those that are deep enough."""
    depths, widths = np.reshape(notches, (-1, 2)).T
    return np.asarray(
        widths[(depths > np.maximum(least_depth, least_slope * widths)) & (depths < _DEEPEST_NOTCH * size)]
    )


def _are_even(gaps: list[int]) -> bool:
    is_even = np.abs(np.diff(np.log(gaps))) < np.log(_EVEN_RATIO)
    return len(is_even) > _STRAY_CORNERS and bool(is_even.mean() > _EVEN_SHARE)
