"""Leaves from L-systems: the templates, and what a grammar's drawing means as a blade with veins and stalks."""

import functools
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ...arrays import Floats, Ints, lengths
from ...errors import SpecError
from ...geometry.polygons import enclosure, polygons_in
from ...lsystem.grammar import derive, parse_grammar
from ...lsystem.turtle import Drawing, draw_word
from ..spec.development import SLIDERS, LSystem

_GRAMMARS = Path(__file__).parents[3] / "assets" / "grammars"
MAX_LINES = 5000


def grammar_text(spec: LSystem) -> str:
    return spec.grammar if spec.template == "own" else _template(spec.template)


def drawing_of(spec: LSystem) -> Drawing:
    """Scaled so that the highest corner is at y = 1."""
    try:
        word = derive(
            parse_grammar(grammar_text(spec), SLIDERS), spec.steps, {name: getattr(spec, name) for name in SLIDERS}
        )
        drawing = draw_word(word, spec.angle)
    except SpecError as error:
        raise SpecError(f"lsystem.grammar: {error}") from None
    corners = np.vstack([np.zeros((1, 2)), *drawing.polygons])
    if len(drawing.points) > MAX_LINES or len(corners) > MAX_LINES:
        raise SpecError(f"The L-system draws over {MAX_LINES:,} lines or corners, which is the limit. Use fewer steps.")
    if not (top := corners[:, 1].max()) > 0.02 * np.abs(np.vstack([corners, drawing.points])).max():
        raise SpecError("The L-system has no blade above its base. It needs more steps, or a polygon: { . . . }")
    return Drawing(drawing.points / top, drawing.edges, [polygon / top for polygon in drawing.polygons])


def from_drawing(drawing: Drawing, smoothing: float) -> tuple[Any, Floats, Ints, Floats]:
    """The blade, the nodes and edges of its veins, and as (k, 2, 2) the lines outside it, which are stalks."""
    parts = [_rounded(enclosure(polygon), smoothing) for polygon in drawing.polygons]
    blade = shapely.MultiPolygon([shapely.Polygon(part.exterior) for part in polygons_in(shapely.union_all(parts))])
    edges = drawing.edges[lengths(np.diff(drawing.points[drawing.edges], axis=1))[:, 0] > 1e-9]
    # A line of no length is left out, and what follows it hangs on the node before.
    _, first, same = np.unique(drawing.points.round(9) + 0.0, axis=0, return_index=True, return_inverse=True)
    edges = first[same.ravel()][edges]
    segments = drawing.points[edges]
    is_stalk = shapely.distance(blade, shapely.points(segments.mean(axis=1))) > 0.003
    return blade, drawing.points, edges, segments[is_stalk & np.isin(edges[:, 1], edges[:, 0])]


def _rounded(shape: Any, smoothing: float) -> Any:
    """Chaikin's corner cutting, but of the blunt corners only, so that tips stay pointed and on their veins."""
    parts = polygons_in(shape)
    if not parts or not smoothing:
        return shape
    rings = []
    for part in parts:
        ring = np.array(part.exterior.coords)[:-1]
        for _ in range(3):
            back, ahead = np.roll(ring, 1, axis=0) - ring, np.roll(ring, -1, axis=0) - ring
            bluntness = -(back * ahead).sum(axis=1) / (lengths(back) * lengths(ahead) + 1e-30)
            cut = 0.25 * smoothing * np.clip(0.3 + 2 * bluntness, 0.02, 1)[:, None]
            ring = np.stack([ring + cut * back, ring + cut * ahead], axis=1).reshape(-1, 2)
        rings.append(enclosure(ring))
    return shapely.union_all(rings)


@functools.cache
def _template(name: str) -> str:
    return "".join((_GRAMMARS / f"{part}.txt").read_text("utf-8") for part in (name, "blade"))


def derivation_range(spec: LSystem) -> tuple[int, int]:
    """The first step at which there is a blade, and the one after which the drawing no longer changes."""
    grammar = parse_grammar(grammar_text(spec), SLIDERS)
    given = {name: getattr(spec, name) for name in SLIDERS}
    drawings = [draw_word(derive(grammar, steps, given), spec.angle) for steps in range(spec.steps + 1)]
    areas = np.array([sum(enclosure(polygon).area for polygon in drawing.polygons) for drawing in drawings])
    return int((areas > 0.02 * areas[-1]).argmax()), int((areas == areas[-1]).argmax())
