"""What a year offers a tree, whatever its shoots make of it."""

import functools
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, smoothstep
from ..spec.habit import Habit
from ..spec.stature import Stature

_YOUTH = 0.5  # of the years to be half grown: so long, the leader rules even a tree that later spreads
_COMING_OF_AGE = 2  # times those years
_YOUNG_CONTROL = 0.5  # the share of the way to full control, in a seedling
_MOST_BARE = 0.27  # of the height
_CLEARED = (
    1.2,
    1.9,
)  # in bare trunks: at these heights, a tree with main limbs begins and ends clearing all below them

# The lengths of segments, in metres, by the density of twigs.
_COARSE_STEP = 0.28
_FINE_STEP = 0.12
_SAPLING_STEP = 0.4  # of that, in a seedling
_FEWEST_STEPS = 8  # in the height of a dwarf or a seedling
_SAPLING_HEIGHT = 14  # metres; from here up, segments have their full length
_PACE_EXPONENT = 0.3  # as the leader's shoot gets shorter than a segment, segments shorten by this power,
_SLOWEST_PACE = 0.4  # down to this share
_CLIPPED_STEPS = 42  # across a form, since shearing makes a tree twiggy
_LEAST_STEP = 0.06
_CLIPPED_TRUNK = 0.6  # the power of the crown's share that the trunk's diameter follows

# The ring of trees around one in a forest.
_FOREST_HEIGHT = 0.9  # of the tree's own
_FOREST_GAP = (0.8, 0.4)  # the radius of the gap in widths of the crown, in the thinnest and the densest forest
_FOREST_DEPTH = 5  # the optical depth from its top to the ground
_FLATTEST_RAY = 0.3  # the sine of an elevation; lower rays count as no longer


@dataclass(frozen=True)
class Season:
    stature: Stature
    year: int
    seed: int
    top: float  # of its living shoots, as the year begins
    leader_at: tuple[float, float]  # where the tip of the stem then stands over the ground, if it has one
    is_cut: bool  # it has been pruned, and its roots drive it as they would a young tree of its height
    clipped_size: float  # of the form that shears keep the tree to, if they do

    @property
    def habit(self) -> Habit:
        return self.stature.habit

    @property
    def height(self) -> float:
        """At the end of the year."""
        return self.stature.height(self.year)

    @functools.cached_property
    def gain(self) -> float:
        """The length of a leader's shoot."""
        year = min(self.year, self.stature.nearest_age(self.top) + 1) if self.is_cut else self.year
        return self.stature.woody_height(year) - self.stature.woody_height(year - 1)

    @functools.cached_property
    def maturity(self) -> float:
        """From 0 in a seedling to 1 once the tree's youth is over."""
        return self.passed(0, _YOUTH)

    @property
    def adulthood(self) -> float:
        """From 0 in a seedling to 1 once the crown has its final form."""
        return self.passed(0, _COMING_OF_AGE)

    def passed(self, start: float, end: float) -> float:
        """From 0 to 1 over a time of life, whose ends are in the years to be half grown."""
        half_grown = self.stature.half_grown
        return float(smoothstep(start * half_grown, end * half_grown, np.array(float(self.year))))

    @property
    def control(self) -> float:
        """Apical control: how firmly a leader keeps the shoots below it in their rank."""
        leader = self.habit.leader
        return leader + (1 - leader) * _YOUNG_CONTROL * (1 - self.maturity)

    @property
    def bare_trunk(self) -> float:
        if self.clipped_size:
            return 0
        full = self.habit.bare_trunk
        bare = min(full, _MOST_BARE * self.top)
        if self.habit.limbs == 1 or not full:
            return bare
        return between((bare, full), float(smoothstep(*_CLEARED, np.array(self.top / full))))

    @functools.cached_property
    def step(self) -> float:
        """The length of a segment, and so the distance between the buds that may break."""
        by_size = between((_SAPLING_STEP, 1), min(self.height / _SAPLING_HEIGHT, 1))
        by_pace = max(self.gain / self._usual_step, _SLOWEST_PACE) ** _PACE_EXPONENT
        return float(min(self._usual_step * min(by_size, by_pace, self.fineness), self.height / _FEWEST_STEPS))

    @property
    def leafiness(self) -> float:
        """The leaves at a tip, beside the usual. The finer twigs of an old tree have fewer."""
        return min(self.step / self._usual_step / self.fineness, 1) if self.maturity == 1 else 1

    @property
    def _usual_step(self) -> float:
        return between((_COARSE_STEP, _FINE_STEP), self.habit.twigs)

    @property
    def fineness(self) -> float:
        """The share of its usual length that shearing leaves to a segment."""
        return (
            min(max(self.clipped_size / _CLIPPED_STEPS, _LEAST_STEP) / self._usual_step, 1) if self.clipped_size else 1
        )

    @property
    def diameter(self) -> float:
        """Of the trunk. Shears keep it thinner."""
        kept = min(self.clipped_size / self.stature.width(self.year), 1) if self.clipped_size else 1
        return float(self.stature.diameter(self.year) * kept**_CLIPPED_TRUNK)

    def forest_depth(self, directions: Floats, points: Floats) -> Floats:
        """(directions, n): the optical depth of the forest around, which grows up with the tree."""
        forest = self.stature.forest
        gap = between(_FOREST_GAP, forest) * self.stature.width(self.year)
        level = np.hypot(directions[:, :1], directions[:, 1:2])
        outward = directions[:, :2] / level @ points[:2]
        to_edge = np.sqrt((outward**2 + gap**2 - points[0] ** 2 - points[1] ** 2).clip(0)) - outward
        below_top = _FOREST_HEIGHT - (points[2] + to_edge.clip(0) * directions[:, 2:] / level) / max(
            self.top, self.step
        )
        return np.asarray(
            forest * self.maturity * _FOREST_DEPTH * below_top.clip(0) / directions[:, 2:].clip(_FLATTEST_RAY)
        )


def between(ends: tuple[float, float], share: float) -> float:
    return ends[0] + (ends[1] - ends[0]) * share
