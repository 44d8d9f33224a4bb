"""A leaf as a mesh: the full blade, its tubes, and a light card for foliage. Constant sizes are in leaf lengths."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.optimize import linprog
from scipy.spatial import Delaunay

from ...arrays import Floats, Ints
from ...geometry.graph import VeinGraph, vein_tubes
from ...geometry.mesh import Mesh
from ...imaging.raster import Window
from ..development.aging import length_at, places_at
from ..outline.outline import add_stalks
from ..spec.leaf import Blade
from ..stages import Leaf
from .folds import folds_at
from .relief import lift_at

STAGES = 12  # the ages at which a mesh holds its shape, beside the grown one
_SKIRT = 0.003  # the mesh passes the outline by this much, and the alpha map cuts the true edge
_LONGEST_RIM_EDGE = 0.012
_SLIVER = 1e-7  # a triangle whose middle is this near to the rim lies along it, and has no area
_MOST_TUBE_SIDES = 10
_CUP_CURVATURE = 1.6  # in radians for each leaf length, at a cup of 1
_STALK_ARCH = 0.3  # of the blade's

_CARD_FACES = np.array([(0, 1, 4, 3), (1, 2, 5, 4), (3, 4, 7, 6), (4, 5, 8, 7)])
_CARD_BANDS = 32  # the leaf's width is measured in this many
_CARD_MIDDLES = slice(6, -3, 4)  # the borders between bands that are tried for the card's middle row
_LEAST_CARD_HALF_WIDTH = 0.004  # of the window's width


def blade_mesh(leaf: Leaf) -> Mesh:
    """In metres, with the upper side toward +z, and UVs for the leaf's maps."""
    if leaf.spec.blade.form == "skeleton":
        return Mesh.empty()
    points, triangles = flat_blade(leaf)
    grown, stages = _bent_places(leaf, points)
    return _add_stages(Mesh.of_faces(grown, triangles, leaf.window.uvs(points)), [stage - grown for stage in stages])


def flat_blade(leaf: Leaf) -> tuple[Floats, Ints]:
    """Points and anticlockwise triangles that cover the blade."""
    length = leaf.spec.length
    shape = leaf.outline.shape.buffer(_SKIRT * length, quad_segs=2).simplify(_SKIRT * length / 2)
    left, bottom, right, top = shape.bounds
    size = max(right - left, top - bottom) / leaf.spec.blade.detail
    # A column lies on the midrib, for the fold.
    columns = np.arange(np.floor(left / size), right / size) * size
    rows = np.arange(np.floor(bottom / size), top / size) * size
    grid = np.stack(np.meshgrid(columns, rows), axis=-1)
    grid[:, ::2, 1] += size / 2
    inner = grid.reshape(-1, 2)
    inner = inner[shapely.contains_xy(shape.buffer(-0.5 * size), inner)]
    rim = shapely.get_coordinates(shapely.segmentize(shape, min(size, _LONGEST_RIM_EDGE * length)))
    points = np.vstack([np.unique(rim, axis=0), inner])
    triangles = Delaunay(points).simplices
    triangles = triangles[shapely.contains_xy(shape.buffer(-_SLIVER * length), points[triangles].mean(axis=1))]
    used, triangles = np.unique(triangles, return_inverse=True)
    return points[used], triangles.reshape(-1, 3)


def tube_graph(leaf: Leaf) -> VeinGraph:
    """What is shown as tubes, still flat: the stalks, and the veins if the blade's form says so."""
    shows_veins = leaf.spec.blade.form != "blade"
    return add_stalks(leaf.veins.keeping(np.full(len(leaf.veins.edges), shows_veins)), leaf.outline)


def tube_mesh(leaf: Leaf) -> Mesh:
    graph = tube_graph(leaf)
    grown, stages = _bent_places(leaf, graph.positions)
    mesh = vein_tubes(replace(graph, positions=grown), _MOST_TUBE_SIDES)
    around = mesh.positions - grown[mesh.nodes]
    shifts: list[Floats] = []
    for index, stage in enumerate(stages):
        thinning = around * (length_at(leaf, index / STAGES) - 1)
        shifts.append((stage - grown)[mesh.nodes] + thinning)
    return _add_stages(replace(mesh, attributes={"birth": graph.births[mesh.nodes].astype(np.float32)}), shifts)


