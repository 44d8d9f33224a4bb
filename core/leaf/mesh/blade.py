"""A leaf as a mesh: the full blade, its tubes, and a light card for foliage."""

from dataclasses import replace

import numpy as np
import shapely
from scipy import ndimage
from scipy.optimize import linprog
from scipy.spatial import Delaunay

from ...arrays import Floats, smoothstep
from ...geometry.graph import VeinGraph, vein_tubes
from ...geometry.mesh import Mesh
from ...geometry.noise import wavy_field
from ...imaging.raster import Window
from ...randomness import stream
from ..development.aging import length_at, places_at
from ..outline.outline import add_stalks
from ..spec.leaf import Blade
from ..stages import Leaf
from ..texture.fields import bulge

STAGES = 12
_SKIRT = 0.003  # the mesh passes the outline by this much, and the alpha map cuts the true edge
_CARD_FACES = np.array([(0, 1, 4, 3), (1, 2, 5, 4), (3, 4, 7, 6), (4, 5, 8, 7)])


def blade_mesh(leaf: Leaf) -> Mesh:
    """In metres, with the upper side toward +z, and UVs for the leaf's maps."""
    if leaf.spec.blade.form == "skeleton":
        return Mesh.empty()
    points, triangles = flat_blade(leaf)
    grown, stages = _shapes(leaf, points)
    return _with_stages(Mesh.of_faces(grown, triangles, leaf.window.uvs(points)), [stage - grown for stage in stages])


def flat_blade(leaf: Leaf) -> tuple[Floats, np.ndarray]:
    """Points and anticlockwise triangles that cover the blade."""
    length = leaf.spec.length
    shape = leaf.outline.shape.buffer(_SKIRT * length, quad_segs=2).simplify(_SKIRT * length / 2)
    bounds = np.reshape(shape.bounds, (2, 2))
    size = np.ptp(bounds, axis=0).max() / leaf.spec.blade.detail
    # A column lies on the midrib, for the fold.
    columns, rows = (np.arange(np.floor(low / size), high / size) * size for low, high in bounds.T)
    grid = np.stack(np.meshgrid(columns, rows), axis=-1)
    grid[:, ::2, 1] += size / 2
    inner = grid.reshape(-1, 2)[shapely.contains_xy(shape.buffer(-0.5 * size), grid.reshape(-1, 2))]
    rim = shapely.get_coordinates(shapely.segmentize(shape, min(size, 0.012 * length)))
    points = np.vstack([np.unique(rim, axis=0), inner])
    triangles = Delaunay(points).simplices
    triangles = triangles[shapely.contains_xy(shape.buffer(-1e-7 * length), points[triangles].mean(axis=1))]
    used, triangles = np.unique(triangles, return_inverse=True)
    return points[used], triangles.reshape(-1, 3)


def tube_graph(leaf: Leaf) -> VeinGraph:
    """What is shown as tubes, still flat: the stalks, and the veins if the blade's form says so."""
    shown = leaf.veins.keeping(np.full(len(leaf.veins.edges), leaf.spec.blade.form != "blade"))
    return add_stalks(shown, leaf.outline)


def tube_mesh(leaf: Leaf) -> Mesh:
    graph = tube_graph(leaf)
    grown, stages = _shapes(leaf, graph.positions)
    mesh = vein_tubes(replace(graph, positions=grown), 10)
    around = mesh.positions - grown[mesh.nodes]
    shifts: list[Floats] = [
        (stage - grown)[mesh.nodes] + around * (length_at(leaf, at / STAGES) - 1) for at, stage in enumerate(stages)
    ]
    return _with_stages(replace(mesh, attributes={"birth": graph.births[mesh.nodes].astype(np.float32)}), shifts)


def _with_stages(mesh: Mesh, shifts: list[Floats]) -> Mesh:
    """Each `stage_N` leads from a vertex to where it was at the age N / STAGES."""
    return replace(
        mesh, attributes=mesh.attributes | {f"stage_{at}": shift.astype(np.float32) for at, shift in enumerate(shifts)}
    )


