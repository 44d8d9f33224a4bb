"""Vein graphs as CSV, and the parts of an SVG drawing."""

import io
from collections.abc import Iterable
from xml.sax.saxutils import escape

import numpy as np

from ..arrays import Floats
from ..geometry.graph import VeinGraph

_WIDTH_GRADE = 0.06  # the step in the log of the width from one path of lines to the next


def graph_csv(graph: VeinGraph) -> str:
    """A row for each edge: its two nodes, their places, and its width."""
    axes = "xyz"[: graph.positions.shape[1]]
    header = ",".join(["a", "b", *(f"{axis}{end}" for end in "01" for axis in axes), "width"])
    rows = np.column_stack([graph.edges, *graph.positions[graph.edges.T], graph.widths])
    text = io.StringIO()
    formats = ["%d", "%d"] + ["%.9g"] * (rows.shape[1] - 2)
    np.savetxt(text, rows, formats, delimiter=",", header=header, comments="")
    return text.getvalue()


def svg(title: str, left: float, top: float, width: float, height: float, parts: Iterable[str]) -> str:
    """A drawing in millimetres, with y down."""
    size = f'width="{width:.3f}mm" height="{height:.3f}mm" viewBox="{left:.3f} {top:.3f} {width:.3f} {height:.3f}"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} stroke-linecap="round" font-family="sans-serif">'
    return "\n".join([opening, f"<title>{escape(title)}</title>", *parts, "</svg>\n"])


def svg_rings(rings: Iterable[Floats], style: str) -> str:
    moves = "".join(("M" + "%.4f %.4f " * len(ring) + "Z") % tuple(ring.ravel()) for ring in rings)
    return f'<path fill-rule="evenodd" {style} d="{moves}"/>'


def svg_lines(segments: Floats, widths: Floats, color: str) -> str:
    """(m, 2, 2) segments, as one path for each width, to within 3%."""
    grades = np.round(np.log(widths) / _WIDTH_GRADE)
    paths = []
    for grade in np.unique(grades):
        chosen = segments[grades == grade]
        moves = "M%.4f %.4f %.4f %.4f" * len(chosen) % tuple(chosen.ravel())
        paths.append(f'<path stroke-width="{np.exp(_WIDTH_GRADE * grade):.4g}" d="{moves}"/>')
    return "\n".join([f'<g fill="none" stroke="{color}">', *paths, "</g>"])


def hex_color(srgb: Iterable[float]) -> str:
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in srgb)
