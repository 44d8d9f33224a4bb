"""Between the pointer and a tree: which node is under it, and where in space it points."""

from typing import Any

import numpy as np
from bpy_extras import view3d_utils
from mathutils import Vector

from ....core.arrays import Floats, Mask, lengths, row_dot
from ....core.geometry.skeleton import ThickSkeleton
from ....core.plant.applied import transform_points

_REACH = 14  # pixels beyond the bark
_NEAR_ENOUGH = 3  # pixels; of the nodes that are about so near, the thickest is taken
_BY_THICKNESS = 0.7  # an exponent


class View:
    """Points are in the space in which the tree grew."""

    def __init__(self, area: Any, to_world: Any, skeleton: ThickSkeleton, may_pick: Mask) -> None:
        self._region = next(each for each in area.regions if each.type == "WINDOW")
        self._view = area.spaces.active.region_3d
        self._to_world = to_world
        self._skeleton = skeleton
        self._nodes = np.flatnonzero(may_pick)
        self._projected_with: Any = None

    def pointer(self, event: Any) -> tuple[int, int]:
        return event.mouse_x - self._region.x, event.mouse_y - self._region.y

    def node_under(self, pointer: tuple[int, int]) -> int | None:
        """Leaves do not hide wood from it."""
        self._project()
        to_pointer = pointer - self._starts
        shares = (row_dot(to_pointer, self._segments) / (row_dot(self._segments, self._segments) + 1e-9)).clip(0, 1)
        gaps = lengths(to_pointer - shares[:, None] * self._segments)
        near = np.flatnonzero((gaps < _REACH + self._radii) & (self._radii > 0))
        if not len(near):
            return None
        return int(self._nodes[near[((gaps[near] + _NEAR_ENOUGH) / self._radii[near] ** _BY_THICKNESS).argmin()]])

    def place_at(self, pointer: tuple[int, int], beside: Floats) -> Floats:
        """On the plane through that point which faces the viewer."""
        depth = self._to_world @ Vector(beside.tolist())
        place = view3d_utils.region_2d_to_location_3d(self._region, self._view, Vector(pointer), depth)
        return np.array(self._to_world.inverted_safe() @ place)

    def _project(self) -> None:
        """Anew only when the view has turned. A node behind the viewer has a radius below 0."""
        matrix = np.array(self._view.perspective_matrix @ self._to_world)
        half = np.array([self._region.width, self._region.height]) / 2
        if np.array_equal(self._projected_with, (with_size := np.append(matrix, half))):
            return
        self._projected_with = with_size
        skeleton = self._skeleton
        depths = skeleton.positions @ matrix[3, :3] + matrix[3, 3]
        depths[np.abs(depths) < 1e-9] = -1
        pixels = (transform_points(matrix, skeleton.positions)[:, :2] / depths[:, None] + 1) * half
        self._starts = pixels[skeleton.parents[self._nodes]]
        self._segments = pixels[self._nodes] - self._starts
        self._radii = (skeleton.radii / depths)[self._nodes] * lengths(matrix[0, :3]) * half[0]
