"""Leans each tree of a forest with the scene's wind.

All instances of a variant share its swaying mesh, however they are turned. So the variants do not bend their trunks.
"""

from typing import Any

from ..formulas import only_if, own_transform, position
from ..graph import Graph
from ..modifier import Modifier
from ..weather import breeze_at, scene_weather, wave_function

_LEAN_PER_BEND = 0.7  # a straight trunk that leans so far moves its crown as a bent one does


def _lean(graph: Graph, trees: Any) -> Any:
    weather = scene_weather(graph)
    bend = breeze_at(graph, wave_function(), weather, position(graph), own_transform(graph)).bend
    angles = bend.math("CROSS_PRODUCT", (0, 0, -_LEAN_PER_BEND))  # small ones, around X and Y
    inputs = {"Instances": trees, "Rotation": angles, "Pivot Point": position(graph), "Local Space": False}
    return only_if(graph, weather[0] > 0, graph.add("GeometryNodeRotateInstances", inputs), trees)


FOREST_WIND = Modifier("Nervure Forest Wind", {}, _lean, version=1, rank=1)
