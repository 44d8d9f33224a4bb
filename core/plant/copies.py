"""The pieces of a mesh that are copies of one model, and where each stands. A file can hold those as instances."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial.transform import Rotation

from ..arrays import Floats, Ints, lengths, row_cross, row_dot, unit
from ..geometry.graph import adjacency
from ..geometry.mesh import Mesh

_FEWEST_COPIES = 4
_MOST_MODELS = 64
_SAME_SHAPE = 0.01  # of a model's size
_UV_STEP = 1e-3


@dataclass(frozen=True, eq=False)
class Copies:
    """The first is the model."""

    corners: Ints  # (copies, c): those of each in the mesh, in the same order
    matrices: Floats  # (copies, 4, 4): from the first to each


def islands_of(mesh: Mesh) -> Ints:
    """For each vertex, the number of the piece that it is joined to."""
    edges = np.column_stack([mesh.corners, mesh.corners[mesh.face_starts].repeat(mesh.face_sizes)])
    return np.asarray(connected_components(adjacency(edges, len(mesh.positions)), directed=False)[1])


def matrices_between(sources: Floats, targets: Floats) -> Floats:
    """(n, 4, 4) that take each of (n, 3, 3) triangles to another. None of them mirrors."""
    return np.asarray(_frames(targets) @ np.linalg.inv(_frames(sources)))


def _frames(triangles: Floats) -> Floats:
    origins, first, second = triangles.astype(float).transpose(1, 0, 2)
    normals = row_cross(first - origins, second - origins)
    columns = np.stack(
        [first - origins, second - origins, unit(normals) * lengths(normals)[:, None] ** 0.5, origins], 2
    )
    return np.insert(columns, 3, (0, 0, 0, 1), axis=1)


def decompose(matrices: Floats) -> tuple[Floats, Floats, Floats]:
    """The place, the turn as x, y, z and w, and the scale of each. A shear is lost, as in any file."""
    x, y, z = matrices[:, :3, :3].transpose(2, 0, 1)
    length = unit(y + 1e-20)
    up = unit(row_cross(x, length) + 1e-20)
    across = row_cross(length, up)
    turns = Rotation.from_matrix(np.stack([across, length, up], axis=2)).as_quat()
    return matrices[:, :3, 3], turns, np.column_stack([lengths(x), lengths(y), lengths(z) * np.sign(row_dot(z, up))])


def find_copies(mesh: Mesh, kinds: Ints) -> Iterator[Copies]:
    """Among the pieces whose faces have a kind above 0. A copy has the kind, the UVs and the shape of its model."""
    islands = islands_of(mesh)[mesh.corners]
    order = np.argsort(islands, kind="stable")
    _, starts, sizes = np.unique(islands[order], return_index=True, return_counts=True)
    mean_uvs = np.add.reduceat(mesh.uvs[order].astype(float), starts) / sizes[:, None]
    least_kinds = np.minimum.reduceat(kinds.repeat(mesh.face_sizes)[order], starts)
    marks = np.column_stack([least_kinds, sizes, np.rint(mean_uvs / _UV_STEP)])
    _, groups, counts = np.unique(marks, axis=0, return_inverse=True, return_counts=True)
    tries = 0
    for group in np.argsort(-counts, kind="stable")[:_MOST_MODELS]:
        alike = np.flatnonzero((groups.ravel() == group) & (least_kinds > 0))
        corners = order[starts[alike, None] + np.arange(sizes[alike].max(initial=0))]
        while len(corners) >= _FEWEST_COPIES and tries < _MOST_MODELS:
            tries += 1
            copies, corners = _like_the_median(mesh, corners)
            if len(copies.corners) < _FEWEST_COPIES:
                break
            yield copies


def _like_the_median(mesh: Mesh, corners: Ints) -> tuple[Copies, Ints]:
    """With them come the corners of the others."""
    points = mesh.positions[mesh.corners[corners]]
    reaches = lengths(points - points[:, :1]).max(axis=1)
    model = np.argsort(reaches)[len(reaches) // 2]  # which is neither a speck, nor one that the user has stretched
    offsets = points[model] - points[model, 0]
    far = lengths(offsets).argmax()
    areas = lengths(np.cross(offsets, offsets[far]))
    if not areas.max():
        return Copies(corners[:0], np.empty((0, 4, 4))), corners
    spread = np.array([0, far, areas.argmax()])
    matrices = matrices_between(points[model, None][:, spread], points[:, spread])
    axes = matrices[:, :3, :3].astype(np.float32)
    misses = lengths(offsets @ axes.transpose(0, 2, 1) + points[:, :1] - points).max(axis=1)
    squares = axes.transpose(0, 2, 1) @ axes
    strains = np.abs(squares - squares[:, :1, :1] * np.eye(3, dtype=np.float32)).max(axis=(1, 2))
    is_copy = (misses < _SAME_SHAPE * reaches) & (strains < _SAME_SHAPE * squares[:, 0, 0])
    is_copy &= np.abs(mesh.uvs[corners] - mesh.uvs[corners[model]]).max(axis=(1, 2)) < _UV_STEP
    chosen = np.append(model, np.setdiff1d(np.flatnonzero(is_copy), model))
    return Copies(corners[chosen], matrices[chosen]), np.delete(corners, chosen, axis=0)
