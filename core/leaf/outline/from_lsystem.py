"""Leaves from L-systems: the templates, and what a grammar's drawing means as a blade with veins and stalks.

As in FormaLeaf (Ruggiero 2016, part II), a grammar draws the veins, and the blade is the polygons that they span.
The grammars are our own.
"""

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
_LEAST_HEIGHT = 0.02  # of the drawing's extent
_LEAST_AREA = 0.02  # of the final one: before that, a developing leaf has no blade to show
_SAME_DECIMALS = 9  # points that agree this far are one
_LEAST_LINE = 1e-9
_STALK_DISTANCE = 0.003  # in leaf lengths: a line whose middle is this far from the blade may be a stalk

_CUTTING_ROUNDS = 3
_CHAIKIN_CUT = 0.25  # of each edge at a corner
_RIGHT_ANGLE_CUT = 0.3  # of that cut
_LEAST_CUT = 0.02  # of that cut, at a sharp tip


def grammar_text(spec: LSystem) -> str:
    return spec.grammar if spec.template == "own" else _template(spec.template)


def drawing_of(spec: LSystem) -> Drawing:
    """Scaled so that the highest corner is at y = 1."""
    try:
        drawing = _draw(spec, spec.steps)
    except SpecError as error:
        raise SpecError(f"lsystem.grammar: {error}") from None
    corners = np.vstack([np.zeros((1, 2)), *drawing.polygons])
    if len(drawing.points) > MAX_LINES or len(corners) > MAX_LINES:
        raise SpecError(f"The L-system draws over {MAX_LINES:,} lines or corners, which is the limit. Use fewer steps.")
    top = corners[:, 1].max()
    extent = np.abs(np.vstack([corners, drawing.points])).max()
    if not top > _LEAST_HEIGHT * extent:
        raise SpecError("The L-system has no blade above its base. It needs more steps, or a polygon: { . . . }")
    return Drawing(drawing.points / top, drawing.edges, [polygon / top for polygon in drawing.polygons])


def blade_from_drawing(drawing: Drawing, smoothing: float) -> tuple[Any, Floats, Ints, Floats]:
    """The blade, the nodes and edges of its veins, and as (k, 2, 2) the lines outside it, which are stalks."""
    parts = [_round_corners(enclosure(polygon), smoothing) for polygon in drawing.polygons]
    blade = shapely.MultiPolygon([shapely.Polygon(part.exterior) for part in polygons_in(shapely.union_all(parts))])
    edges = _edges_with_length(drawing)
    segments = drawing.points[edges]
    is_outside = shapely.distance(blade, shapely.points(segments.mean(axis=1))) > _STALK_DISTANCE
    leads_on = np.isin(edges[:, 1], edges[:, 0])
    return blade, drawing.points, edges, segments[is_outside & leads_on]


def derivation_range(spec: LSystem) -> tuple[int, int]:
    """The first step at which there is a blade, and the one after which the drawing no longer changes."""
    drawings = [_draw(spec, steps) for steps in range(spec.steps + 1)]
    areas = np.array([sum(enclosure(polygon).area for polygon in drawing.polygons) for drawing in drawings])
    return int((areas > _LEAST_AREA * areas[-1]).argmax()), int((areas == areas[-1]).argmax())


def length_after(spec: LSystem, steps: int) -> float:
    """As a share of the length after all of them."""
    then, final = (np.vstack(_draw(spec, each).polygons)[:, 1].max() for each in (steps, spec.steps))
    return float(then / final)


@functools.cache
def _template(name: str) -> str:
    return "".join((_GRAMMARS / f"{part}.txt").read_text("utf-8") for part in (name, "blade"))


def _draw(spec: LSystem, steps: int) -> Drawing:
    sliders = {name: getattr(spec, name) for name in SLIDERS}
    return draw_word(derive(parse_grammar(grammar_text(spec), SLIDERS), steps, sliders), spec.angle, spec.g_draws)


def _edges_with_length(drawing: Drawing) -> Ints:
    """A line of no length is left out, and what follows it hangs on the node before."""
    starts, ends = drawing.points[drawing.edges.T]
    edges = drawing.edges[lengths(ends - starts) > _LEAST_LINE]
    places = drawing.points.round(_SAME_DECIMALS) + 0.0  # which makes -0.0 the same as 0.0
    _, first, same = np.unique(places, axis=0, return_index=True, return_inverse=True)
    return np.asarray(first[same.ravel()][edges])


def _round_corners(shape: Any, smoothing: float) -> Any:
    parts = polygons_in(shape)
    if not parts or not smoothing:
        return shape
    rounded = []
    for part in parts:
        ring: Floats = np.array(part.exterior.coords)[:-1]
        for _ in range(_CUTTING_ROUNDS):
            ring = _cut_blunt_corners(ring, smoothing)
        rounded.append(enclosure(ring))
    return shapely.union_all(rounded)


def _cut_blunt_corners(ring: Floats, smoothing: float) -> Floats:
    """Chaikin's corner cutting, but sharp corners are spared, so that tips stay pointed and on their veins."""
    back = np.roll(ring, 1, axis=0) - ring
    ahead = np.roll(ring, -1, axis=0) - ring
    cosines = (back * ahead).sum(axis=1) / (lengths(back) * lengths(ahead) + 1e-30)
    cut = _CHAIKIN_CUT * smoothing * np.clip(_RIGHT_ANGLE_CUT - 2 * cosines, _LEAST_CUT, 1)[:, None]
    return np.stack([ring + cut * back, ring + cut * ahead], axis=1).reshape(-1, 2)
