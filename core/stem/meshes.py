"""A stem's meshes, in metres. Their attributes let the scene unroll, lengthen and grow them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..geometry.graph import vein_tubes
from ..geometry.mesh import Mesh, grid_faces, join_meshes, sphere
from .stages import Stem
from .unrolling import angles_of, cut_open, grown_heights, palette, shades

_BUNDLE_SIDES = 8
_SPHERE_SIDES = 16
_SPHERE_RINGS = 10
_SPHERE_LIFT = 0.75  # a sphere's centre stands this many of its radii outside the stem

_LEAST_LABEL = 0.09  # the size of a number, as a share of the stem's radius, where the spheres are smaller
_LABEL_CLEARANCE = 1.02  # numbers stand this many times as far out as the spheres and the bundles reach
_DIGIT_HEIGHT = 0.95  # in sizes of a number
_ALL_DIGITS = 1.9  # the most that the heights of its digits may add up to, so that a long number shrinks
_DIGIT_ADVANCE = 0.8  # in heights of a digit

_SURFACE_COLUMNS = 97  # of vertices
_SURFACE_ROWS = 49
_SURFACE_INSET = 0.6  # in widths of the thickest bundle: unrolled, it is the sheet behind them


def bundle_mesh(stem: Stem) -> Mesh:
    """Its UVs pick colours from the palette."""
    graph, angles, nodes = cut_open(stem.veins)
    grown_points = np.column_stack([graph.positions[:, :2], grown_heights(stem, graph.positions[:, 2])])
    mesh = vein_tubes(graph, _BUNDLE_SIDES)
    grown = vein_tubes(replace(graph, positions=grown_points), _BUNDLE_SIDES)
    at = mesh.nodes

    face_shades = np.maximum.reduceat(shades(stem)[nodes][at][mesh.corners], mesh.face_starts)
    uvs = np.full_like(mesh.uvs, 0.5)
    uvs[:, 0] = (np.repeat(face_shades, mesh.face_sizes) + 0.5) / len(palette(stem))
    offsets = _turn_about_axis(mesh.positions - graph.positions[at], -angles[at])
    grown_offsets = _turn_about_axis(grown.positions - grown_points[at], -angles[at])
    mesh = replace(mesh, uvs=uvs)
    return _anchor(stem, mesh, graph.positions[at], angles[at], graph.births[at], offsets, grown_offsets)


def primordium_mesh(stem: Stem) -> Mesh:
    size = stem.spec.display.spheres * stem.spec.radius
    if not size:
        return Mesh.empty()
    ball = sphere(_SPHERE_SIDES, _SPHERE_RINGS)
    ball = replace(ball, positions=size * (ball.positions - (0, _SPHERE_LIFT, 0)))
    return _place_at_primordia(stem, [ball] * len(stem.primordia))


def number_mesh(stem: Stem, digits: Sequence[Mesh]) -> Mesh:
    """`digits` are 0 to 9: each 1 high, centred on the origin in the xz plane, and facing -y."""
    display = stem.spec.display
    if not display.numbers:
        return Mesh.empty()
    size = max(display.spheres, _LEAST_LABEL) * stem.spec.radius
    front = max((1 + _SPHERE_LIFT) * display.spheres, display.thickness) * stem.spec.radius * _LABEL_CLEARANCE
    return _place_at_primordia(
        stem, [_label(str(number), digits, size, front) for number in range(len(stem.primordia))]
    )


def surface_mesh(stem: Stem) -> Mesh:
    if not stem.spec.display.opacity:
        return Mesh.empty()
    radius = stem.spec.radius
    levels = stem.veins.positions[stem.primordia, 2]
    grid = np.meshgrid(np.linspace(0, 1, _SURFACE_COLUMNS), np.linspace(0, 1, _SURFACE_ROWS))
    uvs = np.stack(grid, axis=-1).reshape(-1, 2)
    angles = (2 * uvs[:, 0] - 1) * np.pi
    heights = uvs[:, 1] * levels.max()
    points = np.column_stack([radius * np.sin(angles), -radius * np.cos(angles), heights])
    mesh = Mesh.of_faces(points, grid_faces(_SURFACE_ROWS, _SURFACE_COLUMNS), uvs)
    births = np.interp(heights, np.append(0, levels), np.append(0, stem.veins.births[stem.primordia]))
    inward = np.tile((0, _SURFACE_INSET * stem.spec.display.thickness * radius, 0), (len(points), 1))
    return _anchor(stem, mesh, points, angles, births, inward, inward)


def _label(text: str, digits: Sequence[Mesh], size: float, front: float) -> Mesh:
    height = size * min(_DIGIT_HEIGHT, _ALL_DIGITS / len(text))
    glyphs = []
    for place, digit in enumerate(text):
        glyph = digits[int(digit)]
        x = _DIGIT_ADVANCE * height * (place - (len(text) - 1) / 2)
        glyphs.append(replace(glyph, positions=glyph.positions * height + (x, -front, 0)))
    return join_meshes(glyphs)


def _place_at_primordia(stem: Stem, models: list[Mesh]) -> Mesh:
    """Each model is as it would stand on a primordium at the front."""
    mesh = join_meshes(models)
    nodes = np.repeat(stem.primordia, [len(model.positions) for model in models])
    points = stem.veins.positions[nodes]
    return _anchor(stem, mesh, points, angles_of(points), stem.veins.births[nodes], mesh.positions, mesh.positions)


def _anchor(
    stem: Stem, mesh: Mesh, anchors: Floats, angles: Floats, births: Floats, offsets: Floats, grown_offsets: Floats
) -> Mesh:
    """Each vertex is an offset from an anchor, as seen with that anchor turned to the front."""
    scale = stem.spec.diameter / 2 / stem.spec.radius
    x, y, heights = anchors.T
    outside = np.hypot(x, y) - stem.spec.radius
    rises = np.outer(grown_heights(stem, heights) - heights, (0, 0, 1))
    attributes = {
        "around": np.column_stack([angles, scale * outside, scale * heights]),
        "stem_radius": np.full(len(angles), stem.spec.diameter / 2),
        "offset": scale * offsets,
        "elongation": scale * (grown_offsets - offsets + rises),
        "birth": births,
    }
    attributes = {name: values.astype(np.float32) for name, values in attributes.items()}
    positions = scale * (anchors + _turn_about_axis(offsets, angles))
    return replace(mesh, positions=positions.astype(np.float32), attributes=attributes)


def _turn_about_axis(vectors: Floats, angles: Floats) -> Floats:
    x, y, z = vectors.T
    cos = np.cos(angles)
    sin = np.sin(angles)
    return np.column_stack([x * cos - y * sin, x * sin + y * cos, z])
