"""Instanced foliage. The mesh holds one prototype, and a loose vertex for each place where it is shown."""

import functools
from typing import Any

from ...core.plant.finished import BONE
from .applied import applied_transform
from .formulas import (
    Transform,
    Value,
    attribute,
    delete_points,
    join,
    move_to,
    position,
    statistic,
    store_attribute,
    vector_attribute,
)
from .graph import Graph, output
from .modifier import LAST, Modifier

# Attributes of the vertices.
PROTOTYPE = "prototype"
FIRST_OF_PROTOTYPE = 2  # its value on the first vertex, and it is 1 on the others
INSTANCE_TURN = "instance_turn"
INSTANCE_SIZE = "instance_size"
INSTANCE_BONE = "instance_bone"
_REACH = "reach"  # from the foot of a card


def _split(graph: Graph, geometry: Any) -> tuple[Any, Any, Any]:
    """The prototype, the loose vertices, and all else."""
    is_prototype = attribute(graph, PROTOTYPE)
    model, others = graph.add("GeometryNodeSeparateGeometry", {"Geometry": geometry, "Selection": is_prototype}).outputs
    # Trees that were joined bring a prototype each, and only the first is at the origin.
    starts = graph.add("GeometryNodeAccumulateField", {0: is_prototype > FIRST_OF_PROTOTYPE - 0.5})
    model = delete_points(graph, model, Value(graph, output(starts, "Leading")) > 1)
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


def _transform(graph: Graph, geometry: Any, by: Transform) -> Any:
    return move_to(graph, geometry, by.point(position(graph)))


def _place(graph: Graph, model: Any, points: Any, applied: Transform) -> Any:
    """The `model` is in the space in which the tree grew, as are the turns and the sizes."""
    instances = _instance(graph, model, _transform(graph, points, applied.inverse()))
    placed = applied @ Transform(graph, graph.add("GeometryNodeInstanceTransform"))
    return graph.add("GeometryNodeSetInstanceTransform", {"Instances": instances, "Transform": placed})


def _face_up(graph: Graph, model: Any, applied: Transform) -> Any:
    """Whether applying a mirror has flipped its faces depends on the version of Blender."""
    rise = Value(graph, graph.add("GeometryNodeInputNormal")).xyz()[2]
    is_flipped = (applied.determinant() < 0) * (statistic(graph, "Mean", model, rise, domain="FACE") < 0)
    return graph.add("GeometryNodeFlipFaces", {"Mesh": model, "Selection": is_flipped})


def _show_instances(graph: Graph, geometry: Any) -> Any:
    applied = applied_transform(graph, geometry)
    model, points, rest = _split(graph, geometry)
    model = _face_up(graph, _transform(graph, model, applied.inverse()), applied)
    return join(graph, _place(graph, model, points, applied), rest)


def _show_cards(card: Any, graph: Graph, geometry: Any) -> Any:
    applied = applied_transform(graph, geometry)
    _, points, rest = _split(graph, geometry)
    model = output(graph.add("GeometryNodeObjectInfo", {"Object": card}), "Geometry")
    model = store_attribute(graph, model, _REACH, position(graph).length())
    # A mirrored instance keeps its front, but a real copy of it does not.
    inputs = {"Mesh": _face_up(graph, model, applied), "Selection": applied.determinant() < 0}
    model = graph.add("GeometryNodeFlipFaces", inputs)
    return join(graph, _place(graph, model, points, applied), rest)


def _make_real(graph: Graph, geometry: Any) -> Any:
    """Each copy of a leaf gets the attributes that a tree of real cards would have."""
    parts = graph.add("GeometryNodeSeparateComponents", {0: geometry})
    copies = graph.add("GeometryNodeRealizeInstances", {0: output(parts, "Instances")})
    flutter: Value = attribute(graph, _REACH) * attribute(graph, INSTANCE_SIZE) * (0, 1, 0)
    copies = store_attribute(graph, copies, "flutter", flutter, data_type="FLOAT_VECTOR")
    # Half a bone more, since the mean over a face may fall just short of the whole number.
    bone = attribute(graph, INSTANCE_BONE) + 0.5
    copies = store_attribute(graph, copies, BONE, bone, data_type="INT", domain="FACE")
    return join(graph, copies, output(parts, "Mesh"))


INSTANCES = Modifier("Nervure Instances", {}, _show_instances, version=2, rank=2, on_demand=True)
# For export, after all other modifiers. It also makes real what the user's own nodes have instanced.
REAL_COPIES = Modifier("Nervure Real Copies", {}, _make_real, version=1, rank=LAST)


def card_instances(card: Any) -> Modifier:
    """Takes the place of INSTANCES for export. `card` is the object to show."""
    build = functools.partial(_show_cards, card)
    return Modifier("Nervure Cards", {}, build, version=1, rank=INSTANCES.rank, is_shared=False)
