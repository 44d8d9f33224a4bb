"""Finds the transform that has been applied to a plant's mesh, as by Ctrl+A.

Blender then moves the vertices, and leaves the vectors in other attributes as they were. So each vertex also holds
the place at which it grew. A least-squares fit of a few of them gives the matrix, through which those vectors must go.
"""

from typing import Any

import bpy

from ...core.plant.applied import GROWN_AT, SAMPLES, UNMOVED_SHARE
from .formulas import Transform, Value, position, statistic, store_attribute, vector_attribute
from .graph import Graph, output

_MARK = "nervure_applied"
_VERSION = 1  # a change here needs a new version of each modifier too
_RIDGE = 1e-7  # of the whole variance; it keeps the fit of a flat leaf finite
_RIDGES = ((_RIDGE, 0, 0), (0, _RIDGE, 0), (0, 0, _RIDGE))


def applied_transform(graph: Graph, geometry: Any) -> Transform:
    """From the space in which the plant grew, to that of its object."""
    groups = (each for each in bpy.data.node_groups if each.get(_MARK) == _VERSION and not each.library)
    return Transform(graph, graph.add("GeometryNodeGroup", {0: geometry}, node_tree=next(groups, None) or _new_group()))


def hand_on(graph: Graph, moved: Any, applied: Transform) -> Any:
    """A modifier that has moved the vertices ends with this, so that the next one finds the same transform."""
    return store_attribute(graph, moved, GROWN_AT, applied.inverse().point(position(graph)), data_type="FLOAT_VECTOR")


def _new_group() -> Any:
    group: Any = bpy.data.node_groups.new(".Nervure Applied Transform", "GeometryNodeTree")
    group[_MARK] = _VERSION
    group.interface.new_socket("Geometry", socket_type="NodeSocketGeometry")
    group.interface.new_socket("Transform", in_out="OUTPUT", socket_type="NodeSocketMatrix")
    graph = Graph(group)
    points, grown, now = _sample(graph, graph.add("NodeGroupInput"))
    has_grown = grown.length() > 0  # what the user has added, and a mesh from before this attribute, have 0

    def mean(value: Value) -> Value:
        return statistic(graph, "Mean", points, value, has_grown)

    is_applied = mean((now - grown).length() > 0) > 1 - UNMOVED_SHARE
    old_middle = mean(grown)
    new_middle = mean(now)
    old_spread = grown - old_middle
    new_spread = now - new_middle
    weights = (old_spread / mean(old_spread.math("DOT_PRODUCT", old_spread))).xyz()
    old_moments = [mean(old_spread * weight) + ridge for weight, ridge in zip(weights, _RIDGES, strict=True)]
    new_moments = [mean(new_spread * weight) for weight in weights]
    linear = Transform.of_columns(graph, new_moments) @ Transform.of_columns(graph, old_moments).inverse()
    shift = Transform(graph, graph.add("FunctionNodeCombineTransform", {0: new_middle - linear.direction(old_middle)}))
    inputs = {"Switch": is_applied, "False": graph.add("FunctionNodeCombineTransform"), "True": shift @ linear}
    graph.add("NodeGroupOutput", {0: graph.add("GeometryNodeSwitch", inputs, input_type="MATRIX")})
    graph.arrange()
    return group


def _sample(graph: Graph, mesh: Any) -> tuple[Any, Value, Value]:
    """Some points, and for each the place at which a vertex grew, and where that is now."""
    count = Value(graph, output(graph.add("GeometryNodeAttributeDomainSize", {0: mesh}), "Point Count"))
    index = Value(graph, graph.add("GeometryNodeInputIndex")) * count / SAMPLES

    def sampled(value: Value) -> Value:
        inputs = {"Geometry": mesh, "Value": value, "Index": index}
        return Value(graph, graph.add("GeometryNodeSampleIndex", inputs, data_type="FLOAT_VECTOR"))

    points = graph.add("GeometryNodePoints", {"Count": SAMPLES})
    return points, sampled(vector_attribute(graph, GROWN_AT)), sampled(position(graph))
