"""Where in a crown weak shoots die: between its billows, and below its lift. The model is our own.

Strong shoots cross these gaps, so limbs run bare from one billow to the next. The billows keep their places for life.
"""

import functools

import numpy as np
from scipy.spatial import KDTree

from ...arrays import Floats, Mask, smoothstep
from ...randomness import stream
from ..spec.habit import Habit
from .chance import Draw, share
from .season import Season, between
from .tips import Tips

_ACROSS = 6  # billows along each side of a block that repeats
_SAMPLES = 8  # for each of them
_SCATTER = 0.8  # of the way between two
_SIZES = (0.75, 1.3)  # times the usual one

_FLATTEST = 2.4  # their width over their height, in tiers
_BILLOW_EDGE = (0.85, 0.42)  # its distance from the middle in spacings, from the fewest gaps to the most
_FRAYING = 0.1  # of a spacing, either way
_THINNING = (-0.12, 0.06)  # spacings beyond the edge, over which shoots dwindle
_THINNEST = 0.85  # the share of their length that they lose there, with the most billows
_LIFT_FADING = 0.12  # of the height
_CLIMBING = 0.15  # the sine of the elevation from which a strong shoot gets out from below the lift
_CROSSING = (0.35, 0.7)  # the drives from which a shoot gets through, from the hardiest to the weakest
_RANKS = (1, 0.4)  # times those, by the leader, below which all limbs have a lower rank


def is_in_gap(tips: Tips, season: Season) -> Mask:
    habit = season.habit
    if not (habit.billows or habit.lift) or season.clipped_size:
        return np.zeros(len(tips), bool)
    frailty = share(tips.keys, Draw.SUCCESSION)
    crossing = np.interp(share(tips.keys, Draw.HARDINESS), (0, 1), _CROSSING)
    is_weak = tips.drives < crossing * between(_RANKS, habit.leader**2)
    is_lost = np.zeros(len(tips), bool)
    if habit.billows:
        edge = between(_BILLOW_EDGE, habit.billows * season.maturity) + _FRAYING * (2 * frailty - 1)
        is_lost |= is_weak & (_from_billows(tips.positions, habit, season.seed) > edge)
    if habit.lift:
        base = habit.lift * season.maturity * season.adulthood
        is_low = tips.positions[2] < (base - _LIFT_FADING * frailty**2) * season.top
        gets_out = ~is_weak & (tips.aims[2] > _CLIMBING) & (not habit.keeps_its_trunk)
        is_lost |= is_low & ~gets_out & ~tips.is_stem
    return is_lost


def fullness(positions: Floats, habit: Habit, seed: int) -> Floats:
    """Of the shoots that grew at these places: 1 deep in a billow, and less on what crosses a gap."""
    if not habit.billows:
        return np.ones(positions.shape[1], np.float32)
    beyond = _from_billows(positions, habit, seed) - between(_BILLOW_EDGE, habit.billows)
    return np.asarray(1 - _THINNEST * habit.billows * smoothstep(*_THINNING, beyond), np.float32)


def _from_billows(positions: Floats, habit: Habit, seed: int) -> Floats:
    """The distance to the middle of the nearest, in spacings."""
    spacing = habit.billow_size
    flatness = _FLATTEST**habit.tiers
    scales = np.array([[flatness**-0.33], [flatness**-0.33], [flatness**0.67]]) / spacing
    starts = _ACROSS * stream(seed, "billows").random((3, 1))
    cells = np.floor((positions * scales + starts) * _SAMPLES).astype(np.intp) % (_ACROSS * _SAMPLES)
    # Near a leader, a gap would cut whole whorls out of the top.
    off_axis = np.minimum(np.hypot(*positions[:2]) / (habit.leader**2 * spacing + 1e-9), 1)
    return np.asarray(_block()[tuple(cells)] * off_axis)


@functools.cache
def _block() -> Floats:
    rng = stream(0, "billows")
    corners = np.indices((_ACROSS,) * 3).reshape(3, -1).T
    middles = (corners + _SCATTER * rng.random(corners.shape)) % _ACROSS
    side = _ACROSS * _SAMPLES
    places = np.indices((side,) * 3).reshape(3, -1).T / _SAMPLES
    distances, nearest = KDTree(middles, boxsize=_ACROSS).query(places)
    return np.asarray(distances / rng.uniform(*_SIZES, len(middles))[nearest]).reshape(side, side, side)
