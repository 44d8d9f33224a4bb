"""Scatters trees over a ground as instances. A second modifier leans each of them with the scene's wind.

All instances of a variant share its swaying mesh, however they are turned. So the variants do not bend their trunks.
"""

import functools
import math
from dataclasses import replace
from typing import Any

from ...core.spec.settings import DEGREES, Number
from .formulas import Value, only_if, own_transform, position, statistic
from .graph import Graph, output
from .modifier import Modifier
from .weather import breeze_at, scene_weather, wave_function

MAX_TREES = 1_000_000
# For each square of the spacing.
_DARTS = 2.5  # places that are tried
TREES_PER_SQUARE = 0.5  # about how many of them stay
_MOST_DARTS = MAX_TREES * _DARTS / TREES_PER_SQUARE
_PICKS = 9999  # far more than there are variants; an index wraps around
_LEAN_PER_BEND = 0.7  # a straight trunk that leans so far moves its crown as a bent one does
_ABOVE = 1.01  # of the ground's depth: a height from which all of it lies below

CONTROLS = {
    "spacing": (Number("Spacing", "The least distance between two trees, in metres", 0.05, 1000), 8.0),
    "slope": (Number("Slope limit", "No tree stands on steeper ground", 0, 90, DEGREES), 35.0),
    "variation": (Number("Size variation", "How much the trees differ in size", 0, 1), 0.25),
    "scatter": (Number("Scatter seed", "Each gives other places", 0, 9999), 0.0),
}
FOREST = Modifier("Nervure Forest", CONTROLS, lambda *_: None, version=2)  # finds the modifier of any forest


def forest_of(ground: Any, variants: Any) -> Modifier:
    """For this mesh object, and this collection of trees."""
    return replace(FOREST, build=functools.partial(_build, ground, variants), is_shared=False)


def variants_in(modifier: Any) -> Any:
    """The collection of trees that a forest's nodes name, unless it has been deleted."""
    sockets = (each for node in modifier.node_group.nodes for each in node.inputs if each.type == "COLLECTION")
    return next((each.default_value for each in sockets), None)


def _build(
    ground: Any,
    variants: Any,
    graph: Graph,
    _geometry: Any,
    spacing: Value,
    slope: Value,
    variation: Value,
    scatter: Value,
) -> Any:
    surface = output(graph.add("GeometryNodeObjectInfo", {"Object": ground}, transform_space="RELATIVE"), "Geometry")
    area = Value(graph, graph.add("GeometryNodeInputMeshFaceArea"))
    most_darts = statistic(graph, "Sum", surface, area, domain="FACE").math("POWER", -1) * _MOST_DARTS
    inputs: dict[str | int, Any] = {
        "Mesh": _level_faces(graph, surface, area, slope),
        "Distance Min": spacing,
        "Density Max": (spacing.math("POWER", -2) * _DARTS).math("MINIMUM", most_darts),
        "Seed": scatter,
    }
    places = graph.add("GeometryNodeDistributePointsOnFaces", inputs, distribute_method="POISSON")
    noise = graph.add("ShaderNodeTexWhiteNoise", {"Vector": position(graph)})
    turn, size, pick = Value(graph, output(noise, "Color")).xyz()
    trees = graph.add(
        "GeometryNodeCollectionInfo", {"Collection": variants, "Separate Children": True, "Reset Children": True}
    )
    inputs = {
        "Points": places, "Instance": trees, "Pick Instance": True, "Instance Index": pick * _PICKS,
        "Rotation": turn * (0, 0, math.tau), "Scale": 1 + variation * (size - 0.5),
    }  # fmt: skip
    return graph.add("GeometryNodeInstanceOnPoints", inputs)


def _level_faces(graph: Graph, surface: Any, area: Value, slope: Value) -> Any:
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


def _lean(graph: Graph, trees: Any) -> Any:
    weather = scene_weather(graph)
    bend = breeze_at(graph, wave_function(), weather, position(graph), own_transform(graph)).bend
    angles = bend.math("CROSS_PRODUCT", (0, 0, -_LEAN_PER_BEND))  # small ones, around X and Y
    inputs = {"Instances": trees, "Rotation": angles, "Pivot Point": position(graph), "Local Space": False}
    return only_if(graph, weather[0] > 0, graph.add("GeometryNodeRotateInstances", inputs), trees)


FOREST_WIND = Modifier("Nervure Forest Wind", {}, _lean, version=1, rank=1)
