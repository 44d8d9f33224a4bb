"""A polygon mesh, in the types and the layout that Blender copies fastest."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.spatial import ConvexHull

from ..arrays import Floats, Ints, product


@dataclass(frozen=True, eq=False)
class Mesh:
    positions: Floats  # (n, 3) float32
    corners: Ints  # (c,) int32: the vertices of each face in turn, anticlockwise
    face_sizes: Ints  # (f,) int32
    uvs: Floats  # (c, 2) float32
    attributes: dict[str, Floats] = field(default_factory=dict)  # each (n,) or (n, 3) float32
    nodes: Ints = field(default_factory=lambda: np.empty(0, np.int32))  # of a tube: the node that each vertex is at

    @classmethod
    def empty(cls) -> "Mesh":
        no_indices = np.empty(0, np.int32)
        return cls(np.empty((0, 3), np.float32), no_indices, no_indices, np.empty((0, 2), np.float32))

    @classmethod
    def of_faces(cls, positions: Floats, faces: Ints, uvs: Floats) -> "Mesh":
        """From (f, k) faces of one size, and a UV for each vertex."""
        corners = faces.ravel().astype(np.int32)
        sizes = np.full(len(faces), faces.shape[1], np.int32)
        return cls(positions.astype(np.float32), corners, sizes, uvs.astype(np.float32)[corners])

    @property
    def face_starts(self) -> Ints:
        return np.asarray(np.cumsum(self.face_sizes, dtype=np.int32) - self.face_sizes)

    def triangle_count(self) -> int:
        return int((self.face_sizes - 2).sum())


def join_meshes(meshes: Sequence[Mesh]) -> Mesh:
    """One mesh of all. An attribute is 0 on those that lack it."""
    firsts = np.cumsum([0, *(len(mesh.positions) for mesh in meshes[:-1])]).tolist()
    return Mesh(
        np.concatenate([mesh.positions for mesh in meshes]),
        np.concatenate([mesh.corners + np.int32(first) for mesh, first in zip(meshes, firsts, strict=True)]),
        np.concatenate([mesh.face_sizes for mesh in meshes]),
        np.concatenate([mesh.uvs for mesh in meshes]),
        {name: _join_attribute(meshes, name) for name in sorted({name for mesh in meshes for name in mesh.attributes})},
    )


def _join_attribute(meshes: Sequence[Mesh], name: str) -> Floats:
    shape = next(mesh.attributes[name].shape[1:] for mesh in meshes if name in mesh.attributes)
    return np.concatenate(
        [mesh.attributes.get(name, np.zeros((len(mesh.positions), *shape), np.float32)) for mesh in meshes]
    )


def grid_faces(rows: int, columns: int) -> Ints:
    """Quads between points that come row by row."""
    corners = np.arange(rows * columns).reshape(rows, columns)[:-1, :-1].reshape(-1, 1)
    return np.asarray(corners + np.array([0, 1, columns + 1, columns]))


def sphere(sides: int, rings: int) -> Mesh:
    """Of radius 1, in triangles."""
    up, around = np.meshgrid(np.linspace(0, np.pi, rings + 1)[1:-1], np.arange(sides) * (2 * np.pi / sides))
    points = np.column_stack(
        [(np.sin(up) * np.cos(around)).ravel(), (np.sin(up) * np.sin(around)).ravel(), np.cos(up).ravel()]
    )
    points = np.vstack([points, (0, 0, 1), (0, 0, -1)])
    faces = ConvexHull(points).simplices
    inward = np.linalg.det(points[faces]) < 0
    faces[inward] = faces[inward, ::-1]
    return Mesh.of_faces(points, faces, 0.5 + 0.5 * points[:, [0, 2]])


def place_copies(model: Mesh, origins: Floats, axes: Floats, attributes: dict[str, Floats], faces: bool = True) -> Mesh:
    """Copies of `model` at (n, 3) `origins`, with a value of each attribute for each copy.

    `axes` (n, 3, 3) holds, as rows, where each copy's x, y and z go, scale included.
    """
    count, size = len(origins), len(model.positions)
    frames = np.concatenate([axes.reshape(count, 9), origins], axis=1, dtype=np.float32)
    positions = weigh_frames(frames, np.column_stack([model.positions, np.ones(size)]))
    if not faces:
        return replace(Mesh.empty(), positions=positions)
    offsets = np.arange(count, dtype=np.int32)[:, None] * np.int32(size)
    return Mesh(
        positions,
        (offsets + model.corners).ravel(),
        np.tile(model.face_sizes, count),
        np.tile(model.uvs, (count, 1)),
        {name: np.repeat(values.astype(np.float32), size, axis=0) for name, values in attributes.items()},
    )


def weigh_frames(frames: Floats, weights: Floats, out: Floats | None = None) -> Floats:
    """For each of (n, 3k) `frames`, rows of k vectors, their sums by (m, k) `weights`: (n * m, 3)."""
    mix = (weights.T[:, None, :, None] * np.eye(3)[:, None]).astype(frames.dtype)  # np.kron, without its overhead
    return product(frames, mix.reshape(frames.shape[1], -1), out).reshape(-1, 3)
