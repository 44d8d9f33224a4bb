"""Moves the vertices of a limb while it is held, so that it follows the pointer without growing again."""

import numpy as np

from ....core.arrays import Floats, Ints
from ....core.geometry.proximity import quick_tree
from ....core.plant.applied import GROWN_AT, transform_points
from ....core.tree.handwork.limbs import anchors_on
from ....core.tree.handwork.tools import Workpiece
from ...scene.applied import applied_to
from ...scene.helpers import sketch_of
from ...scene.meshes import positions_of, put, values_of, values_or_zeros
from ...scene.plant import Plant

_MOST_VERTICES = 150_000  # of a larger limb, only the lines follow
_MARGIN = 0.3  # metres around the limb's nodes, within which its vertices have theirs


class HeldLimb:
    def __init__(self, plant: Plant, tree: Workpiece, node: int) -> None:
        self._plant = plant
        self._tree = tree
        self.line = tree.limbs.down_to_fork(node)
        self.anchors = anchors_on(self.line, tree.whole.parents)
        self._vertices: Ints = np.empty(0, int)
        self._has_moved = False

    def take_vertices(self) -> None:
        """Each goes with the node that is nearest to where its wood or its leaf begins."""
        mesh = sketch.data if (sketch := sketch_of(self._plant.mesh)) else self._plant.mesh
        if GROWN_AT not in mesh.attributes:
            return
        self._mesh = mesh
        self._applied = applied_to(mesh)
        self._positions = positions_of(mesh)
        self._grown = values_of(mesh, GROWN_AT)
        nodes = self._tree.whole.positions
        is_carried = self.anchors >= 0
        bounds = (nodes[is_carried].min(axis=0) - _MARGIN, nodes[is_carried].max(axis=0) + _MARGIN)
        feet = self._grown - values_or_zeros(mesh, "offset", self._grown.shape)
        vertices = _within(feet, *bounds)
        near = _within(nodes, *bounds)
        # The vertices of one ring or one leaf follow each other, and share a foot.
        is_new = np.abs(np.diff(feet[vertices], axis=0, prepend=np.full((1, 3), np.inf))).sum(axis=1) > 1e-4
        nearest = quick_tree(nodes[near]).query(feet[vertices[is_new]])[1]
        anchors = self.anchors[near[nearest]][np.cumsum(is_new) - 1]
        if (anchors >= 0).sum() <= _MOST_VERTICES:
            self._vertices = vertices[anchors >= 0]
            self._vertex_anchors = anchors[anchors >= 0]

    def move(self, target: Floats, nodes: Ints) -> Floats:
        """Bend it to the target. The result is where these nodes of the limb, or of its bearer, then are."""
        tree = self._tree
        bend = tree.bend_of(self.line, target)
        line = tree.limbs.skeleton.positions[self.line]

        def carried(points: Floats, anchors: Ints) -> Floats:
            return np.asarray(bend.carry(points / tree.scale, anchors, line) * tree.scale)

        if len(self._vertices):
            moved = carried(self._grown[self._vertices], self._vertex_anchors)
            positions, grown = self._positions.copy(), self._grown.copy()
            positions[self._vertices] = transform_points(self._applied, moved)
            grown[self._vertices] = moved
            self._write(positions, grown)
            self._has_moved = True
        points = tree.whole.positions[nodes]
        return np.where(self.anchors[nodes, None] < 0, points, carried(points, self.anchors[nodes]))

    def put_back(self) -> None:
        if self._has_moved:
            self._write(self._positions, self._grown)

    def let_go(self) -> None:
        """It stays where it is until the tree has regrown."""
        self._has_moved = False
        self._plant.mark_outdated()
        self._plant.take_as_grown()

    def _write(self, positions: Floats, grown: Floats) -> None:
        put(self._mesh, "position", "FLOAT_VECTOR", "POINT", positions)
        put(self._mesh, GROWN_AT, "FLOAT_VECTOR", "POINT", grown)
        self._mesh.update()


def _within(points: Floats, low: Floats, high: Floats) -> Ints:
    found = np.flatnonzero((points[:, 0] >= low[0]) & (points[:, 0] <= high[0]))
    return found[((points[found] >= low) & (points[found] <= high)).all(axis=1)]
