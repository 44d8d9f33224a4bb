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


def describe(found: Measurement) -> list[str]:
    parts = f"{found.lobes} {'leaflets' if found.kind == 'compound' else 'lobes'}, " * (found.lobes > 1)
    return [
        f"{found.kind.capitalize()}: {parts}{found.teeth} teeth",
        f"{found.length:.4g} by {found.width:.4g} {found.unit}, ratio {found.ratio:.2f}",
        f"Area {found.area:,.0f} {found.unit}², perimeter {found.perimeter:,.0f} {found.unit}",
        f"{found.shape_class.capitalize()}, widest in fifth {found.widest_fifth}",
        f"Apex {found.apex_shape}, base {found.base_shape}",
        *filter(None, [found.note]),
    ]


def table_row(found: Measurement) -> list[str]:
    values = (getattr(found, name) for name in _COLUMNS)
    return [
        hex_color(each) if isinstance(each, tuple) else f"{each:.6g}" if isinstance(each, float) else str(each)
        for each in values
    ]


def measurements_csv(results: Mapping[str, list[str] | str]) -> str:
    """For each file name, its `table_row` or why it has none. It begins with a byte-order mark, for Excel."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["file", *_COLUMNS, "error"])
    for name, result in results.items():
        cells = [*[""] * len(_COLUMNS), _as_text(result)] if isinstance(result, str) else [*result, ""]
        writer.writerow([_as_text(name), *cells])
    return "\ufeff" + text.getvalue()


def _as_text(cell: str) -> str:
    """A spreadsheet would run a cell that begins like a formula."""
    cell = cell.encode(errors="replace").decode()
    return f"'{cell}" if cell.lstrip()[:1] in ("=", "+", "-", "@") or cell[:1] in ("\t", "\r") else cell
