"""A forest: a few variants of a tree, scattered as instances over a ground."""

import math
from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np

from ...core.arrays import lengths
from ...core.errors import SpecError
from ...core.plant.applied import transform_points
from ...core.spec.settings import Count
from ..nodes.forest import CONTROLS, FOREST, FOREST_WIND, MAX_TREES, TREES_PER_SQUARE, forest_of, variants_in
from ..nodes.shoots import SHOOTS
from ..nodes.wind import WIND
from .meshes import positions_of, triangles_of
from .plant import Plant

MOST_WITH_SHOOTS = 50  # trees; a render holds each shoot of each tree in memory
VARIANTS = Count("Variants", "Different trees to grow", 1, 20)


def check(ground: Any, controls: dict[str, Any]) -> float:
    """Returns about how many trees will stand there."""
    normals = _normals_of(ground) if getattr(ground, "type", None) == "MESH" else np.empty((0, 3))
    if not len(normals):
        raise SpecError(f"The ground must be a mesh object with faces, not {getattr(ground, 'name', ground)!r:.60}.")
    values = FOREST.validate({name: default for name, (_, default) in CONTROLS.items()} | controls)
    sizes = lengths(normals)
    is_level = np.abs(normals[:, 2]) > sizes * (math.cos(values["slope"]) - 1e-6)
    if not is_level.any():
        raise SpecError(f"All of {ground.name!r} is steeper than the slope limit, so no tree can stand on it.")
    area = min(sizes[is_level].sum() / 2, ground.dimensions.x * ground.dimensions.y or math.inf)
    if (count := area / values["spacing"] ** 2 * TREES_PER_SQUARE) > MAX_TREES:
        raise SpecError(f"This would be about {count:,.0f} trees, and the limit is {MAX_TREES:,}. Raise the spacing.")
    return float(count)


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
    forest_of(ground, variants).set(forest, controls)
    add_wind(forest)
    forest.select_set(True)
    context.view_layer.objects.active = forest
    return forest


def render_as_cards(forest: Any) -> None:
    """For those of its variants that have shoots, also if they have yet to grow."""
    for tree in variants_of(forest):
        if Plant(tree.data).spec.at(("leaves", "is_on_shoots")):
            SHOOTS.set(tree, {"render_shoots": 0})


def variants_of(obj: Any) -> list[Any]:
    """Empty unless it is a forest."""
    modifier = FOREST.find(obj)
    collection = variants_in(modifier) if modifier else None
    return list(collection.all_objects) if collection else []


def add_wind(forest: Any) -> None:
    """Let it take this file's wind, also if it was planted in another file or by an earlier release."""
    FOREST_WIND.attach(forest)
    FOREST_WIND.renew(forest)
    for tree in variants_of(forest):
        if Plant.grown(tree) and not tree.library:
            WIND.renew(tree)
            WIND.set(tree, {"bend": 0})


def _normals_of(ground: Any) -> np.ndarray:
    """Of its triangles in the world, each as long as twice the area."""
    evaluated = ground.evaluated_get(bpy.context.evaluated_depsgraph_get())
    points = transform_points(np.array(evaluated.matrix_world), positions_of(evaluated.data))
    first, second, third = np.moveaxis(points[triangles_of(evaluated.data)[0]], 1, 0)
    return np.cross(second - first, third - first)
