"""From a tree's shoots to the parts of a finished plant: its cards, and the library of models that they stand for."""

from dataclasses import dataclass, replace

import numpy as np

from ...geometry.mesh import Mesh, join_meshes
from ...imaging.shading import tint_colors, to_srgb
from ...plant.finished import CARD_SEASONS, FALLEN, SHOOT_CARD, Library, Material, Part
from ...plant.materials import plain_material, textured_material_steps
from ...plant.request import Look, Request
from ...steps import Progress, Steps, sub_steps
from ..motion.attributes import Motion
from ..motion.bones import Rig
from ..motion.past import STAYS, add_fates
from ..organs.copies import MovingOrgans
from ..organs.layers import Layer
from ..organs.placement import Organs
from ..organs.silhouettes import Silhouette
from ..spec.organs import MATURE_TWIGS
from ..stages import Tree
from .cards import card_mesh, moving_shoots, riding_on_shoots
from .library import Models, Surface, models_steps
from .pictures import ShootPictures, Sitters, card_bounds
from .pieces import longest_piece, silhouettes_steps
from .seats import Seats, reaches_of
from .twigs import SLEEVE, TwigPlan, Twigs, grow_twigs

_STALKS_SLOT = 2
_SLOTS_BEFORE_CARDS = 3  # bark, leaves and stalks
_LEAF_REACH = 0.8  # of its size: how far a leaf reaches past its twig, in a preview


@dataclass(frozen=True, eq=False)
class Foliage:
    parts: list[Part]  # for all slots after that of the bark
    library: Library | None  # a preview has none


def foliage_steps(
    tree: Tree, seats: Seats, bark: Material, motion: Motion, rig: Rig, earlier: MovingOrgans | None, request: Request
) -> Steps[Foliage]:
    """`earlier` are the shoots that the tree has lost, each with its fate."""
    models = yield from sub_steps(_tree_models_steps(tree, bark, request), 0, 0.85, "Leaves")
    yield Progress(0.85, "Cards")
    sitters = _sitters(tree, models, request)
    materials = yield from sub_steps(_card_materials_steps(tree, models, sitters, request), 0.85, 1, "Cards")
    cards = []
    for layer in tree.layers:
        if layer.name in models.firsts:
            moving = _moving(tree, seats, layer, motion, rig, earlier)
            cards.append(_layer_cards(tree, layer, moving, models, sitters, request))

    parts = [Part(Mesh.empty(), surface.material) for surface in models.surfaces]
    meshes = [surface.mesh for surface in models.surfaces]
    at = slice(_SLOTS_BEFORE_CARDS, _SLOTS_BEFORE_CARDS)
    parts[at] = [Part(Mesh.empty() if slot else join_meshes(cards), each) for slot, each in enumerate(materials)]
    meshes[at] = [Mesh.empty()] * len(materials)
    return Foliage(parts[1:], None if request.is_preview else Library(f"{models.key} {len(materials)}", meshes))


def shoot_silhouettes_steps(
    tree: Tree, bark: Material, request: Request
) -> Steps[tuple[Tree, list[list[list[Silhouette]]]]]:
    """For each layer and each of its models, its pieces. With them comes the tree, whose placements name those."""
    models = yield from _tree_models_steps(tree, bark, request)
    twigs = models.counts["leaves"] if _has_twigs(tree, tree.layers[0], request) else 0
    layers = [
        replace(layer, placements=_fitted(tree, layer, layer.placements, models, request)) for layer in tree.layers
    ]
    longest = longest_piece(tree.spec.height, layers[0].placements.sizes)
    found = yield from request.cache.run_steps(silhouettes_steps, _sitters(tree, models, request), longest, twigs)
    by_layer = [found[models.firsts.get(each.name, 0) :][: models.counts.get(each.name, 0)] for each in layers]
    return replace(tree, layers=layers), by_layer


def leaves_per_twig(tree: Tree, twigs: Twigs) -> float:
    """Rounded, so that a small change to a tree that fills a crown keeps its models."""
    leaves = tree.spec.leaves
    if leaves.has_fronds:
        return 0
    twig_count = MATURE_TWIGS if tree.spec.is_yearly else max(twigs.count_on(tree.organs.models), 1)
    return float(f"{leaves.count * leaves.spray / twig_count:.3g}")


def _tree_models_steps(tree: Tree, bark: Material, request: Request) -> Steps[Models]:
    twigs = request.cache.call(grow_twigs, TwigPlan.of(tree.spec))
    return models_steps(tree.spec, twigs, leaves_per_twig(tree, twigs), bark, request)


