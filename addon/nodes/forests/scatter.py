"""Scatters trees over a ground. Wide crowns push their neighbours away, and trees beside open ground take its form."""

import functools
from dataclasses import replace
from typing import Any

from ....core.spec.settings import DEGREES, Number
from ....core.tree.stands import VIEWPORT_TRIANGLES
from ..formulas import (
    Value,
    attribute,
    delete_points,
    move_by,
    move_to,
    only_if,
    position,
    statistic,
    store_attribute,
    vector_attribute,
)
from ..graph import Graph, output
from ..modifier import Modifier
from . import places
from .ground import border_of, is_within, level_faces, painted_density
from .places import AT_EDGE, CHANCES, EDGE_ROOM, INSIDE, ROOM, TRIANGLES, draw_lots, picked, show_trees

MAX_TREES = 1_000_000
# For each square of the least distance.
_DARTS = 2.5  # places that are tried
TREES_PER_SQUARE = 0.5  # about how many of them stay
_MOST_DARTS = MAX_TREES * _DARTS / TREES_PER_SQUARE

_ROUNDS = 8  # of pushing
_PUSH = 0.4  # of the overlap, in each
_EDGE_DEPTH = 1  # in a tree's room: so near to the ground's border, it stands in the open,
_GAP_REACH = 1.3  # and so near to a place that was painted away
_EDGE_GAP = 0.55  # of their room: of two trees at the edge that are nearer, one goes
_IS_AT_EDGE = "is_at_edge"
_HECTARE = 10_000  # square metres; a smaller forest has as many triangles in the viewport

CONTROLS = {
    "spacing": (places.SPACING, 0.0),
    "slope": (Number("Slope limit", "No tree stands on ground that is steeper than this", 0, 90, DEGREES), 35.0),
    "variation": (places.VARIATION, 0.25),
    "scatter": (places.SCATTER, 0.0),
    "closeness": (places.CLOSENESS, 1.0),
    "viewport_trees": (
        Number("Trees in viewport", "The share of the trees in the viewport. Renders show all", 0, 1),
        1.0,
    ),
}
FOREST = Modifier("Nervure Forest", CONTROLS, lambda *_: None, version=3)  # finds the modifier of any forest


def forest_of(ground: Any, variants: Any) -> Modifier:
    """For this mesh object, and this collection of trees."""
    return replace(FOREST, build=functools.partial(_build, ground, variants), is_shared=False)


def _build(ground: Any, variants: Any, graph: Graph, table: Any, **controls: Value) -> Any:
    surface = output(graph.add("GeometryNodeObjectInfo", {"Object": ground}, transform_space="RELATIVE"), "Geometry")
    area = Value(graph, graph.add("GeometryNodeInputMeshFaceArea"))
    level = level_faces(graph, surface, area, controls["slope"])
    total = statistic(graph, "Sum", level, area, domain="FACE")

    spacing = controls["spacing"]
    follows_crowns = 1 - (spacing > 0)
    mean_square = statistic(graph, "Mean", table, attribute(graph, ROOM).math("POWER", 2))
    least = spacing + follows_crowns * (mean_square * TREES_PER_SQUARE).math("SQRT") / controls["closeness"]
    inputs: dict[str | int, Any] = {
        "Mesh": level,
        "Distance Min": least,
        "Density Max": (least.math("POWER", -2) * _DARTS).math("MINIMUM", total.math("POWER", -1) * _MOST_DARTS),
        "Seed": controls["scatter"],
    }
    points = graph.add("GeometryNodeDistributePointsOnFaces", inputs, distribute_method="POISSON")
    points = draw_lots(graph, points, controls["scatter"])
    room = follows_crowns * picked(graph, table, ROOM) / controls["closeness"] + spacing * TREES_PER_SQUARE**-0.5
    points = store_attribute(graph, points, ROOM, room)
    points = only_if(graph, follows_crowns, _pushed_apart(graph, points, level), points)
    points = _with_edges(graph, points, surface, level, least * TREES_PER_SQUARE**-0.5)
    edge_room = picked(graph, table, EDGE_ROOM) / controls["closeness"]
    points = delete_points(graph, points, follows_crowns * _is_crowded_out(graph, edge_room))

    is_at_edge = attribute(graph, _IS_AT_EDGE)
    number = picked(graph, table, INSIDE) * (1 - is_at_edge) + picked(graph, table, AT_EDGE) * is_at_edge
    triangles = statistic(graph, "Sum", points, picked(graph, table, TRIANGLES))
    within_limit = total.math("MAXIMUM", _HECTARE) * VIEWPORT_TRIANGLES / (triangles + 1)
    return show_trees(
        graph, points, variants, number, controls["variation"], within_limit.math("MINIMUM", controls["viewport_trees"])
    )


def _pushed_apart(graph: Graph, points: Any, level: Any) -> Any:
    """Each gives way to its nearest neighbour, until their crowns just meet. Then all go back onto the ground."""
    end = graph.add("GeometryNodeRepeatOutput")
    start = graph.add("GeometryNodeRepeatInput")
    start.pair_with_output(end)
    graph.connect(_ROUNDS, start, 0)
    graph.connect(points, start, 1)
    nearest = graph.add("GeometryNodeIndexOfNearest")
    away = position(graph) - _at(graph, nearest, position(graph), "FLOAT_VECTOR")
    room = attribute(graph, ROOM)
    overlap = ((room + _at(graph, nearest, room)) / 2 - away.length()).math("MAXIMUM", 0)
    geometry = next(each for each in start.outputs if each.type == "GEOMETRY")
    graph.connect(move_by(graph, geometry, away.math("NORMALIZE") * (overlap * _PUSH)), end, 0)
    return move_to(graph, end, Value(graph, graph.add("GeometryNodeProximity", {0: level})))


def _with_edges(graph: Graph, points: Any, surface: Any, level: Any, usual_room: Value) -> Any:
    """Without those that the paint takes away. The others know whether they stand beside open ground."""
    stands = vector_attribute(graph, CHANCES).xyz()[0] < painted_density(graph, surface)
    standing, gaps = graph.add("GeometryNodeSeparateGeometry", {"Geometry": points, "Selection": stands}).outputs
    room = attribute(graph, ROOM).math("MAXIMUM", usual_room)
    at_border = is_within(graph, room * _EDGE_DEPTH, border_of(graph, level), "EDGES")
    at_gap = is_within(graph, room * _GAP_REACH, gaps, "POINTS")
    return store_attribute(graph, standing, _IS_AT_EDGE, at_border.math("MAXIMUM", at_gap))


def _is_crowded_out(graph: Graph, room: Value) -> Value:
    """A crown at the edge is wider, and so fewer trees stand there. Only one with a close neighbour there gives way."""
    is_at_edge = attribute(graph, _IS_AT_EDGE)
    nearest = graph.add("GeometryNodeIndexOfNearest", {"Group ID": is_at_edge})
    gap = (position(graph) - _at(graph, nearest, position(graph), "FLOAT_VECTOR")).length()
    chance = vector_attribute(graph, CHANCES).xyz()[1]
    is_close = gap < (room + _at(graph, nearest, room)) * (_EDGE_GAP / 2)
    return (
        is_at_edge * Value(graph, output(nearest, "Has Neighbor")) * is_close * (chance > _at(graph, nearest, chance))
    )


def _at(graph: Graph, index: Any, value: Value, kind: str = "FLOAT") -> Value:
    return Value(graph, graph.add("GeometryNodeFieldAtIndex", {"Index": index, "Value": value}, data_type=kind))
