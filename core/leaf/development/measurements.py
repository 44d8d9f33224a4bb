"""Reads a table of day, length and width, as spreadsheets and people save it."""

import datetime
import re
import unicodedata
from pathlib import Path

import numpy as np

from ...arrays import Floats
from ...errors import SpecError
from ...io.files import read_text
from ...io.tables import Row, readings, split_number
from ..spec.development import MAX_MEASUREMENTS
from .growth_curves import LEAST_DAYS

_Cell = tuple[int, str]  # with the number of its row

MAX_TABLE_BYTES = 1_000_000
_HEADER_ROWS = 100  # the first of the file, in which a header is looked for
_LARGEST_SIZE = 20  # in metres
_LATEST_DAY = 5e4
_DECIMALS = 9
_SAME_DAY = 1e-6  # in days
_EPOCH = datetime.datetime(2000, 1, 1)

_NAMES = {
    "day": "day days dat dap das time age t d tag tage jour jours dia dias week weeks hour hours date datum fecha data",
    "length": "length lengths len l lange laenge longueur largo longitud lengte",
    "width": "width widths breadth w breite largeur ancho anchura breedte",
}
_OTHER_MEASURES = {"ratio", "sd", "se", "petiole", "stalk"}  # a column with such a word is not the blade's size
_METRES = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "in": 0.0254, "inch": 0.0254, "inches": 0.0254, "um": 1e-6}
_DAYS = {"week": 7.0, "weeks": 7.0, "hour": 1 / 24, "hours": 1 / 24, "h": 1 / 24}
_UNITS = {*_METRES, *_DAYS, "d", "day", "days"}
_EMPTY = {"", "-", "--", "–", "—", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "?", "."}  # noqa: RUF001
_DATES = ("%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d.%m.%y", "%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%d-%m-%Y",
          "%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y")  # fmt: skip
_DATE_AND_CLOCK = re.compile(r"(?s)(.*?)(?:[ T](\d\d?:\d\d)(?::[\d.]+)?Z?)?")
_DAY_PREFIX = re.compile(r"(?i)^(day|d)\s*(?=\d)")


def read_measurements(path: Path) -> Floats:
    """Rows of days since the first, length and width in metres, sorted. 0 stands for a missing size.

    Sizes without a unit are centimetres.
    """
    text = read_text(path, MAX_TABLE_BYTES, fallback="cp1252")
    try:
        return _measurements(text)
    except SpecError as error:
        raise SpecError(f"{path.name}: {error}") from None


def _measurements(text: str) -> Floats:
    header, rows = _header_and_rows(text)
    if rows and _holds_units(rows[0]):
        _, units = rows.pop(0)
        header = [f"{name} {unit}" for name, unit in zip(header, _pad(units, len(header)), strict=False)]
    columns = _columns(header)
    lengths = columns["length"]
    widths = columns["width"]
    if len(lengths) != len(widths):
        raise SpecError(f"the header has {len(lengths)} length columns, but {len(widths)} for width.")
    rows = _rows_with_sizes(rows, len(header), lengths + widths)

    # Of a date and a count of days, the count is the surer.
    when = min(columns["day"], key=lambda at: sum(not _is_number(cells[at]) for _, cells in rows))
    days = _days([(number, cells[when]) for number, cells in rows], header[when])
    found = []
    for day, (number, cells) in zip(days, rows, strict=True):
        for length_at, width_at in zip(lengths, widths, strict=True):
            length = _size(number, cells[length_at], header[length_at])
            width = _size(number, cells[width_at], header[width_at])
            if length or width:
                found.append((day, length, width))
    table = np.array(found).reshape(-1, 3)
    _check_amount(table, rows)
    table[:, 0] -= table[:, 0].min()
    return np.asarray(table[np.lexsort(table.T[::-1])].round(_DECIMALS))


def _header_and_rows(text: str) -> tuple[list[str], list[Row]]:
    """The header and the rows below it, by the separator that gives a header, or else three columns of data."""
    ways = list(readings(text))
    for rows in ways:
        for index, (_, cells) in enumerate(rows[:_HEADER_ROWS]):
            next_cells = [cell for _, row in rows[index + 1 : index + 3] for cell in row]  # units may come between
            if all(_columns(cells).values()) and any(map(_is_number, next_cells)):
                header = [cell.lstrip("# ") for cell in cells]
                below = rows[index + 1 :]
                return header, [(number, row) for number, row in below if not row[0].startswith("#") and row != cells]
    for rows in ways:
        first = rows[0][1] if rows else []
        if len(first) == len(_NAMES) and all(map(_is_number, first[1:])):
            return list(_NAMES), rows
    raise SpecError("no row is a header with a day (or a date), a length and a width, above rows of numbers.")


