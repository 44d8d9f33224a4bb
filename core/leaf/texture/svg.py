"""A leaf as an SVG drawing, at its true size."""

import numpy as np

from ...io.svg import hex_color, svg, svg_lines, svg_rings
from ..outline.outline import add_stalks
from ..stages import Leaf, frame_of
from .pigments import color_now, vein_colors

_MM = 1000  # in a metre
_TO_PAGE = np.array([_MM, -_MM])  # on the page, y points down


def leaf_svg(leaf: Leaf, title: str) -> str:
    frame = frame_of(leaf.outline)
    graph = add_stalks(leaf.veins, leaf.outline)
    surface = leaf.spec.surface
    blade = svg_rings([ring * _TO_PAGE for ring in leaf.outline.rings], f'fill="{hex_color(color_now(surface))}"')
    color = hex_color(color_now(surface, vein_colors))
    veins = svg_lines(graph.positions[graph.edges] * _TO_PAGE, _MM * graph.widths, color)
    return svg(title, _MM * frame.left, -_MM * frame.top, _MM * frame.width, _MM * frame.height, [blade, veins])