def _sitters(tree: Tree, models: Models, request: Request) -> Sitters:
    meshes = [surface.mesh for surface in models.surfaces]
    bounds = card_bounds(meshes, sum(models.counts.values()))
    if request.is_preview and not tree.spec.leaves.has_fronds:
        leaves = tree.spec.leaves
        size = tree.spec.needles.length if leaves.has_needles else leaves.size
        bounds[: models.counts["leaves"]] += _LEAF_REACH * size * bool(leaves.count) * np.array([(-1, 0), (1, 1)])
    return Sitters(meshes, [_look(each, request).shaded(each.shade) for each in models.surfaces], bounds)


def _look(surface: Surface, request: Request) -> Look:
    material = surface.material
    if (
        not request.is_preview
        and len(surface.mesh.corners)
        and (not surface.look or request.host.restyles(material.role))
    ):
        return request.host.look_of(material)
    color = to_srgb(np.array(material.color[:3]))
    return surface.look or Look.opaque(color, color)


def _card_materials_steps(tree: Tree, models: Models, sitters: Sitters, request: Request) -> Steps[list[Material]]:
    """Each has the colour of its season, which is all that Solid mode shows."""
    leaves = tree.spec.leaves
    largest = max(
        range(1, len(sitters.meshes)), key=lambda slot: (slot != _STALKS_SLOT, len(sitters.meshes[slot].corners))
    )
    look = sitters.looks[largest]
    weights = look.colors[..., 3:] / max(look.colors[..., 3].sum(), 1e-9)
    now, autumn = ((each[..., :3] * weights).sum(axis=(0, 1)) for each in (look.colors, look.autumn))
    colors = (now, tint_colors(now, autumn, -1, 0), autumn, np.array(tree.spec.wood.twig_color))
    seasons = CARD_SEASONS[:1] if leaves.evergreen and leaves.count else CARD_SEASONS
    materials = []
    for season, color in zip(seasons, colors, strict=False):
        role = "Cards" if season == CARD_SEASONS[0] else f"Cards_{season}"
        if request.is_preview:
            materials.append(plain_material(role, color, SHOOT_CARD))
        else:
            texture = ShootPictures(models.key, season, sitters)
            materials.append((yield from textured_material_steps(role, SHOOT_CARD, color, texture, request)))
    return materials


def _moving(
    tree: Tree, seats: Seats, layer: Layer, motion: Motion, rig: Rig, earlier: MovingOrgans | None
) -> MovingOrgans:
    moving = moving_shoots(layer.name, layer.placements, seats.lasts, layer.fall, motion, rig, tree.spec.seed)
    if layer is not tree.layers[0]:
        return riding_on_shoots(moving, motion)
    if earlier is None:
        return moving
    staying = replace(moving, attributes=add_fates(moving.attributes, np.full(len(moving.bones), STAYS)))
    return MovingOrgans.joined(staying, earlier)


def _fitted(tree: Tree, layer: Layer, organs: Organs, models: Models, request: Request) -> Organs:
    """To the models that the layer has. The user's own shoots are 1 long, and take turns."""
    if layer is tree.layers[0] and request.own_organs.get("shoots") and not tree.spec.leaves.has_fronds:
        plan = TwigPlan.of(tree.spec)
        organs = replace(organs, sizes=np.maximum(reaches_of(organs, plan), SLEEVE * plan.length), models=organs.nodes)
    return replace(organs, models=organs.models % models.counts.get(layer.name, 1))


def _has_twigs(tree: Tree, layer: Layer, request: Request) -> bool:
    """They stay when the leaves fall. The user's own shoots fall as a whole."""
    return layer is tree.layers[0] and not request.own_organs.get("shoots")


def _layer_cards(
    tree: Tree, layer: Layer, moving: MovingOrgans, models: Models, sitters: Sitters, request: Request
) -> Mesh:
    organs = _fitted(tree, layer, moving.placements, models, request)
    organs = replace(organs, models=organs.models + models.firsts[layer.name])
    has_twigs = _has_twigs(tree, layer, request)
    mesh = card_mesh(replace(moving, placements=organs), sitters.bounds, has_twigs)
    if has_twigs and not tree.spec.leaves.count:
        mesh.attributes[FALLEN] = np.ones(len(mesh.positions), np.float32)
    return mesh
