"""A tree's skeleton, for the tools that work on it."""

from typing import Any

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.geometry.paths import path_radii
from ...core.plant.applied import transform_points
from ...core.steps import Steps, complete
from ...core.tree.handwork.tools import Workpiece
from ...core.tree.skeletons import whole_steps
from ...core.tree.stages import Tree, grow_tree_steps
from .applied import grown_to_world
from .host import CACHE
from .meshes import put
from .plant import Plant


def tree_of(plant: Plant) -> Tree:
    spec: Any = plant.spec
    return complete(grow_tree_steps(spec, CACHE, plant.scene().around))


def workpiece_steps(plant: Plant) -> Steps[Workpiece]:
    spec: Any = plant.spec
    whole = yield from whole_steps(spec, CACHE, plant.scene().around)
    return Workpiece(spec, whole.skeleton)


def into_tree(obj: Any, points: Any) -> Floats:
    """From the world to the space in which the tree grew."""
    return transform_points(np.array(grown_to_world(obj).inverted_safe()), np.array(points, float).reshape(-1, 3))


def skeleton_curves(tree: Tree, name: str) -> Any:
    """Curves data with a curve for each branch, the wood's radii, and the skeleton's attributes."""
    skeleton = tree.skeleton
    curves: Any = bpy.data.hair_curves.new(name)
    curves.add_curves(tree.paths.sizes.tolist())
    arrays = skeleton.attributes_at(tree.paths.nodes)
    arrays["position"] = skeleton.positions[tree.paths.nodes]
    arrays["radius"] = path_radii(skeleton.radii, tree.paths)
    for attribute, values in arrays.items():
        put(curves, attribute, "FLOAT_VECTOR" if values.ndim > 1 else "FLOAT", "POINT", values.astype(np.float32))
    curves.set_types(type="POLY")
    return curves
