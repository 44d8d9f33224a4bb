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

MAX_TABLE_BYTES = 1_000_000
_NAMES = {
    "day": "day days dat dap das time age t d tag tage jour jours dia dias week weeks hour hours date datum fecha data",
    "length": "length lengths len l lange laenge longueur largo longitud lengte",
    "width": "width widths breadth w breite largeur ancho anchura breedte",
}
_UNITS = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "in": 0.0254, "inch": 0.0254, "inches": 0.0254, "um": 1e-6}
_DAYS = {"week": 7.0, "weeks": 7.0, "hour": 1 / 24, "hours": 1 / 24, "h": 1 / 24}
_EMPTY = {"", "-", "--", "–", "—", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "?", "."}  # noqa: RUF001
_DATES = ("%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d.%m.%y", "%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%d-%m-%Y",
          "%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y")  # fmt: skip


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
    header, rows = _table(text)
    if (
        rows
        and all(not cell or set(_words(cell)) <= {*_UNITS, *_DAYS, "d", "day", "days"} for cell in rows[0][1])
        and not any(map(_is_number, rows[0][1]))
    ):
        header = [f"{name} {unit}" for name, unit in zip(header, rows.pop(0)[1] + [""] * len(header), strict=False)]
    columns = _columns(header)
    if len(columns["length"]) != len(columns["width"]):
        raise SpecError(
            f"the header has {len(columns['length'])} length columns, but {len(columns['width'])} for width."
        )
    for number, cells in rows:
        if any(cells[len(header) :]):
            raise SpecError(f"row {number} has more cells than the header. Are there decimal commas between commas?")
        cells += [""] * (len(header) - len(cells))
    rows = [row for row in rows if any(row[1][at].lower() not in _EMPTY for at in columns["length"] + columns["width"])]
    # Of a date and a count of days, the count is the surer.
    when = min(columns["day"], key=lambda at: sum(not _is_number(cells[at]) for _, cells in rows))
    days = _days([(number, cells[when]) for number, cells in rows], header[when])
    table = np.array([
        (day, _size(number, cells[length], header[length]), _size(number, cells[width], header[width]))
        for day, (number, cells) in zip(days, rows, strict=True)
        for length, width in zip(columns["length"], columns["width"], strict=True)
    ]).reshape(-1, 3)  # fmt: skip
    table = table[table[:, 1:].any(axis=1)]
    for column, name in ((1, "length"), (2, "width")):
        if (found := len(np.unique(table[table[:, column] > 0, 0]))) < LEAST_DAYS:
            last = f" It ends at row {rows[-1][0]}." if rows else ""
            raise SpecError(f"the table has a {name} on {found} days, and a curve needs {LEAST_DAYS}.{last}")
    if len(table) > MAX_MEASUREMENTS:
        raise SpecError(f"the table has {len(table):,} measurements, and the limit is {MAX_MEASUREMENTS:,}.")
    table[:, 0] -= table[:, 0].min()
    return np.asarray(table[np.lexsort(table.T[::-1])].round(9))


def _table(text: str) -> tuple[list[str], list[Row]]:
    """The header and the rows below it, by the separator that gives a header, or else three columns of data."""
    ways = list(readings(text))
    for rows in ways:
        for index, (_, cells) in enumerate(rows[:100]):
            below = [cells for _, cells in rows[index + 1 : index + 3]]
            if all(_columns(cells).values()) and any(_is_number(cell) for cells in below for cell in cells):
                header = [cell.lstrip("# ") for cell in cells]
                return header, [row for row in rows[index + 1 :] if not row[1][0].startswith("#") and row[1] != cells]
    for rows in ways:
        if rows and len(rows[0][1]) == 3 and all(map(_is_number, rows[0][1][1:])):
            return list(_NAMES), rows
    raise SpecError("no row is a header with a day (or a date), a length and a width, above rows of numbers.")


def _words(cell: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell).replace("µ", "u")).lower()
    return re.findall("[a-z]+", plain.encode("ascii", "ignore").decode())


def _columns(header: list[str]) -> dict[str, list[int]]:
    columns: dict[str, list[int]] = {name: [] for name in _NAMES}
    for at, cell in enumerate(header):
        words = set(_words(cell))
        roles = [name for name, names in _NAMES.items() if words & set(names.split())]
        if len(roles) == 1 and not words & {"ratio", "sd", "se", "petiole", "stalk"}:
            columns[roles[0]].append(at)
    return columns


def _is_number(cell: str) -> bool:
    return split_number(cell) is not None


def _size(row: int, cell: str, heading: str) -> float:
    if cell.lower() in _EMPTY:
        return 0
    value, unit = split_number(cell) or (np.nan, "")
    # In "length in mm", the unit is the last word that could be one.
    unit = unit or next((word for word in reversed(_words(heading)) if word in _UNITS), "cm")
    if unit not in _UNITS or not 0 <= value * _UNITS[unit] <= 20:
        raise SpecError(f"row {row}: {cell!r:.40} under {heading!r:.40} is not a size from 0 to 20 m.")
    return value * _UNITS[unit]


def _days(cells: list[tuple[int, str]], heading: str) -> Floats:
    """An empty cell has the day of the row above, as under a merged cell."""
    filled: list[tuple[int, str]] = []
    for row, cell in cells:
        if not cell and not filled:
            raise SpecError(f"row {row} has no day.")
        filled.append((row, re.sub(r"(?i)^(day|d)\s*(?=\d)", "", cell) or filled[-1][1]))
    if not filled or _is_number(filled[0][1]):
        scale = next((_DAYS[word] for word in _words(heading) if word in _DAYS), 1)
        for row, cell in filled:
            if not abs((split_number(cell) or [np.nan])[0]) < 5e4:
                raise SpecError(f"row {row}: {cell!r:.40} is not a number of days, as the first row's is.")
        return np.array(
            [value * _DAYS.get(unit, scale) for value, unit in filter(None, (split_number(cell) for _, cell in filled))]
        )
    return _dates(filled)


def _dates(cells: list[tuple[int, str]]) -> Floats:
    readings, got_to = [], 0
    for form in _DATES:
        days = []
        for _, cell in cells:
            date, clock = re.fullmatch(r"(?s)(.*?)(?:[ T](\d\d?:\d\d)(?::[\d.]+)?Z?)?", cell).groups()  # type: ignore[union-attr]
            try:
                moment = datetime.datetime.strptime(f"{date} {clock or '0:00'}", f"{form} %H:%M")
            except ValueError:
                break  # not this form; if it is none, the error below names the row
            days.append((moment - datetime.datetime(2000, 1, 1)) / datetime.timedelta(days=1))
        got_to = max(got_to, len(days))
        if len(days) == len(cells):
            readings.append(np.array(days) - days[0])
    if not readings:
        raise SpecError(
            f"row {cells[got_to][0]}: {cells[got_to][1]!r:.40} is not a day, or a date like those above it."
        )
    if (differs := np.ptp(readings, axis=0) > 1e-6).any():
        row, cell = cells[differs.argmax()]
        raise SpecError(f"row {row}: {cell!r} could be day/month or month/day. Write dates as 2024-05-31.")
    return np.asarray(readings[0])
