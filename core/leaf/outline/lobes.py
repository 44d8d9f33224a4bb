"""Cuts lobes into one side of a leaf. Each point of the margin slides in toward its own place on the midrib.

The model is our own. The margin turns at tips and at gaps, and a Bézier curve, the flank, leads from each to the next.
"""

import functools
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import PchipInterpolator

from ...arrays import Floats, Ints
from ...geometry.curves import arc_lengths, bezier, interpolate
from ..spec.outline import Lobes, LobeShifts

_FLANK = np.linspace(0, 1, 60)
_BASE_SAMPLES = 80  # below the lowest lobe
_PLACE_VARIATION = 0.45  # in flanks: the most that a turn moves by chance
_DEPTH_VARIATION = 0.4  # of a gap's depth
_DEEPEST_GAP = 0.96  # of the way to the midrib
_CROWDING = 0.7  # how much longer the first flank is, and how much shorter the last, at a crowding of 1
_APEX_ROOT_DROP = 0.2  # in leaf lengths: how far below the apex its own lobe is rooted
_APEX_ROOT_POWER = 4  # which keeps that drop to the top of the leaf
_PALMATE_LENGTH_WEIGHT = 0.02  # radians for each leaf length, so that a side which runs straight to the base counts

# The control points of a flank, as (along, depth): each where the fullness is 0, and how far a fullness of 1 moves it.
_ROUND_TIP = np.array([(0.25, 0), (0.75, 0)])
_POINTED_TIP = np.array([(0, 0.42), (0.3, -0.15)])
_ROUND_GAP = np.array([(0.1, 1), (0.7, 0)])
_SHARP_GAP = np.array([(0.5, 0.8), (0.45, -0.4)])


@dataclass(frozen=True, eq=False)
class Margin:
    """One side, from the apex to the base."""

    points: Floats
    tips: Ints  # the points that are tips of lobes, the apex included unless it is a notch
    gaps: Ints  # the points at the bottom of the gaps
    roots: Floats  # for each tip, where its lobe grows from

    @classmethod
    def without_lobes(cls, points: Floats) -> "Margin":
        return cls(points, np.array([0]), np.empty(0, int), points[-1:])


def cut_lobes(side: Floats, lobes: Lobes, shift: float, variation: float, rng: np.random.Generator) -> Margin:
    """`shift` moves the lobes along the side, in flanks."""
    if lobes.count == 1:
        return Margin.without_lobes(side)
    # Tips and gaps take turns. The last turn is the gap below the lowest lobe.
    turns = np.arange(lobes.count + 1)
    is_tip = turns % 2 != lobes.count % 2
    places = _turn_places(lobes, shift, variation, rng)
    depths = _gap_depths(lobes, variation, rng)

    # Each flank is drawn from its tip to its gap, and reversed if the gap comes first.
    along, down = _flank(lobes).T
    from_tip = is_tip[:-1]
    tips = np.where(from_tip, turns[:-1], turns[1:])
    gaps = np.where(from_tip, turns[1:], turns[:-1])
    at = places[tips, None] + along * (places[gaps] - places[tips])[:, None]
    cut = down * depths[gaps, None]
    at[~from_tip] = at[~from_tip, ::-1]
    cut[~from_tip] = cut[~from_tip, ::-1]
    at = np.append(at[:, :-1], np.linspace(places[-1], 1, _BASE_SAMPLES))
    cut = np.append(cut[:, :-1], np.full(_BASE_SAMPLES, depths[-1]))

    points = interpolate(at, _stations(side, lobes), side)
    points[-1] = side[-1]
    roots = lobe_roots(points, lobes)
    carved = points + cut[:, None] * (roots - points)
    at_turns = turns * (len(_FLANK) - 1)
    return Margin(carved, at_turns[is_tip], at_turns[~is_tip][:-1], roots[at_turns[is_tip]])


def shift_lobes(margin: Margin, lobes: Lobes, shifts: LobeShifts) -> Margin:
    if lobes.count == 1 or not any(shifts.across + shifts.along):
        return margin
    moves = [shift_weights(lobes.count, len(row)) @ row for row in (shifts.across, shifts.along)]
    return replace(margin, points=margin.points + np.column_stack(moves))


@functools.cache
def shift_weights(count: int, size: int) -> Floats:
    """For each point of a side with `count` lobes in all, its share of each of `size` shifts. The ends have none."""
    turns = np.append(
        np.linspace(0, count, count * (len(_FLANK) - 1), endpoint=False), count + np.linspace(0, 1, _BASE_SAMPLES)
    )
    stations = np.linspace(0, count + 1, size + 2)
    return np.asarray(PchipInterpolator(stations, np.eye(size + 2)[:, 1:-1])(turns))


def lobe_roots(points: Floats, lobes: Lobes) -> Floats:
    """The places on the midrib that lobes at these points grow from."""
    if lobes.layout == "palmate":
        return np.zeros_like(points)
    x, y = points.T
    apex_drop = _APEX_ROOT_DROP * y.clip(0) ** _APEX_ROOT_POWER
    heights = y - apex_drop - np.abs(x) / np.tan(np.radians(lobes.angle))
    return np.column_stack([np.zeros(len(points)), np.maximum(heights, 0)])


def _turn_places(lobes: Lobes, shift: float, variation: float, rng: np.random.Generator) -> Floats:
    """How far each turn is on the way from the apex to the base."""
    turns = np.arange(lobes.count + 1)
    moves = shift + variation * rng.uniform(-_PLACE_VARIATION, _PLACE_VARIATION, len(turns))
    moves[[0, -1]] = 0
    places = np.maximum.accumulate(np.clip((turns + moves) / lobes.count, 0, 1))
    return np.asarray(lobes.reach * (places + _CROWDING * lobes.crowding * places * (1 - places)))


def _gap_depths(lobes: Lobes, variation: float, rng: np.random.Generator) -> Floats:
    """One for each turn, though those of the tips go unused."""
    chance = rng.uniform(-_DEPTH_VARIATION, _DEPTH_VARIATION, lobes.count + 1)
    depths = np.minimum(lobes.depth * (1 + variation * chance), _DEEPEST_GAP)
    depths[0] = lobes.depth  # both sides share the notch
    return depths


def _stations(side: Floats, lobes: Lobes) -> Floats:
    """How far each point is on the way from the apex to the base: by length, or for palmate lobes by angle."""
    along = arc_lengths(side)
    if lobes.layout == "palmate":
        angles = np.maximum.accumulate(np.arctan2(side[:, 0], side[:, 1]))
        along = angles + _PALMATE_LENGTH_WEIGHT * along
    return np.asarray(along / along[-1])


def _flank(lobes: Lobes) -> Floats:
    """From a tip at (0, 0) to a gap at (1, 1): the share of the way along the side, and of the depth."""

    def control(shape: Floats) -> Floats:
        return np.asarray(shape[0] + shape[1] * lobes.fullness)

    near_tip = control(_ROUND_TIP) * (1 - lobes.pointed) + control(_POINTED_TIP) * lobes.pointed
    near_gap = control(_ROUND_GAP) * (1 - lobes.sharp_gaps) + control(_SHARP_GAP) * lobes.sharp_gaps
    return bezier(np.array([(0, 0), near_tip, near_gap, (1, 1)]), _FLANK)
