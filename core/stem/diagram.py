"""The unrolled, numbered diagram of a stem, as SVG. Sizes are in millimetres."""

import numpy as np

from ..arrays import Floats, Ints
from ..io.svg import hex_color, svg, svg_lines
from .stages import Stem
from .unrolling import cut_open, grown_heights, palette, shades

_WIDTH = 110.0  # once around the stem
_OVERHANG = 28.0  # the part that is repeated on each side
_SHIFTS = (-_WIDTH, _WIDTH, 0)  # of the two copies, which carry the connections across the cut, and of the stem itself
_LEAST_HEIGHT = 60
_HEIGHT_OF_EACH = 6.5  # for each primordium of a spiral
_MARGIN = 8.0  # above the tip, and from the base down to the caption
_ALL_MARGINS = 2.4 * _MARGIN  # with room below the caption
_CUT_BELOW = 2  # how far the lines of the cut pass the base
_CUT_ABOVE = 4  # and the tip
_THICKEST_LINE = 0.9
_COPY_WHITE = 0.6  # the share of white in the colours of a copy

_LABEL_INSET = 2  # a copy's label is left out if it is nearer than this to the edge
_LABEL_HEIGHT = 4.4
_LABEL_PADDING = 2.4
_DIGIT_WIDTH = 2
_BASELINE = 1.2  # of the digits, below the label's middle


def stem_svg(stem: Stem, title: str) -> str:
    graph, angles, nodes = cut_open(stem.veins)
    heights = grown_heights(stem, graph.positions[:, 2])
    height = max(_LEAST_HEIGHT, _HEIGHT_OF_EACH * len(stem.primordia) / stem.spec.whorl**0.5)
    points = np.column_stack([angles / (2 * np.pi) * _WIDTH, -heights / heights.max() * height])
    widths = _THICKEST_LINE * graph.widths / graph.widths.max()
    edge_shades = shades(stem)[nodes][graph.edges].max(axis=1)

    left = -_WIDTH / 2 - _OVERHANG
    top = -height - _MARGIN
    wide = _WIDTH + 2 * _OVERHANG
    tall = height + _ALL_MARGINS
    cuts = "".join(f"M{x} {_CUT_BELOW}V{-height - _CUT_ABOVE:.2f}" for x in (-_WIDTH / 2, _WIDTH / 2))
    parts = [
        f'<rect x="{left}" y="{top:.2f}" width="{wide}" height="{tall:.2f}" fill="#fff"/>',
        f'<path d="{cuts}" stroke="#999" stroke-width="0.2" stroke-dasharray="1.5 1.5"/>',
        *_bundles(points[graph.edges], widths, edge_shades, palette(stem)),
        *_labels(points[stem.primordia]),
        f'<text x="0" y="{_MARGIN}" font-size="4" text-anchor="middle">{_caption(stem)}</text>',
    ]
    return svg(title, left, top, wide, tall, parts)


def _bundles(segments: Floats, widths: Floats, edge_shades: Ints, colors: Floats) -> list[str]:
    parts = []
    for shift in _SHIFTS:
        inks = _COPY_WHITE + (1 - _COPY_WHITE) * colors if shift else colors
        shown = np.abs(segments[..., 0] + shift).max(axis=1) < _WIDTH / 2 + _OVERHANG
        for shade in np.unique(edge_shades[shown]):
            chosen = shown & (edge_shades == shade)
            parts.append(svg_lines(segments[chosen] + (shift, 0), widths[chosen], hex_color(inks[shade])))
    return parts


def _labels(places: Floats) -> list[str]:
    parts = []
    for shift in _SHIFTS:
        for number, (x, y) in enumerate(places + (shift, 0)):
            if abs(x) < _WIDTH / 2 + _OVERHANG - _LABEL_INSET:
                parts.append(_label(number, x, y, is_copy=shift != 0))
    return parts


def _label(number: int, x: float, y: float, is_copy: bool) -> str:
    width = _LABEL_PADDING + _DIGIT_WIDTH * len(str(number))
    ink = "#777" if is_copy else "#000"
    dashes = ' stroke-dasharray="0.6 0.6"' if is_copy else ""
    box = f'x="{x - width / 2:.2f}" y="{y - _LABEL_HEIGHT / 2:.2f}" width="{width:.1f}" height="{_LABEL_HEIGHT}"'
    return (
        f'<rect {box} fill="#fff" stroke="{ink}" stroke-width="0.25"{dashes}/>'
        f'<text x="{x:.2f}" y="{y + _BASELINE:.2f}" font-size="3.3" text-anchor="middle" fill="{ink}">{number}</text>'
    )


def _caption(stem: Stem) -> str:
    spec = stem.spec
    first, second = stem.connectivity
    return f"({first},{second})  ·  angle {spec.angle:g}°  ·  radius {spec.radius:g}  ·  rise {spec.rise:g}"
