"""Makes a ground ready for painting the density of its forest."""

import math
from typing import Any

import bmesh
import numpy as np

from ....core.arrays import lengths
from ....core.errors import SpecError
from ....core.plant.applied import transform_points
from ...nodes.forests.ground import DENSITY
from ..meshes import positions_of

_FINEST = 4  # metres from vertex to vertex, which is enough for trees
_MOST_FACES = 40_000  # that a ground is cut into


def prepare_ground(ground: Any) -> bool:
    """Its vertex group becomes the active one, and is full if it is new. True if the mesh had to be cut finer."""
    if ground is None or ground.library or ground.data.library:
        raise SpecError("The forest's ground has been deleted, or is linked from another file.")
    cuts = 0
    if DENSITY not in ground.vertex_groups:
        if cuts := _cuts_for(ground):
            _subdivide(ground.data, cuts)
        ground.vertex_groups.new(name=DENSITY).add(range(len(ground.data.vertices)), 1, "REPLACE")
    ground.vertex_groups.active = ground.vertex_groups[DENSITY]
    return cuts > 0


def _cuts_for(ground: Any) -> int:
    """Weights lie on vertices, so a plain square has only four. A modifier may rely on the mesh as it is."""
    mesh = ground.data
    if ground.modifiers or not mesh.polygons:
        return 0
    edges = np.empty((len(mesh.edges), 2), np.int32)
    mesh.edges.foreach_get("vertices", edges.ravel())
    ends = transform_points(np.array(ground.matrix_world), positions_of(mesh))[edges]
    wanted = np.median(lengths(ends[:, 1] - ends[:, 0])) / _FINEST
    return max(int(min(wanted, math.sqrt(_MOST_FACES / len(mesh.polygons)))) - 1, 0)


def _subdivide(mesh: Any, cuts: int) -> None:
    faces = bmesh.new()
    try:
        faces.from_mesh(mesh)
        bmesh.ops.subdivide_edges(faces, edges=faces.edges[:], cuts=cuts, use_grid_fill=True)
        faces.to_mesh(mesh)
    finally:
        faces.free()
