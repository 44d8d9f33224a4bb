"""How a tip makes wood: its segments, and the way that each of them heads.

A long shoot makes several segments in a year. A short shoot takes several years over one, and bears no side shoots.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, Mask, unit_columns
from ...randomness import stream
from .chance import Draw, next_keys, share, swing, swings
from .season import Season, between
from .tips import Tips

_LONGEST_SPAN = 6  # years for one segment
_SPAN_VARIATION = 0.3
_SHORTEST = 0.25  # in steps; a tip that would make less rests instead
_SHORTEST_SPUR = 0.3  # in steps: what a bud makes at the least

# Turns are in radians for each metre, and chance in radians for the root of each metre.
_TO_LIGHT = 0.3
_TWIGS_TO_LIGHT = 2.5  # more, in the weakest shoots, so that twigs comb out toward the sky
_OUTWARD = 0.12  # away from the trunk, which keeps limbs from crossing
_LIMB_RISE = 0.6
_TWIG_RISE = 2.5
_STEM_RISE = 0.9
_LEANS = (0.4, 1)  # times the setting, from seed to seed
_RIGHTING = 0.5  # of the final height, over which a lean falls to 1/e
_LEVELLING = 1.6
_DRIFT = (0.04, 0.22)  # by the crookedness
_JOLTS = 0.7  # in each metre: an end bud is lost, and the next one takes over
_JOLT = 8  # times the drift
_KINK = (0.05, 0.45)  # radians, for each segment
_WEAK_KINK = 0.1  # more, in the weakest shoots
_STEM_STEADINESS = 0.6  # the share of those two that the leader has
_MEMORY = 0.45  # how much of its last heading a segment keeps

_SIDE_BRANCH_SPAN = 0.9  # metres over which a side branch of a limb loses its drive to 1/e, with the most boughs
_LUCK_DRIFT = 0.3  # for the root of each metre, with the most masses
_LUCK_RANGE = (0.6, 1.08)
_LAGGING = 0.2  # so much lower may it fall, with the most boughs
_LUCK_FADING = 0.05  # for each metre


@dataclass(eq=False)
class Shoots:
    """What each tip has yet to make this year."""

    tips: Tips
    to_light: Floats
    lengths: Floats  # of each segment
    counts: Ints  # of all its segments
    spans: Ints  # the years until it goes on

    def where(self, marked: Mask) -> "Shoots":
        chosen = np.flatnonzero(marked)
        facts: tuple[Any, ...] = (self.to_light, self.lengths, self.counts, self.spans)
        return Shoots(self.tips.at(chosen), *(values.take(chosen, axis=-1) for values in facts))


def plan_shoots(tips: Tips, paces: Floats, to_light: Floats, season: Season) -> Shoots:
    """A tip that rests has a count of 0."""
    steps = np.maximum(paces / season.step, 1e-6)
    counts = np.maximum(np.rint(steps), 1)
    spans = np.rint((1 + _SPAN_VARIATION * swing(tips.keys, Draw.PACE)) / steps).clip(1, _LONGEST_SPAN)
    steps *= spans / counts
    shortest = min(_SHORTEST, _LONGEST_SPAN * season.gain / season.step / 2)  # in a veteran, half a leader's
    counts[(steps < shortest) & ~tips.is_bud & ~tips.is_stem] = 0
    lengths = season.step * np.maximum(steps, _SHORTEST_SPUR * (0.5 + share(tips.keys, Draw.PACE)) * tips.is_bud)
    return Shoots(tips, to_light, lengths, counts.astype(np.int16), spans.astype(np.int8))


def steer(shoots: Shoots, season: Season) -> None:
    """Give each tip the key, the aim, the heading and the luck of its next segment."""
    tips = shoots.tips
    habit = season.habit
    tips.keys = next_keys(tips.keys, 1)
    lengths = shoots.lengths
    roots = np.sqrt(lengths)
    freedom = np.where(tips.is_stem, _STEM_STEADINESS, 1)
    jolts = np.where(share(tips.keys, Draw.JOLT) < _JOLTS * lengths, _JOLT, 1)

    aims = tips.aims + swings(tips.keys, Draw.DRIFT) * (between(_DRIFT, habit.crookedness) * freedom * roots * jolts)
    weakness = (1 - tips.drives) ** 2
    aims += shoots.to_light * ((_TO_LIGHT + _TWIGS_TO_LIGHT * weakness) * lengths)
    aims[:2] += unit_columns(tips.positions[:2]) * (_OUTWARD * lengths * tips.drives * ~tips.is_stem)
    rise = _LIMB_RISE * habit.rise * (1 - weakness) + _TWIG_RISE * habit.twig_rise * weakness**2
    rise -= _LEVELLING * habit.sprays * (1 - tips.drives) * aims[2]
    aims[2] += lengths * np.where(tips.is_stem, _STEM_RISE, rise)
    if habit.lean and tips.is_stem.any():
        aims[:2] += _lean(tips.positions[2], season) * (_STEM_RISE * lengths * tips.is_stem)
    tips.aims = unit_columns(aims)

    kinks = swings(tips.keys, Draw.KINK) * (between(_KINK, habit.crookedness) * freedom + _WEAK_KINK * weakness)
    tips.headings = unit_columns(_MEMORY * tips.headings + (1 - _MEMORY) * tips.aims + kinks)

    if habit.boughs:
        tips.drives = tips.drives * np.exp(-habit.boughs * lengths / _SIDE_BRANCH_SPAN * ~tips.is_limb)

    luck = tips.luck + _LUCK_FADING * lengths * (1 - tips.luck)
    luck += _LUCK_DRIFT * habit.masses * roots * swing(tips.keys, Draw.LUCK)
    tips.luck = np.where(tips.is_stem, 1, luck.clip(_LUCK_RANGE[0] - _LAGGING * habit.boughs, _LUCK_RANGE[1]))


def _lean(heights: Floats, season: Season) -> Floats:
    """(2, n): the level way that the stem goes for each metre of its rise, at these heights."""
    bearing, amount = stream(season.seed, "lean").random(2)
    slopes = np.tan(np.radians(season.habit.lean * between(_LEANS, amount)))
    slopes *= np.exp(-heights / (_RIGHTING * season.habit.height))
    return np.outer((np.cos(2 * np.pi * bearing), np.sin(2 * np.pi * bearing)), slopes)
