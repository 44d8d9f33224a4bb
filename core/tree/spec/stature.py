"""The size that a habit leads to at each age, where nothing is in the way.

Height and trunk follow Hossfeld's curve, t^p / (t^p + k^p). These sizes are inputs to growth, and not results of it.
Stored trees depend on every number here.
"""

import math
from dataclasses import dataclass

from ...spec.settings import SettingError
from .habit import Habit

MAX_AGE = 500
MAX_SHOOTS = 6_000_000  # that a tree makes in its whole life

_LEAST_HEIGHT = 0.01  # metres
_HALF_GROWN = 25  # years, at a vigour of 1
_SLOWEST_START = 0.8  # added to the curve's power
_TRUNK_LAG = 2.3  # the trunk takes so many times as long as the height to be half grown
_TRUNK_POWER = 0.15  # added to the curve's power
_FINAL_TRUNK = 0.047  # the diameter, as a share of the final height
_SAPLING_WIDTH = (0.6, 1.4)  # of the spread: in a round tree, which broadens, and in a cone, which narrows
_BROADENING = 0.5  # of the years to be half grown: when the crown is halfway from that to its full spread
_FULL_BEARING = 0.6  # of those years: from then on, it bears all its fruit
_BEARING_POWER = 3  # of the share of that age which a younger one has

# A tree that does not branch.
_SEEDLING_SPAN = 1.6  # of its height
_HEAD = 0.42  # of its width: how far its leaves rise above its stem
_SEEDLING_STEM = 0.15  # the diameter, beside that of the grown one

# What the densest forest does to each size.
_FOREST_HEIGHT = 1.12
_FOREST_WIDTH = 0.42
_FOREST_TRUNK = 0.55

_SHOOTS_IN_A_CUBE = (25, 65)  # for each cubic metre of the box around the crown, by the density of twigs
_DIGITS = 6


@dataclass(frozen=True)
class Stature:
    habit: Habit
    forest: float

    @property
    def half_grown(self) -> float:
        """The age at which the tree has half its final height."""
        return _HALF_GROWN / self.habit.vigour

    @property
    def final_height(self) -> float:
        return self.habit.height * self._in_forest(_FOREST_HEIGHT)

    def height(self, age: float) -> float:
        return _tidy(self.final_height * _hossfeld(age / self.half_grown, self._power))

    @property
    def final_diameter(self) -> float:
        return _FINAL_TRUNK * self.habit.height * self.habit.stoutness * self._in_forest(_FOREST_TRUNK)

    def woody_height(self, age: float) -> float:
        """Without the head of fronds that one stem carries."""
        return self.height(age) if self.habit.branches else self.height(age) - _HEAD * self.width(age)

    def width(self, age: float) -> float:
        if not self.habit.branches:
            return _tidy(self.habit.height * self.habit.spread * self._head_share(age))
        sapling = _SAPLING_WIDTH[0] + (_SAPLING_WIDTH[1] - _SAPLING_WIDTH[0]) * self.habit.leader**2
        breadth = sapling + (1 - sapling) * _hossfeld(age / (_BROADENING * self.half_grown), 2)
        return _tidy(self.height(age) * self.habit.spread * breadth * self._in_forest(_FOREST_WIDTH))

    def diameter(self, age: float) -> float:
        if not self.habit.branches:
            return _tidy(self.final_diameter * (_SEEDLING_STEM + (1 - _SEEDLING_STEM) * self._head_share(age)))
        grown = _hossfeld(age / (_TRUNK_LAG * self.half_grown), self._power + _TRUNK_POWER)
        return _tidy(self.habit.twig_diameter + self.final_diameter * grown)

    def fruitfulness(self, age: float) -> float:
        """The share of a grown tree's fruit that each twig bears."""
        return _tidy(min(age / (_FULL_BEARING * self.half_grown), 1) ** _BEARING_POWER)

    def shoots(self, age: float) -> float:
        """About how many the tree has made by this age."""
        if not self.habit.branches:
            return age
        fewest, most = _SHOOTS_IN_A_CUBE
        return self.height(age) * self.width(age) ** 2 * (fewest + (most - fewest) * self.habit.twigs)

    def check(self, age: int) -> None:
        if self.height(age) < _LEAST_HEIGHT:
            raise SettingError(
                f"of {age} leaves the tree under {_LEAST_HEIGHT:g} m high. Raise it, or the habit's vigour.", "age"
            )
        if self.shoots(age) > MAX_SHOOTS:
            raise SettingError(
                f"of {age} would take about {self.shoots(age):,.0f} shoots, and the limit is {MAX_SHOOTS:,}. "
                "Lower it, or the habit's vigour, final height, spread or twigginess (twigs).",
                "age",
            )

    def age_at(self, height: float) -> int:
        if height > self.height(MAX_AGE):
            raise SettingError(
                f"must be at most {self.height(MAX_AGE):.3g} m, which this tree reaches in {MAX_AGE} years, "
                f"not {height:g}. For a taller tree, raise its Final height (habit.height).",
                "height",
            )
        return self.nearest_age(height)

    def nearest_age(self, height: float) -> int:
        """The whole age whose height is nearest, up to MAX_AGE."""
        if height >= self.height(MAX_AGE):
            return MAX_AGE
        exact = self.half_grown * (height / (self.final_height - height)) ** (1 / self._power)
        ages = (max(1, math.floor(exact)), max(1, math.ceil(exact)))
        return min(ages, key=lambda age: abs(self.height(age) - height))

    def _head_share(self, age: float) -> float:
        """How much of its full size a head of fronds has. It is grown long before the stem."""
        return math.tanh(_SEEDLING_SPAN * self.height(age) / (self.habit.height * self.habit.spread))

    @property
    def _power(self) -> float:
        return 1 + _SLOWEST_START * self.habit.slow_start

    def _in_forest(self, densest: float) -> float:
        return float(densest**self.forest)


def _hossfeld(time: float, power: float) -> float:
    return float(time**power / (1 + time**power))


def _tidy(length: float) -> float:
    """Short enough to read in a file, and the same on every machine."""
    return float(f"{length:.{_DIGITS}g}")
