"""The numbers of one column in metres or days, each by the unit that the table gives it."""

import re
from dataclasses import dataclass

import numpy as np

from ....arrays import Floats
from ....errors import SpecError
from ....io.tables import split_number
from .headings import UNIT_NAMES, Heading, quoted, read_headings
from .layout import Sheet, is_empty, is_number
from .units import CENTIMETRES, DAYS, SIZE, TIME, Unit, unit_named, words_of

Cell = tuple[int, str]  # with the number of its row

DEFAULTS = {SIZE: CENTIMETRES, TIME: DAYS}
ADVICE = {
    SIZE: "Give sizes in µm, mm, cm, m or inches, under a heading such as 'Length (mm)'.",
    TIME: "Give dates, or hours, days or weeks under a heading such as 'Time (days)'.",
}
_GENERAL = UNIT_NAMES | {
    "of",
    "measure",
    "measurement",
    "size",
    "leaf",
    "blade",
    "used",
}  # in the heading of a column of units
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_FINE = {SIZE: 1e-4, TIME: 1e-2}  # in a unit under this, thousands are more likely than decimals


@dataclass(frozen=True)
class Column:
    heading: Heading
    values: Floats  # NaN for an empty cell
    units: tuple[Unit, ...]  # those that the table names; none for dates
    is_assumed: bool = False  # some of its numbers have no unit
    unit_column: int | None = None

    def describe(self) -> str:
        if self.is_assumed:
            return f"{self.heading} in {DEFAULTS[self.heading.measure].name} (assumed, as it has no unit)"
        if not self.units:
            return f"{self.heading} as dates" if self.heading.measure == TIME else f"{self.heading}, which is empty"
        return f"{self.heading} in {' and '.join(unit.name for unit in self.units)}"


def cells_under(sheet: Sheet, at: int) -> list[Cell]:
    return [(number, cells[at]) for number, cells in sheet.rows]


def read_column(sheet: Sheet, heading: Heading, cells: list[Cell]) -> Column:
    """A unit in a cell goes before that of its row or its heading."""
    if heading.has_odd_unit:
        raise SpecError(f"the unit of {heading} cannot be read. {ADVICE[heading.measure]}")
    unit_at = _unit_column(sheet, heading)
    given = [heading.unit] * len(cells) if unit_at is None else _units_by_row(sheet, heading, unit_at)
    values = np.full(len(cells), np.nan)
    units: dict[Unit | None, None] = {}
    for index, (row, cell) in enumerate(cells):
        if not is_empty(cell):
            number, own = _number_and_unit(row, cell, heading)
            unit = own or given[index]
            values[index] = number * (unit or DEFAULTS[heading.measure]).scale
            if unit or number:
                units[unit] = None
    column = Column(heading, values, tuple(filter(None, units)), None in units, unit_at)
    _check_thousands(column, cells)
    return column


def _number_and_unit(row: int, cell: str, heading: Heading) -> tuple[float, Unit | None]:
    found = split_number(cell)
    if found is None:
        raise SpecError(f"row {row}: {quoted(cell)} under {heading} is not a number.")
    number, word = found
    unit = unit_named(word)
    if word and (unit is None or unit.measure != heading.measure):
        raise SpecError(f"row {row}: the unit of {quoted(cell)} cannot be read. {ADVICE[heading.measure]}")
    return number, unit


def _unit_column(sheet: Sheet, heading: Heading) -> int | None:
    """One that names this column's role goes first. Of several, each serves the column on its left."""
    own = []
    general = []
    for at in sheet.unit_columns:
        text = sheet.header[at]
        measures = {unit.measure for _, cell in cells_under(sheet, at) if (unit := unit_named(cell))} or {SIZE}
        if [each.role for each in read_headings([text])] == [heading.role]:
            own.append(at)
        elif heading.measure in measures and all(word in _GENERAL or word.isdecimal() for word in words_of(text)):
            general.append(at)
    found = own or general
    if len(found) > 1 and heading.at + 1 not in found:
        raise SpecError(f"there are several columns of units, and none follows {heading}. {ADVICE[heading.measure]}")
    return heading.at + 1 if len(found) > 1 else next(iter(found), None)


def _units_by_row(sheet: Sheet, heading: Heading, at: int) -> list[Unit | None]:
    """An empty cell has the unit of the row above, as under a merged cell."""
    units = []
    latest = heading.unit
    for row, cell in cells_under(sheet, at):
        if not is_empty(cell):
            latest = unit_named(cell)
            where = f"row {row}: {quoted(cell)} under {quoted(sheet.header[at])}"
            if latest is None or latest.measure != heading.measure:
                raise SpecError(f"{where} is not a unit that can be read. {ADVICE[heading.measure]}")
            if heading.unit not in (None, latest):
                raise SpecError(f"{where} is not the unit of {heading}. Keep one of the two.")
        units.append(latest)
    return units


def _check_thousands(column: Column, cells: list[Cell]) -> None:
    """Refuse "1,250" where the rest of the column suggests that its mark is no decimal one."""
    numbers = [(row, re.sub(r"[^\d.,].*", "", cell)) for row, cell in cells if is_number(cell)]
    others = [digits for _, digits in numbers if not _GROUPED.fullmatch(digits)]
    decimal_marks = {mark for digits in others for mark in re.findall(r"([.,])\d*$", digits)}
    is_fine = any(unit.scale < _FINE[column.heading.measure] for unit in column.units)
    has_hundreds = any(re.fullmatch(r"\d{3}", digits) for digits in others)
    for row, digits in numbers:
        if _GROUPED.fullmatch(digits) and digits[-4] not in decimal_marks:
            is_comma = digits[-4] == ","
            if decimal_marks or has_hundreds or (is_fine and is_comma):
                raise SpecError(
                    f"row {row}: {digits!r} under {column.heading} could have decimals or thousands. "
                    "Save the numbers without a mark for thousands."
                )
