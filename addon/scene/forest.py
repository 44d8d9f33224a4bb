"""A forest: a few variants of a tree, scattered as instances over a ground."""

import functools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import bpy

from ...core.errors import SpecError
from ...core.spec.settings import DEGREES, Count, Number
from ..nodes.formulas import Value
from ..nodes.graph import Graph, output
from ..nodes.modifier import Modifier

MAX_TREES = 1_000_000
# For each square of the spacing.
_DARTS = 2.5  # places that are tried
_TREES = 0.5  # about how many of them stay
_MOST_DARTS = MAX_TREES * _DARTS / _TREES
_PICKS = 9999  # far more than there are variants; an index wraps around
VARIANTS = Count("Variants", "Different trees to grow", 1, 20)
CONTROLS = {
    "spacing": (Number("Spacing", "The least distance between two trees, in metres", 0.05, 1000), 8.0),
    "slope": (Number("Slope limit", "No tree stands on steeper ground", 0, 90, DEGREES), 35.0),
    "variation": (Number("Size variation", "How much the trees differ in size", 0, 1), 0.25),
    "scatter": (Number("Scatter seed", "Each gives other places", 0, 9999), 0.0),
}
FOREST = Modifier("Nervure Forest", CONTROLS, lambda *_: None, version=1)  # finds the modifier of any forest


def check(ground: Any, controls: dict[str, Any]) -> None:
    if getattr(ground, "type", None) != "MESH" or not len(ground.data.polygons):
        raise SpecError(f"The ground must be a mesh object with faces, not {getattr(ground, 'name', ground)!r:.60}.")
    spacing = FOREST.validate(controls).get("spacing", CONTROLS["spacing"][1])
    if (count := ground.dimensions.x * ground.dimensions.y / spacing**2 * _TREES) > MAX_TREES:
        raise SpecError(f"This would be about {count:,.0f} trees, and the limit is {MAX_TREES:,}. Raise the spacing.")


def plant_forest(name: str, trees: Sequence[Any], ground: Any, controls: dict[str, Any]) -> Any:
    """The trees move into a collection of their own, which is hidden. They stay editable there."""
    context: Any = bpy.context
    variants = bpy.data.collections.new(f"{name} variants")
    home = trees[0].users_collection[0]
    context.scene.collection.children.link(variants)
    for tree in trees:
        home.objects.unlink(tree)
        variants.objects.link(tree)
    context.view_layer.layer_collection.children[variants.name].exclude = True
    forest = bpy.data.objects.new(f"{name} forest", bpy.data.meshes.new("Forest"))
    home.objects.link(forest)
    replace(FOREST, build=functools.partial(_scatter, ground, variants), is_shared=False).set(forest, controls)
    forest.select_set(True)
    context.view_layer.objects.active = forest
    return forest


def _scatter(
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
    areas = graph.add(
        "GeometryNodeAttributeStatistic",
        {"Geometry": surface, "Attribute": graph.add("GeometryNodeInputMeshFaceArea")},
        domain="FACE",
    )
    most_darts = Value(graph, output(areas, "Sum")).math("POWER", -1) * _MOST_DARTS
    density = (spacing.math("POWER", -2) * _DARTS).math("MINIMUM", most_darts)
    is_level = Value(graph, graph.add("GeometryNodeInputNormal")).xyz()[2] > slope.cos() - 1e-6
    inputs: dict[str | int, Any] = {
        "Mesh": surface,
        "Selection": is_level,
        "Distance Min": spacing,
        "Density Max": density,
        "Seed": scatter,
    }
    places = graph.add("GeometryNodeDistributePointsOnFaces", inputs, distribute_method="POISSON")
    place = graph.add("GeometryNodeInputPosition")
    turn, size, pick = Value(graph, output(graph.add("ShaderNodeTexWhiteNoise", {"Vector": place}), "Color")).xyz()
    trees = graph.add(
        "GeometryNodeCollectionInfo", {"Collection": variants, "Separate Children": True, "Reset Children": True}
    )
    inputs = {
        "Points": places, "Instance": trees, "Pick Instance": True, "Instance Index": pick * _PICKS,
        "Rotation": turn * (0, 0, math.tau), "Scale": 1 + variation * (size - 0.5),
    }  # fmt: skip
    return graph.add("GeometryNodeInstanceOnPoints", inputs)
