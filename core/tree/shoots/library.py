"""All the models of one tree, piece by piece with their materials: first the shoots, then blossom and fruit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ...digests import stable_digest
from ...errors import SpecError
from ...geometry.mesh import Mesh, join_meshes
from ...leaf.spec.leaf import LeafSpec
from ...leaf.texture.atlas import autumn_surface
from ...leaf.texture.living import LivingAtlas
from ...leaf.texture.pigments import color_now
from ...plant.finished import LIVING_LEAF, MODEL, Material
from ...plant.materials import Texture, is_painted, plain_material, textured_material_steps
from ...plant.request import Look, Request
from ...steps import Progress, Steps
from ..organs.blades import BLOSSOM_RESOLUTION, image_piece
from ..organs.fruit import FruitPrototype
from ..organs.own_objects import OwnPrototype
from ..organs.prototypes import Piece
from ..spec.tree import TreeSpec
from .bearing import CLUSTERS, borne_fruit, pose_flowers, stamens
from .fronds.models import MODEL_COUNT, VERTICES_IN_A_LEAFLET, frond_mesh
from .fronds.texture import FrondTexture
from .leaves import Foliage, copied_foliage, flat_blades, grown_foliage
from .needles import NeedleTexture, needle_mesh, vertices_in_a_count
from .poses import leafy_lengths, pose_leaves
from .scales import FROND_VERTICES, spray_mesh
from .stems import bud_meshes, stub_mesh, twig_mesh
from .twigs import Twigs

MAX_VERTICES = 3_000_000  # of the foliage of all models together
_VERSION = 1  # raise it when the same settings come to give other models
_LEAVES = "Leaves"
_STALKS = "Stalks"
# Their spacing and their mean length, in the radius of the twig.
_PEGS = (0.7, 0.5)
_SPURS = (3.2, 1.5)
_SUNNY_SHARE = 0.77  # of a fruit
_VERTICES_IN_A_BLADE = 120  # about
_FLOWER_VARIATION = 0.25
_PETAL_TOLERANCE = 0.012
# In sRGB, from renders of the presets. Both also pass less light than the leaves that cards are made for.
_NEEDLES_SHADE = 0.6
_FRONDS_SHADE = 0.9


@dataclass(frozen=True, eq=False)
class Surface:
    """What one material covers, in all models."""

    mesh: Mesh
    material: Material
    look: Look | None  # from the settings, unless only the host knows it
    shade: float = 1  # a factor for that on a flat card, where its parts cannot shade each other


@dataclass(frozen=True, eq=False)
class Models:
    surfaces: list[Surface]  # the bark comes first, and then the leaves
    firsts: dict[str, int]  # by layer: the number of its first model
    counts: dict[str, int]
    key: str


def models_steps(spec: TreeSpec, twigs: Twigs, per_twig: float, bark: Material, request: Request) -> Steps[Models]:
    """`per_twig` is the count of leaves for each twig. A preview lacks the meshes of grown leaves."""
    own: dict[str, list[list[Piece]]] = {}
    for name, objects in request.own_organs.items():
        own[name] = []
        for pieces in objects:
            own[name].append((yield from OwnPrototype(pieces).pieces_steps(request)))
    layers = {"leaves": (yield from _shoot_surfaces_steps(spec, twigs, per_twig, bark, own, request))}
    counts = {"leaves": len(own.get("shoots", ())) or (MODEL_COUNT if spec.leaves.has_fronds else twigs.model_count)}
    if spec.blossom.count:
        layers["blossom"] = yield from _blossom_surfaces_steps(spec, request)
        counts["blossom"] = CLUSTERS
    if spec.fruit.count:
        layers["fruit"] = _own_surfaces(own["fruit"]) if own.get("fruit") else (yield from _fruit_steps(spec, request))
        counts["fruit"] = len(own.get("fruit", ())) or 1

    yield Progress(1)
    firsts = dict(zip(counts, np.cumsum([0, *counts.values()]).tolist(), strict=False))
    surfaces: dict[tuple[str, str], Surface] = {}
    for name, first in firsts.items():
        for surface in layers[name]:
            mesh = surface.mesh
            mesh = replace(mesh, face_attributes={key: each + first for key, each in mesh.face_attributes.items()})
            place = (surface.material.role, surface.material.key)
            mesh = join_meshes([surfaces[place].mesh, mesh]) if place in surfaces else mesh
            surfaces[place] = replace(surface, mesh=mesh)
    yield Progress(1)
    shapes = [(each.mesh.positions, each.mesh.uvs, sorted(each.mesh.attributes.items())) for each in surfaces.values()]
    return Models(list(surfaces.values()), firsts, counts, stable_digest(_VERSION, shapes))


def _shoot_surfaces_steps(
    spec: TreeSpec, twigs: Twigs, per_twig: float, bark: Material, own: dict[str, list[list[Piece]]], request: Request
) -> Steps[list[Surface]]:
    cache = request.cache
    leaves = spec.leaves
    wood = Surface(Mesh.empty(), bark, Look.opaque(spec.wood.twig_color, spec.wood.twig_color))
    # The leaves keep their slot when none are grown, and with it any material that the user has put there.
    no_leaves = Surface(Mesh.empty(), plain_material(_LEAVES, color_now(spec.leaf.surface)), None)
    if own.get("shoots"):
        return [wood, no_leaves, _stalks(spec, Mesh.empty()), *_own_surfaces(own["shoots"])]
    if leaves.has_fronds:
        return [wood, (yield from _fronds_steps(spec, request)), _stalks(spec, Mesh.empty())]
    wood = replace(wood, mesh=cache.call(_bark_mesh, twigs, leaves.shoot_length, leaves.has_needles))
    buds = [_stalks(spec, mesh) for mesh in cache.call(bud_meshes, twigs)]
    if not per_twig:
        return [wood, no_leaves, *buds]
    if own.get("leaves"):
        turns = len(own["leaves"])
        pieces = [(turn, piece) for turn, pieces in enumerate(own["leaves"]) for piece in pieces]
        _check_size(len(twigs) * per_twig * sum(len(piece.mesh.positions) for _, piece in pieces) / turns)
        poses = cache.call(pose_leaves, twigs, leaves, per_twig, 0)
        borne = [
            Surface(copied_foliage(poses, piece.mesh, turn, turns), piece.material, None) for turn, piece in pieces
        ]
        return [wood, no_leaves, *buds, *borne]
    if leaves.has_needles:
        return [wood, (yield from _conifer_steps(spec, twigs, per_twig, request)), *buds]
    if leaves.image:
        piece = image_piece(_LEAVES, spec.leaf, leaves.image, request)
        _check_size(len(twigs) * per_twig * len(piece.mesh.positions))
        mesh = copied_foliage(cache.call(pose_leaves, twigs, leaves, per_twig, 0), piece.mesh)
        return [wood, Surface(mesh, piece.material, None), *buds]
    _check_size(len(twigs) * per_twig * spec.leaf.leaflets.count * _VERTICES_IN_A_BLADE)
    poses = cache.call(pose_leaves, twigs, leaves, per_twig, spec.leaf.stalk.length)
    atlas = LivingAtlas.of(spec.leaf, leaves.variants, leaves.resolution)
    foliage = Foliage(Mesh.empty(), Mesh.empty())
    if not request.is_preview:
        flats = cache.call(flat_blades, (yield from atlas.outlines_steps(cache)), spec.leaf.leaflets.count > 1)
        yield Progress(0)
        foliage = cache.call(grown_foliage, poses, spec.leaf, flats, leaves.variation, leaves.wear)
    blades = yield from _blades_steps(_LEAVES, foliage.blades, spec.leaf, atlas, request)
    return [wood, blades, *buds, _stalks(spec, foliage.stalks)]


def _bark_mesh(twigs: Twigs, shoot_length: float, has_needles: bool) -> Mesh:
    stubs = stub_mesh(twigs, leafy_lengths(twigs, shoot_length), *(_PEGS if has_needles else _SPURS))
    return join_meshes([twig_mesh(twigs), stubs])


def _conifer_steps(spec: TreeSpec, twigs: Twigs, per_twig: float, request: Request) -> Steps[Surface]:
    needles = spec.needles
    _check_size(len(twigs) * per_twig * (FROND_VERTICES if needles.scaly else vertices_in_a_count(needles)))
    mesh = Mesh.empty()
    if not request.is_preview:
        yield Progress(0)
        mesh = request.cache.call(spray_mesh if needles.scaly else needle_mesh, twigs, spec.leaves, needles, per_twig)
    has_sheaths = needles.bundle > 1 and not needles.scaly
    texture = NeedleTexture(needles.color, needles.tip_color, needles.old_color, has_sheaths)
    material = yield from textured_material_steps(_LEAVES, LIVING_LEAF, needles.color, texture, request)
    colors = texture.colors()
    return Surface(mesh, material, Look.opaque(colors, np.full_like(colors, needles.old_color)), _NEEDLES_SHADE)


def _fronds_steps(spec: TreeSpec, request: Request) -> Steps[Surface]:
    fronds = spec.fronds
    leaves = spec.leaves
    _check_size(leaves.count / fronds.count * VERTICES_IN_A_LEAFLET)
    mesh = request.cache.call(frond_mesh, fronds, leaves.count, leaves.variation, leaves.wear)
    texture = FrondTexture(fronds.color, fronds.young_color, fronds.old_color, fronds.stalk_color)
    material = yield from textured_material_steps(_LEAVES, LIVING_LEAF, fronds.color, texture, request)
    colors = request.cache.call(FrondTexture.colors, texture)
    return Surface(mesh, material, Look.opaque(colors, np.full_like(colors, fronds.old_color)), _FRONDS_SHADE)


def _blossom_surfaces_steps(spec: TreeSpec, request: Request) -> Steps[list[Surface]]:
    flower = spec.blossom.flower
    atlas = LivingAtlas.of(flower, 1, BLOSSOM_RESOLUTION)
    poses = pose_flowers(spec.blossom)
    _check_size(len(poses) * flower.leaflets.count * _VERTICES_IN_A_BLADE)
    flats = flat_blades((yield from atlas.outlines_steps(request.cache)), flower.leaflets.count > 1, _PETAL_TOLERANCE)
    with_stalk = flower.replace(stalk={"length": 1})
    foliage = grown_foliage(poses, with_stalk, flats, _FLOWER_VARIATION, 0)
    # A cluster opens and falls as a whole, with its card.
    petals, stalks = (replace(mesh, attributes={}) for mesh in (foliage.blades, foliage.stalks))
    stalks = join_meshes([stalks, stamens(poses)])
    return [(yield from _blades_steps("Blossom", petals, flower, atlas, request)), _stalks(spec, stalks)]


def _fruit_steps(spec: TreeSpec, request: Request) -> Steps[list[Surface]]:
    [piece] = yield from FruitPrototype(spec.fruit).pieces_steps(request)
    color = np.average([spec.fruit.color, spec.fruit.shade_color], axis=0, weights=(_SUNNY_SHARE, 1 - _SUNNY_SHARE))
    mesh = borne_fruit(spec.fruit)
    _check_size(len(mesh.positions))
    return [Surface(_as_model(mesh, 0), piece.material, Look.opaque(color, color))]


def _own_surfaces(objects: Sequence[Sequence[Piece]]) -> list[Surface]:
    pieces = [(number, piece) for number, pieces in enumerate(objects) for piece in pieces]
    _check_size(sum(len(piece.mesh.positions) for _, piece in pieces))
    return [Surface(_as_model(piece.mesh, number), piece.material, None) for number, piece in pieces]


def _as_model(mesh: Mesh, number: int) -> Mesh:
    return replace(mesh, face_attributes={MODEL: np.full(len(mesh.face_sizes), number + 1, np.int32)})


def _blades_steps(role: str, mesh: Mesh, leaf: LeafSpec, atlas: Texture, request: Request) -> Steps[Surface]:
    color: Floats = color_now(leaf.surface)
    if request.is_preview and not is_painted(atlas, request):
        yield Progress(0)
        material = plain_material(role, color, LIVING_LEAF)
    else:
        material = yield from textured_material_steps(role, LIVING_LEAF, color, atlas, request)
    return Surface(mesh, material, Look.opaque(color, color_now(autumn_surface(leaf.surface))))


def _stalks(spec: TreeSpec, mesh: Mesh) -> Surface:
    colors = np.array([spec.shoots.bud_color, spec.shoots.stalk_color])
    return Surface(mesh, plain_material(_STALKS, colors), Look.opaque(colors, colors))


def _check_size(vertices: float) -> None:
    if vertices > MAX_VERTICES:
        raise SpecError(
            f"The shoots would have about {vertices:,.0f} vertices, and the limit is {MAX_VERTICES:,}. Lower "
            "leaves.count or shoots.variants, or take fewer side twigs or lighter objects."
        )
