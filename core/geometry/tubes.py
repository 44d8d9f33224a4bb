"""Generalized cylinders: a cross-section swept along many paths at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, lengths, product, ranks_in_runs
from .mesh import Mesh, in_frames
from .paths import Frames, Paths, transported_frames

Section = Callable[[int], Floats]  # from a number of sides to (sides, 2) points, anticlockwise


def circle(sides: int) -> Floats:
    angles = np.arange(sides) * (2 * np.pi / sides)
    return np.column_stack([np.cos(angles), np.sin(angles)])


@dataclass(frozen=True, eq=False)
class Tubes:
    """A swept mesh, and where each point of the paths is in it."""

    mesh: Mesh
    frames: Frames
    vertices: Ints  # the first of each point's ring
    faces: Ints  # the first of the quads from that ring to the next
    repeats: Floats  # of the texture, around each path


def sweep(points: Floats, radii: Floats, paths: Paths, sides: Ints, tile: float, section: Section = circle) -> Mesh:
    """A tube for each path, open at its start and closed to a point at its end.

    `points` (n, 3) and `radii` (n,) are in the order of `paths.nodes`; `sides` is for each path.
    A texture wraps a whole number of times, at about `tile` a repeat. It shrinks along a tube as
    it does around it, so its squares stay square.
    """
    return swept(points, radii, paths, sides, tile, section).mesh if len(sides) else Mesh.empty()


def swept(points: Floats, radii: Floats, paths: Paths, sides: Ints, tile: float, section: Section) -> Tubes:
    columns = np.ascontiguousarray(points.T, np.float32)
    frames = transported_frames(columns, paths)
    radii = radii.astype(np.float32)
    rings = np.empty((len(radii), 9), np.float32)
    rings.T[:3] = frames.normals * radii
    rings.T[3:6] = frames.binormals * radii
    rings.T[6:] = columns

    firsts = paths.firsts
    slants = np.hypot(frames.steps, np.diff(radii, prepend=radii[0]))
    along = np.cumsum(2 * slants / (radii + np.roll(radii, 1)), dtype=float)  # in radii
    along -= np.repeat(along[firsts], paths.sizes)
    repeats = np.maximum(1, np.round(2 * np.pi * radii[firsts] / tile))

    # Tubes with the same number of sides are made together, each batch straight into its part of the mesh.
    sizes = paths.sizes
    needs = np.array([(sizes - 1) * sides + 1, (4 * sizes - 5) * sides, (sizes - 1) * sides])
    vertices, corners, faces = needs.sum(axis=1)
    mesh = Mesh(
        np.empty((vertices, 3), np.float32), np.empty(corners, np.int32), np.full(faces, 4, np.int32),
        np.empty((corners, 2), np.float32), nodes=np.empty(vertices, np.int32),
    )  # fmt: skip
    done = np.zeros(3, int)
    (first_vertices, first_faces) = np.empty((2, len(radii)), np.int32)
    for count in np.unique(sides).tolist():
        chosen = np.flatnonzero(sides == count)
        vertex, corner, face = map(slice, done, done := done + needs[:, chosen].sum(axis=1))
        ringed = np.repeat(firsts[chosen], sizes[chosen] - 1) + ranks_in_runs(sizes[chosen] - 1)
        tips, outline = paths.lasts[chosen], section(count)
        ring_vertices = slice(vertex.start, vertex.stop - len(tips))
        in_frames(rings.take(ringed, axis=0), np.column_stack([outline, np.ones(count)]), mesh.positions[ring_vertices])
        mesh.positions[ring_vertices.stop : vertex.stop] = rings[tips, 6:]
        mesh.nodes[ring_vertices].reshape(-1, count)[:] = paths.nodes[ringed, None]
        mesh.nodes[ring_vertices.stop : vertex.stop] = paths.nodes[tips]
        first_vertices[ringed] = np.arange(vertex.start, ring_vertices.stop, count)
        first_faces[np.delete(ringed, np.cumsum(sizes[chosen] - 1) - 1)] = np.arange(
            face.start, face.stop - len(tips) * count, count
        )
        mesh.face_sizes[face][-len(tips) * count :] = 3
        _join_rings(mesh.corners[corner], vertex.start, sizes[chosen] - 1, count)
        _unwrap(mesh.uvs[corner], along, ringed, sizes[chosen] - 1, repeats[chosen], outline)
    return Tubes(mesh, frames, first_vertices, first_faces, repeats)


def _join_rings(corners: Ints, first_vertex: int, ring_counts: Ints, sides: int) -> None:
    """Quads between all rings, then a fan from each tube's last ring to its tip. The tips come after all rings."""
    last_rings = np.cumsum(ring_counts) - 1
    starts = np.int32(first_vertex) + np.arange(last_rings[-1] + 1, dtype=np.int32)[:, None] * np.int32(sides)
    here = np.arange(sides, dtype=np.int32)
    beside, fan_corners = np.roll(here, -1), 3 * sides * len(ring_counts)
    quads = corners[:-fan_corners].reshape(-1, 4 * sides)
    fans = corners[-fan_corners:].reshape(-1, 3 * sides)
    quad = np.column_stack([here, beside, beside + sides, here + sides]).ravel()
    np.add(np.delete(starts, last_rings, axis=0), quad, out=quads)
    np.add(starts[last_rings], np.column_stack([here, beside, here]).ravel(), out=fans)
    fans[:, 2::3] = starts[-1] + sides + np.arange(len(ring_counts))[:, None]


def _unwrap(uvs: Floats, along: Floats, ringed: Ints, ring_counts: Ints, repeats: Floats, outline: Floats) -> None:
    """Each corner's UV is a fixed mix of three numbers of its band: its repeats, and v at both ends."""
    around = np.concatenate([[0], np.cumsum(lengths(np.roll(outline, -1, axis=0) - outline))])
    left, right = around[:-1] / around[-1], around[1:] / around[-1]
    ring_repeats = np.repeat(repeats, ring_counts)
    last_rings = np.cumsum(ring_counts) - 1
    scale = ring_repeats / around[-1]
    bands = np.array([ring_repeats, along[ringed] * scale, along[ringed + 1] * scale], np.float32).T
    fan_corners = 3 * len(outline) * len(ring_counts)
    quad_mix = _uv_mix([left, right, right, left], [1, 1, 2, 2])
    product(np.delete(bands, last_rings, axis=0), quad_mix, uvs[:-fan_corners])
    product(bands[last_rings], _uv_mix([left, right, (left + right) / 2], [1, 1, 2]), uvs[-fan_corners:])


def _uv_mix(us: list[Floats], v_rows: list[int]) -> Floats:
    mix = np.zeros((3, len(us[0]), len(us), 2), np.float32)
    mix[0, :, :, 0] = np.column_stack(us)
    mix[v_rows, :, range(len(us)), 1] = 1
    return mix.reshape(3, -1)
