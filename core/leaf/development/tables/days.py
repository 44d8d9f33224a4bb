"""Chooses the column that tells the day, and reads its counts or dates."""

import calendar
import datetime
import re

import numpy as np

from ....arrays import Floats
from ....errors import SpecError
from .columns import Cell, Column, cells_under, read_column
from .headings import DATE_NAMES, DAY, Heading, quoted, read_headings
from .layout import Sheet, is_empty, is_number
from .units import DAYS, MONTHS, WEEKS, unit_named

_LATEST_DAY = 5e4
_FIRST_SERIAL = 2e4  # spreadsheets count their dates in days since 1900
_SAME_DAY = 1e-6  # in days
_SLACK = 1.1  # two columns of time agree to within this many of the coarser unit
_EPOCH = datetime.datetime(2000, 1, 1)
_DATES = ("%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d.%m.%y", "%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%d-%m-%Y",
          "%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y")  # fmt: skip
_DATE_AND_CLOCK = re.compile(r"(?s)(.*?)(?:[ T](\d\d?:\d\d)(?::[\d.]+)?Z?)?")
_CLOCK = re.compile(r"(?i)\d\d?:\d\d(:[\d.]+)?\s*([ap]m)?")
_UNIT_FIRST = re.compile(r"([^\W\d]+)\s*(\d[\d.,]*)")
_MONTH_NUMBERS = {name.lower(): str(number) for number, name in enumerate(calendar.month_abbr) if name}

# How sure a heading is to mean the day, from the surest down.
_EXACT = 0
_CLEAR = 1
_VAGUE = 2
_ODD = 3  # so that it is refused, and no doubtful one is read in its place
_DOUBTFUL = 4
_UNLIKELY = 5


def read_days(sheet: Sheet) -> Column:
    """From the most exact heading. Other columns that must tell the same time may not contradict it."""
    headings = _candidates(sheet)
    best = min(map(_doubt, headings))
    # Of a date and a count, the count is the surer.
    first, *equals = sorted((each for each in headings if _doubt(each) == best), key=_is_date)
    chosen = _read_days(sheet, first)
    for heading in equals + [each for each in headings if _doubt(each) > best and _is_calendar(each)]:
        try:
            other = _read_days(sheet, heading)
        except SpecError:
            if heading in equals and not _is_date(heading):
                raise
            continue  # it was only a check, and is reported as not used
        _check_agreement(chosen, other)
        if heading in equals and len(np.unique(other.values)) > len(np.unique(chosen.values)):
            chosen = other
    return chosen


def _candidates(sheet: Sheet) -> list[Heading]:
    headings = [each for each in read_headings(sheet.header) if each.role == DAY and each.at not in sheet.unit_columns]
    if not headings:
        raise SpecError("no column holds a day or a date.")
    passing = [heading for heading in headings if _shows_days_passing(sheet, heading)]
    return passing if any(_doubt(heading) <= _VAGUE for heading in passing) else headings


def _shows_days_passing(sheet: Sheet, heading: Heading) -> bool:
    """Names of weekdays, times of day and one date of sowing do not."""
    cells = {cell for _, cell in _filled_cells(sheet, heading) if re.search(r"\d", cell) and not _CLOCK.fullmatch(cell)}
    scale = (heading.unit or DAYS).scale
    is_within_a_day = scale < 1 and all(cell.isdecimal() and float(cell) * scale <= 1 for cell in cells)
    return len(cells) > 1 and not is_within_a_day


def _doubt(heading: Heading) -> int:
    if heading.has_odd_unit:
        return _UNLIKELY if heading.is_short else _ODD
    if heading.unknown_words or (heading.is_short and heading.unit is None) or heading.text.lower() == "d":
        return _DOUBTFUL
    if _is_date(heading):
        return _CLEAR
    if heading.unit is None or heading.unit.scale >= WEEKS.scale or "tag" in heading.names:  # a label, in English
        return _VAGUE
    is_exact = all(unit_named(name) == DAYS for name in heading.names) and not (heading.has_event or heading.extras)
    return _EXACT if is_exact else _CLEAR


def _is_date(heading: Heading) -> bool:
    return bool(heading.names & DATE_NAMES)


def _is_calendar(heading: Heading) -> bool:
    """A plain "Date", "Week" or "Month", beside which a day may be one of the week or of the month."""
    is_coarse = any((unit := unit_named(name)) and unit.scale >= WEEKS.scale for name in heading.names)
    return (is_coarse or _is_date(heading)) and _doubt(heading) <= _VAGUE


def _check_agreement(one: Column, other: Column) -> None:
    coarsest = max(unit.scale for unit in (DAYS, *one.units, *other.units))
    if np.ptp(one.values - other.values) > _SLACK * coarsest:
        raise SpecError(
            f"both {one.heading} and {other.heading} could tell the day, and they disagree. "
            "Keep one column of dates, or of days since the start."
        )


def _filled_cells(sheet: Sheet, heading: Heading) -> list[Cell]:
    """An empty cell has the day of the row above, as under a merged cell. "Week 2" becomes "2 Week"."""
    filled = []
    latest = ""
    for row, cell in cells_under(sheet, heading.at):
        latest = cell or latest
        if (match := _UNIT_FIRST.fullmatch(latest)) and unit_named(match[1]):
            latest = f"{match[2]} {match[1]}"
        if heading.unit == MONTHS and latest.isalpha():
            latest = _MONTH_NUMBERS.get(latest[:3].lower(), latest)
        filled.append((row, latest))
    return filled


def _read_days(sheet: Sheet, heading: Heading) -> Column:
    cells = _filled_cells(sheet, heading)
    for row, cell in cells:
        if is_empty(cell):
            raise SpecError(f"row {row} has no day under {heading}.")
    if not is_number(cells[0][1]):
        return Column(heading, _days_from_dates(cells), ())
    column = read_column(sheet, heading, cells)
    for (row, cell), day in zip(cells, column.values, strict=True):
        if _is_date(heading) and (day >= _LATEST_DAY or (day < _FIRST_SERIAL and not cell.isdecimal())):
            raise SpecError(f"row {row}: {quoted(cell)} under {heading} is not a whole date. Write it as 2024-05-31.")
        if not abs(day) < _LATEST_DAY:
            raise SpecError(f"row {row}: {quoted(cell)} under {heading} is more than {_LATEST_DAY:,.0f} days.")
    return column


def _days_from_dates(cells: list[Cell]) -> Floats:
    """All dates must have one form, and all forms that fit must give the same days."""
    attempts = [_read_dates(cells, form) for form in _DATES]
    whole = [np.array(days) - days[0] for days in attempts if len(days) == len(cells)]
    if not whole:
        row, cell = cells[max(map(len, attempts))]
        raise SpecError(f"row {row}: {cell!r:.40} is not a day, or a date like those above it.")
    differs = np.ptp(whole, axis=0) > _SAME_DAY
    if differs.any():
        row, cell = cells[differs.argmax()]
        raise SpecError(f"row {row}: {cell!r} could be day/month or month/day. Write dates as 2024-05-31.")
    return np.asarray(whole[0])


def _read_dates(cells: list[Cell], form: str) -> list[float]:
    """As days, up to the first cell that does not have this form."""
    days = []
    for _, cell in cells:
        match = _DATE_AND_CLOCK.fullmatch(cell)
        assert match  # any text does
        date, clock = match.groups()
        try:
            moment = datetime.datetime.strptime(f"{date} {clock or '0:00'}", f"{form} %H:%M")
        except ValueError:
            break
        days.append((moment - _EPOCH) / datetime.timedelta(days=1))
    return days
