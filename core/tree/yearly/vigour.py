"""Which tips grow this year, and how far.

A shoot's length is the leader's, times its rank, its light, and the reach that is left to it. The paper lets vigour
flow through every fork, where one number decides all and is hard to set. The rules here are our own, and local.
"""

import numpy as np

from ...arrays import UP, Floats, Mask, unit, unit_columns
from ...randomness import stream
from ..space.room import Cells
from .chance import Draw, share
from .season import Season, between
from .tips import Tips

_LEAST_LIGHT = (0.13, 0.02)  # that keeps a tip alive, by how well the tree bears shade
_DARKEST_SHARE = 0.3  # of the brightest tip's light: no tip needs more, so that a tree in the dark lingers
_FULL_LIGHT = (0.65, 0.4)  # more than this adds no growth
_LIGHT_EXPONENT = 0.7

_BUD_ROOM = 1.4  # in steps: the cell ahead of a bud, which must be free
_PUSHING = 2.5  # how many more tips a bud of the highest rank puts up with there

_TERRITORY = 0.1  # of the height: the strongest tip in a cell of this size gains rank
_LEAST_TERRITORY = 0.5  # metres
_RELEASE = 0.18  # how much of the way to a leader's rank it gains at each step, with no apical control
_OLD_RANKING = 0.5  # the power of its rank that a shoot's length follows in the oldest tree, whose shoots are alike
_CLIPPED_GAIN = 3  # in steps: the most that a side shoot grows in a year under shears
_LEVEL_PACE = 0.75  # of a level shoot, beside an upright one
_SPREADING = 0.95  # times the spread: that pace in a broad tree, which would else never reach its width
_DOWNWARD_SLOWING = 0.7  # of one that points straight down, unless the species hangs

# Shoots slow down toward the edge of their reach, as water and support grow dear. From no control to full control:
_WIDEST_AT = (0.54, 0.1)  # of the height
_ROUNDNESS = (2.2, 1.12)  # the power of the edge's superellipse
_WAISTS = (0.08, 0.9)  # of the height, in the least and the most top-heavy crown
_VASE = 1.15  # the power below the waist, in the most top-heavy
_SHOULDERS = 1.8  # times the power above it, with the fullest
_LEAST_DEPTH = 0.4  # of the height: shoots slow down as firmly in a crown that is shallower above its waist
_SIDE_REACH = (0.78, 0.9)  # of half the width; shoots overrun it, and limbs sag outward
_FOLLOWED_LEADER = 0.5  # from this leader on, the edge leans with the stem, or a narrow top would be bare
_SLOWING = 0.08  # of the height: over this distance, a shoot goes from its own pace to none
_CATCHING_UP = 0.5  # how much faster a shoot of a mature tree may grow far inside the edge

_SAPLING_FORTUNE = 0.1  # how much luck and favour count in a seedling
_LUCK_IN_HEIGHT = 0.7  # beside that in width
_LUCK_UNDER_A_LEADER = 3  # an exponent
_LOBES = 4  # waves over the directions from the crown's middle
_LOBE_FREQUENCIES = (2.5, 7)  # radians for each radian
_LOBE_DEPTH = 0.2  # of the reach, with the most masses
_LOBE_RANGE = (-1.6, 1.0)  # in standard deviations


def survivors(tips: Tips, season: Season, all_positions: Floats) -> Mask:
    """A tip needs light. A bud also needs free space ahead, which is used up by any tip there."""
    least = min(between(_LEAST_LIGHT, season.habit.shade), _DARKEST_SHARE * tips.light.max())
    is_lit = tips.light >= least * (0.5 + share(tips.keys, Draw.HARDINESS))
    room = _BUD_ROOM * season.step
    crowd = Cells(room, season.year).counts(all_positions, tips.positions + room * tips.headings)
    return np.asarray(tips.is_stem | is_lit & (~tips.is_bud | (crowd < 1 + _PUSHING * tips.drives)))


def thrift(tips: Tips, season: Season) -> Floats:
    """What each makes of its light, from 0 to 1."""
    return np.asarray(np.minimum(tips.light / between(_FULL_LIGHT, season.habit.shade), 1) ** _LIGHT_EXPONENT)


