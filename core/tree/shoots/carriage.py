"""How a shoot is carried, beside the twig that it stands for: fuller in the sun, tilted to the light, or hanging.

The model is our own. It goes by each twig's own place and past, so a cut elsewhere changes no shoot.
"""

from collections.abc import Mapping

import numpy as np

from ...arrays import UP, Floats, lengths, row_dot, smoothstep, unit
from ...randomness import stream
from .twigs import TwigPlan

BEARING_FACTS = (
    "light",
    "to_light",
    "leads",
    "fullness",
)  # the attributes of a skeleton that count here, where it has them

_SUNNY = (0.08, 0.36)  # shares of the sky's light
_SHADY = (0.2, 0.07)
_STUNTING = 0.55
_FLUSH_SIZES = (0.45, 1.05)  # of the longest shoot
_GROWN_FROM = 6  # metres from the foot; nearer to it, a sapling keeps more of its own size and poise
_SHINGLING = 1.6  # the slope of a shoot's plane, beside the level part of the way to its light
_LYING_DOWN = 0.6  # how much of its rise out of that plane it loses
_UNEVEN_HANG = 0.6  # the exponent of a shoot's chance
_HANG_PULL = 3.2  # beside its own direction
_HANG_STRETCH = 0.45  # of the longest shoot, unless it would reach the ground
_CHANCES = 4093  # a prime


def carry_shoots(
    feet: Floats, ways: Floats, reaches: Floats, facts: Mapping[str, Floats], plan: TwigPlan, seed: int
) -> tuple[Floats, Floats, Floats]:
    """The way of each, the side to which its plane faces, and its reach as a share of the longest."""
    shoots = plan.shoots
    light = facts.get("light", np.ones(len(feet)))
    sunny = smoothstep(*_SUNNY, light)
    grown = np.minimum(lengths(feet) / _GROWN_FROM, 1) if "light" in facts else np.ones(len(feet))
    is_side = 1 - facts.get("leads", np.zeros(len(feet))).astype(float)
    if shoots.flush and "light" in facts:
        # A shoot in the sun makes side twigs in its first summer, which the skeleton has only years later.
        flush = shoots.flush * grown
        least = flush * sunny * np.interp(chances(feet, seed)[1], (0, 1), _FLUSH_SIZES)
        reaches = np.maximum(reaches * (1 - _STUNTING * flush * smoothstep(*_SHADY, light)), least)
        reaches = reaches * (1 - flush * is_side * (1 - facts["fullness"]))
    uppers = np.tile(UP, (len(feet), 1))
    if shoots.shingle and "to_light" in facts:
        shingles = (shoots.shingle * sunny * is_side)[:, None]
        uppers[:, :2] = _SHINGLING * shingles * facts["to_light"][:, :2]
        uppers = unit(uppers)
        ways = unit(ways - _LYING_DOWN * shingles * row_dot(ways, uppers)[:, None] * uppers)
    if shoots.hang:
        weights = shoots.hang * grown * is_side * chances(feet + ways, seed)[0] ** _UNEVEN_HANG
        ways = unit(ways - _HANG_PULL * weights[:, None] * UP)
        reaches = np.minimum(reaches + _HANG_STRETCH * weights**2, np.maximum(reaches, feet[:, 2] / plan.length))
    return ways, uppers, reaches


def chances(points: Floats, seed: int) -> Floats:
    """Three numbers from 0 to 1 for each point, by its place alone."""
    picks = (np.abs(points).sum(axis=1) * 1e5).astype(np.int64) % _CHANCES
    return stream(seed, "shoots").random((3, _CHANCES))[:, picks]
