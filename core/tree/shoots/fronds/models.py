"""Fronds of length 1: some of each age from the spear to the lowest, then withered ones, and stubs.

Each is made as it stands on the tree, where it points toward +Y and z is up, and is then turned to lie along its card.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ....arrays import UP, Floats, Ints, smoothstep, unit
from ....geometry.mesh import Mesh, grid_faces, join_meshes
from ....randomness import stream
from ...spec.fronds import Fronds
from ..poses import frames_of
from ..stems import mark_models
from .texture import DEAD_STALK, STALK, WITHERED, column_uvs

GREEN_STAGES = 9
WITHERED_STAGE = GREEN_STAGES
STUB_STAGE = GREEN_STAGES + 1
VARIANTS = 4
MODEL_COUNT = (STUB_STAGE + 1) * VARIANTS

_STATIONS = np.linspace(0, 1, 31) ** 1.4  # along a frond
_SPEAR = 3  # degrees from upright
_OPENING = 0.8  # an exponent: young fronds lean out soon
_DEAD_ANGLE = 146
_STUB_ANGLE = 42
_CLASPING = (24, 0.12)  # the angle at which a stalk leaves the stem, and the length over which it turns from that
_ARCH = 2  # radians, from the foot to the tip of a level frond
_ARCH_POWER = 2.2
_ARCH_VARIATION = 0.5
_STEEPEST = 172  # degrees
_SICKLE = 0.35  # radians to one side
_SPEAR_LENGTH = 0.8
_STUB_LENGTH = (0.05, 0.09)
_STALK_WIDTHS = {0: 0.036, 0.03: 0.026, 0.1: 0.012, 0.25: 0.0075, 1: 0.0009}  # half of it, along a frond
_STALK_SECTION = np.array([(1, 0.25), (0, 0.1), (-1, 0.25), (-0.55, -0.45), (0.55, -0.45), (1, 0.25)])
_THICKEST_STALK = 0.014  # the foot is broad, and no thicker for it

_SHEATH = 0.07  # of a frond's length
_FIBRES = 26
_FIBRE_LENGTHS = (0.025, 0.085)
_FIBRE_WIDTHS = (0.001, 0.009)
_FIBRE_DROOPS = (0.3, 4.0)
_FIBRE_TANGLE = 0.5

_LEAFLET_LENGTHS = {0: 0.55, 0.12: 0.9, 0.35: 1, 0.7: 0.76, 0.9: 0.46, 1: 0.22}  # along the leafy part
_LEAFLET_ANGLES = {0: 68, 0.6: 52, 0.9: 34, 1: 12}  # degrees from the stalk
_LEAFLET_WIDTHS = {0: 0.25, 0.1: 0.75, 0.2: 0.93, 0.32: 1, 0.45: 0.95, 0.6: 0.82, 0.8: 0.5, 1: 0.03}  # along a leaflet
_FOLD = 0.5  # the slope of its halves
_FOLDED_UP = (0.18, 0.22)  # the share of its angle that a leaflet has on the spear, and the age by which it has all
_DROOP = (0.35, 3.2)  # the pull at its tip beside its own way, on the youngest and the oldest frond
_DEAD_DROOP = 1.1
_SHRIVELLED = 0.7
_BRISTLE = 0.6  # radians either way
_JITTER = 0.14  # radians, at a variation of 1
_WAVES = (0.3, 9, 23)  # radians at a variation of 1, and two counts of radians along a frond
_TORN = 0.4  # the share of the leaflets of the oldest frond, at a wear of 1
_TINT_SPREAD = 0.2
_LEAST_SHOWN = 0.72  # of the texture's length, so that dead tips differ
_AGEING = (0.2, 0.85)  # from which ages leaflets take the second and the third colour
VERTICES_IN_A_LEAFLET = 3 * len(_LEAFLET_WIDTHS) * (MODEL_COUNT - VARIANTS)


@dataclass(frozen=True, eq=False)
class Stalks:
    """For each model, and each station along it."""

    points: Floats  # (m, k, 3)
    axes: Floats  # (m, k, 3, 3): across, along, and out of the upper side
    shares: Floats  # (m, k): of the way along a whole frond
    cards: Floats  # (m, 3, 3): the axes of the model, as it stands


def stalks_of(fronds: Fronds) -> Stalks:
    rng = stream(0, "stalks of fronds")
    stages = np.arange(MODEL_COUNT) // VARIANTS
    arch, sickle, twist, size = rng.uniform(-1, 1, (4, MODEL_COUNT, 1))
    ages = _ages(stages)[:, None]
    is_stub = (stages == STUB_STAGE)[:, None]
    shares = _STATIONS * np.where(is_stub, np.interp(size, (-1, 1), _STUB_LENGTH), 1)

    degrees = _SPEAR + (fronds.lowest - _SPEAR) * ages**_OPENING
    degrees[stages == WITHERED_STAGE] = _DEAD_ANGLE
    degrees[stages == STUB_STAGE] = _STUB_ANGLE
    clasping = np.minimum(_CLASPING[0], degrees)
    angles = np.radians(clasping + (degrees - clasping) * smoothstep(0, _CLASPING[1], shares))
    weight = np.sin(np.radians(degrees)) ** 0.5 * (1 + _ARCH_VARIATION * arch)
    angles = np.minimum(angles + _ARCH * fronds.arch * weight * shares**_ARCH_POWER, np.radians(_STEEPEST))
    along = unit(np.stack([_SICKLE * sickle * ages * shares, np.sin(angles), np.cos(angles)], axis=2))
    steps = np.diff(shares, prepend=0) * np.interp(ages, (0, _FOLDED_UP[1]), (_SPEAR_LENGTH, 1))
    points = np.cumsum(along * steps[..., None], axis=1)

    uppers = unit(np.cross((1, 0, 0), along))
    rolls = (np.radians(fronds.twist) * np.sign(twist) * np.abs(twist) ** 0.5 * shares**2)[..., None]
    uppers = np.cos(rolls) * uppers + np.sin(rolls) * np.cross(along, uppers)
    axes = np.stack([np.cross(along, uppers), along, uppers], axis=2)
    chords = unit(points[:, -1] * (0, 1, 1))
    return Stalks(points, axes, shares, frames_of(chords, np.cross((1, 0, 0), chords)))


def frond_mesh(fronds: Fronds, in_a_head: int, variation: float, wear: float) -> Mesh:
    stalks = stalks_of(fronds)
    leaflets = [leaflet_mesh(fronds, in_a_head, variation, wear)] if in_a_head else []
    return join_meshes([_stalk_mesh(stalks), _fibres(stalks), *leaflets])


def _fibres(stalks: Stalks) -> Mesh:
    """The torn sheath, which hangs in shreds from both edges of each stalk's foot."""
    rng = stream(0, "fibres")
    models = np.arange(VARIANTS, MODEL_COUNT).repeat(_FIBRES)
    count = len(models)
    shares = np.minimum(_SHEATH * rng.random(count), stalks.shares[models, -1])
    feet, axes = _on_stalks(stalks, models, shares / stalks.shares[models, -1])
    sides = rng.choice((-1, 1), (count, 1)) * axes[:, 0]
    ways = unit(sides + axes[:, 2] + axes[:, 1] + _FIBRE_TANGLE * rng.normal(size=(count, 3)))
    across = unit(np.cross(ways, rng.normal(size=(count, 3))))
    sizes, widths, pulls = (rng.uniform(*each, count) for each in (_FIBRE_LENGTHS, _FIBRE_WIDTHS, _FIBRE_DROOPS))
    points = _leaflets(feet + _along(_STALK_WIDTHS, shares)[:, None] * sides * 0.8, ways, across, sizes, widths, pulls)
    uvs = column_uvs(
        np.full((count, 1, 1), DEAD_STALK), np.array([0, 0.5, 1]), np.array(list(_LEAFLET_WIDTHS))[:, None]
    )
    return _sheets(points.reshape(count, -1, 3), uvs.reshape(count, -1, 2), 3, stalks, models)


