"""Shows a leaf at an age. The mesh holds its shape at some ages, and the material hides what is not yet born."""

from typing import Any

from ...core.leaf.blade import STAGES
from ...core.spec.settings import Number
from .formulas import Value, attribute, moved, only_if, position, storing, without
from .motion import Motion
from .nodes import Graph


def _build(graph: Graph, geometry: Any, age: Value) -> Any:
    place = position(graph)
    for stage in range(STAGES):
        nearness = (1 - (age * STAGES - stage).math("ABSOLUTE")).math("MAXIMUM", 0)
        place = place + attribute(graph, f"stage_{stage}", "FLOAT_VECTOR") * nearness
    young = without(graph, moved(graph, geometry, place), attribute(graph, "birth") > age)
    return only_if(graph, age < 1, storing(graph, young, "youth", 1 - age), geometry)


LEAF_MOTION = Motion(
    "Nervure Leaf", {"age": (Number("Age", "From the primordium at 0 to the grown leaf at 1", 0, 1), 1)}, _build
)
