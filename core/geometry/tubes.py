"""Generalized cylinders: a cross-section swept along many paths at once.

As in Runions 2008, section 3.2.3, parallel-transport frames keep the section from twisting.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, lengths, product
from .mesh import Mesh, weigh_frames
from .paths import Frames, Paths, transport_frames

Section = Callable[[int], Floats]  # from a number of sides to (sides, 2) points, anticlockwise
_CACHED_SECTIONS = 64

# A corner's UV is a fixed mix of three numbers of its band, which are in these columns.
_REPEATS = 0
_LOWER_V = 1
_UPPER_V = 2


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
    """`sweep`, for a caller that goes on to edit the mesh."""
    columns = np.ascontiguousarray(points.T, np.float32)
    frames = transport_frames(columns, paths)
    radii = radii.astype(np.float32)
    rings = np.empty((len(radii), 9), np.float32)  # the two axes and the centre of each
    rings.T[:3] = frames.normals * radii
    rings.T[3:6] = frames.binormals * radii
    rings.T[6:] = columns
    repeats = np.maximum(1, np.round(2 * np.pi * radii[paths.firsts] / tile))

    layout = _lay_out(paths, sides)
    mesh = _begin_mesh(layout, points, paths)
    _fill_mesh(mesh, layout, rings, _texture_bands(radii, frames.steps, paths, repeats), section)
    return Tubes(mesh, frames, layout.first_vertices, layout.first_faces, repeats)


@dataclass(frozen=True, eq=False)
class _Layout:
    """Tubes are in order of their sides. Rings' vertices come before the tips, and quads before the fans."""

    sides: Ints  # of each tube
    tips: Ints  # each tube's last point, which has a single vertex
    ring_ends: Ints  # where each tube ends in `ringed`
    ringed: Ints  # the points that have a ring
    ring_sides: Ints  # for each of those
    banded: Ints  # those with quads to the next ring: all but each tube's last, which has a fan to the tip
    first_vertices: Ints  # for each point
    first_faces: Ints


def _lay_out(paths: Paths, sides: Ints) -> _Layout:
    order = np.argsort(sides.astype(np.int16), kind="stable")  # short integers sort in linear time
    sides = sides[order]
    tips = paths.lasts[order]
    ring_counts = paths.sizes[order] - 1
    ring_ends = np.cumsum(ring_counts)
    ringed = np.repeat(tips - ring_ends, ring_counts) + np.arange(ring_ends[-1])
    ring_sides = np.repeat(sides, ring_counts)
    is_banded = np.ones(len(ringed), bool)
    is_banded[ring_ends - 1] = False

    first_vertices, first_faces = np.empty((2, len(paths.nodes)), np.int32)
    first_vertices[ringed] = np.cumsum(ring_sides) - ring_sides
    # A ring has a face for each vertex, but those of the fans are counted later.
    first_faces[ringed] = first_vertices[ringed] - np.repeat(np.cumsum(sides) - sides, ring_counts)
    return _Layout(sides, tips, ring_ends, ringed, ring_sides, ringed[is_banded], first_vertices, first_faces)


def _begin_mesh(layout: _Layout, points: Floats, paths: Paths) -> Mesh:
    """With its tips, nodes and sizes of faces. The rings, corners and UVs are left to fill."""
    in_rings = layout.ring_sides.sum()  # vertices, and as many faces
    triangles = layout.sides.sum()
    quads = in_rings - triangles
    vertices = in_rings + len(layout.tips)
    corners = 4 * quads + 3 * triangles
    mesh = Mesh(
        positions=np.empty((vertices, 3), np.float32),
        corners=np.empty(corners, np.int32),
        face_sizes=np.full(quads + triangles, 4, np.int32),
        uvs=np.empty((corners, 2), np.float32),
        nodes=np.empty(vertices, np.int32),
    )
    mesh.face_sizes[quads:] = 3
    mesh.positions[in_rings:] = points.take(layout.tips, axis=0)
    mesh.nodes[:in_rings] = np.repeat(paths.nodes[layout.ringed], layout.ring_sides)
    mesh.nodes[in_rings:] = paths.nodes[layout.tips]
    return mesh


