"""Teeth, as summed triangle waves cut into the margin.

The waves follow Runions (2008), section 4.2.2. Their lean, their rounding and their fit to the lobes are our own.
A phase counts teeth from the tip of a lobe, so each whole number is the tip of a tooth.
"""

import itertools
from typing import Any

import numpy as np
import shapely

from ...arrays import Floats, lengths, smoothstep, unit
from ...geometry.curves import arc_lengths, cross, interpolate, resample, turn_left
from ...geometry.polygons import even_odd, rings_of
from ..spec.outline import Teeth
from .lobes import Margin

_PLACE_VARIATION = 0.4  # in teeth: the most that a tip moves by chance
_DEPTH_VARIATION = 0.6  # of a tooth's depth
_DEEPEST_CUT = 0.45  # of the way from the margin to the lobe's axis
_LEAST_COSINE = 0.05  # between the margin and that axis, which keeps the way finite at a round tip
_FADE_FROM = 0.8  # of the teeth's reach
_NOTCH_SHIFT = 0.38  # in teeth: how far a lean of 1 moves the notch from the middle
_UNDERCUT = 0.5  # of its depth: how far a lean of 1 slants the cut
_ROUNDING_POWER = 2.4
_TANGENT_REACH = 0.25  # in teeth, each way: the chord that gives the margin's direction
_FLANK_SAMPLES = 240
_LEAST_TOOTH_SAMPLES = 16
_PHASE_DECIMALS = 9  # phases that agree this far are one
_RING_STEP = 0.004  # in leaf lengths
_LEAST_RING_POINTS = 8  # a ring with fewer is a speck, and is dropped
_MIRROR = (-1, 1)


