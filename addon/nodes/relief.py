"""Cuts the faces of the near trunk finer in a render, so that the bark's shader can push out its ridges."""

from typing import Any

from ...core.plant.bark_ages import RAISED, RELIEF
from ...core.spec.settings import Number
from .formulas import Value, attribute, join, material_slot, only_if, separate, statistic, store_attribute
from .graph import Graph
from .modifier import Modifier


def _build(graph: Graph, geometry: Any, render_relief: Value, viewport_relief: Value) -> Any:
    is_viewport = Value(graph, graph.add("GeometryNodeIsViewport"))
    levels = (viewport_relief * is_viewport + render_relief * (1 - is_viewport)).math("ROUND")
    relief = attribute(graph, RELIEF)
    # Every vertex on the edge of these faces has no relief, and so no crack opens.
    on_faces = graph.add("GeometryNodeFieldOnDomain", {0: relief}, domain="FACE")
    near, rest = separate(graph, geometry, Value(graph, on_faces) > 0)
    fine = graph.add("GeometryNodeSubdivideMesh", {"Mesh": near, "Level": levels})
    fine = store_attribute(graph, fine, RAISED, relief * (1 - attribute(graph, "shrunk")))
    joined = join(graph, rest, fine)
    # A join merges slots that hold the same material, and later modifiers count on their numbers.
    before, after = (statistic(graph, "Max", each, material_slot(graph), domain="FACE") for each in (geometry, joined))
    result = only_if(graph, after < before, geometry, joined)
    result = only_if(graph, statistic(graph, "Max", geometry, relief) > 0, result, geometry)
    return only_if(graph, levels, result, geometry)


_CONTROLS = {
    "render_relief": (
        Number(
            "Relief in renders", "How often the trunk's faces are halved for the ridges of its bark. 0 is flat", 0, 4
        ),
        2,
    ),
    "viewport_relief": (
        Number(
            "Relief in viewport", "How often the trunk's faces are halved in Material Preview and Rendered mode", 0, 4
        ),
        0,
    ),
}
BARK_RELIEF = Modifier("Nervure Bark", _CONTROLS, _build, version=1, oldest_mesh=5, rank=2, on_demand=True)
