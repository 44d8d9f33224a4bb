"""A leaf as an SVG drawing, at its true size."""

import numpy as np

from ...io.svg import hex_color, svg, svg_lines, svg_rings
from ..outline.outline import add_stalks
from ..stages import Leaf, frame_of
from .pigments import color_now, vein_colors

_TO_PAGE = np.array([1000, -1000])


def leaf_svg(leaf: Leaf, title: str) -> str:
    frame = frame_of(leaf.outline)
    graph = add_stalks(leaf.veins, leaf.outline)
    surface = leaf.spec.surface
    blade = svg_rings([ring * _TO_PAGE for ring in leaf.outline.rings], f'fill="{hex_color(color_now(surface))}"')
    color = hex_color(color_now(surface, vein_colors))
    veins = svg_lines(graph.positions[graph.edges] * _TO_PAGE, 1000 * graph.widths, color)
    return svg(title, 1000 * frame.left, -1000 * frame.top, 1000 * frame.width, 1000 * frame.height, [blade, veins])