def released_drives(tips: Tips, thriving: Floats, season: Season, positions: Floats, drives: Floats) -> Floats:
    """Where no stronger shoot is near, a well-lit one becomes a leader. `positions` and `drives` are of all tips."""
    territory = max(_TERRITORY * season.height, _LEAST_TERRITORY)
    strongest = Cells(territory, season.year).greatest(positions, drives, tips.positions)
    release = _RELEASE * (1 - season.control) * max(season.gain / season.step, 1) ** 0.5
    return np.asarray(tips.drives / np.maximum(strongest, tips.drives) ** np.minimum(release * thriving, 1))


def paces(tips: Tips, thriving: Floats, season: Season) -> Floats:
    """Metres a year. A tree under shears fills their form, and has no edge of its own."""
    upright = tips.aims[2] ** 2
    by_direction = 1 / np.sqrt(upright + (1 - upright) / max(_LEVEL_PACE, _SPREADING * season.habit.spread) ** 2)
    by_direction *= 1 + _DOWNWARD_SLOWING * np.minimum(tips.aims[2], 0) * (
        min(season.habit.rise, season.habit.twig_rise, 0) + 1
    )
    most = 1 + _CATCHING_UP * season.maturity
    by_reach = most if season.clipped_size else np.clip(1 + _reach_left(tips, season), 0, most)
    ranks = tips.drives ** between(
        (1, _OLD_RANKING), (1 - season.habit.leader) * season.height / season.stature.final_height
    )
    gain = min(season.gain, _CLIPPED_GAIN * season.step) if season.clipped_size else season.gain
    return np.asarray(np.where(tips.is_stem, season.gain, gain) * ranks * thriving * by_direction * by_reach)


def _reach_left(tips: Tips, season: Season) -> Floats:
    """From last year's edge, in lengths over which a shoot slows down."""
    if season.year == 1 or not season.habit.branches:
        return np.zeros(len(tips))
    height = season.stature.height(season.year - 1)
    heaviness = season.habit.top_heavy * (season.adulthood**0.5 if season.habit.top_heavy > 0 else season.maturity)
    waist = between((between(_WIDEST_AT, season.control), _WAISTS[heaviness > 0]), abs(heaviness)) * height
    side = between(_SIDE_REACH, season.control) * season.stature.width(season.year - 1) / 2
    x, y, z = tips.positions
    roundness = between(_ROUNDNESS, season.control)
    lower = between((roundness, _VASE), max(heaviness, 0))
    upper = roundness * _SHOULDERS**season.habit.shoulders
    power = upper if upper == lower else np.where(z < waist, lower, upper)
    up = np.abs(z - waist) / np.where(z < waist, between((waist, height), season.control**2), height - waist)
    following = min(season.habit.leader / _FOLLOWED_LEADER, 1) * z / max(season.top, season.step)
    out = np.hypot(x - following * season.leader_at[0], y - following * season.leader_at[1]) / side * ~tips.is_stem
    fortune = 1 + (tips.luck * _favour(tips, season, waist) - 1) * between((_SAPLING_FORTUNE, 1), season.maturity)
    # Below a leader, an unlucky limb is only shorter. If it also had to stay lower, the top would be a bare spike.
    up /= 1 + (fortune - 1) * _LUCK_IN_HEIGHT * (1 - season.habit.leader) ** _LUCK_UNDER_A_LEADER
    used = (up**power + (out / fortune) ** power) ** (1 / power)
    return np.asarray(
        (1 - used) * max(height - waist, _LEAST_DEPTH * height) / (_SLOWING * season.height + season.gain)
    )


def _favour(tips: Tips, season: Season, waist: float) -> Floats:
    """Some sides of a tree do better than others all its life, as its roots and the weather have it."""
    rng = stream(season.seed, "favour")
    waves = unit(rng.random((_LOBES, 3)) - 0.5) * np.linspace(*_LOBE_FREQUENCIES, _LOBES)[:, None]
    ways = unit_columns(tips.positions - waist * UP[:, None])
    noise = np.sin(waves @ ways + 2 * np.pi * rng.random((_LOBES, 1))).sum(axis=0) / (_LOBES / 2) ** 0.5
    return np.asarray(1 + _LOBE_DEPTH * season.habit.masses * noise.clip(*_LOBE_RANGE) * (1 - ways[2].clip(0) ** 4))
