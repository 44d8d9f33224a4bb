"""Reads a table of day, length and width, as spreadsheets and people save it."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...arrays import Floats
from ...errors import SpecError
from ...io.tables import read_table_text
from ..spec.development import MAX_MEASUREMENTS
from .growth_curves import LEAST_DAYS
from .tables.assumptions import check_assumptions
from .tables.columns import Column
from .tables.days import read_days
from .tables.headings import quoted
from .tables.layout import Sheet, keep_rows_with, read_sheet
from .tables.sizes import check_rows_are_leaves, read_sizes, size_headings

MAX_TABLE_BYTES = 1_000_000
_DECIMALS = 9
_MOST_LISTED = 21  # columns, in a sentence


@dataclass(frozen=True, eq=False)
class GrowthTable:
    rows: Floats  # days since the first, length and width in metres, sorted; 0 stands for a missing size
    summary: str  # which columns and units were used, fit to show to a user
    has_assumed_unit: bool


def read_growth_table(path: str | os.PathLike[str]) -> GrowthTable:
    """Read the days, lengths and widths in a CSV file. A table without units is in days and centimetres."""
    path = Path(path)
    text = read_table_text(path, MAX_TABLE_BYTES)
    try:
        return _growth_table(read_sheet(text))
    except SpecError as error:
        raise SpecError(f"{path.name}: {error}") from None


def _growth_table(sheet: Sheet) -> GrowthTable:
    headings = size_headings(sheet)
    sheet = keep_rows_with(sheet, [heading.at for heading in headings])
    if not sheet.rows:
        raise SpecError(f"there are no numbers under {headings[0]} and {headings[1]}.")
    days = read_days(sheet)
    check_rows_are_leaves(sheet, days.heading.at)
    sizes = [read_sizes(sheet, heading) for heading in headings]
    columns = [days, *sizes]
    check_assumptions(sheet, columns)

    pairs = np.nan_to_num(np.column_stack([column.values for column in sizes])).reshape(-1, 2)
    table = np.column_stack([np.repeat(days.values, len(sizes) // 2), pairs])[pairs.any(axis=1)]
    _check_amount(table, last_row=sheet.rows[-1][0])
    table[:, 0] -= table[:, 0].min()
    rows = table[np.lexsort(table.T[::-1])].round(_DECIMALS)
    return GrowthTable(rows, _summary(sheet, columns), any(column.is_assumed for column in columns))


def _check_amount(table: Floats, last_row: int) -> None:
    for column, name in ((1, "length"), (2, "width")):
        days = len(np.unique(table[table[:, column] > 0, 0]))
        if days < LEAST_DAYS:
            raise SpecError(
                f"the table has a {name} on {days} days, and a curve needs {LEAST_DAYS}. It ends at row {last_row}."
            )
    if len(table) > MAX_MEASUREMENTS:
        raise SpecError(f"the table has {len(table):,} measurements, and the limit is {MAX_MEASUREMENTS:,}.")


def _summary(sheet: Sheet, columns: list[Column]) -> str:
    start = "Read" if sheet.has_header else "There is no header. Read the three columns as"
    summary = f"{start} {_listed([column.describe() for column in columns])}."
    unit_columns = sorted({column.unit_column for column in columns if column.unit_column is not None})
    if unit_columns:
        summary += f" Units from {_listed([quoted(sheet.header[at]) for at in unit_columns])}."
    used = {*unit_columns, *(column.heading.at for column in columns)}
    if unused := [quoted(text) for at, text in enumerate(sheet.header) if text and at not in used]:
        summary += f" Not used: {_listed(unused)}."
    return summary


def _listed(columns: list[str]) -> str:
    more = f" and {len(columns) - _MOST_LISTED} more" if len(columns) > _MOST_LISTED else ""
    return ", ".join(columns[:_MOST_LISTED]) + more
