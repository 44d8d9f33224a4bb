"""Measurements in words, and as rows of a table."""

import csv
import io
from collections.abc import Mapping

from ..io.svg import hex_color
from .measure import Measurement

_COLUMNS = (
    "unit", "length", "width", "ratio", "area", "perimeter", "widest_fifth", "shape_class", "apex_shape", "base_shape",
    "kind", "lobes", "teeth", "color", "vein_color", "note",
)  # fmt: skip
_BYTE_ORDER_MARK = "\ufeff"


def describe(found: Measurement) -> list[str]:
    counts = f"{found.teeth} teeth"
    if found.lobes > 1:
        parts = "leaflets" if found.kind == "compound" else "lobes"
        counts = f"{found.lobes} {parts}, {counts}"
    lines = [
        f"{found.kind.capitalize()}: {counts}",
        f"{found.length:.4g} by {found.width:.4g} {found.unit}, ratio {found.ratio:.2f}",
        f"Area {found.area:,.0f} {found.unit}², perimeter {found.perimeter:,.0f} {found.unit}",
        f"{found.shape_class.capitalize()}, widest in fifth {found.widest_fifth}",
        f"Apex {found.apex_shape}, base {found.base_shape}",
    ]
    if found.note:
        lines.append(found.note)
    return lines


def table_row(found: Measurement) -> list[str]:
    return [_format_cell(getattr(found, name)) for name in _COLUMNS]


def measurements_csv(results: Mapping[str, list[str] | str]) -> str:
    """For each file name, its `table_row` or why it has none. It begins with a byte-order mark, for Excel."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["file", *_COLUMNS, "error"])
    for name, result in results.items():
        if isinstance(result, str):
            blanks = [""] * len(_COLUMNS)
            writer.writerow([_as_text(name), *blanks, _as_text(result)])
        else:
            writer.writerow([_as_text(name), *result, ""])
    return _BYTE_ORDER_MARK + text.getvalue()


def _format_cell(value: object) -> str:
    if isinstance(value, tuple):
        return hex_color(value)
    if isinstance(value, float):
        return f"{value:.6g}"
    return str(value)


def _as_text(cell: str) -> str:
    """A spreadsheet would run a cell that begins like a formula."""
    cell = cell.encode(errors="replace").decode()
    if cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r")):
        return f"'{cell}"
    return cell
