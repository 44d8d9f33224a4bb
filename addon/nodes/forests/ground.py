"""Where on a ground a tree may stand, and how thickly the user has painted the forest there."""

from typing import Any

from ..formulas import Value, attribute, has_attribute, only_if, position, statistic
from ..graph import Graph, output

DENSITY = "Nervure density"  # the name of the ground's vertex group
_ABOVE = 1.01  # of the ground's depth: a height from which all of it lies below


def level_faces(graph: Graph, surface: Any, area: Value, slope: Value) -> Any:
    """Those that are level and on top. The normals may point either way."""
    height = position(graph).xyz()[2]
    rise = Value(graph, graph.add("GeometryNodeInputNormal")).xyz()[2]
    heights = graph.add("GeometryNodeAttributeStatistic", {"Geometry": surface, "Attribute": height})
    depth = Value(graph, output(heights, "Range")) * _ABOVE + 1
    # The volume under the surface is negative if it is mirrored or inside out, whether it is closed or not.
    floor = Value(graph, output(heights, "Max")) - depth
    volume = statistic(graph, "Sum", surface, area * rise * (height - floor), domain="FACE")
    rise *= 1 - 2 * (volume < 0)
    least = slope.cos() - 1e-6

    # A face that looks down is an underside, unless nothing lies over it. Rays are slow, so none is cast in vain.
    index = Value(graph, graph.add("GeometryNodeInputIndex"))
    face = graph.add("GeometryNodeFieldOnDomain", {0: index}, data_type="INT", domain="FACE")
    inputs = {
        "Target Geometry": surface, "Attribute": face, "Source Position": position(graph) + depth * (0, 0, 1),
        "Ray Direction": (0, 0, -1), "Ray Length": 2 * depth,
    }  # fmt: skip
    hit = Value(graph, output(graph.add("GeometryNodeRaycast", inputs), "Attribute"))
    looks_down = 0 - rise > least
    is_on_top = (hit - index).math("ABSOLUTE") < 0.5
    level, level_or_open = (
        graph.add("GeometryNodeSeparateGeometry", {"Geometry": surface, "Selection": faces}, domain="FACE")
        for faces in (rise > least, (rise > least) + looks_down * is_on_top)
    )
    return only_if(graph, statistic(graph, "Sum", surface, looks_down, domain="FACE") > 0, level_or_open, level)


def painted_density(graph: Graph, surface: Any) -> Value:
    """At each place. It is 1 on a ground that has not been painted."""
    inputs = {"Mesh": surface, "Value": attribute(graph, DENSITY)}
    painted = Value(graph, graph.add("GeometryNodeSampleNearestSurface", inputs))
    return painted + (1 - has_attribute(graph, surface, DENSITY))


def border_of(graph: Graph, faces: Any) -> Any:
    """The edges that have a face on only one side."""
    is_open = Value(graph, graph.add("GeometryNodeInputMeshEdgeNeighbors")) < 1.5
    return graph.add("GeometryNodeSeparateGeometry", {"Geometry": faces, "Selection": is_open}, domain="EDGE")


def is_within(graph: Graph, distance: Value, target: Any, element: str) -> Value:
    """Of the target's "POINTS" or "EDGES". False if it has none."""
    nearest = graph.add("GeometryNodeProximity", {0: target}, target_element=element)
    return (Value(graph, output(nearest, "Distance")) < distance) * Value(graph, output(nearest, "Is Valid"))