def cut_teeth(margin: Margin, teeth: Teeth, variation: float, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The points of a margin that has the blade on its right, and the tips of its large teeth."""
    if not teeth.count:
        return margin.points, np.empty((0, 2))
    along = arc_lengths(margin.points)
    turns = np.union1d([0, len(along) - 1], np.append(margin.tips, margin.gaps))
    pieces = []
    tips = []
    # Each flank of a lobe has whole teeth, which lean toward that lobe's tip.
    for upper, lower in itertools.pairwise(turns):
        if upper in margin.tips or lower not in margin.tips:
            points, flank_tips = _cut_flank(margin, along, upper, lower, teeth, variation, rng)
        else:
            points, flank_tips = _cut_flank(margin, along, lower, upper, teeth, variation, rng)
            points = points[::-1]
        pieces.append(points[:-1])
        tips.append(flank_tips)
    return np.vstack([*pieces, margin.points[-1]]), np.vstack(tips)


def cut_teeth_around(shape: Any, teeth: Teeth, variation: float, rng: np.random.Generator) -> tuple[Any, Floats]:
    """The shape with teeth on all its rings, and the tips of the large teeth."""
    if not teeth.count or not shape.area:
        return shape, np.empty((0, 2))
    has_parts = len(shapely.get_parts(shape)) > 1
    rings = []
    tips: list[Floats] = [np.empty((0, 2))]
    for ring in rings_of(shape):
        ring = resample(np.vstack([ring, ring[:1]]), _RING_STEP)[:-1]
        if len(ring) < _LEAST_RING_POINTS:
            continue
        right, left = _split_ring(ring[::-1], has_parts)
        right, right_tips = cut_teeth(Margin.without_lobes(right), teeth, variation, rng)
        left, left_tips = cut_teeth(Margin.without_lobes(left * _MIRROR), teeth, variation, rng)
        rings.append(np.vstack([right, left[::-1] * _MIRROR]))
        tips += [right_tips, left_tips * _MIRROR]
    return even_odd(rings), np.vstack(tips)


def _split_ring(ring: Floats, is_leaflet: bool) -> tuple[Floats, Floats]:
    """The right and the left side of a clockwise ring, each from its apex to its base."""
    apex = lengths(ring).argmax() if is_leaflet else ring[:, 1].argmax()
    ring = np.roll(ring, -apex, axis=0)
    base = int(np.clip(lengths(ring).argmin(), 1, len(ring) - 1))
    return ring[: base + 1], np.vstack([ring[0], ring[: base - 1 : -1]])


def _cut_flank(
    margin: Margin, along: Floats, first: int, last: int, teeth: Teeth, variation: float, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The toothed margin from the point `first`, at the tip of a lobe, to `last`, and the tips of the large teeth."""
    span = along[last] - along[first]
    tooth_length = teeth.reach * along[-1] / teeth.count
    # Some settings ask for an exact half, which the processor's last digit must not decide.
    count = max(1, round(round(abs(span) / tooth_length, _PHASE_DECIMALS)))
    phases = _phases(count, teeth)
    knots = np.arange(count + 1)
    wander = variation * rng.uniform(-_PLACE_VARIATION, _PLACE_VARIATION, count + 1)
    wander[[0, -1]] = 0
    stations = along[first] + span * np.interp(phases, knots, knots + wander) / count

    points = interpolate(stations, along, margin.points)
    ahead = interpolate(stations + _TANGENT_REACH * tooth_length, along, margin.points)
    behind = interpolate(stations - _TANGENT_REACH * tooth_length, along, margin.points)
    forward = unit(ahead - behind)

    # Near a pointed tip there is little blade to cut into.
    room = _way_to_axis(margin, first, points, forward)
    depths = np.minimum(teeth.depth * abs(span) / count, _DEEPEST_CUT * room) * _waves(phases, teeth)
    depths *= np.interp(phases, knots, 1 + variation * rng.uniform(-_DEPTH_VARIATION, _DEPTH_VARIATION, count + 1))
    depths *= smoothstep(teeth.reach, _FADE_FROM * teeth.reach, stations / along[-1])
    outward = turn_left(forward) + _UNDERCUT * teeth.lean * np.sign(span) * forward
    cut = points - depths[:, None] * outward
    is_tip = (phases % 1 == 0) & (phases > 0) & (phases < count) & (stations < teeth.reach * along[-1])
    return cut, cut[is_tip]


def _way_to_axis(margin: Margin, near: int, points: Floats, forward: Floats) -> Floats:
    """How far it is, square to the margin, to the axis of the lobe whose tip is nearest to the point `near`."""
    lobe = np.abs(margin.tips - near).argmin()
    tip = margin.points[margin.tips[lobe]]
    axis = unit(tip - margin.roots[lobe])
    return np.asarray(np.abs(cross(axis, points - tip)) / np.maximum(np.abs(forward @ axis), _LEAST_COSINE))


def _phases(count: int, teeth: Teeth) -> Floats:
    """Samples of `count` teeth, with one on each corner of the waves."""
    small_teeth = np.arange(teeth.double + 1)
    notch = _notch_phase(teeth)
    small_corners = np.append(small_teeth, small_teeth + notch) / len(small_teeth)
    even = np.arange(0, 1, 1 / max(_LEAST_TOOTH_SAMPLES, _FLANK_SAMPLES // count))
    in_a_tooth = np.unique(np.round([*small_corners, notch, *even], _PHASE_DECIMALS))
    return np.append((np.arange(count)[:, None] + in_a_tooth).ravel(), count)


def _notch_phase(teeth: Teeth) -> float:
    return 0.5 + _NOTCH_SHIFT * teeth.lean


def _waves(phases: Floats, teeth: Teeth) -> Floats:
    """The large teeth, with the small ones on them."""
    large = _wave(phases, teeth)
    if not teeth.double:
        return large
    return large + teeth.double_depth * _wave(phases * (teeth.double + 1), teeth)


def _wave(phases: Floats, teeth: Teeth) -> Floats:
    """0 at a tip, and 1 in a notch."""
    triangle = np.interp(phases % 1, (0, _notch_phase(teeth), 1), (0, 1, 0))
    curved = triangle**_ROUNDING_POWER if teeth.rounded > 0 else 1 - (1 - triangle) ** _ROUNDING_POWER
    return np.asarray(triangle + abs(teeth.rounded) * (curved - triangle))
