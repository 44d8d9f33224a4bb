"""The round parts of a shoot as meshes: twigs, buds and stalks."""

from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints, ranks_in_runs, unit
from ...geometry.mesh import Mesh
from ...geometry.paths import Paths
from ...geometry.tubes import sweep
from ...plant.finished import MODEL
from ...randomness import stream
from .twigs import Twigs

# Buds and stalks share a material, whose image has a patch of each colour.
BUD_UV = (0.25, 0.5)
STALK_UV = (0.75, 0.5)

_TWIG_SIDES = 5
_BARK_TILE = 0.05  # metres
_NODE_RINGS = np.array([0, 0.14, 0.8])  # shares of the way to the next node
_KNOTS = 0.6  # how much thicker a twig may be at a node
_KNOT_SHADE = 0.9
_FRESH_LENGTH = 0.1  # of the longest shoot
_PALEST = 0.2
_STUB = np.array([(0.3, 0.62), (0.9, 0.36), (1.05, 0)])  # along and out
_STUB_LEAN = 0.6
_STAIN = 0.32  # the spread of the bark's shade along a twig
_FRESH_BARK = 0.3  # how much paler its tip is
_SUNK = 1  # radii, by which a twig begins inside its bearer

_END_BUD = np.array([(-0.15, 0.55), (0.25, 1), (0.62, 0.72), (1, 0)])  # along and out
_SIDE_BUD = np.array([(0, 0.7), (0.45, 1), (1, 0)])
_SIDE_BUD_SIZE = 0.7
_SIDE_BUD_SPLAY = 0.6
_BUD_SPACING = 0.035  # of the longest shoot
_FIRST_BUD = 0.3  # spacings from the tip
_BUD_CROWDING = 1.3  # an exponent
_BUD_SEAT = 0.6  # of the twig's radius
_BUDS_ON_A_TWIG = 4

_THORN = np.array([(0, 1), (0.15, 0.6), (1, 0)])
_LEAST_THORN = 1e-4  # metres
_THORN_RADIUS = 0.035  # of its length
_THORN_SPACING = 0.9  # in their length
_THORN_SIZES = (0.15, 1)
_THORN_SPLAY = 0.9  # radians either way
_MOST_THORNS = 12  # pairs on a twig


