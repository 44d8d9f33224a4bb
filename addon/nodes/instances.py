"""Instanced foliage. The mesh holds one prototype, and a loose vertex for each place where it is shown."""

import functools
from typing import Any

from ...core.plant.finished import BONE
from .formulas import Value, attribute, position, store_attribute, vector_attribute
from .graph import Graph, output
from .modifier import Modifier

# Attributes of the vertices.
PROTOTYPE = "prototype"
INSTANCE_TURN = "instance_turn"
INSTANCE_SIZE = "instance_size"
INSTANCE_BONE = "instance_bone"


def _split(graph: Graph, geometry: Any) -> tuple[Any, Any, Any]:
    """The prototype, the loose vertices, and all else."""
    is_prototype = attribute(graph, PROTOTYPE)
    model, others = graph.add("GeometryNodeSeparateGeometry", {"Geometry": geometry, "Selection": is_prototype}).outputs
    is_point = attribute(graph, INSTANCE_SIZE) > 0
    points, rest = graph.add("GeometryNodeSeparateGeometry", {"Geometry": others, "Selection": is_point}).outputs
    return model, points, rest


def _instance(graph: Graph, model: Any, points: Any) -> Any:
    turn = vector_attribute(graph, INSTANCE_TURN)
    inputs = {
        "Points": points,
        "Instance": model,
        "Scale": attribute(graph, INSTANCE_SIZE) * (1 - attribute(graph, "shrunk")),
        "Rotation": graph.add("FunctionNodeAxisAngleToRotation", {0: turn, 1: turn.length()}),
    }
    return graph.add("GeometryNodeInstanceOnPoints", inputs)


def _join(graph: Graph, instances: Any, rest: Any) -> Any:
    both = graph.add("GeometryNodeJoinGeometry", {0: instances})
    graph.connect(rest, both, 0)
    return both


def _show_instances(graph: Graph, geometry: Any) -> Any:
    model, points, rest = _split(graph, geometry)
    return _join(graph, _instance(graph, model, points), rest)


def _make_real(card: Any, graph: Graph, geometry: Any) -> Any:
    """Each copy gets the attributes that a tree of real cards would have."""
    _, points, rest = _split(graph, geometry)
    model = output(graph.add("GeometryNodeObjectInfo", {"Object": card}), "Geometry")
    model = store_attribute(graph, model, "reach", position(graph).length())
    copies = graph.add("GeometryNodeRealizeInstances", {0: _instance(graph, model, points)})
    flutter: Value = attribute(graph, "reach") * attribute(graph, INSTANCE_SIZE) * (0, 1, 0)
    copies = store_attribute(graph, copies, "flutter", flutter, data_type="FLOAT_VECTOR")
    # Half a bone more, since the mean over a face may fall just short of the whole number.
    bone = attribute(graph, INSTANCE_BONE) + 0.5
    return _join(graph, store_attribute(graph, copies, BONE, bone, data_type="INT", domain="FACE"), rest)


INSTANCES = Modifier("Nervure Instances", {}, _show_instances, version=1, rank=2, on_demand=True)


def real_copies(card: Any) -> Modifier:
    """Takes the place of INSTANCES for export. `card` is the object to copy."""
    build = functools.partial(_make_real, card)
    return Modifier("Nervure Real Copies", {}, build, version=1, rank=INSTANCES.rank, is_shared=False)
