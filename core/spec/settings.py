"""The kinds of setting. Each knows its range, unit and tooltip, and checks a value against them.

Blender's properties, the command line and the reference page are all made from these.
"""

import dataclasses
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import Any

import numpy as np

from ..errors import SpecError, unknown_name

METRES = "m"
DEGREES = "°"
_MOST_SHOWN = 60  # characters of a bad value, in a message


class SettingError(SpecError):
    """A bad value. Its path grows as it passes up through the specs that hold the setting."""

    def __init__(self, problem: str, path: str = "") -> None:
        super().__init__(f"{path} {problem}".strip())
        self.problem = problem
        self.path = path

    def within(self, name: object) -> "SettingError":
        return type(self)(self.problem, f"{name}.{self.path}".rstrip("."))


@dataclass(frozen=True)
class Setting:
    label: str
    tip: str
    _: KW_ONLY
    main: str = ""  # its label at the top of the panel, if it is one of the few shown there
    has_own_tools: bool = False  # the panel shows it by other means than a row among the rest
    when: Callable[[Any], object] | None = None  # given the spec that holds it: does it apply?

    def default(self, value: Any) -> Any:
        """The dataclass field for this setting."""
        return dataclasses.field(default=value, metadata={"setting": self})

    def validate(self, value: object) -> Any:
        """The value in its one stored form, or a SettingError."""
        raise NotImplementedError

    def requirement(self) -> str:
        """The values that are allowed, in words."""
        raise NotImplementedError

    def refusal(self, value: object) -> SettingError:
        shown = repr(value)
        if len(shown) > _MOST_SHOWN:
            shown = shown[:_MOST_SHOWN] + "..."
        return SettingError(f"must be {self.requirement()}, not {shown}.")


@dataclass(frozen=True)
class Switch(Setting):
    def validate(self, value: object) -> bool:
        if not isinstance(value, bool | np.bool_):
            raise self.refusal(value)
        return bool(value)

    def requirement(self) -> str:
        return "true or false"


@dataclass(frozen=True)
class Choice(Setting):
    options: Mapping[str, str]  # each with its tooltip

    def validate(self, value: object) -> str:
        if not isinstance(value, str) or value not in self.options:
            raise SettingError(f"has no such choice. {unknown_name('choice', value, self.options)}")
        return value

    def requirement(self) -> str:
        return "one of " + ", ".join(self.options)


@dataclass(frozen=True)
class Number(Setting):
    low: float
    high: float
    unit: str = ""
    _: KW_ONLY
    soft: tuple[float, float] | None = None  # the part of the range that a slider covers

    def validate(self, value: object) -> Any:
        number = _as_float(value)
        low, high = self.hard_range()
        if not (low <= number <= high and math.isfinite(number)):
            raise self.refusal(value)
        return number

    def hard_range(self) -> tuple[float, float]:
        return self.low, self.high

    def requirement(self) -> str:
        return f"a number from {span(self.low, self.high, self.unit)}"


@dataclass(frozen=True)
class Count(Number):
    _: KW_ONLY
    names: Mapping[str, str] | None = None  # of its values in turn, each with its tooltip

    def validate(self, value: object) -> int:
        if not super().validate(value).is_integer():
            raise self.refusal(value)
        return int(_as_float(value))

    def requirement(self) -> str:
        return f"a whole number from {int(self.low):,} to {int(self.high):,}"


@dataclass(frozen=True)
class Length(Number):
    """Metres that scale with the plant. `low` and `high` are shares of the plant's size."""

    unit: str = METRES
    _: KW_ONLY
    is_true_size: bool = False  # it stays as it is in a plant that gains its size by growing, as a leaf does

    def hard_range(self) -> tuple[float, float]:
        return -math.inf, math.inf  # the plant checks the range, since it alone knows its size

    def clamp(self, length: float, size: float) -> float:
        return min(max(length, self.low * size), self.high * size)

    def requirement(self) -> str:
        return f"a length from {span(self.low, self.high)} times the plant's size"


@dataclass(frozen=True)
class Numbers(Setting):
    """A row of numbers of one kind, such as a vector or a colour. One number stands for a row of one."""

    each: Number
    sizes: tuple[int, int] = (3, 3)  # the fewest and the most

    def validate(self, value: object) -> tuple[float, ...]:
        fewest, most = self.sizes
        row = value.tolist() if isinstance(value, np.ndarray) else value
        if isinstance(row, Real):
            row = [row]
        if not isinstance(row, Sequence) or not fewest <= len(row) <= most:
            raise self.refusal(value)
        try:
            return tuple(map(self.each.validate, row))
        except SettingError:
            raise self.refusal(value) from None

    def requirement(self) -> str:
        fewest, most = self.sizes
        size = most if fewest == most else f"{fewest} to {most}"
        return f"a list of {size} values, each {self.each.requirement()}"


@dataclass(frozen=True)
class Color(Numbers):
    """Red, green and blue, as in an image file (sRGB)."""

    each: Number = dataclasses.field(default_factory=lambda: Number("", "", 0, 1))


@dataclass(frozen=True)
class Text(Setting):
    most: int = 1000

    def validate(self, value: object) -> str:
        if not isinstance(value, str) or len(value) > self.most or re.search("[\0\ud800-\udfff]", value):
            raise self.refusal(value)
        return value

    def requirement(self) -> str:
        return f"text of at most {self.most:,} characters"


@dataclass(frozen=True)
class Rows(Setting):
    """Rows of numbers that are too many for sliders. A button or a file fills them in."""

    row: Numbers
    most: int
    _: KW_ONLY
    has_own_tools: bool = True

    def validate(self, value: object) -> tuple[tuple[float, ...], ...]:
        rows = value.tolist() if isinstance(value, np.ndarray) else value
        if isinstance(rows, _CheckedRows) and rows.setting is self:
            return rows
        if not isinstance(rows, Sequence) or isinstance(rows, str) or len(rows) > self.most:
            raise self.refusal(value)
        try:
            checked = _CheckedRows(map(self.row.validate, rows))
        except SettingError as error:
            raise SettingError(f"has a row that {error.problem}") from None
        checked.setting = self
        return checked

    def requirement(self) -> str:
        return f"a list of at most {self.most:,} rows, each {self.row.requirement()}"


class _CheckedRows(tuple[tuple[float, ...], ...]):
    """Every copy of a spec checks all its values, which for long rows would be slow."""

    setting: Rows | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (tuple(self),)  # a setting holds lambdas, which cannot be pickled


def span(low: float, high: float, unit: str = "") -> str:
    gap = " " if unit.isalpha() else ""  # "2 m", but "90°"
    return f"{low:g} to {high:g}{gap}{unit}"


def _as_float(value: object) -> float:
    """NaN, which no range holds, for all that is not a number."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return math.nan