def card(points: Floats, window: Window, blade: Blade, has_stalk: bool = True) -> Mesh:
    """Four quads that hug these points of a leaf of length 1.

    The foot of its stalk, or else its base, is at the origin. `window` must be centred on the midrib.
    """
    heights, half_widths = _card_rows(points, window)
    flat = np.column_stack([np.outer(half_widths, (-1, 0, 1)).ravel(), np.repeat(heights, 3)])
    positions = bend_blade(flat, np.zeros(len(flat)), blade)
    if has_stalk:
        positions = positions - positions[1]
    return Mesh.of_faces(positions, _CARD_FACES, window.uvs(flat))


def bend_blade(flat: Floats, lift: Floats, blade: Blade) -> Floats:
    return bend(flat, lift, blade.fold, blade.arch, blade.cup)


def bend(flat: Floats, lift: Floats, fold: float | Floats, arch: float | Floats, cup: float | Floats) -> Floats:
    """By the settings of a `Blade`, which may differ from point to point. Both bends are arcs, which keep lengths."""
    x, y = flat.T
    cup = _CUP_CURVATURE * cup * np.abs(x)
    slope = np.radians(fold) + cup / 2
    across = _chord(x, cup)
    up = np.abs(across) * np.sin(slope) + lift

    arch = np.radians(arch) * y * np.where(y < 0, _STALK_ARCH, 1)
    along = _chord(y, arch)
    forward = along * np.cos(arch / 2)
    down = along * np.sin(arch / 2)
    return np.column_stack([across * np.cos(slope), forward + up * np.sin(arch), up * np.cos(arch) - down])


def _chord(arc: Floats, turn: Floats) -> Floats:
    """Of an arc of this length that turns by this angle. It points at half that angle."""
    return np.asarray(arc * np.sinc(turn / (2 * np.pi)))


def _bent_places(leaf: Leaf, points: Floats) -> tuple[Floats, list[Floats]]:
    """Where (n, 2) points of the flat leaf are on the bent one, and where they were at each stage."""
    folds = folds_at(leaf, points)
    lift = lift_at(leaf, points) + folds[:, 2]
    places = []
    for age in np.arange(STAGES + 1) / STAGES:
        size = length_at(leaf, age) * leaf.spec.length
        places.append(size * bend_blade(places_at(leaf, points, age) / size + folds[:, :2], lift, leaf.spec.blade))
    return places[-1], places[:-1]


def _add_stages(mesh: Mesh, shifts: list[Floats]) -> Mesh:
    """Each `stage_N` leads from a vertex to where it was at the age N / STAGES."""
    stages = {f"stage_{index}": shift.astype(np.float32) for index, shift in enumerate(shifts)}
    return replace(mesh, attributes=mesh.attributes | stages)


def _card_rows(points: Floats, window: Window) -> tuple[Floats, Floats]:
    """Three heights, and the half-widths there of the smallest card that holds the points."""
    levels = np.linspace(points[:, 1].min(), points[:, 1].max(), _CARD_BANDS + 1)
    above = np.searchsorted(levels, points[:, 1]).clip(1, _CARD_BANDS)
    needed = np.zeros(len(levels))
    np.maximum.at(needed, np.append(above - 1, above), np.tile(np.abs(points[:, 0]), 2))
    bounds = (_LEAST_CARD_HALF_WIDTH * window.width, window.width / 2)
    options = []
    for middle in levels[_CARD_MIDDLES]:
        heights = np.array([levels[0], middle, levels[-1]])
        # The card's half-width at each level is a blend of the three, so the least area is a linear program.
        blends = np.column_stack([np.interp(levels, heights, corner) for corner in np.eye(3)])
        best = linprog(blends.sum(axis=0), -blends, -needed, bounds=bounds)
        options.append((best.fun, heights, best.x))
    _, heights, half_widths = min(options, key=lambda option: option[0])
    return heights, half_widths
