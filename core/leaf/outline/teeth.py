"""Teeth, as summed triangle waves cut into the margin."""

import itertools

import numpy as np

from ...arrays import Floats, smoothstep, unit
from ...geometry.curves import arc_lengths, cross, interpolate, turn_left
from ..spec.outline import Teeth
from .lobes import Margin


def cut_teeth(margin: Margin, teeth: Teeth, variation: float, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The points of a margin that has the blade on its right, and the tips of its large teeth."""
    if not teeth.count:
        return margin.points, np.empty((0, 2))
    along = arc_lengths(margin.points)
    size = teeth.reach * along[-1] / teeth.count
    pieces, tips = [], []
    # Each flank of a lobe has whole teeth, which lean toward that lobe's tip.
    for first, last in itertools.pairwise(np.union1d([0, len(along) - 1], np.append(margin.tips, margin.gaps))):
        downward = first in margin.tips or last not in margin.tips
        start, stop = along[[first, last] if downward else [last, first]]
        count = max(1, round(abs(stop - start) / size))
        phases = _phases(count, teeth)
        wander = variation * rng.uniform(-0.4, 0.4, count + 1)
        wander[[0, -1]] = 0
        knots = np.arange(count + 1)
        stations = start + (stop - start) * np.interp(phases, knots, knots + wander) / count
        points = interpolate(stations, along, margin.points)
        ahead, behind = (interpolate(stations + way * size / 4, along, margin.points) for way in (1, -1))
        forward = unit(ahead - behind)

        # Near a pointed tip there is little blade to cut into.
        lobe = np.abs(margin.tips - (first if downward else last)).argmin()
        tip = margin.points[margin.tips[lobe]]
        axis = unit(tip - margin.roots[lobe])
        room = np.abs(cross(axis, points - tip)) / np.maximum(np.abs(forward @ axis), 0.05)
        depths = np.minimum(teeth.depth * abs(stop - start) / count, 0.45 * room) * _waves(phases, teeth)
        depths *= np.interp(phases, knots, 1 + variation * rng.uniform(-0.6, 0.6, count + 1))
        depths *= smoothstep(teeth.reach, 0.8 * teeth.reach, stations / along[-1])
        cut = points - depths[:, None] * (turn_left(forward) + 0.5 * teeth.lean * np.sign(stop - start) * forward)
        pieces.append((cut if downward else cut[::-1])[:-1])
        tips.append(cut[(phases % 1 == 0) & (phases > 0) & (phases < count) & (stations < teeth.reach * along[-1])])
    return np.vstack([*pieces, margin.points[-1]]), np.vstack(tips)


def _phases(count: int, teeth: Teeth) -> Floats:
    """Samples in teeth from the lobe's tip, with one on each corner of the waves."""
    small = teeth.double + 1
    corners = np.append(np.arange(small), np.arange(small) + _notch(teeth)) / small
    within = np.unique(np.round([*corners, _notch(teeth), *np.arange(0, 1, 1 / max(16, 240 // count))], 9))
    return np.append((np.arange(count)[:, None] + within).ravel(), count)


def _notch(teeth: Teeth) -> float:
    return 0.5 + 0.38 * teeth.lean


def _waves(phases: Floats, teeth: Teeth) -> Floats:
    """0 at a tip, and 1 in a notch."""

    def wave(at: Floats) -> Floats:
        triangle = np.interp(at % 1, (0, _notch(teeth), 1), (0, 1, 0))
        curved = triangle**2.4 if teeth.rounded > 0 else 1 - (1 - triangle) ** 2.4
        return np.asarray(triangle + abs(teeth.rounded) * (curved - triangle))

    return wave(phases) + (teeth.double_depth * wave(phases * (teeth.double + 1)) if teeth.double else 0)
