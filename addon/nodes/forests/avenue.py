"""Sets trees at even distances along a curve, in one row or in two."""

import functools
from dataclasses import replace
from typing import Any

from ....core.spec.settings import METRES, Number
from ..formulas import Value, attribute, join, move_by, only_if, statistic, store_attribute, vector_attribute
from ..graph import Graph, output
from ..modifier import Modifier
from . import places
from .places import AT_EDGE, EDGE_ROOM, draw_lots, picked, show_trees
from .scatter import MAX_TREES

_SIDE = "side"

CONTROLS = {
    "spacing": (places.SPACING, 0.0),
    "width": (
        Number("Between rows", "The distance between the two rows, in metres. 0 is one row", 0, 1000, METRES),
        0.0,
    ),
    "variation": (places.VARIATION, 0.12),
    "scatter": (places.SCATTER, 0.0),
    "closeness": (places.CLOSENESS, 1.0),
}
AVENUE = Modifier("Nervure Avenue", CONTROLS, lambda *_: None, version=1)  # finds the modifier of any avenue


def avenue_of(path: Any, variants: Any) -> Modifier:
    """For this curve object, and this collection of trees."""
    return replace(AVENUE, build=functools.partial(_build, path, variants), is_shared=False)


def _build(path: Any, variants: Any, graph: Graph, table: Any, **controls: Value) -> Any:
    curve = output(graph.add("GeometryNodeObjectInfo", {"Object": path}, transform_space="RELATIVE"), "Geometry")
    spacing = controls["spacing"]
    step = (
        spacing
        + (1 - (spacing > 0)) * statistic(graph, "Mean", table, attribute(graph, EDGE_ROOM)) / controls["closeness"]
    )
    gaps = (
        (Value(graph, graph.add("GeometryNodeSplineLength")) / step + 1e-4).math("FLOOR").math("MINIMUM", MAX_TREES / 2)
    )
    is_closed = Value(graph, graph.add("GeometryNodeInputSplineCyclic"))
    even = graph.add(
        "GeometryNodeResampleCurve", {"Curve": curve, "Count": (gaps + 1.5 - is_closed).math("MAXIMUM", 1)}
    )
    side = Value(graph, graph.add("GeometryNodeInputTangent")).math("CROSS_PRODUCT", (0, 0, 1)).math("NORMALIZE")
    row = graph.add(
        "GeometryNodeCurveToMesh", {"Curve": store_attribute(graph, even, _SIDE, side, data_type="FLOAT_VECTOR")}
    )

    offset = vector_attribute(graph, _SIDE) * (controls["width"] / 2)
    both = join(graph, move_by(graph, row, offset), move_by(graph, row, offset * -1))
    points = draw_lots(graph, only_if(graph, controls["width"] > 0, both, row), controls["scatter"])
    return show_trees(graph, points, variants, picked(graph, table, AT_EDGE), controls["variation"])