def _stalk_mesh(stalks: Stalks) -> Mesh:
    widths = _along(_STALK_WIDTHS, stalks.shares)
    widths[:, -1] = 0
    sizes = np.stack([widths, np.minimum(widths, _THICKEST_STALK)], axis=2)
    rings = (sizes[:, :, None] * _STALK_SECTION) @ stalks.axes[:, :, ::2]
    points = (stalks.points[:, :, None] + rings).reshape(MODEL_COUNT, -1, 3)
    models = np.arange(MODEL_COUNT)
    columns = np.where(models // VARIANTS < GREEN_STAGES, STALK, DEAD_STALK)[:, None, None]
    uvs = column_uvs(columns, np.linspace(0, 1, len(_STALK_SECTION)), np.sqrt(_STATIONS)[:, None])
    return _sheets(points, uvs.reshape(MODEL_COUNT, -1, 2), len(_STALK_SECTION), stalks, models)


def leaflet_mesh(fronds: Fronds, in_a_head: int, variation: float, wear: float) -> Mesh:
    rng = stream(0, "leaflets of fronds")
    stalks = stalks_of(fronds)
    in_each = max(in_a_head // fronds.count, 2)
    models, ranks = np.divmod(np.arange((MODEL_COUNT - VARIANTS) * in_each), in_each)
    ages = _ages(models // VARIANTS)
    is_dead = models // VARIANTS == WITHERED_STAGE
    places = (ranks + rng.random(len(ranks))) / in_each  # along the leafy part
    feet, axes = _on_stalks(stalks, models, fronds.stalk + (1 - fronds.stalk) * places)
    sides = (-1) ** ranks
    waves = sum(np.sin(rate * places + rate * models + sides) for rate in _WAVES[1:]) * _WAVES[0] * variation / 2
    jitters = _JITTER * variation * (1 + 2 * is_dead) * rng.normal(size=(3, len(ranks)))

    openness = np.interp(ages, (0, _FOLDED_UP[1]), (_FOLDED_UP[0], 1)) * np.where(is_dead, _SHRIVELLED, 1)
    angles = np.radians(_along(_LEAFLET_ANGLES, places)) * openness + jitters[0] + waves / 3
    keels = np.radians(fronds.keel) + _BRISTLE * fronds.bristle * rng.uniform(-1, 1, len(ranks)) + jitters[1] + waves
    outward = (sides * np.cos(keels))[:, None] * axes[:, 0] + np.sin(keels)[:, None] * axes[:, 2]
    ways = np.cos(angles)[:, None] * axes[:, 1] + np.sin(angles)[:, None] * outward
    across = unit(np.cross(ways, np.cross(outward, axes[:, 1]) * sides[:, None]))

    is_torn = rng.random(len(ranks)) < _TORN * wear * ages
    sizes = fronds.leaflet_length * _along(_LEAFLET_LENGTHS, places) * (1 + jitters[2] / 2)
    pulls = fronds.droop * np.interp(ages**2, (0, 1), _DROOP) * np.exp(waves + 2 * jitters[2])
    pulls += _DEAD_DROOP * (is_dead + is_torn * rng.random(len(ranks)))
    widths = fronds.leaflet_length * fronds.leaflet_width * np.where(is_dead, _SHRIVELLED, 1)
    points = _leaflets(feet, ways, across, sizes, widths, pulls)

    columns = np.searchsorted(_AGEING, ages + _JITTER * rng.normal(size=len(ages)) / 2 + is_torn)
    stations = np.array(list(_LEAFLET_WIDTHS))[:, None] * rng.uniform(_LEAST_SHOWN, 1, (len(feet), 1, 1))
    uvs = column_uvs(np.where(is_dead, WITHERED, columns)[:, None, None], np.array([0, 0.5, 1]), stations)
    mesh = _sheets(points.reshape(len(feet), -1, 3), uvs.reshape(len(feet), -1, 2), 3, stalks, models)
    own_feet = np.einsum("ijk,ik->ij", stalks.cards[models], feet)
    attributes = {
        "offset": mesh.positions - own_feet[mesh.nodes],
        "organ": 1 - rng.random(len(feet))[mesh.nodes],
        "tint": _TINT_SPREAD * rng.normal(size=len(feet))[mesh.nodes],
    }
    return replace(mesh, attributes={name: values.astype(np.float32) for name, values in attributes.items()})


def _ages(stages: Ints) -> Floats:
    """From 0 in the spear to 1 in the oldest."""
    return np.asarray(np.minimum(stages / (GREEN_STAGES - 1), 1))


def _along(profile: Mapping[float, float], places: Floats) -> Floats:
    return np.asarray(np.interp(places, list(profile), list(profile.values())))


def _on_stalks(stalks: Stalks, models: Ints, shares: Floats) -> tuple[Floats, Floats]:
    """The points and the axes at these shares of the way along."""
    before = np.searchsorted(_STATIONS, shares).clip(1, len(_STATIONS) - 1) - 1
    beyond = ((shares - _STATIONS[before]) / np.diff(_STATIONS)[before])[:, None]
    points = (1 - beyond) * stalks.points[models, before] + beyond * stalks.points[models, before + 1]
    return points, stalks.axes[models, before + 1]


def _leaflets(feet: Floats, ways: Floats, across: Floats, sizes: Floats, widths: Floats, pulls: Floats) -> Floats:
    """(n, stations, 3, 3): folded strips, which their weight pulls down more and more toward the tip."""
    stations = np.array(list(_LEAFLET_WIDTHS))
    headings = unit(ways[:, None] - (pulls[:, None] * stations**1.5)[..., None] * UP)
    steps = np.outer(sizes, np.diff(stations, prepend=0))[..., None]
    midribs = feet[:, None] + np.cumsum(steps * headings, axis=1)
    uppers = unit(np.cross(across[:, None], headings))
    halves = np.outer(widths, list(_LEAFLET_WIDTHS.values()))[..., None] / 2
    aside = halves * np.cross(headings, uppers)
    edges = midribs - _FOLD * halves * uppers
    return np.stack([edges - aside, midribs, edges + aside], axis=2)


def _sheets(points: Floats, uvs: Floats, columns: int, stalks: Stalks, models: Ints) -> Mesh:
    """From (n, k, 3) grids of points as they stand, each on one of these models. Its `nodes` say which grid."""
    count, size = points.shape[:2]
    faces = (size * np.arange(count)[:, None, None] + grid_faces(size // columns, columns)).reshape(-1, 4)
    lying = points @ stalks.cards[models].transpose(0, 2, 1)
    mesh = Mesh.of_faces(lying.reshape(-1, 3), faces, uvs.reshape(-1, 2))
    return mark_models(replace(mesh, nodes=np.arange(count).repeat(size)), models)
