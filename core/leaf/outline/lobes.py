"""Cuts lobes into one side of a leaf. Each point of the margin slides in toward its own place on the midrib."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ...geometry.curves import arc_lengths, bezier, interpolate
from ..spec.outline import Lobes

_FLANK = np.linspace(0, 1, 60)


@dataclass(frozen=True, eq=False)
class Margin:
    """One side, from the apex to the base."""

    points: Floats
    tips: Ints  # the points that are tips of lobes, the apex included unless it is a notch
    gaps: Ints  # the points at the bottom of the gaps
    roots: Floats  # for each tip, where its lobe grows from

    @classmethod
    def unlobed(cls, points: Floats) -> "Margin":
        return cls(points, np.array([0]), np.empty(0, int), points[-1:])


def cut_lobes(side: Floats, lobes: Lobes, shift: float, variation: float, rng: np.random.Generator) -> Margin:
    """`shift` moves the lobes along the side, in shares of a lobe."""
    if lobes.count == 1:
        return Margin.unlobed(side)
    # Tips and gaps take turns. The last turn is the gap below the lowest lobe.
    turns = np.arange(lobes.count + 1)
    is_tip = turns % 2 != lobes.count % 2
    places = turns + (turns > 0) * (turns < lobes.count) * (shift + variation * rng.uniform(-0.45, 0.45, len(turns)))
    places = np.maximum.accumulate(np.clip(places / lobes.count, 0, 1))
    places = lobes.reach * (places + 0.7 * lobes.crowding * places * (1 - places))
    depths = np.minimum(lobes.depth * (1 + variation * rng.uniform(-0.4, 0.4, len(turns))), 0.96)
    depths[0] = lobes.depth  # both sides share the notch

    across, down = _flank(lobes).T
    tips = np.where(is_tip[:-1], turns[:-1], turns[1:])
    gaps = np.where(is_tip[:-1], turns[1:], turns[:-1])
    at = places[tips, None] + across * (places[gaps] - places[tips])[:, None]
    cut = down * depths[gaps, None]
    at, cut = (np.where(is_tip[:-1, None], rows, rows[:, ::-1])[:, :-1].ravel() for rows in (at, cut))
    at = np.append(at, np.linspace(places[-1], 1, 80))
    cut = np.append(cut, np.full(80, depths[-1]))

    points = interpolate(at, _stations(side, lobes), side)
    points[-1] = side[-1]
    turning = turns * (len(_FLANK) - 1)
    roots = anchors(points, lobes)
    carved = points + cut[:, None] * (roots - points)
    return Margin(carved, turning[is_tip], turning[~is_tip][:-1], roots[turning[is_tip]])


def anchors(points: Floats, lobes: Lobes) -> Floats:
    """The places on the midrib that lobes at these points grow from."""
    if lobes.layout == "palmate":
        return np.zeros_like(points)
    heights = points[:, 1] - 0.2 * points[:, 1].clip(0) ** 4 - np.abs(points[:, 0]) / np.tan(np.radians(lobes.angle))
    return np.column_stack([np.zeros(len(points)), np.maximum(heights, 0)])


def _stations(side: Floats, lobes: Lobes) -> Floats:
    """How far each point is on the way from the apex to the base: by length, or for palmate lobes by angle."""
    along = arc_lengths(side)
    if lobes.layout == "palmate":
        angles = np.maximum.accumulate(np.arctan2(side[:, 0], side[:, 1]))
        along = angles + 0.02 * along
    return np.asarray(along / along[-1])


def _flank(lobes: Lobes) -> Floats:
    """From a tip at (0, 0) to a gap at (1, 1): the share of the way along the side, and of the depth."""
    pointed, full, sharp = lobes.pointed, lobes.fullness, lobes.sharp_gaps
    from_tip = np.array([0.25 + 0.75 * full, 0]) * (1 - pointed) + np.array([0.3 * full, 0.42 - 0.15 * full]) * pointed
    from_gap = np.array([0.1 + 0.7 * full, 1]) * (1 - sharp) + np.array([0.5 + 0.45 * full, 0.8 - 0.4 * full]) * sharp
    return bezier([(0, 0), from_tip, from_gap, (1, 1)], _FLANK)
