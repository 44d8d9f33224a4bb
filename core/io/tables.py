"""Rows and numbers from tables, as spreadsheets and people save them."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..errors import SpecError
from .files import read_text

Row = tuple[int, list[str]]  # with its number in the file
_MOST_BYTES = 100_000_000


def read_columns(path: Path, names: Sequence[str]) -> Floats:
    """The numbers under these headers, as (rows, names)."""
    for rows in readings(read_text(path, _MOST_BYTES, fallback="cp1252")):
        for index, (_, cells) in enumerate(rows[:-1][:100]):
            if set(names) <= set(header := [cell.lower() for cell in cells]):
                columns = [header.index(name) for name in names]
                return np.array([[_number(path, row, at) for at in columns] for row in rows[index + 1 :]])
    raise SpecError(f"{path.name}: no row is a header with {', '.join(names)}, above rows of numbers.")


def _number(path: Path, row: Row, column: int) -> float:
    cell = "".join(row[1][column : column + 1])
    if not (found := split_number(cell)) or found[1]:
        raise SpecError(f"{path.name}: row {row[0]} has {cell!r:.40} in column {column + 1}, which is not a number.")
    return found[0]


def readings(text: str) -> Iterator[list[Row]]:
    """The rows that are not empty, by each separator in turn."""
    return (_rows(text, separator) for separator in "\t;,| ")


def _rows(text: str, separator: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=separator != "\t")
    try:
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise SpecError(f"row {reader.line_num} cannot be read: {error}.") from error
    return [row for row in rows if any(row[1])]


def split_number(cell: str) -> tuple[float, str] | None:
    """A number and the unit after it. Of a point and a comma, the later is the decimal mark."""
    match = re.fullmatch(r"([-+]?[\d.,]*\d[.,]?(?:e[-+]?\d+)?)\s*([a-z]*)", cell.lower().replace("−", "-"))  # noqa: RUF001
    if not match:
        return None
    digits = match[1].replace("," if match[1].rfind(".") > match[1].rfind(",") else ".", "").replace(",", ".")
    return (float(digits), match[2]) if digits.count(".") <= 1 else None