def _texture_bands(radii: Floats, steps: Floats, paths: Paths, repeats: Floats) -> Floats:
    """For the band from each point to the next: the texture's repeats around it, and v at both ends."""
    slants = np.sqrt(steps**2 + np.diff(radii, prepend=radii[0]) ** 2)
    along = np.cumsum(2 * slants / (radii + np.roll(radii, 1)), dtype=float)  # in radii
    along -= np.repeat(along[paths.firsts], paths.sizes)
    bands = np.empty((len(radii), 3), np.float32)
    bands[:, _REPEATS] = np.repeat(repeats, paths.sizes)
    bands[:, _LOWER_V] = along * bands[:, _REPEATS]
    bands[:, _UPPER_V] = np.roll(bands[:, _LOWER_V], -1)
    return bands


def _fill_mesh(mesh: Mesh, layout: _Layout, rings: Floats, bands: Floats, section: Section) -> None:
    """Tubes with the same number of sides are made together, each batch straight into its part of the mesh."""
    tubes_by_sides = np.bincount(layout.sides)
    batch_sides = np.flatnonzero(tubes_by_sides)
    tube_cuts = np.append(0, np.cumsum(tubes_by_sides[batch_sides]))
    ring_cuts = np.append(0, layout.ring_ends)[tube_cuts]
    band_cuts = ring_cuts - tube_cuts

    def fill_faces(starts: Ints, faces: _Faces, first_corner: int) -> int:
        """Those that go on from the rings at these points. Returns the next free corner."""
        part = slice(first_corner, first_corner + len(starts) * len(faces.offsets))
        corners = mesh.corners[part].reshape(-1, len(faces.offsets))
        np.add(layout.first_vertices[starts, None], faces.offsets, out=corners)
        product(bands.take(starts, axis=0), faces.uv_mix, mesh.uvs[part])
        return int(part.stop)

    fans_begin = len(mesh.corners) - 3 * int(layout.sides.sum())
    vertex = 0
    quad_corner = 0
    fan_corner = fans_begin
    for batch, sides in enumerate(batch_sides.tolist()):
        pattern = _pattern(section(sides).tobytes())
        own = rings.take(layout.ringed[ring_cuts[batch] : ring_cuts[batch + 1]], axis=0)
        weigh_frames(own, pattern.ring, mesh.positions[vertex : vertex + sides * len(own)])
        vertex += sides * len(own)
        quad_corner = fill_faces(layout.banded[band_cuts[batch] : band_cuts[batch + 1]], pattern.quads, quad_corner)
        fan_corner = fill_faces(layout.tips[tube_cuts[batch] : tube_cuts[batch + 1]] - 1, pattern.fans, fan_corner)
    # Each triangle's last corner is its tube's tip.
    mesh.corners[fans_begin + 2 :: 3] = np.repeat(vertex + np.arange(len(layout.tips)), layout.sides)


class _Faces(NamedTuple):
    """Those that go on from one ring."""

    offsets: Ints  # of their corners, from the ring's first vertex
    uv_mix: Floats  # from the three numbers of a band to the corners' UVs


class _Pattern(NamedTuple):
    """What all tubes of one section share."""

    ring: Floats  # for each vertex, the weights of a ring's axes and centre
    quads: _Faces
    fans: _Faces


@functools.lru_cache(maxsize=_CACHED_SECTIONS)
def _pattern(section: bytes) -> _Pattern:
    outline = np.frombuffer(section).reshape(-1, 2)
    sides = len(outline)
    here = np.arange(sides, dtype=np.int32)
    beside = np.roll(here, -1)
    around = np.append(0, np.cumsum(lengths(outline[beside] - outline)))
    girth = around[-1]
    left = around[:-1] / girth
    right = around[1:] / girth
    quads = _Faces(
        np.column_stack([here, beside, beside + sides, here + sides]).ravel(),
        _uv_mix([left, right, right, left], [_LOWER_V, _LOWER_V, _UPPER_V, _UPPER_V], 1 / girth),
    )
    fans = _Faces(
        np.column_stack([here, beside, here]).ravel(),
        _uv_mix([left, right, (left + right) / 2], [_LOWER_V, _LOWER_V, _UPPER_V], 1 / girth),
    )
    return _Pattern(np.column_stack([outline, np.ones(sides)]), quads, fans)


def _uv_mix(us: list[Floats], vs: list[int], v_scale: float) -> Floats:
    """For each corner of a face, `us` has its u on every side, and `vs` which of the band's two vs it takes."""
    mix = np.zeros((3, len(us[0]), len(us), 2), np.float32)
    mix[_REPEATS, :, :, 0] = np.column_stack(us)
    mix[vs, :, range(len(us)), 1] = v_scale
    return mix.reshape(3, -1)
