"""The side buds that a new segment leaves behind, and the dormant ones that wake on old wood."""

import math

import numpy as np

from ...arrays import Floats, Ints, Mask, column_cross, column_dot, smoothstep, unit_columns
from ...geometry.paths import perpendiculars
from ...randomness import stream
from .chance import Draw, next_keys, share, swing
from .history import History
from .season import Season, between
from .shoots import Shoots
from .tips import Tips

# By the order of the buds: the degrees from one node's bud to the next node's, and the buds at a node.
_ORDERS = {"spiral": (137.5, 1), "opposite": (90, 2), "two-ranked": (180, 1), "whorled": (137.5, 2)}
_WHORL = 5  # buds in a ring on the leader
_BETWEEN_WHORLS = (0.4, 0.7)  # how well a tree bears shade, from a pine that has no buds there to a spruce

_SPROUTING = (0.0, 0.95, 0.6)  # the chance of each, by the buds at a node
_SPROUTING_LIGHT = (0.45, 0.12)  # in less, fewer sprout; by how well the tree bears shade
_SHORTEST_BEARER = 0.4  # in steps

_ANGLE_VARIATION = 0.2
_LOWER_ANGLE = 0.2  # how much wider the angle is at the foot of a year's shoot
_SPRAY_FLATTENING = 0.85
_TWIST = 0.6  # radians at each node
_UPRIGHT = 0.85  # the sine of the elevation from which a shoot bears its buds all around

# A bud's drive, as a share of its bearer's.
_DRIVES = (0.18, 0.88)
_DRIVE_SKEW = (1.6, 0.6)  # an exponent on chance, by apical control: few strong side shoots, or many alike
_CONTROLLED = (1.0, 0.72)
_AT_FOOT = 0.4  # of a year's shoot; the strongest buds are at its end
_UNDERSIDE = 0.3  # less, for a bud that points down
_SAPLING_DRIVE = 0.45  # an exponent: a seedling has few shoots, and drives them all hard
_FORK_DRIVE = 0.97
_BOUGHS = 0.38  # the share of the limbs that run ahead
_BOUGH_DRIVE = 0.8  # how much of the way to the leader's drive they gain, with the most boughs
_LESSER_LIMB_LAG = 0.3  # the luck that the others then lose,
_SIDE_BRANCH_LAG = 0.2  # and each side branch
_LIMB_HANDICAP = 0.6  # the most luck that a limb on the leader starts without, with the most masses

_FORKS = 0.9  # in each metre, with the most forking
_FORK_ANGLE = 0.75  # of the branch angle
_FORK_SWERVE = 0.35  # radians, by which the old shoot gives way
_ZIGZAG = 0.3  # radians away from each single bud, with the most crookedness

_LIMB_STAGGER = 0.3  # from one main limb up to the next, in the final diameter of the trunk
_LIMB_JITTER = 0.2  # of the angle between two
_FIRST_LIMB = 50  # the way to a main limb's key
_FIRST_DORMANT = 100  # the way to a dormant bud's key, beyond those to the other buds'
_WOKEN_LIGHT = 0.3  # what a dormant bud starts from