def _shapes(leaf: Leaf, points: Floats) -> tuple[Floats, list[Floats]]:
    """Where (n, 2) points of the flat leaf are on the bent one, and where they were at each stage."""
    lift, shapes = _lift(leaf, points), []
    for age in np.arange(STAGES + 1) / STAGES:
        size = length_at(leaf, age) * leaf.spec.length
        shapes.append(size * bend_blade(places_at(leaf, points, age) / size, lift, leaf.spec.blade))
    return shapes[-1], shapes[:-1]


def _lift(leaf: Leaf, points: Floats) -> Floats:
    """By the bulges and the ripples, in leaf lengths."""
    spec, window = leaf.spec, leaf.window
    relief = bulge(spec, leaf.veins, window)
    flat = points / spec.length
    cells = window.pixels(points, relief.shape).T[::-1] - 0.5
    edge = leaf.outline.shape.simplify(0.01 * spec.length).buffer(0.03 * spec.length, quad_segs=3).boundary
    to_edge = shapely.distance(edge, shapely.points(points)) / spec.length
    on_blade = shapely.contains_xy(leaf.outline.shape.buffer(0.01 * spec.length), points)
    waves = wavy_field(flat, 1 / spec.blade.ripples, stream(spec.seed, "ripples"))[:, 0]
    loose = smoothstep(0.24, 0.02, to_edge) * smoothstep(0, 0.2, np.abs(flat[:, 0]))
    # The normal map already slopes with the bulge, so the mesh takes only part of it.
    lift = 0.4 * ndimage.map_coordinates(relief, cells, order=1, mode="nearest")
    lift += 0.16 * spec.blade.ripple / spec.blade.ripples * waves * loose
    return np.asarray(lift * on_blade)


def card(points: Floats, window: Window, blade: Blade, has_stalk: bool = True) -> Mesh:
    """Four quads that hug these points of a leaf of length 1.

    The foot of its stalk, or else its base, is at the origin. `window` must be centred on the midrib.
    """
    heights, halves = _hugging(points, window)
    flat = np.column_stack([np.outer(halves, (-1, 0, 1)).ravel(), np.repeat(heights, 3)])
    positions = bend_blade(flat, np.zeros(len(flat)), blade)
    return Mesh.of_faces(positions - positions[1] * has_stalk, _CARD_FACES, window.uvs(flat))


def bend_blade(flat: Floats, lift: Floats, blade: Blade) -> Floats:
    """Both bends are arcs, which keep lengths along and across the leaf."""
    x, y = flat.T
    turn = 1.6 * blade.cup * np.abs(x)
    slope, chord = np.radians(blade.fold) + turn / 2, x * np.sinc(turn / (2 * np.pi))
    up = np.abs(chord) * np.sin(slope) + lift
    turn = np.radians(blade.arch) * y * np.where(y < 0, 0.3, 1)
    along = y * np.sinc(turn / (2 * np.pi))
    forward, down = along * np.cos(turn / 2), along * np.sin(turn / 2)
    return np.column_stack([chord * np.cos(slope), forward + up * np.sin(turn), up * np.cos(turn) - down])


def _hugging(points: Floats, window: Window) -> tuple[Floats, Floats]:
    """Three heights, and the half-widths there of the smallest card that holds the points."""
    levels = np.linspace(points[:, 1].min(), points[:, 1].max(), 33)
    bands = np.searchsorted(levels, points[:, 1]).clip(1, 32)
    needed = np.zeros(len(levels))
    np.maximum.at(needed, np.append(bands - 1, bands), np.tile(np.abs(points[:, 0]), 2))
    options = []
    for middle in levels[6:-3:4]:
        heights = np.array([levels[0], middle, levels[-1]])
        blends = np.column_stack([np.interp(levels, heights, corner) for corner in np.eye(3)])
        best = linprog(blends.sum(axis=0), -blends, -needed, bounds=(0.004 * window.width, window.width / 2))
        options.append((best.fun, heights, best.x))
    return min(options, key=lambda option: option[0])[1:]
