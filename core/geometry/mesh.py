"""A polygon mesh, in the types and the layout that Blender copies fastest."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import ConvexHull

from ..arrays import Floats, Ints, Mask, product, ranks_in_runs
from ..steps import Progress, Steps

_EDGE_PIECE = 300_000  # corners


@dataclass(frozen=True, eq=False)
class Mesh:
    positions: Floats  # (n, 3) float32
    corners: Ints  # (c,) int32: the vertices of each face in turn, anticlockwise
    face_sizes: Ints  # (f,) int32
    uvs: Floats  # (c, 2) float32
    attributes: dict[str, Floats] = field(default_factory=dict)  # each (n,) or (n, 3) float32
    nodes: Ints = field(default_factory=lambda: np.empty(0, np.int32))  # of a tube: the node that each vertex is at
    # Whole numbers belong on faces, which modifiers copy, and not on vertices, which they blend.
    face_attributes: dict[str, Ints] = field(default_factory=dict)  # each (f,) int32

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

    def keeping(self, faces: Mask) -> "Mesh":
        """With only the vertices that these use."""
        corners = faces.repeat(self.face_sizes)
        used, renumbered = np.unique(self.corners[corners], return_inverse=True)
        return Mesh(
            self.positions[used],
            renumbered.astype(np.int32),
            self.face_sizes[faces],
            self.uvs[corners],
            {name: values[used] for name, values in self.attributes.items()},
            face_attributes={name: values[faces] for name, values in self.face_attributes.items()},
        )

    def fan_triangles(self) -> Ints:
        """(t, 3) numbers of corners."""
        firsts = self.face_starts.repeat(self.face_sizes - 2)
        seconds = firsts + 1 + ranks_in_runs(self.face_sizes - 2)
        return np.column_stack([firsts, seconds, seconds + 1])

    def shared_edges(self) -> tuple[Ints, Ints]:
        """For each edge between two faces: its vertices, and those faces."""
        following = np.arange(len(self.corners)) + 1
        following[self.face_starts + self.face_sizes - 1] = self.face_starts
        ends, corners = paired_edges(self.corners, self.corners[following])
        return ends, np.repeat(np.arange(len(self.face_sizes)), self.face_sizes)[corners]

    def face_vectors(self) -> Floats:
        """The normal of each face, as long as its area."""
        first, second, third = self.positions[self.corners[self.fan_triangles()]].astype(float).transpose(1, 0, 2)
        halves = np.cross(second - first, third - first) / 2
        return np.asarray(np.add.reduceat(halves, np.cumsum(self.face_sizes - 2) - (self.face_sizes - 2)))


def paired_edges(tails: Ints, heads: Ints) -> tuple[Ints, Ints]:
    """For each edge that comes twice: its vertices, and its two places in these arrays."""
    keys = np.minimum(tails, heads).astype(np.int64) << 32 | np.maximum(tails, heads)
    order = np.argsort(keys)
    pairs = np.flatnonzero((np.diff(keys[order]) == 0) & (tails != heads)[order[1:]])
    return np.column_stack([tails, heads])[order[pairs]], np.column_stack([order[pairs], order[pairs + 1]])


def edges_steps(mesh: Mesh) -> Steps[tuple[Ints, Ints]]:
    """A piece at a time: the (e, 2) vertices of each edge, and for each corner the edge that leads on from it."""
    corners = mesh.corners
    starts = mesh.face_starts
    following = np.arange(1, len(corners) + 1, dtype=np.int32)
    following[starts + mesh.face_sizes - 1] = starts
    yield Progress(0)
    edges = []
    of_corners = np.empty(len(corners), np.int32)
    count = 0
    for start, stop in itertools.pairwise(_borders(corners, starts)):
        yield Progress(start / len(corners))
        tails, heads = corners[start:stop], corners.take(following[start:stop])
        keys = np.minimum(tails, heads).astype(np.int64) << 32 | np.maximum(tails, heads)
        found, numbers = np.unique(keys, return_inverse=True)
        edges.append(np.column_stack([found >> 32, found & 0xFFFFFFFF]).astype(np.int32))
        of_corners[start:stop] = count + numbers
        count += len(found)
    return np.vstack(edges), of_corners


def _borders(corners: Ints, face_starts: Ints) -> list[int]:
    """Between pieces that share no vertex, as the leaves of a tree do not."""
    highest_before = np.maximum.accumulate(corners).take(face_starts[1:] - 1)
    lowest_after = np.minimum.accumulate(corners[::-1])[::-1].take(face_starts[1:])
    gaps = face_starts[1:][highest_before < lowest_after]
    return [0, *gaps[np.flatnonzero(np.diff(gaps // _EDGE_PIECE, prepend=0))].tolist(), len(corners)]


def join_meshes(meshes: Sequence[Mesh]) -> Mesh:
    """One mesh of all. An attribute is 0 on those that lack it."""
    firsts = np.cumsum([0, *(len(mesh.positions) for mesh in meshes[:-1])]).tolist()
    return Mesh(
        np.concatenate([mesh.positions for mesh in meshes]),
        np.concatenate([mesh.corners + np.int32(first) for mesh, first in zip(meshes, firsts, strict=True)]),
        np.concatenate([mesh.face_sizes for mesh in meshes]),
        np.concatenate([mesh.uvs for mesh in meshes]),
        dict(join_attributes(meshes)),
        face_attributes=dict(join_face_attributes(meshes)),
    )


def join_attributes(meshes: Sequence[Mesh]) -> Iterator[tuple[str, Floats]]:
    """One at a time, since those of a large tree take hundreds of megabytes."""
    return _join([mesh.attributes for mesh in meshes], [len(mesh.positions) for mesh in meshes])


def join_face_attributes(meshes: Sequence[Mesh]) -> Iterator[tuple[str, Ints]]:
    return _join([mesh.face_attributes for mesh in meshes], [len(mesh.face_sizes) for mesh in meshes])


def _join(parts: Sequence[Mapping[str, NDArray[Any]]], counts: Sequence[int]) -> Iterator[tuple[str, NDArray[Any]]]:
    examples = {name: values for part in parts for name, values in part.items()}
    for name, example in sorted(examples.items()):
        pieces = [
            part[name] if name in part else np.zeros((count, *example.shape[1:]), example.dtype)
            for part, count in zip(parts, counts, strict=True)
        ]
        yield name, np.concatenate(pieces)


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


def single_quad(card: Mesh) -> Mesh:
    """The lightest stand-in for a card: the rectangle around its UVs, in the plane that is closest to it."""
    left, bottom = card.uvs.min(axis=0)
    right, top = card.uvs.max(axis=0)
    uvs = np.array([(left, bottom), (right, bottom), (right, top), (left, top)])
    plane = np.linalg.lstsq(np.insert(card.uvs, 2, 1, axis=1), card.positions[card.corners], rcond=None)[0]
    quad = Mesh.of_faces(np.insert(uvs, 2, 1, axis=1) @ plane, np.arange(4)[None], uvs)
    return replace(quad, face_attributes={name: values[:1] for name, values in card.face_attributes.items()})


def place_points(points: Floats, origins: Floats, axes: Floats) -> Floats:
    """Copies of (m, 3) `points` at (n, 3) `origins`, as (n * m, 3).

    `axes` (n, 3, 3) holds, as rows, where each copy's x, y and z go, scale included.
    """
    frames = np.concatenate([axes.reshape(len(origins), 9), origins], axis=1, dtype=np.float32)
    return weigh_frames(frames, np.column_stack([points, np.ones(len(points))]))


def place_copies(model: Mesh, origins: Floats, axes: Floats, attributes: dict[str, Floats]) -> Mesh:
    """Copies of a mesh, as `place_points` places them, with a value of each attribute for each copy."""
    count = len(origins)
    size = len(model.positions)
    offsets = np.arange(count, dtype=np.int32)[:, None] * np.int32(size)
    return Mesh(
        place_points(model.positions, origins, axes),
        (offsets + model.corners).ravel(),
        np.tile(model.face_sizes, count),
        np.tile(model.uvs, (count, 1)),
        {name: np.repeat(values.astype(np.float32), size, axis=0) for name, values in attributes.items()},
    )


def weigh_frames(frames: Floats, weights: Floats, out: Floats | None = None) -> Floats:
    """For each of (n, 3k) `frames`, rows of k vectors, their sums by (m, k) `weights`: (n * m, 3)."""
    mix = (weights.T[:, None, :, None] * np.eye(3)[:, None]).astype(frames.dtype)  # np.kron, without its overhead
    return product(frames, mix.reshape(frames.shape[1], -1), out).reshape(-1, 3)
