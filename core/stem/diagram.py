"""The unrolled, numbered diagram of a stem, as SVG."""

import numpy as np

from ..io.svg import hex_color, svg, svg_lines
from .stages import Stem
from .unrolling import angles_of, cut_open, grown_heights, palette, shades

_WIDTH, _OVERHANG, _MARGIN = 110.0, 28.0, 8.0  # millimetres: once around, and the part repeated on each side


def stem_svg(stem: Stem, title: str) -> str:
    graph, angles, nodes = cut_open(stem.veins)
    heights = grown_heights(stem, graph.positions[:, 2])
    height = max(60, 6.5 * len(stem.primordia) / stem.spec.whorl**0.5)
    points = np.column_stack([angles / (2 * np.pi) * _WIDTH, -heights / heights.max() * height])
    segments, widths = points[graph.edges], 0.9 * graph.widths / graph.widths.max()
    colors, edge_shades = palette(stem), shades(stem)[nodes][graph.edges].max(axis=1)
    places = np.column_stack(
        [angles_of(stem.veins.positions[stem.primordia]) / (2 * np.pi) * _WIDTH, points[stem.primordia, 1]]
    )

    bundles, labels = [], []
    # The copies on each side carry the connections across the cut, paler and with dashed boxes.
    for shift in (-_WIDTH, _WIDTH, 0):
        shown = np.abs(segments[..., 0] + shift).max(axis=1) < _WIDTH / 2 + _OVERHANG
        for shade in np.unique(edge_shades[shown]):
            chosen = shown & (edge_shades == shade)
            color = hex_color(0.6 + 0.4 * colors[shade] if shift else colors[shade])
            bundles.append(svg_lines(segments[chosen] + (shift, 0), widths[chosen], color))
        for number, (x, y) in enumerate(places + (shift, 0)):
            if abs(x) < _WIDTH / 2 + _OVERHANG - 2:
                labels.append(_box(number, x, y, is_copy=bool(shift)))
    cuts = "".join(f"M{x} 2V{-height - 4:.2f}" for x in (-_WIDTH / 2, _WIDTH / 2))
    spec, (a, b) = stem.spec, stem.connectivity
    caption = f"({a},{b})  ·  angle {spec.angle:g}°  ·  radius {spec.radius:g}  ·  rise {spec.rise:g}"
    left = -_WIDTH / 2 - _OVERHANG
    top = -height - _MARGIN
    wide = _WIDTH + 2 * _OVERHANG
    tall = height + 2.4 * _MARGIN
    parts = [
        f'<rect x="{left}" y="{top:.2f}" width="{wide}" height="{tall:.2f}" fill="#fff"/>',
        f'<path d="{cuts}" stroke="#999" stroke-width="0.2" stroke-dasharray="1.5 1.5"/>',
        *bundles,
        *labels,
        f'<text x="0" y="{_MARGIN}" font-size="4" text-anchor="middle">{caption}</text>',
    ]
    return svg(title, left, top, wide, tall, parts)


def _box(number: int, x: float, y: float, is_copy: bool) -> str:
    width, ink = 2.4 + 2 * len(str(number)), "#777" if is_copy else "#000"
    dashes = ' stroke-dasharray="0.6 0.6"' if is_copy else ""
    return (
        f'<rect x="{x - width / 2:.2f}" y="{y - 2.2:.2f}" width="{width:.1f}" height="4.4" fill="#fff" stroke="{ink}" '
        f'stroke-width="0.25"{dashes}/><text x="{x:.2f}" y="{y + 1.2:.2f}" font-size="3.3" text-anchor="middle" '
        f'fill="{ink}">{number}</text>'
    )
