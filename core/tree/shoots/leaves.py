"""Leaves as opaque meshes on their stalks. No two are bent alike, and a compound leaf has a blade for each leaflet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats, Ints
from ...geometry.mesh import Mesh, join_meshes, place_copies
from ...geometry.noise import wavy_field
from ...leaf.mesh.blade import bend
from ...leaf.mesh.cut import cut_blade, nibble
from ...leaf.outline.compound import layout_of
from ...leaf.outline.outline import Outline
from ...leaf.spec.leaf import Blade, LeafSpec
from ...leaf.texture.atlas import window_of
from ...randomness import stream
from .poses import Poses, frames_of
from .stems import STALK_UV, mark_models, tubes

# In blade lengths.
_TOLERANCE = 0.0026  # of the outline
_CELL = 0.14
_LEAFLET_ROUGHNESS = 1.8  # times those two
_CRUMPLE = 0.05
_CRUMPLE_LENGTH = 0.75
_RIPPLE = 0.11  # of the distance from the midrib, at a ripple of 1
_SHORTEST_RIPPLE = 0.3  # the mesh is too coarse for shorter ones

# How much each differs from the settings, at a variation of 1.
_FOLD_SPREAD = 24  # degrees
_ARCH_SPREAD = 60
_CUP_SPREAD = 0.9
_TWIST_SPREAD = 1.1  # radians from base to apex
_SICKLE_SPREAD = 0.22
_WIDTH_SPREAD = 0.24
_TINT_SPREAD = 0.25
_LEAFLET_TILT = 0.45
_LEAFLET_HANG = 0.15

_LEAST_WEAR = 0.4  # of the setting
_NIBBLED = 0.7  # the share of the leaves, at a wear of 1
_STALK_STATIONS = np.array([0, 0.3, 0.65, 1, 1.1])[:, None]  # it ends inside the blade
_STALK_WIDTHS = np.array([1.7, 1.05, 1, 0.9, 0])
_RACHIS_STATIONS = np.linspace(0, 1, 6)
_THINNEST_STALK = 0.008


@dataclass(frozen=True, eq=False)
class Foliage:
    """What falls in autumn. Each vertex has an `offset` from its leaf's foot, and the leaf's rank as `organ`."""

    blades: Mesh
    stalks: Mesh


def flat_blades(outlines: Sequence[Outline], is_leaflet: bool, tolerance: float = _TOLERANCE) -> list[Mesh]:
    """Each variant of an atlas whole, and then each nibbled."""
    window = window_of(list(outlines))
    roughness = _LEAFLET_ROUGHNESS if is_leaflet else 1
    rng = stream(0, "nibbles")
    shapes = [outline.shape for outline in outlines]
    blades = []
    for number, shape in enumerate(shapes + [nibble(shape, rng) for shape in shapes]):
        points, corners, sizes = cut_blade(shape, roughness * tolerance, roughness * _CELL)
        uvs = (window.uvs(points) + (number % len(shapes), 0)) / (len(shapes), 1)
        blades.append(
            Mesh(
                np.asarray(np.insert(points, 2, 0, axis=1), np.float32),
                corners,
                sizes,
                np.asarray(uvs[corners], np.float32),
            )
        )
    return blades


def grown_foliage(poses: Poses, leaf: LeafSpec, flats: Sequence[Mesh], variation: float, wear: float) -> Foliage:
    rng = stream(0, "blades")
    blades, leaves, rachises = _leaflets(poses, leaf, variation, rng)
    variants = len(flats) // 2
    choices = rng.integers(variants, size=len(blades)) + variants * (rng.random(len(blades)) < _NIBBLED * wear)
    meshes = []
    for number, flat in enumerate(flats):
        chosen = np.flatnonzero(choices == number)
        bent = _bend_each(flat.positions[:, :2], len(chosen), leaf.blade, variation, rng)
        meshes.append(_copies(flat, blades.keeping(chosen).place(bent), leaves[chosen]))
    radius = max(leaf.stalk.width, _THINNEST_STALK) / 2
    stalks = [_stalks(poses, radius)] if leaf.stalk.length else []
    if len(rachises):
        radii = radius * np.outer(poses.sizes, 1 - _RACHIS_STATIONS / 2)
        stalks.append(tubes(rachises, radii, 3, poses.models, STALK_UV))
    return Foliage(as_leaves(meshes, poses, wear), as_leaves(stalks, poses, wear))


def copied_foliage(poses: Poses, piece: Mesh, turn: int = 0, turns: int = 1) -> Mesh:
    """Copies of a finished leaf of length 1, on every so many of the poses."""
    chosen = np.arange(turn, len(poses), turns)
    return as_leaves([_copies(piece, poses.keeping(chosen).place(piece.positions), chosen)], poses, 0)


def as_leaves(meshes: Sequence[Mesh], poses: Poses, wear: float) -> Mesh:
    """One mesh, with the attributes of the leaves that their `nodes` name."""
    if not sum(len(mesh.positions) for mesh in meshes):
        return Mesh.empty()
    rng = stream(0, "each leaf")
    ranks, worn = rng.random((2, len(poses)), np.float32)
    tints = np.asarray(_TINT_SPREAD * rng.normal(size=len(poses)), np.float32)
    leaves = np.concatenate([mesh.nodes for mesh in meshes])
    mesh = join_meshes([replace(each, face_attributes={}) for each in meshes])
    attributes = {
        "offset": np.asarray(mesh.positions - poses.feet[leaves], np.float32),
        "organ": 1 - ranks[leaves],
        "tint": tints[leaves],
        "wear": np.asarray(wear * (_LEAST_WEAR + 2 * worn[leaves] ** 3), np.float32),
    }
    return mark_models(replace(mesh, attributes=attributes, nodes=leaves), poses.models)


def _copies(model: Mesh, points: Floats, leaves: Ints) -> Mesh:
    count = len(leaves)
    mesh = place_copies(model, np.zeros((count, 3)), np.zeros((count, 3, 3)), {})
    return replace(
        mesh, positions=np.asarray(points.reshape(-1, 3), np.float32), nodes=leaves.repeat(len(model.positions))
    )


def _bend_each(flat: Floats, count: int, blade: Blade, variation: float, rng: np.random.Generator) -> Floats:
    """(count, m, 3) copies of (m, 2) points."""
    fold, arch, cup, twist, sickle, width = variation * rng.normal(size=(6, count)).repeat(len(flat), axis=1)
    x, y = np.tile(flat, (count, 1)).T
    apart = np.column_stack([x, y, np.arange(count).repeat(len(flat))])  # each leaf has its own part of the noise
    lift = _CRUMPLE * wavy_field(apart, _CRUMPLE_LENGTH, rng)[:, 0] * np.hypot(x, y).clip(0, 1)
    lift += _RIPPLE * blade.ripple * np.abs(x) * wavy_field(apart, max(1 / blade.ripples, _SHORTEST_RIPPLE), rng)[:, 0]
    lift += _TWIST_SPREAD * twist * x * y
    points = bend(
        np.column_stack([x * (1 + _WIDTH_SPREAD * width), y]),
        lift,
        blade.fold + _FOLD_SPREAD * fold,
        blade.arch + _ARCH_SPREAD * arch,
        blade.cup + _CUP_SPREAD * cup,
    )
    points[:, 0] += _SICKLE_SPREAD * sickle * y**2
    # A pose holds for the middle of an arched blade, and not for its base.
    rise = np.radians(blade.arch) / 2
    turn = np.array([(1, 0, 0), (0, np.cos(rise), np.sin(rise)), (0, -np.sin(rise), np.cos(rise))])
    return np.asarray(points @ turn).reshape(count, len(flat), 3)


def _leaflets(poses: Poses, leaf: LeafSpec, variation: float, rng: np.random.Generator) -> tuple[Poses, Ints, Floats]:
    """The pose of each blade, the leaf that it is part of, and points along the rachis of each pinnate leaf."""
    count = leaf.leaflets.count
    if count == 1:
        return poses, np.arange(len(poses)), np.empty(0)
    layout = layout_of(leaf.leaflets)
    arches = leaf.blade.arch + _ARCH_SPREAD / 2 * variation * rng.normal(size=len(poses))

    def arch(flat: Floats, lift: float = 0) -> Floats:
        points = np.tile(flat, (len(poses), 1))
        bent = bend(points, np.full(len(points), lift), 0, arches.repeat(len(flat)), 0)
        return poses.place(bent.reshape(len(poses), len(flat), 3)).reshape(-1, 3)

    leaves = np.arange(len(poses)).repeat(count)
    origins = arch(layout.feet)
    reaches = arch(layout.origins + layout.axes[:, 1]) - origins
    sizes = np.linalg.norm(reaches, axis=1)
    uppers = (arch(layout.feet, 1) - origins) / poses.sizes[leaves, None]
    jitters = _LEAFLET_TILT * variation * rng.normal(size=(2, len(leaves), 3))
    apexes = reaches / sizes[:, None] - _LEAFLET_HANG * uppers + jitters[0] / 2
    axes = frames_of(apexes / np.linalg.norm(apexes, axis=1)[:, None], uppers + jitters[1])
    blades = Poses(poses.models[leaves], origins, origins, origins, axes, sizes)
    top = layout.feet[:, 1].max()
    rachises = arch(np.outer(_RACHIS_STATIONS, (0, top))).reshape(len(poses), len(_RACHIS_STATIONS), 3)
    return blades, leaves, rachises if top else np.empty(0)


def _stalks(poses: Poses, radius: float) -> Mesh:
    """Each is a parabola from its foot, by its elbow, into its blade."""
    share = _STALK_STATIONS
    feet, elbows, origins = (each[:, None] for each in (poses.feet, poses.elbows, poses.origins))
    points = (1 - share) ** 2 * feet + 2 * share * (1 - share) * elbows + share**2 * origins
    return tubes(points, radius * np.outer(poses.sizes, _STALK_WIDTHS), 3, poses.models, STALK_UV)
