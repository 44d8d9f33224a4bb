"""Generalized cylinders: a cross-section swept along many paths at once."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, lengths, product
from .mesh import Mesh, weigh_frames
from .paths import Frames, Paths, transport_frames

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
    return sweep_rings(points, radii, paths, sides, tile, section).mesh if len(sides) else Mesh.empty()


def sweep_rings(points: Floats, radii: Floats, paths: Paths, sides: Ints, tile: float, section: Section) -> Tubes:
    columns = np.ascontiguousarray(points.T, np.float32)
    frames = transport_frames(columns, paths)
    radii = radii.astype(np.float32)
    rings = np.empty((len(radii), 9), np.float32)
    rings.T[:3] = frames.normals * radii
    rings.T[3:6] = frames.binormals * radii
    rings.T[6:] = columns

    firsts = paths.firsts
    slants = np.sqrt(frames.steps**2 + np.diff(radii, prepend=radii[0]) ** 2)
    along = np.cumsum(2 * slants / (radii + np.roll(radii, 1)), dtype=float)  # in radii
    along -= np.repeat(along[firsts], paths.sizes)
    repeats = np.maximum(1, np.round(2 * np.pi * radii[firsts] / tile))

    # Tubes with the same number of sides are made together, each batch straight into its part of the mesh.
    order = np.argsort(sides.astype(np.int16), kind="stable")
    counts, tips = paths.sizes[order] - 1, paths.lasts[order]
    ring_ends = np.cumsum(counts)
    ringed = np.repeat(tips - ring_ends, counts) + np.arange(ring_ends[-1])
    is_banded = np.ones(len(ringed), bool)  # by quads to the next ring; the last has a fan to the tip instead
    is_banded[ring_ends - 1] = False
    banded, fanned = ringed[is_banded], tips - 1
    ring_sides = np.repeat(sides[order], counts)
    faces = ring_sides.sum()
    corners = 4 * faces - sides.sum()
    mesh = Mesh(
        np.empty((faces + len(tips), 3), np.float32), np.empty(corners, np.int32), np.full(faces, 4, np.int32),
        np.empty((corners, 2), np.float32), nodes=np.empty(faces + len(tips), np.int32),
    )  # fmt: skip
    mesh.positions[faces:] = points.take(tips, axis=0)
    mesh.nodes[:faces], mesh.nodes[faces:] = np.repeat(paths.nodes[ringed], ring_sides), paths.nodes[tips]
    first_vertices, first_faces = np.empty((2, len(radii)), np.int32)
    first_vertices[ringed] = np.cumsum(ring_sides) - ring_sides
    first_faces[ringed] = first_vertices[ringed] - np.repeat(np.cumsum(sides[order]) - sides[order], counts)
    mesh.face_sizes[faces - sides.sum() :] = 3

    # A corner's UV is a fixed mix of three numbers of its band: its repeats, and v at both ends.
    bands = np.empty((len(radii), 3), np.float32)
    bands[:, 0] = np.repeat(repeats, paths.sizes)
    bands[:, 1] = along * bands[:, 0]
    bands[:, 2] = np.roll(bands[:, 1], -1)
    tubes_with = np.bincount(sides)
    batches = np.flatnonzero(tubes_with)
    tube_cuts = np.append(0, np.cumsum(tubes_with[batches]))
    ring_cuts = np.append(0, ring_ends)[tube_cuts]
    quad_cuts = ring_cuts - tube_cuts
    vertex, quad_corner, fan_corner = 0, 0, corners - 3 * sides.sum()
    for at, count in enumerate(batches.tolist()):
        pattern = _pattern(section(count).tobytes())
        own = rings.take(ringed[ring_cuts[at] : ring_cuts[at + 1]], axis=0)
        weigh_frames(own, pattern.ring, mesh.positions[vertex : (vertex := vertex + count * len(own))])
        quads, fans = banded[quad_cuts[at] : quad_cuts[at + 1]], fanned[tube_cuts[at] : tube_cuts[at + 1]]
        in_quads = slice(quad_corner, quad_corner := quad_corner + 4 * count * len(quads))
        in_fans = slice(fan_corner, fan_corner := fan_corner + 3 * count * len(fans))
        for starts, part, (offsets, mix) in ((quads, in_quads, pattern.quads), (fans, in_fans, pattern.fans)):
            np.add(first_vertices[starts, None], offsets, out=mesh.corners[part].reshape(-1, len(offsets)))
            product(bands.take(starts, axis=0), mix, mesh.uvs[part])
    mesh.corners[corners - 3 * sides.sum() + 2 :: 3] = np.repeat(faces + np.arange(len(tips)), sides[order])
    return Tubes(mesh, frames, first_vertices, first_faces, repeats)


class _Pattern(NamedTuple):
    """What all tubes of one section share. Faces are corners from the ring's first vertex, and the mix of their UVs."""

    ring: Floats
    quads: tuple[Ints, Floats]
    fans: tuple[Ints, Floats]


@functools.lru_cache(maxsize=64)
def _pattern(section: bytes) -> _Pattern:
    outline = np.frombuffer(section).reshape(-1, 2)
    sides = len(outline)
    here = np.arange(sides, dtype=np.int32)
    beside = np.roll(here, -1)
    around = np.append(0, np.cumsum(lengths(outline[beside] - outline)))
    left, right = around[:-1] / around[-1], around[1:] / around[-1]
    quads = np.column_stack([here, beside, beside + sides, here + sides]).ravel()
    fans = np.column_stack([here, beside, here]).ravel()
    return _Pattern(
        np.column_stack([outline, np.ones(sides)]),
        (quads, _uv_mix([left, right, right, left], [1, 1, 2, 2], 1 / around[-1])),
        (fans, _uv_mix([left, right, (left + right) / 2], [1, 1, 2], 1 / around[-1])),
    )


def _uv_mix(us: list[Floats], v_rows: list[int], v_scale: float) -> Floats:
    mix = np.zeros((3, len(us[0]), len(us), 2), np.float32)
    mix[0, :, :, 0] = np.column_stack(us)
    mix[v_rows, :, range(len(us)), 1] = v_scale
    return mix.reshape(3, -1)
