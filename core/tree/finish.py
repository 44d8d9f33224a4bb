"""From a tree's spec to a finished plant: the wood and its bark, each layer of organs, and what moves them."""

import numpy as np

from ..geometry.mesh import Mesh
from ..plant.finished import CARDS, FinishedPlant, Material, Part
from ..plant.materials import Texture, plain_material, textured_material_steps
from ..plant.request import Request
from ..randomness import stream
from ..steps import Progress, Steps, sub_steps
from .detail.cutouts import Appearance
from .detail.levels import CardsTexture, bake_level_steps
from .motion.attributes import Motion, add_wood_attributes, flutter_of, motion_of, organ_attributes
from .motion.bones import Rig, add_wood_bones, rig_of
from .organs.copies import MovingOrgans, organ_parts_steps
from .organs.layers import Layer, layers_of
from .organs.own_objects import OwnPrototype, own_prototypes
from .spec.preview import preview_spec
from .spec.tree import TreeSpec
from .stages import Tree, grow_tree_steps
from .wood.bark import BarkTexture

_BARK = "Bark"


def finish_tree_steps(spec: TreeSpec, request: Request) -> Steps[FinishedPlant]:
    cache = request.cache
    shown = preview_spec(spec) if request.is_preview else spec
    tree = yield from sub_steps(grow_tree_steps(shown, cache, request.around), 0, 0.5)
    motion = cache.call(motion_of, tree.skeleton, spec.height, spec.seed)
    rig = cache.call(rig_of, tree.skeleton)
    work = textured_material_steps(_BARK, "bark", spec.wood.color, BarkTexture.of(spec.wood), request)
    bark = yield from sub_steps(work, 0.5, 0.55, "Bark")

    if spec.detail.level and not request.is_preview:
        wood, organs = yield from sub_steps(_level_steps(tree, bark, motion, rig, request), 0.55, 1)
    else:
        wood = tree.wood
        organs = yield from sub_steps(_layers_steps(tree, motion, rig, request), 0.55, 1)
    wood = add_wood_bones(add_wood_attributes(wood, motion), rig)
    return FinishedPlant(spec, [Part(wood, bark), *organs], request.is_preview, bones=rig.bones)


def tree_textures(spec: TreeSpec) -> dict[str, Texture]:
    """By the role of their materials, in the full tree."""
    of_organs = {prototype.role: prototype.texture for layer in layers_of(spec) for prototype in layer.prototypes}
    return {_BARK: BarkTexture.of(spec.wood)} | of_organs


def _level_steps(
    tree: Tree, bark: Material, motion: Motion, rig: Rig, request: Request
) -> Steps[tuple[Mesh, list[Part]]]:
    """Light wood, and the cards that show all else."""
    yield Progress(0, "Cards")
    appearance = yield from sub_steps(_appearance_steps(tree, bark, request), 0, 0.05)
    work = request.cache.run_steps(bake_level_steps, tree, appearance, motion, rig)
    level = yield from sub_steps(work, 0.05, 0.75)
    leaf = tree.layers[0].prototypes[0]
    texture = CardsTexture(tree.spec, appearance, level)
    material = yield from sub_steps(textured_material_steps(leaf.role, CARDS, leaf.color, texture, request), 0.75, 1)
    return level.wood, [Part(level.cards, material)]


def _appearance_steps(tree: Tree, bark: Material, request: Request) -> Steps[Appearance]:
    layers = []
    for layer in tree.layers:
        own = [OwnPrototype(pieces) for pieces in request.own_organs.get(layer.name, ())]
        silhouettes = []
        for prototype in (own or layer.prototypes) if len(layer.placements) else ():
            silhouettes.append((yield from prototype.silhouettes_steps(request)))
        layers.append(silhouettes)
    if not request.host.restyles(bark.role):
        return Appearance(layers, bark=None)
    return Appearance(layers, request.host.look_of(bark).colors[..., :3].mean(axis=(0, 1)))


def _layers_steps(tree: Tree, motion: Motion, rig: Rig, request: Request) -> Steps[list[Part]]:
    """The user's objects come last, so that the slots of the other materials stay where they are."""
    grown: list[Part] = []
    own: list[Part] = []
    for index, layer in enumerate(tree.layers):
        objects = request.own_organs.get(layer.name)
        if objects:
            prototypes = own_prototypes(objects, len(layer.placements))
            own += yield from organ_parts_steps(_add_motion(layer, motion, rig, tree), prototypes, False, request)
        elif len(layer.placements):
            organs = _add_motion(layer, motion, rig, tree)
            work = organ_parts_steps(organs, layer.prototypes, layer.is_instanced, request)
            grown += yield from sub_steps(work, *_progress_span(index, len(tree.layers)), layer.name.title())
        if not grown:
            # The leaves keep their slot on a bare tree, and with it any material that the user has put there.
            leaf = layer.prototypes[0]
            grown.append(Part(Mesh.empty(), plain_material(leaf.role, leaf.color)))
    return grown + own


def _add_motion(layer: Layer, motion: Motion, rig: Rig, tree: Tree) -> MovingOrgans:
    organs = layer.placements
    rng = stream(tree.spec.seed, f"motion of {layer.name}")
    attributes = organ_attributes(organs, motion, layer.fall, rng)
    return MovingOrgans(organs, attributes, flutter_of(organs, rng), rig.of_nodes[organs.nodes] + 1)


def _progress_span(index: int, count: int) -> tuple[float, float]:
    """The first layer, the leaves, takes nearly all the time."""
    marks = [0, *np.linspace(0.9, 1, count)]
    return marks[index], marks[index + 1]
