"""Shows a leaf at an age. The mesh holds its shape at some ages, and the material hides what is not yet born."""

import functools
import operator
from typing import Any

from ...core.leaf.mesh.blade import STAGES
from ...core.spec.settings import Number
from .applied import applied_transform
from .formulas import Value, attribute, delete_points, move_by, only_if, store_attribute, vector_attribute
from .graph import Graph
from .modifier import Modifier


def _build(graph: Graph, geometry: Any, age: Value) -> Any:
    shifts = [
        vector_attribute(graph, f"stage_{stage}") * (1 - (age * STAGES - stage).math("ABSOLUTE")).math("MAXIMUM", 0)
        for stage in range(STAGES)
    ]
    offset = applied_transform(graph, geometry).direction(functools.reduce(operator.add, shifts))
    young = delete_points(graph, move_by(graph, geometry, offset), attribute(graph, "birth") > age)
    return only_if(graph, age < 1, store_attribute(graph, young, "youth", 1 - age), geometry)


_AGE = Number("Age", "The age of the leaf, from its primordium at 0 to the grown leaf at 1", 0, 1)
LEAF_AGE = Modifier("Nervure Leaf", {"age": (_AGE, 1)}, _build, version=2)