def tubes(points: Floats, radii: Floats, sides: int, models: Ints, uv: tuple[float, float]) -> Mesh:
    """Through (n, k, 3) points with (n, k) radii, in one colour. Its `nodes` say which tube each vertex is of."""
    count, size = radii.shape
    paths = Paths.in_order(np.full(count, size))
    mesh = sweep(points.reshape(-1, 3), radii.ravel(), paths, np.full(count, sides), _BARK_TILE)
    uvs = np.tile(np.asarray(uv, np.float32), (len(mesh.corners), 1))
    return mark_models(replace(mesh, uvs=uvs, nodes=mesh.nodes // size), models)


def mark_models(mesh: Mesh, models: Ints) -> Mesh:
    """`models` has a number for each value of the mesh's `nodes`."""
    numbers = models[mesh.nodes[mesh.corners[mesh.face_starts]]] + 1
    return replace(mesh, face_attributes={MODEL: numbers.astype(np.int32)})


def twig_mesh(twigs: Twigs) -> Mesh:
    """It swells at each node, where a leaf once stood."""
    rng = stream(0, "twig bark")
    woody = np.flatnonzero(~twigs.is_sleeve)
    per_node = len(_NODE_RINGS)
    sizes = per_node * (twigs.sizes[woody] - 1) + 2  # the last point closes the tip, inside its bud
    owners = woody.repeat(sizes)
    nodes, rings = np.divmod(ranks_in_runs(sizes), per_node)
    from_tip = twigs.lengths[owners] * (1 - (nodes + _NODE_RINGS[rings]) / (twigs.sizes[owners] - 1))
    places = twigs.at(owners, from_tip)
    is_knot = (rings == 0) & (nodes > 0)
    knots = _KNOTS * rng.random(len(rings)) * is_knot
    overshoot = np.select([(nodes == 0) & (rings == 0), from_tip < -1e-9], [-_SUNK, 1], 0)
    aside = knots[:, None] * places.outward(rng.uniform(0, 2 * np.pi, len(rings)))
    points = places.positions + places.radii[:, None] * (overshoot[:, None] * places.along + aside)
    radii = places.radii * (1 + knots)
    mesh = sweep(points, radii, Paths.in_order(sizes), np.full(len(sizes), _TWIG_SIDES), _BARK_TILE)
    stains = _STAIN * rng.uniform(-1, 0.5, len(rings)) - _KNOT_SHADE * knots
    stains += _FRESH_BARK * np.exp(-from_tip / (_FRESH_LENGTH * twigs.plan.length))
    return mark_models(_as_young_bark(mesh, stains[mesh.nodes]), twigs.models[owners])


def stub_mesh(twigs: Twigs, leafy: Floats, spacing: float, length: float) -> Mesh:
    """What fallen leaves and twigs have left on the wood behind the `leafy` ends. Sizes are in the twig's radius."""
    rng = stream(0, "stubs")
    bare = (twigs.lengths - leafy) * ~twigs.is_sleeve
    counts = (bare / (spacing * twigs.plan.radius_at(twigs.lengths))).astype(int)
    owners = np.repeat(np.arange(len(twigs)), counts)
    if not len(owners):
        return Mesh.empty()
    places = twigs.at(owners, leafy[owners] + bare[owners] * rng.random(len(owners)))
    outward = places.outward(rng.uniform(0, 2 * np.pi, len(owners)))
    ways = unit(outward + _STUB_LEAN * places.along)
    reaches = 1 + length * rng.exponential(size=(len(owners), 1))
    points = places.positions[:, None] + (places.radii[:, None] * reaches * _STUB[:, 0])[..., None] * ways[:, None]
    mesh = tubes(points, np.outer(places.radii, _STUB[:, 1]), 3, twigs.models[owners], BUD_UV)
    return _as_young_bark(mesh, np.full(len(mesh.nodes), -_STAIN))


def _as_young_bark(mesh: Mesh, stains: Floats) -> Mesh:
    """Its `youth` comes from each card, so the library needs no array for that."""
    return replace(mesh, attributes={"tint": stains.clip(-1, _PALEST).astype(np.float32)})


def bud_meshes(twigs: Twigs) -> list[Mesh]:
    """One at each tip, and some behind it. Sleeves have only those, and so no model is ever empty."""
    plan = twigs.plan
    woody = np.flatnonzero(~twigs.is_sleeve)
    tips = twigs.at(woody, np.zeros(len(woody)))
    ends = _buds(twigs, woody, tips.positions, tips.along, _END_BUD, 1, _TWIG_SIDES)

    spacing = _BUD_SPACING * plan.length
    counts = np.clip(twigs.lengths // spacing, twigs.is_sleeve, _BUDS_ON_A_TWIG).astype(int) * plan.whorl
    owners = np.repeat(np.arange(len(twigs)), counts)
    levels, members = np.divmod(ranks_in_runs(counts), plan.whorl)
    places = twigs.at(owners, spacing * (levels + _FIRST_BUD) ** _BUD_CROWDING)
    outward = places.outward(np.radians((levels + owners) * plan.divergence + members * 360 / plan.whorl))
    feet = places.positions + _BUD_SEAT * places.radii[:, None] * outward
    ways = unit(places.along + _SIDE_BUD_SPLAY * outward)
    buds = [ends, _buds(twigs, owners, feet, ways, _SIDE_BUD, _SIDE_BUD_SIZE, 3)]
    return [*buds, _thorns(twigs)] if plan.shoots.thorns > _LEAST_THORN else buds


def _thorns(twigs: Twigs) -> Mesh:
    rng = stream(0, "thorns")
    length = twigs.plan.shoots.thorns * twigs.plan.length / twigs.plan.shoots.length
    pairs = np.minimum(twigs.lengths // (_THORN_SPACING * length) + 1, _MOST_THORNS).astype(int)
    owners = np.repeat(np.arange(len(twigs)), 2 * pairs)
    levels, members = np.divmod(ranks_in_runs(2 * pairs), 2)
    places = twigs.at(owners, twigs.lengths[owners] * (levels + 0.5) / pairs[owners])
    ways = places.outward(np.radians((levels + owners) * twigs.plan.divergence) + _THORN_SPLAY * (2 * members - 1))
    sizes = length * rng.uniform(*_THORN_SIZES, (pairs.sum(), 1)).repeat(2, axis=0)
    points = places.positions[:, None] + (sizes * _THORN[:, 0])[..., None] * ways[:, None]
    return tubes(points, _THORN_RADIUS * sizes * _THORN[:, 1], 3, twigs.models[owners], BUD_UV)


def _buds(twigs: Twigs, owners: Ints, feet: Floats, ways: Floats, profile: Floats, share: float, sides: int) -> Mesh:
    shoots = twigs.plan.shoots
    length = share * shoots.bud_length * twigs.plan.length / shoots.length
    points = feet[:, None] + length * profile[:, :1] * ways[:, None]
    radii = np.tile(length * shoots.bud_width / 2 * profile[:, 1], (len(feet), 1))
    return tubes(points, radii, sides, twigs.models[owners], BUD_UV)
