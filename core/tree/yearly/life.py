"""One tree's life, a year at a time. No year depends on the age to which the tree will grow."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, smoothstep
from ...errors import SpecError
from ...randomness import stream
from ..space.sky import Foliage, Sky
from ..spec.stature import MAX_SHOOTS, Stature
from .buds import side_buds, wake_buds
from .cuts import find_cuts
from .gaps import is_in_gap
from .history import NEVER, History
from .plot import Plot
from .season import Season
from .shedding import shed_branches
from .shoots import Shoots, plan_shoots, steer
from .standing import BEAM_EXPONENT
from .tips import Tips
from .vigour import paces, released_drives, survivors, thrift

_LEAF_AREA = 1.35  # at a tip, in square steps
_MOST_SHADING_TIPS = 6000  # beyond this many, some stand for the others
_LEAST_CELL = 0.3  # metres, in the grid of light
_LIGHT_MEMORY = 0.5  # the share of its earlier light that a tip keeps
_AHEAD = 0.6  # in steps: where a tip looks for light
_UNDERGROWTH = 1.3  # times the bare trunk: up to here, shoots are browsed and overgrown
_AT_GROUND = 0.15  # of the light
_FAVOURED_SHADE = 0.6  # the share of the shade that a limb feels once it has been shaped by hand

_RECKONING = 3  # years from one shedding to the next
_SAPLING_YEARS = 9  # before which it sheds every year
_WAKING = 0.02  # the share of the living nodes on which a dormant bud then wakes
_OLD_WOOD_BIAS = 2  # an exponent, by which more of them wake on old wood
_WOKEN_DRIVE = 0.5
_STOPPED_DRIVE = 0.25  # of a bud that wakes behind a shoot which the scene has stopped
_OPENNESS_CHANGE = 0.2  # in a year
_SHADED_TRUNK = 0.6  # the power of the openness that the trunk's diameter follows
_HEAVIEST_LOAD = 85  # for each metre of new shoot, so that a tree with few shoots stays thin


@dataclass(frozen=True)
class Seed:
    """All that a tree brings to its place."""

    number: int
    stature: Stature
    cuts: tuple[tuple[float, ...], ...] = ()  # each a place in tree heights, and the age at which it is cut
    sag: float = 0  # of the tree on which those places are
    handwork: Hashable = None  # all that decides which limbs a gardener looks after


@dataclass(eq=False)
class Life:
    """Its fields decide all of its years, so they are its key in a cache, however far it has grown."""

    seed: Seed
    plot: Plot
    company: tuple[Hashable, int] | None = None  # the members of its grove, and which of them it is

    def __post_init__(self) -> None:
        self.age = 0
        self.history = History(self.seed.stature.habit.twig_diameter / 2)
        self.foliage = Foliage(np.zeros((3, 0)), 0)  # as the last year began
        self._living: Ints = np.zeros(1, np.intp)  # nodes, as of the last shedding
        self._reckoned = 1  # the count of nodes then
        self._openness = 1.0  # the share of the light that the scene has left it of late
        self._moment = 0.0  # of all loads, at the foot
        self._waiting: dict[int, list[Tips]] = defaultdict(list)  # by the year in which they go on
        self._waiting[1].append(Tips.seedling(self.seed.number))

    def grow_year(self, rivals: Foliage | None = None) -> None:
        """`rivals` is the foliage of the trees around."""
        if self.history.count > MAX_SHOOTS:
            raise SpecError(f"By {self.age} years the tree has made over {MAX_SHOOTS:,} shoots, which is the limit.")
        if places := [cut[:3] for cut in self.seed.cuts if cut[3] == self.age]:
            self._cut(*find_cuts(self.history, places, self.season, self.plot.sag(self.seed.sag)))
        self.age += 1
        season = self.season
        first_new = self.history.count
        if self._waiting.get(self.age):
            self._extend(self._plan(season, rivals), season)
            self._thicken(slice(first_new, self.history.count), season)
        if self.age % _RECKONING == 0 or self.age < _SAPLING_YEARS:
            self._shed(season)

    def keep(self, nodes: Ints) -> None:
        """From now on it sheds neither these nodes nor the wood below them."""
        self.history.is_kept[nodes] = True

    def favour(self, node: int) -> None:
        """From now on, all that this node bears is kept in the light."""
        history = self.history
        history.is_favoured[node] = True
        so_far = history.is_favoured[: history.count]
        so_far[:] = history.lineage(history.count).inherited(so_far, np.logical_or)

    @property
    def season(self) -> Season:
        seed = self.seed
        groups = self._all_tips()
        top = max((float(tips.positions[2].max()) for tips in groups), default=0)
        x, y, _ = next((tips.positions[:, tips.is_stem.argmax()] for tips in groups if tips.is_stem.any()), (0, 0, 0))
        is_cut = any(cut[3] < self.age for cut in seed.cuts)
        return Season(seed.stature, self.age, seed.number, top, (x, y), is_cut, self.plot.form_size)

    def _plan(self, season: Season, rivals: Foliage | None) -> Shoots:
        groups = self._all_tips()
        positions = np.concatenate([tips.positions for tips in groups], axis=1)
        drives = np.concatenate([tips.drives for tips in groups])
        stride = 1 + len(drives) // _MOST_SHADING_TIPS
        self.foliage = Foliage(positions[:, ::stride].copy(), stride * _LEAF_AREA * season.step**2)

        tips = Tips.joined(self._waiting.pop(self.age))
        light, to_light = self._light(tips, season, rivals)
        tips.light = _LIGHT_MEMORY * tips.light + (1 - _LIGHT_MEMORY) * light
        is_lost = is_in_gap(tips, season) & ~self.history.is_favoured.take(tips.nodes)
        chosen = np.flatnonzero(survivors(tips, season, positions) & ~is_lost)
        tips = tips.at(chosen)
        thriving = thrift(tips, season)
        tips.drives = released_drives(tips, thriving, season, positions, drives)
        return plan_shoots(tips, paces(tips, thriving, season), to_light.take(chosen, axis=1), season)

    def _light(self, tips: Tips, season: Season, rivals: Foliage | None) -> tuple[Floats, Floats]:
        sky = Sky(self.age + self.seed.number)
        points = tips.positions + _AHEAD * season.step * tips.headings
        shade = self.plot.shade(sky, points, rivals)
        self._openness += _OPENNESS_CHANGE * (float(np.exp(-shade).mean()) - self._openness)
        depths = sky.depth_in(self.foliage, points, _LEAST_CELL) + shade
        if season.stature.forest:
            depths += season.forest_depth(sky.directions, points)
        is_favoured = self.history.is_favoured.take(tips.nodes)
        depths[:, is_favoured] *= _FAVOURED_SHADE
        light, to_light = sky.light(depths)
        if season.bare_trunk:
            is_clear = np.maximum(
                smoothstep(0, _UNDERGROWTH * season.bare_trunk, points[2]), tips.is_stem | is_favoured
            )
            light *= _AT_GROUND + (1 - _AT_GROUND) * is_clear
        return light, to_light

    def _extend(self, shoots: Shoots, season: Season) -> None:
        """All shoots make their first segment, then those that have more their second, and so on."""
        number = 0
        while len(shoots.tips):
            is_done = shoots.counts == number
            self._wait(shoots.tips, np.where(is_done, shoots.spans, 0))
            number += 1
            shoots = self._add_segments(shoots.where(~is_done), season)
            for buds in side_buds(shoots, number, season):
                self._wait(buds, self.history.spans.take(buds.nodes))

    def _add_segments(self, shoots: Shoots, season: Season) -> Shoots:
        """Those that the scene stops are left out. A bud behind each may then try another way."""
        steer(shoots, season)
        tips = shoots.tips
        ends, is_free = self.plot.pass_through(tips, shoots.lengths)
        if not is_free.all():
            self._wait(wake_buds(self.history, tips.nodes[~is_free & ~tips.is_bud], _STOPPED_DRIVE, season), 1)
            shoots = shoots.where(is_free)
            tips = shoots.tips
            ends = ends[:, is_free]
        tips.positions = ends
        tips.is_bud = np.zeros(len(tips), bool)
        facts = {"lengths": shoots.lengths, "spans": shoots.spans, "keys": tips.keys, "is_stem": tips.is_stem}
        facts |= {"light": tips.light, "to_light": shoots.to_light}
        tips.nodes = self.history.add(tips.nodes, positions=ends, born=self.age, **facts)
        return shoots

    def _thicken(self, new: slice, season: Season) -> None:
        """The year's ring is shared out among the new shoots, and runs from each to the foot."""
        if not season.habit.branches:
            self.history.girths[new] = season.diameter / 2
            return
        lengths = self.history.lengths[new].astype(float)
        ring = (
            season.diameter * self._openness**_SHADED_TRUNK / season.habit.twig_diameter
        ) ** BEAM_EXPONENT - self._moment
        levers = (lengths * self.history.ways[new]).sum()
        load = np.clip(ring / max(levers, 1e-9), 0, _HEAVIEST_LOAD)
        self.history.loads[new] = load * lengths
        self._moment += load * levers

    def _shed(self, season: Season) -> None:
        history = self.history
        living = np.append(self._living, np.arange(self._reckoned, history.count))
        living = living[history.died.take(living) == NEVER]
        groups = self._all_tips()
        if groups:
            nodes = np.concatenate([tips.nodes for tips in groups])
            light = np.concatenate([tips.light * ~tips.is_bud for tips in groups])
            living = shed_branches(history, living, nodes, season.leafiness * light, season)
            self._drop_dead_tips()
        self._living = living
        self._reckoned = history.count
        woken = stream(self.seed.number, f"buds {self.age}").random(int(_WAKING * len(living)) + 1)
        if len(living) > 1 and season.habit.branches:
            self._wait(
                wake_buds(
                    history, living[1 + (woken**_OLD_WOOD_BIAS * (len(living) - 1)).astype(int)], _WOKEN_DRIVE, season
                ),
                1,
            )

    def _cut(self, removed: Ints, stumps: Ints) -> None:
        """Take these nodes off, and wake a strong bud on each of the `stumps`."""
        self.history.died[removed] = np.minimum(self.history.died[removed], self.age + 1)
        self.history.fell[removed] = self.age + 1
        self.history.is_sawn[removed] = True
        self._drop_dead_tips()
        stumps = stumps[(self.history.died[stumps] == NEVER) & self.season.habit.branches]
        buds = wake_buds(self.history, stumps, 1, self.season)
        if not any(tips.is_stem.any() for tips in self._all_tips()):
            buds.is_stem[np.flatnonzero(self.history.is_stem[buds.nodes])[-1:]] = True  # the highest leads anew
        self._wait(buds, 1)

    def _all_tips(self) -> list[Tips]:
        return [tips for groups in self._waiting.values() for tips in groups]

    def _wait(self, tips: Tips, years: Ints | int) -> None:
        """Each goes on after so many years. One with 0 is left out."""
        years = np.broadcast_to(years, len(tips))
        for span in np.flatnonzero(np.bincount(years)[1:]) + 1:
            self._waiting[self.age + int(span)].append(tips.where(years == span))

    def _drop_dead_tips(self) -> None:
        for year, groups in list(self._waiting.items()):
            tips = Tips.joined(groups)
            tips = tips.where(self.history.died.take(tips.nodes) == NEVER)
            if len(tips):
                self._waiting[year] = [tips]
            else:
                del self._waiting[year]
