"""A stem's meshes, in metres. Their attributes let the scene unroll, lengthen and grow them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..geometry.graph import vein_tubes
from ..geometry.mesh import Mesh, grid_faces, join_meshes, sphere
from .stages import Stem
from .unrolling import angles_of, cut_open, grown_heights, palette, shades

_SPHERE_LIFT = 0.75  # a sphere's centre stands this many of its radii outside the stem


def bundle_mesh(stem: Stem) -> Mesh:
    """Its UVs pick colours from the palette."""
    graph, angles, nodes = cut_open(stem.veins)
    taller = np.column_stack([graph.positions[:, :2], grown_heights(stem, graph.positions[:, 2])])
    mesh, stretched = (vein_tubes(replace(graph, positions=points), 8) for points in (graph.positions, taller))
    at = mesh.nodes
    faces = np.maximum.reduceat(shades(stem)[nodes][at][mesh.corners], mesh.face_starts)
    uvs = np.full_like(mesh.uvs, 0.5)
    uvs[:, 0] = (np.repeat(faces, mesh.face_sizes) + 0.5) / len(palette(stem))
    offsets = (
        _turned(each.positions - points[at], -angles[at])
        for each, points in ((mesh, graph.positions), (stretched, taller))
    )
    return _anchored(stem, replace(mesh, uvs=uvs), graph.positions[at], angles[at], graph.births[at], *offsets)


def primordium_mesh(stem: Stem) -> Mesh:
    size, ball = stem.spec.display.spheres * stem.spec.radius, sphere(16, 10)
    if not size:
        return Mesh.empty()
    return _at_primordia(
        stem, [replace(ball, positions=size * (ball.positions - (0, _SPHERE_LIFT, 0)))] * len(stem.primordia)
    )


def number_mesh(stem: Stem, digits: Sequence[Mesh]) -> Mesh:
    """`digits` are 0 to 9: each 1 high, centred on the origin in the xz plane, and facing -y."""
    display = stem.spec.display
    if not display.numbers:
        return Mesh.empty()
    size, labels = max(display.spheres, 0.09) * stem.spec.radius, []
    front = max((1 + _SPHERE_LIFT) * display.spheres, display.thickness) * stem.spec.radius * 1.02
    for text in map(str, range(len(stem.primordia))):
        scale = size * min(0.95, 1.9 / len(text))
        shifts = [(0.8 * scale * (place - (len(text) - 1) / 2), -front, 0) for place in range(len(text))]
        glyphs = (digits[int(digit)] for digit in text)
        labels.append(
            join_meshes(
                [replace(g, positions=g.positions * scale + shift) for g, shift in zip(glyphs, shifts, strict=True)]
            )
        )
    return _at_primordia(stem, labels)


def surface_mesh(stem: Stem) -> Mesh:
    if not stem.spec.display.opacity:
        return Mesh.empty()
    tips, radius = stem.veins.positions[stem.primordia, 2], stem.spec.radius
    shares = np.stack(np.meshgrid(np.linspace(0, 1, 97), np.linspace(0, 1, 49)), axis=-1).reshape(-1, 2)
    angles, heights = (2 * shares[:, 0] - 1) * np.pi, shares[:, 1] * tips.max()
    points = np.column_stack([radius * np.sin(angles), -radius * np.cos(angles), heights])
    births = np.interp(heights, np.append(0, tips), np.append(0, stem.veins.births[stem.primordia]))
    # Unrolled, it is the sheet behind the bundles.
    inward = np.tile((0, 0.6 * stem.spec.display.thickness * radius, 0), (len(points), 1))
    return _anchored(stem, Mesh.of_faces(points, grid_faces(49, 97), shares), points, angles, births, inward, inward)


def _at_primordia(stem: Stem, models: list[Mesh]) -> Mesh:
    """Each model is as it would stand on a primordium at the front."""
    mesh = join_meshes(models)
    nodes = np.repeat(stem.primordia, [len(model.positions) for model in models])
    points = stem.veins.positions[nodes]
    return _anchored(stem, mesh, points, angles_of(points), stem.veins.births[nodes], mesh.positions, mesh.positions)


def _anchored(
    stem: Stem, mesh: Mesh, anchors: Floats, angles: Floats, births: Floats, offsets: Floats, grown_offsets: Floats
) -> Mesh:
    """Each vertex is an offset from an anchor, as seen with that anchor turned to the front."""
    scale, heights = stem.spec.diameter / 2 / stem.spec.radius, anchors[:, 2]
    attributes = {
        "around": np.column_stack([angles, scale * (np.hypot(*anchors[:, :2].T) - stem.spec.radius), scale * heights]),
        "stem_radius": np.full(len(angles), stem.spec.diameter / 2),
        "offset": scale * offsets,
        "elongation": scale * (grown_offsets - offsets + np.outer(grown_heights(stem, heights) - heights, (0, 0, 1))),
        "birth": births,
    }
    positions = (scale * (anchors + _turned(offsets, angles))).astype(np.float32)
    return replace(
        mesh, positions=positions, attributes={name: each.astype(np.float32) for name, each in attributes.items()}
    )


def _turned(vectors: Floats, angles: Floats) -> Floats:
    (x, y, z), cos, sin = vectors.T, np.cos(angles), np.sin(angles)
    return np.column_stack([x * cos - y * sin, x * sin + y * cos, z])