def side_buds(shoots: Shoots, number: int, season: Season) -> list[Tips]:
    """Of the segments that were just made, each the `number`th of its shoot. Their tips swerve from the buds."""
    tips = shoots.tips
    habit = season.habit
    if not habit.branches:
        return []
    degrees, count = _ORDERS[habit.buds]
    tips.sides = _next_sides(tips, math.radians(degrees), habit.sprays)
    is_last = shoots.counts == number
    is_bearer = shoots.lengths > _SHORTEST_BEARER * season.step
    forks = is_last & is_bearer & _is_forking(shoots, season)
    chances = _SPROUTING[count] * np.minimum(tips.light / between(_SPROUTING_LIGHT, habit.shade), 1) * is_bearer
    places = number / shoots.counts

    if habit.buds == "whorled":
        is_ring = tips.is_stem & is_last
        places = np.where(tips.is_stem & ~is_last, 0, 1)
        on_stem = smoothstep(*_BETWEEN_WHORLS, np.array(habit.shade)) * ~is_last
        chances = chances / _SPROUTING[count] * np.where(tips.is_stem, on_stem, 1)
        ring = np.flatnonzero(is_ring)
        buds = [_sprout(tips.at(ring), member, _WHORL, 1, False, season) for member in range(_WHORL)]
    else:
        buds = []
    for member in range(count):
        is_fork = forks & (member == 0)
        chosen = np.flatnonzero(is_fork | (share(next_keys(tips.keys, 2 + member), Draw.SPROUT) < chances))
        buds.append(_sprout(tips.at(chosen), member, count, places.take(chosen), is_fork.take(chosen), season))

    zigzag = _ZIGZAG * habit.crookedness * is_bearer if count == 1 else 0
    tips.headings = unit_columns(tips.headings - tips.sides * (zigzag + _FORK_SWERVE * forks))
    tips.aims = tips.aims - tips.sides * (_FORK_SWERVE * forks)
    tips.is_stem = tips.is_stem & ~(forks & (share(tips.keys, Draw.SUCCESSION) > season.control**0.5))
    return buds + _main_limbs(shoots, season) if habit.limbs > 1 and tips.is_stem.any() else buds


def _main_limbs(shoots: Shoots, season: Season) -> list[Tips]:
    """The stem gives them off one above the other, all around, and then turns into the last."""
    tips = shoots.tips
    habit = season.habit
    rng = stream(season.seed, "main limbs")
    turns = rng.random() + (np.argsort(rng.random(habit.limbs)) + _LIMB_JITTER * rng.random(habit.limbs)) / habit.limbs
    angles = _FORK_ANGLE * math.radians(habit.angle) * (1 + _ANGLE_VARIATION * rng.uniform(-1, 1, habit.limbs))
    ways = np.vstack(
        [np.sin(angles) * np.array([np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)]), np.cos(angles)]
    )
    lowest = max(habit.bare_trunk, season.step) * (1 + season.stature.forest)
    heights = lowest + _LIMB_STAGGER * season.stature.final_diameter * np.arange(habit.limbs)
    before = tips.positions[2] - shoots.lengths * tips.headings[2]

    buds = []
    for number in range(habit.limbs - 1):
        limb = tips.where(tips.is_stem & (before <= heights[number]) & (tips.positions[2] > heights[number]))
        limb.keys = next_keys(limb.keys, _FIRST_LIMB + number)
        limb.headings = limb.aims = np.repeat(ways[:, [number]], len(limb), axis=1)
        limb.is_stem = np.zeros(len(limb), bool)
        buds.append(limb)
    is_last = tips.is_stem & (tips.positions[2] > heights[-2])
    tips.aims[:, is_last] = unit_columns(ways[:, -1:] + tips.aims[:, is_last])
    tips.is_stem = tips.is_stem & ~is_last
    return buds


def wake_buds(history: History, nodes: Ints, drive: float, season: Season) -> Tips:
    """A dormant bud on each of these nodes. A node that is given twice gets two."""
    nodes = np.sort(nodes)
    repeats = np.arange(len(nodes)) - np.searchsorted(nodes, nodes)
    keys = next_keys(next_keys(history.keys.take(nodes), _FIRST_DORMANT + season.year), repeats.astype(np.uint64))
    positions = history.positions.take(nodes, axis=1).astype(float)
    along = unit_columns(positions - history.positions.take(history.parents.take(nodes), axis=1))
    across, over = perpendiculars(along)
    bearings = 2 * np.pi * share(keys, Draw.BEARING)
    angle = math.radians(season.habit.angle)
    headings = math.cos(angle) * along + math.sin(angle) * (across * np.cos(bearings) + over * np.sin(bearings))
    return Tips(
        nodes=nodes,
        keys=keys,
        positions=positions,
        headings=headings,
        aims=headings.copy(),
        sides=unit_columns(column_cross(along, headings)),
        drives=drive * (1 + share(keys, Draw.DRIVE)) / 2,
        luck=np.ones(len(nodes)),
        is_limb=np.zeros(len(nodes), bool),
        light=np.full(len(nodes), _WOKEN_LIGHT),
        is_stem=np.zeros(len(nodes), bool),
        is_bud=np.ones(len(nodes), bool),
    )


