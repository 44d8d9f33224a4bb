"""Generalized cylinders: a cross-section swept along many paths at once."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats, Ints, lengths, product, ranks_in_runs
from .mesh import Mesh, in_frames, joined
from .paths import Paths, transported_frames

Section = Callable[[int], Floats]  # from a number of sides to (sides, 2) points, anticlockwise


def circle(sides: int) -> Floats:
    angles = np.arange(sides) * (2 * np.pi / sides)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def sweep(points: Floats, radii: Floats, paths: Paths, sides: Ints, tile: float, section: Section = circle) -> Mesh:
    """A tube for each path, open at its start and closed to a point at its end.

    `points` (n, 3) and `radii` (n,) are in the order of `paths.nodes`; `sides` is for each path.
    A texture wraps a whole number of times, at about `tile` a repeat. It shrinks along a tube as
    it does around it, so its squares stay square.
    """
    if not len(sides):
        return Mesh.empty()
    columns = np.ascontiguousarray(points.T, np.float32)
    frames = transported_frames(columns, paths)
    radii = radii.astype(np.float32)
    rings = np.empty((len(radii), 9), np.float32)
    rings.T[:3], rings.T[3:6], rings.T[6:] = frames.normals * radii, frames.binormals * radii, columns

    firsts = paths.firsts
    slants = np.hypot(frames.steps, np.diff(radii, prepend=radii[0]))
    along = np.cumsum(2 * slants / (radii + np.roll(radii, 1)), dtype=float)  # in radii
    along -= np.repeat(along[firsts], paths.sizes)
    repeats = np.maximum(1, np.round(2 * np.pi * radii[firsts] / tile))

    meshes = []
    for count in np.unique(sides).tolist():
        chosen = np.flatnonzero(sides == count)
        meshes.append(_tubes(rings, along, firsts[chosen], paths.sizes[chosen], repeats[chosen], section(count)))
    return joined(meshes)


def _tubes(rings: Floats, along: Floats, firsts: Ints, sizes: Ints, repeats: Floats, outline: Floats) -> Mesh:
    """Tubes with the same number of sides. The last point of each is one vertex, not a ring."""
    sides, tubes = len(outline), len(sizes)
    at = np.repeat(firsts, sizes - 1) + ranks_in_runs(sizes - 1)  # the point of each ring
    ring_vertices = in_frames(rings.take(at, axis=0), np.column_stack([outline, np.ones(sides)]))
    last_rings = np.cumsum(sizes - 1) - 1
    inner_rings = np.delete(np.arange(len(at)), last_rings)

    here = np.arange(sides, dtype=np.int32)
    beside = np.roll(here, -1)
    quad = np.column_stack([here, beside, beside + sides, here + sides]).ravel()
    quads = (inner_rings * sides).astype(np.int32)[:, None] + quad
    fans = (last_rings * sides).astype(np.int32)[:, None] + np.column_stack([here, beside, here]).ravel()
    fans[:, 2::3] = len(ring_vertices) + np.arange(tubes)[:, None]

    # Each corner's UV is a fixed mix of three numbers of its band: its repeats, and v at both ends.
    around = np.concatenate([[0], np.cumsum(lengths(outline[beside] - outline))])
    left, right = around[:-1] / around[-1], around[1:] / around[-1]
    ring_repeats = np.repeat(repeats, sizes - 1)
    scale = ring_repeats / around[-1]
    start = along[at] * scale
    bands = np.array([ring_repeats, start, along[at + 1] * scale], np.float32).T
    quad_uvs = product(bands[inner_rings], _uv_mix([left, right, right, left], [1, 1, 2, 2]))
    fan_uvs = product(bands[last_rings], _uv_mix([left, right, (left + right) / 2], [1, 1, 2]))
    return Mesh(
        np.concatenate([ring_vertices, rings[firsts + sizes - 1, 6:]]),
        np.concatenate([quads.ravel(), fans.ravel()]),
        np.repeat(np.array([4, 3], np.int32), [len(inner_rings) * sides, tubes * sides]),
        np.concatenate([quad_uvs.reshape(-1, 2), fan_uvs.reshape(-1, 2)]),
    )


def _uv_mix(us: list[Floats], v_rows: list[int]) -> Floats:
    mix = np.zeros((3, len(us[0]), len(us), 2), np.float32)
    mix[0, :, :, 0] = np.column_stack(us)
    mix[v_rows, :, range(len(us)), 1] = 1
    return mix.reshape(3, -1)
