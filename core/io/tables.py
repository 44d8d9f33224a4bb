"""Rows and numbers from tables, as spreadsheets and people save them."""

import csv
import io
import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..errors import SpecError
from .files import read_text

Row = tuple[int, list[str]]  # with its number in the file
_MOST_BYTES = 100_000_000
_HEADER_WITHIN = 100  # rows from the top
_SEPARATORS = "\t;,| "
_NUMBER_AND_UNIT = (
    r"([-+]?[\d.,]*\d[.,]?(?:e[-+]?\d+)?)\s*((?:[^\W\d]+\.?|[\"'\N{PRIME}\N{RIGHT DOUBLE QUOTATION MARK}]+)?)"
)
_SPACED_THOUSANDS = re.compile(r"^\d{1,3}([ '\N{RIGHT SINGLE QUOTATION MARK}]\d{3})+(?!\d)")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # how .xlsx, .ods and .numbers begin, and how .xls does


def read_table_text(path: Path, most_bytes: int) -> str:
    if os.path.isfile(path) and os.access(path, os.R_OK):  # `read_text` says what is wrong with any other
        with path.open("rb") as file:
            if file.read(4) in _WORKBOOKS:
                raise SpecError(f"{path.name} is a workbook or an archive, not text. Save the sheet as CSV.")
    return read_text(path, most_bytes, fallback="cp1252")


def read_columns(path: Path, names: Sequence[str]) -> Floats:
    """The numbers under these headers, as (rows, names)."""
    for rows in readings(read_table_text(path, _MOST_BYTES)):
        for index, (_, cells) in enumerate(rows[:-1][:_HEADER_WITHIN]):
            header = [cell.lower() for cell in cells]
            if set(names) <= set(header):
                columns = [header.index(name) for name in names]
                return np.array([[_number(path, row, at) for at in columns] for row in rows[index + 1 :]])
    raise SpecError(f"{path.name}: no row is a header with {', '.join(names)}, above rows of numbers.")


def _number(path: Path, row: Row, column: int) -> float:
    line, cells = row
    cell = cells[column] if column < len(cells) else ""
    match split_number(cell):
        case (number, ""):
            return number
    raise SpecError(f"{path.name}: row {line} has {cell!r:.40} in column {column + 1}, which is not a number.")


def readings(text: str) -> Iterator[list[Row]]:
    """The rows that are not empty, by each separator in turn."""
    return (_rows(text, separator) for separator in _SEPARATORS)


def _rows(text: str, separator: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=separator != "\t")
    try:
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise SpecError(f"row {reader.line_num} cannot be read: {error}.") from error
    return [(line, cells) for line, cells in rows if any(cells)]


def split_number(cell: str) -> tuple[float, str] | None:
    """A number and the unit after it. Of a point and a comma, the later is the decimal mark."""
    plain = unicodedata.normalize("NFKC", cell).lower().replace("\N{MINUS SIGN}", "-")  # as for full-width digits
    found = re.fullmatch(_NUMBER_AND_UNIT, _SPACED_THOUSANDS.sub(lambda digits: re.sub(r"\D", "", digits[0]), plain))
    if not found:
        return None
    digits, unit = found.groups()
    thousands_mark = "," if digits.rfind(".") > digits.rfind(",") else "."
    digits = digits.replace(thousands_mark, "").replace(",", ".")
    if digits.count(".") > 1:
        return None
    return float(digits), unit