def _holds_units(row: Row) -> bool:
    _, cells = row
    return all(set(_words(cell)) <= _UNITS and not _is_number(cell) for cell in cells)


def _pad(cells: list[str], count: int) -> list[str]:
    return cells + [""] * (count - len(cells))


def _rows_with_sizes(rows: list[Row], count: int, size_columns: list[int]) -> list[Row]:
    """Those that hold any size, each with at least `count` cells."""
    kept = []
    for number, cells in rows:
        if any(cells[count:]):
            raise SpecError(f"row {number} has more cells than the header. Are there decimal commas between commas?")
        padded = _pad(cells, count)
        if any(padded[at].lower() not in _EMPTY for at in size_columns):
            kept.append((number, padded))
    return kept


def _check_amount(table: Floats, rows: list[Row]) -> None:
    for column, name in ((1, "length"), (2, "width")):
        days = len(np.unique(table[table[:, column] > 0, 0]))
        if days < LEAST_DAYS:
            last = f" It ends at row {rows[-1][0]}." if rows else ""
            raise SpecError(f"the table has a {name} on {days} days, and a curve needs {LEAST_DAYS}.{last}")
    if len(table) > MAX_MEASUREMENTS:
        raise SpecError(f"the table has {len(table):,} measurements, and the limit is {MAX_MEASUREMENTS:,}.")


def _words(cell: str) -> list[str]:
    """In lower case and without accents. A capital within a word begins another."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell)
    plain = unicodedata.normalize("NFKD", spaced.replace("µ", "u")).lower()
    return re.findall("[a-z]+", plain.encode("ascii", "ignore").decode())


def _columns(header: list[str]) -> dict[str, list[int]]:
    columns: dict[str, list[int]] = {name: [] for name in _NAMES}
    for at, cell in enumerate(header):
        words = set(_words(cell))
        roles = [name for name, names in _NAMES.items() if words & set(names.split())]
        if len(roles) == 1 and not words & _OTHER_MEASURES:
            columns[roles[0]].append(at)
    return columns


def _is_number(cell: str) -> bool:
    return split_number(cell) is not None


def _size(row: int, cell: str, heading: str) -> float:
    if cell.lower() in _EMPTY:
        return 0
    value, unit = split_number(cell) or (np.nan, "")
    # In "length in mm", the unit is the last word that could be one.
    unit = unit or next((word for word in reversed(_words(heading)) if word in _METRES), "cm")
    if unit not in _METRES or not 0 <= value * _METRES[unit] <= _LARGEST_SIZE:
        raise SpecError(f"row {row}: {cell!r:.40} under {heading!r:.40} is not a size from 0 to {_LARGEST_SIZE} m.")
    return value * _METRES[unit]


def _days(cells: list[_Cell], heading: str) -> Floats:
    """An empty cell has the day of the row above, as under a merged cell."""
    filled = []
    latest = ""
    for row, cell in cells:
        latest = _DAY_PREFIX.sub("", cell) or latest
        if not latest:
            raise SpecError(f"row {row} has no day.")
        filled.append((row, latest))
    if filled and not _is_number(filled[0][1]):
        return _days_from_dates(filled)
    return _days_from_numbers(filled, heading)


def _days_from_numbers(cells: list[_Cell], heading: str) -> Floats:
    scale = next((_DAYS[word] for word in _words(heading) if word in _DAYS), 1)
    days = []
    for row, cell in cells:
        value, unit = split_number(cell) or (np.nan, "")
        if not abs(value) < _LATEST_DAY:
            raise SpecError(f"row {row}: {cell!r:.40} is not a number of days, as the first row's is.")
        days.append(value * _DAYS.get(unit, scale))
    return np.array(days)


def _days_from_dates(cells: list[_Cell]) -> Floats:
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


def _read_dates(cells: list[_Cell], form: str) -> list[float]:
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
