"""Finds the header of a table, its rows of data, and the notes around them."""

from dataclasses import dataclass
from functools import cached_property

from ....errors import SpecError
from ....io.tables import Row, readings, split_number
from .headings import DAY, LENGTH, UNIT_NAMES, WIDTH, read_headings
from .units import words_of

_ROLES = (DAY, LENGTH, WIDTH)
_HEADER_ROWS = 100  # the first of the file, in which a header is looked for
_EMPTY = {"", "-", "--", "–", "—", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "?", "."}  # noqa: RUF001


@dataclass(frozen=True)
class Sheet:
    header: list[str]
    rows: list[Row]  # each at least as long as the header
    notes: list[Row]  # titles, comments and footers
    has_header: bool = True

    @cached_property
    def unit_columns(self) -> list[int]:
        """A "Unit" column of numbers is not among them: it counts pots or plots."""
        named = [at for at, text in enumerate(self.header) if UNIT_NAMES.intersection(words_of(text))]
        return [at for at in named if not all(is_empty(row[at]) or is_number(row[at]) for _, row in self.rows)]


def is_empty(cell: str) -> bool:
    return cell.lower() in _EMPTY


def is_number(cell: str) -> bool:
    return split_number(cell) is not None


def read_sheet(text: str) -> Sheet:
    """By the separator that gives a header, or else three columns of data."""
    ways = list(readings(text))
    for rows in ways:
        for index, (_, cells) in enumerate(rows[:_HEADER_ROWS]):
            if not _is_header(cells):
                continue
            below = [row for _, row in rows[index + 1 :] if not row[0].startswith("#")][:2]  # units may come between
            if any(is_number(cell) for row in below for cell in row) and not _is_header(below[0]):
                return _sheet_at(rows, index)
    for rows in ways:
        first = rows[0][1] if rows else []
        if len(first) == len(_ROLES) and all(map(is_number, first[1:])):
            return Sheet(list(_ROLES), _even_rows(rows, len(_ROLES)), [], has_header=False)
    lack = _what_is_missing([row for rows in ways for row in rows[:_HEADER_ROWS]])
    raise SpecError(f"no row is a header with a day (or a date), a length and a width, above rows of numbers.{lack}")


def keep_rows_with(sheet: Sheet, columns: list[int]) -> Sheet:
    """The rows that have nothing in these columns become notes."""
    kept: list[Row] = []
    notes = list(sheet.notes)
    for row in sheet.rows:
        (notes if all(is_empty(row[1][at]) for at in columns) else kept).append(row)
    return Sheet(sheet.header, kept, notes, sheet.has_header)


def _is_header(cells: list[str]) -> bool:
    return {heading.role for heading in read_headings(cells)} == set(_ROLES)


def _what_is_missing(rows: list[Row]) -> str:
    """From the first row that is nearly a header."""
    for number, cells in rows:
        missing = set(_ROLES) - {heading.role for heading in read_headings(cells)}
        if len(missing) == 1:
            return f" Row {number} has no column that is plainly the {missing.pop()}."
    return ""


def _sheet_at(rows: list[Row], index: int) -> Sheet:
    cells = rows[index][1]
    comments = [row for row in rows[index + 1 :] if row[1][0].startswith("#")]
    below = [row for row in rows[index + 1 :] if not row[1][0].startswith("#") and row[1] != cells]
    header = [cell.lstrip("# ") for cell in cells]
    if all(len(row) < len(header) for _, row in below):
        header = _join_brackets(header)
    if _continues_header(below[0][1], header):
        second = below[0][1]
        header = _join_rows(header, second)
        below = [row for row in below if row[1] != second]
    above = rows[:index]
    if above and _tells_columns_apart(above[-1][1], header):
        header = _join_rows(
            above.pop()[1], header, only={each.at for each in read_headings(header) if each.role != DAY}
        )
    return Sheet(header, _even_rows(below, len(header)), above + comments)


def _join_brackets(header: list[str]) -> list[str]:
    """Where spaces separate the columns, they also part "Length" from "(mm)"."""
    joined = header[:1]
    for cell in header[1:]:
        if cell.startswith(("(", "[")):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def _continues_header(cells: list[str], header: list[str]) -> bool:
    """A row of units, or of words such as "mean" and "SD"."""
    under = [cells[heading.at] for heading in read_headings(header) if heading.at < len(cells)]
    return not any(is_number(cell) or cell[:1].isdecimal() for cell in under) and not all(map(is_empty, under))


def _tells_columns_apart(cells: list[str], header: list[str]) -> bool:
    """Whether this row, above a header that repeats itself, names its groups of columns."""
    sizes = [heading for heading in read_headings(header) if heading.role != DAY]
    repeats = len({heading.text for heading in sizes}) < len(sizes)
    return repeats and any(heading.at < len(cells) and cells[heading.at] for heading in sizes[1:])


def _join_rows(upper: list[str], lower: list[str], only: set[int] | None = None) -> list[str]:
    """An empty cell of the upper row is part of a merged one to its left."""
    count = max(len(upper), len(lower))
    joined = []
    latest = ""
    for at, (top, bottom) in enumerate(zip(_pad(upper, count), _pad(lower, count), strict=True)):
        latest = top or latest
        if only is not None and at not in only:
            joined.append(bottom)
        else:
            joined.append(top if is_empty(bottom) else f"{latest} {bottom}".strip())
    return joined


def _even_rows(rows: list[Row], count: int) -> list[Row]:
    for number, cells in rows:
        if any(cells[count:]):
            raise SpecError(f"row {number} has more cells than the header. Are there decimal commas between commas?")
    return [(number, _pad(cells, count)) for number, cells in rows]


def _pad(cells: list[str], count: int) -> list[str]:
    return cells + [""] * (count - len(cells))
