"""Shows a tree's sketch in the viewport, in place of its own mesh. The modifiers after it move either alike."""

from typing import Any

from .applied import applied_transform
from .formulas import has_attribute, move_to, only_if, position
from .graph import Graph, output
from .modifier import Modifier


def _build(graph: Graph, geometry: Any, sketch: Any) -> Any:
    light = output(graph.add("GeometryNodeObjectInfo", {"Object": sketch}), "Geometry")
    placed = move_to(graph, light, applied_transform(graph, geometry).point(position(graph)))
    return only_if(graph, has_attribute(graph, light, "times"), placed, geometry)


SKETCH = Modifier(
    "Nervure Viewport Limit", {}, _build, version=1, oldest_mesh=5, rank=-1, on_demand=True, is_rendered=False,
    objects=("sketch",),
)  # fmt: skip
