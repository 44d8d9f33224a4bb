"""Which branches die: those whose light does not pay for their wood. They linger, and then fall."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Mask
from ..growth.lineage import Lineage
from .chance import Draw, share
from .history import History
from .season import Season, between

_UPKEEP = (0.05, 0.012)  # light for each metre of wood, by how well the tree bears shade

# A side branch must also be full enough for its length, so that of many rival limbs a few are left.
_FULLNESS = (0.25, 1.3)  # light, for a branch whose foliage is a metre out, by the masses
_FULLNESS_EXPONENT = (2.0, 2.45)  # of that distance
_SIDE_SHARE = 0.4  # of the light at a fork; a branch with more is no side branch
_MAIN_LIMB = 0.04  # a limb with this share of the tree's light is never too lank
_GRACE = 5  # years in which a new branch need not be full
_BROWSING_GRACE = 2  # years for which a branch stays on the bare trunk
_VARIATION = 0.4  # of these needs, from branch to branch

# Thinning: a limb must carry a share of the crown that befits its length.
_LIMB_SHARE = 0.2  # of the tree's light, for a limb as long as the crown is deep, with the most thinning
_LIMB_EXPONENT = 3  # of that length
_MOST_THINNED = (0.4, 0.09)  # of the tree's light at one time, in youth and in age
_THINNING_ENDS = (1.2, 2.4)  # in the years to be half grown: after its youth, a crown closes its gaps slowly

_LINGERING = 1.6  # years, for the root of each metre that a dead branch bears
_LONGEST_LINGERING = 14  # years
_YOUNG_LINGERING = 0.17  # of the tree's age, at the most
_STUB = 0.5  # metres, about
_STUB_BEARS = 3  # metres of wood; a smaller branch leaves none, and nor does one on a sapling
_STUB_LINGERING = 4  # times as long


class _Sides(NamedTuple):
    """The first node of each side branch."""

    places: Ints  # among the living
    nodes: Ints
    ages: Ints
    light: Floats
    shares: Floats  # of the tree's light
    reaches: Floats  # the mean way along the wood to its foliage
    depth: float  # that way in the whole crown


def shed_branches(history: History, living: Ints, tips: Ints, light: Floats, season: Season) -> Ints:
    """Note the deaths among the `living` nodes, and return those that are left. `light` is that at these `tips`."""
    lineage = history.lineage_among(living)
    lengths = history.lengths.take(living).astype(float)
    gathered = np.bincount(history.numbers_among(living).take(tips), light, len(living)).astype(float)
    income = lineage.carried(gathered)
    wood = lineage.carried(lengths)

    is_failing = income <= between(_UPKEEP, season.habit.shade) * wood
    is_thinned = np.zeros(len(living), bool)
    if not season.clipped_size:
        sides = _side_branches(history, living, lineage, gathered, income, season)
        is_thinned[_thinned(history, sides, season)] = True
        is_failing[sides.places] |= _is_outgrown(history, sides, season)
        is_failing |= is_thinned
        if season.habit.limbs > 1:
            is_failing |= _is_below_main_limbs(history, living, lineage, season)
    is_failing &= income < income[0] / 2  # the tree keeps its best way to the light
    if season.is_cut:
        is_failing &= ~_bears_fresh_cut(history, living, lineage, season.year)
    if (is_kept := history.is_kept.take(living)).any():
        is_failing &= lineage.carried(is_kept) == 0
    is_dead = lineage.inherited(is_failing, np.logical_or)

    dead = living[is_dead]
    history.died[dead] = season.year
    is_stub = lineage.inherited(lengths * is_dead)[is_dead] < 2 * _STUB * share(history.keys.take(dead), Draw.PACE)
    years = np.minimum(_LINGERING * np.sqrt(wood[is_dead]), min(_LONGEST_LINGERING, _YOUNG_LINGERING * season.year))
    years *= 1 - season.habit.thinning * (1 - season.adulthood)
    if is_thinned.any():  # these go at once
        years[lineage.inherited(is_thinned & is_failing, np.logical_or)[is_dead]] = 0
    history.fell[dead] = season.year + np.where(
        is_stub & (wood[is_dead] > _STUB_BEARS) & (season.maturity == 1), _STUB_LINGERING * years, years
    ).astype(int)
    return np.asarray(living[~is_dead])


def _bears_fresh_cut(history: History, living: Ints, lineage: Lineage, year: int) -> Mask:
    """Its new shoots get as long to prove themselves as a new branch does."""
    sawn = np.flatnonzero(history.is_sawn[: history.count])
    stumps = history.parents.take(sawn[history.fell.take(sawn) > year - _GRACE])
    return np.asarray(lineage.carried(np.isin(living, stumps)) > 0)


def _side_branches(
    history: History, living: Ints, lineage: Lineage, gathered: Floats, income: Floats, season: Season
) -> _Sides:
    along = history.ways.take(living)
    ways = lineage.carried(gathered * along)
    places = np.flatnonzero((income < _SIDE_SHARE * income.take(lineage.parents)) & (income > 0))
    nodes = living.take(places)
    light = income.take(places)
    reaches = (ways.take(places) / light - along.take(places)).clip(0)
    depth = max(ways[0] / income[0] - season.bare_trunk, season.step) if len(places) else season.step
    return _Sides(places, nodes, season.year - history.born.take(nodes), light, light / income[0], reaches, depth)


def _is_outgrown(history: History, sides: _Sides, season: Season) -> Mask:
    """Too lank, or too low on the trunk."""
    masses = season.habit.masses
    needs = 1 + _VARIATION * (2 * share(history.keys.take(sides.nodes), Draw.HARDINESS) - 1)
    least = needs * between(_FULLNESS, masses) * sides.reaches ** between(_FULLNESS_EXPONENT, masses)
    is_lank = (sides.light < least) & (sides.ages >= _GRACE) & (sides.shares < _MAIN_LIMB)

    bearers = history.parents.take(sides.nodes)
    bare = season.bare_trunk * (needs if season.habit.limbs == 1 else 1)  # main limbs begin just above it
    is_low = history.is_stem.take(bearers) & (history.positions[2].take(bearers) < bare)
    return np.asarray((is_lank | is_low & (sides.ages >= _BROWSING_GRACE)) & ~history.is_stem.take(sides.nodes))


def _is_below_main_limbs(history: History, living: Ints, lineage: Lineage, season: Season) -> Mask:
    """However strong a lower branch is, it must not take their place."""
    bearers = living.take(lineage.parents)
    is_below = history.is_stem.take(bearers) & (history.positions[2].take(bearers) < season.bare_trunk)
    return np.asarray(is_below & ~history.is_stem.take(living) & (season.year - history.born.take(living) >= _GRACE))


def _thinned(history: History, sides: _Sides, season: Season) -> Ints:
    """Their places among the living. The most meagre go first."""
    habit = season.habit
    may_go = (sides.ages >= _GRACE) & ~(history.is_stem.take(sides.nodes) & habit.keeps_its_trunk)
    wants = habit.thinning * _LIMB_SHARE * (sides.reaches / sides.depth) ** _LIMB_EXPONENT / sides.shares
    wanting = np.flatnonzero(may_go & (wants > 1))
    wanting = wanting[np.argsort(-wants[wanting], kind="stable")]
    most = habit.thinning * between(_MOST_THINNED, season.passed(*_THINNING_ENDS))
    return sides.places.take(wanting[np.cumsum(sides.shares[wanting]) < most])
