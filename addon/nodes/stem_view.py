"""Unrolls, lengthens and grows a stem."""

from typing import Any

from ...core.spec.settings import Number
from .applied import applied_transform
from .formulas import Value, attribute, delete_points, move_to, only_if, vector, vector_attribute
from .graph import Graph
from .modifier import Modifier

_LEAST_BEND = 1e-3  # of the stem's own; with none, the cylinder would be infinite
_FLATTENING = 0.97  # of the depth below the surface; the rest keeps the parts in their order


def _build(graph: Graph, geometry: Any, unroll: Value, internodes: Value, growth: Value) -> Any:
    angle, depth, height = vector_attribute(graph, "around").xyz()
    radius = attribute(graph, "stem_radius")
    # The surface opens onto ever wider cylinders, which all touch the stem along its front.
    bend = (1 - unroll).math("MAXIMUM", _LEAST_BEND)
    wider = radius / bend
    turn = angle * bend
    out = wider + depth * (1 - _FLATTENING * unroll)
    anchor = vector(graph, out * turn.sin(), wider - radius - out * turn.cos(), height)
    offset = vector_attribute(graph, "offset") + vector_attribute(graph, "elongation") * internodes
    place = applied_transform(graph, geometry).point(anchor + offset.rotate(turn))
    shaped = only_if(graph, unroll + internodes > 0, move_to(graph, geometry, place), geometry)
    return delete_points(graph, shaped, attribute(graph, "birth") > growth)


STEM_VIEW = Modifier(
    "Nervure Stem",
    {
        "unroll": (Number("Unroll", "Opens the stem into the flat diagram", 0, 1), 0),
        "internodes": (Number("Internodes", "Applies the map of internode growth", 0, 1), 0),
        "growth": (Number("Growth", "Shows the bundles as far as they had grown", 0, 1), 1),
    },
    _build,
    version=2,
)
