"""Unrolls, lengthens and grows a stem."""

from typing import Any

from ...core.spec.settings import Number
from .formulas import Value, attribute, delete_points, move_to, only_if, vector
from .graph import Graph
from .modifier import Modifier


def _build(graph: Graph, geometry: Any, unroll: Value, internodes: Value, growth: Value) -> Any:
    angle, depth, height = attribute(graph, "around", "FLOAT_VECTOR").xyz()
    radius = attribute(graph, "stem_radius")
    # The surface opens onto ever wider cylinders, which all touch the stem along its front.
    bend = (1 - unroll).math("MAXIMUM", 1e-3)
    wider, turn = radius / bend, angle * bend
    out = wider + depth * (1 - 0.97 * unroll)
    anchor = vector(graph, out * turn.sin(), wider - radius - out * turn.cos(), height)
    offset = attribute(graph, "offset", "FLOAT_VECTOR") + attribute(graph, "elongation", "FLOAT_VECTOR") * internodes
    shaped = only_if(graph, unroll + internodes > 0, move_to(graph, geometry, anchor + offset.rotate(turn)), geometry)
    return delete_points(graph, shaped, attribute(graph, "birth") > growth)


STEM_VIEW = Modifier(
    "Nervure Stem",
    {
        "unroll": (Number("Unroll", "Opens the stem into the flat diagram", 0, 1), 0),
        "internodes": (Number("Internodes", "Applies the map of internode growth", 0, 1), 0),
        "growth": (Number("Growth", "Shows the bundles as far as they had grown", 0, 1), 1),
    },
    _build,
)