def _next_sides(tips: Tips, turn: float, sprays: float) -> Floats:
    """Turned about the shoot. In a flat spray, the shoot twists until its buds lie left and right."""
    headings = tips.headings
    sides = _turn_about(headings, tips.sides - headings * column_dot(tips.sides, headings), turn)
    if sprays:
        sides[2] *= np.where(np.abs(headings[2]) < _UPRIGHT, 1 - _SPRAY_FLATTENING * sprays, 1)
        sides -= headings * column_dot(sides, headings)
    if turn == math.pi:  # an upright shoot twists, or two ranks of buds would make a flat tree
        sides = np.where(np.abs(headings[2]) < _UPRIGHT, sides, _turn_about(headings, sides, _TWIST))
    return unit_columns(sides)


def _turn_about(axes: Floats, vectors: Floats, angle: float) -> Floats:
    return np.asarray(math.cos(angle) * vectors + math.sin(angle) * column_cross(axes, vectors))


def _is_forking(shoots: Shoots, season: Season) -> Mask:
    tips = shoots.tips
    chances = _FORKS * season.habit.forking * shoots.lengths * shoots.counts**0.5
    is_free = season.habit.limbs == 1 and not season.clipped_size
    may_fork = ~tips.is_stem | (tips.positions[2] > season.habit.bare_trunk) & is_free
    return np.asarray(may_fork & (share(tips.keys, Draw.FORK) < chances))


def _sprout(buds: Tips, member: int, count: int, places: Floats | int, is_fork: Mask | bool, season: Season) -> Tips:
    """From copies of their bearers. `places` run along the year's shoot, up to 1 at its end."""
    buds.keys = next_keys(buds.keys, 2 + member)
    outward = _turn_about(buds.headings, buds.sides, 2 * math.pi * member / count) if member else buds.sides
    angles = math.radians(season.habit.angle) * (1 + _ANGLE_VARIATION * swing(buds.keys, Draw.ANGLE))
    angles *= np.where(is_fork, _FORK_ANGLE, 1 + _LOWER_ANGLE * (1 - places))
    buds.sides = column_cross(buds.headings, outward)
    buds.headings = np.cos(angles) * buds.headings + np.sin(angles) * outward
    buds.aims = buds.headings

    weakest, strongest = _DRIVES
    drives = weakest + (strongest - weakest) * share(buds.keys, Draw.DRIVE) ** between(_DRIVE_SKEW, season.control)
    drives *= between(_CONTROLLED, season.habit.leader) * (_AT_FOOT + (1 - _AT_FOOT) * places**2)
    drives *= 1 + _UNDERSIDE * np.minimum(outward[2], 0)
    drives **= between((_SAPLING_DRIVE, 1), season.maturity**0.5)
    is_new_limb = buds.is_stem & ~np.asarray(is_fork)
    if boughs := season.habit.boughs:
        is_bough = is_new_limb & (share(buds.keys, Draw.LUCK) < _BOUGHS * places)
        drives = np.where(is_bough, drives + boughs * _BOUGH_DRIVE * (1 - drives), drives)
        lags = np.where(is_new_limb, _LESSER_LIMB_LAG, _SIDE_BRANCH_LAG)
        buds.luck = buds.luck - boughs * lags * ~(is_bough | is_fork)
    buds.drives = buds.drives * np.where(is_fork, _FORK_DRIVE, drives)
    buds.luck = buds.luck - is_new_limb * _LIMB_HANDICAP * season.habit.masses * share(buds.keys, Draw.LUCK)
    buds.is_limb = buds.is_stem | buds.is_limb & is_fork
    buds.is_stem = np.zeros(len(buds), bool)
    buds.is_bud = np.ones(len(buds), bool)
    return buds
