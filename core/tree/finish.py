"""From a tree's spec to a finished plant: the wood and its bark, each layer of organs, and what moves them."""

from dataclasses import replace

import numpy as np

from ..arrays import Mask
from ..cache import StageCache
from ..errors import SpecError
from ..geometry.mesh import Mesh, join_meshes
from ..plant.finished import CARDS, FinishedPlant, Material, Part, triangles_in
from ..plant.materials import Texture, plain_material, textured_material_steps
from ..plant.request import Request
from ..randomness import stream
from ..steps import Progress, Steps, sub_steps
from .bark.maps import BARK, BarkTexture, bark_material_steps
from .detail.cutouts import Appearance
from .detail.levels import CardsTexture, bake_level_steps
from .detail.sketch import WOOD_SHARE, thin_organs
from .detail.tubes import thickest_wood, tubes_within_steps
from .motion.attributes import Motion, add_wood_attributes, flutter_of, motion_of, organ_attributes
from .motion.bones import Rig, add_wood_bones, rig_of
from .motion.past import STAYS, Past, add_fates, earlier_leaves, fold_away, past_of
from .organs.copies import MovingOrgans, organ_parts_steps
from .organs.layers import Layer, layers_of
from .organs.own_objects import OwnPrototype, own_prototypes
from .organs.silhouettes import Silhouette
from .shoots.earlier import earlier_shoots
from .shoots.finish import foliage_steps, shoot_silhouettes_steps
from .skeletons import whole_steps
from .spec.tree import TreeSpec
from .stages import Tree, grow_tree_steps, preview_tree_steps
from .yearly.stages import Form

_STAND_IN_NODES = 1000
_STUNTED = 0.6  # of its height in the open


def finish_tree_steps(spec: TreeSpec, request: Request) -> Steps[FinishedPlant]:
    cache = request.cache
    grow_steps = preview_tree_steps if request.is_preview else grow_tree_steps
    tree = yield from sub_steps(grow_steps(spec, cache, request.around), 0, 0.5)
    age = tree.spec.age if spec.is_yearly else None
    yield Progress(0.5, "Motion")
    motion = cache.call(motion_of, tree.skeleton, tree.spec.height, spec.seed, age)
    yield Progress(0.5, "Motion")
    rig = cache.call(rig_of, tree.skeleton)
    bark = yield from sub_steps(bark_material_steps(spec.wood, request), 0.5, 0.55, "Bark")

    plant = FinishedPlant(spec, [], request.is_preview, _summary(tree, request), rig.bones)
    if spec.detail.level and not request.is_preview:
        wood, organs = yield from sub_steps(_level_steps(tree, bark, motion, rig, request), 0.55, 1)
        plant = replace(plant, parts=[Part(_moving_wood(wood, motion, rig), bark), *organs])
        return (yield from _with_sketch_steps(plant, tree, motion, rig))

    past = None
    if spec.is_yearly and spec.history and not request.is_preview:
        whole = yield from sub_steps(whole_steps(spec, cache, request.around), 0.55, 0.55, "Lost branches")
        assert whole.life
        past = past_of(whole.life, spec.age, Form.of(spec), motion)
        motion = past.lifting(motion)
    wood = _moving_wood(tree.wood, motion, rig)
    if tree.seats:
        earlier, is_shown = earlier_shoots(tree, tree.seats, past, rig, cache) if past else (None, None)
        foliage = yield from sub_steps(foliage_steps(tree, tree.seats, bark, motion, rig, earlier, request), 0.55, 1)
        organs = foliage.parts
        plant = replace(plant, library=foliage.library)
    else:
        _refuse_own_shoots(request)
        is_shown = past.is_lost if past else None
        organs = yield from sub_steps(_layers_steps(tree, motion, rig, past, request), 0.55, 1)
    parts = [Part(wood, bark), *organs]
    if past and is_shown is not None:
        yield Progress(1, "Lost branches")
        wood = _with_lost_wood(wood, past, is_shown, rig, spec)
        parts = [_fold_away_lost(part) for part in (Part(wood, bark), *organs)]
    yield Progress(1)
    plant = replace(plant, parts=parts, stand_in=_stand_in(tree, parts, cache) if plant.library else None)
    return (yield from _with_sketch_steps(plant, tree, motion, rig))


def _with_sketch_steps(plant: FinishedPlant, tree: Tree, motion: Motion, rig: Rig) -> Steps[FinishedPlant]:
    limit = tree.spec.detail.viewport
    if plant.is_preview or not limit or plant.triangle_count() <= limit:
        return plant
    organs = [part.geometry for part in plant.parts[1:]]
    left_by_organs = limit - sum(map(triangles_in, organs))
    wood, _ = yield from sub_steps(tubes_within_steps(tree, max(int(WOOD_SHARE * limit), left_by_organs)), 1, 1)
    wood = _moving_wood(wood, motion, rig)
    yield Progress(1)
    return replace(plant, sketch=[wood, *thin_organs(organs, limit - wood.triangle_count())])


def _moving_wood(wood: Mesh, motion: Motion, rig: Rig) -> Mesh:
    return add_wood_bones(add_wood_attributes(wood, motion), rig)


def _refuse_own_shoots(request: Request) -> None:
    if request.own_organs.get("shoots"):
        raise SpecError('Objects can serve as shoots only on a tree with shoots. Set leaves.form to "shoots".')


def _stand_in(tree: Tree, parts: list[Part], cache: StageCache) -> list[Mesh]:
    wood = cache.call(thickest_wood, tree.skeleton, tree.feet, tree.spec.wood, _STAND_IN_NODES)
    meshes = [wood, *(part.geometry for part in parts[1:] if isinstance(part.geometry, Mesh))]
    return [replace(mesh, attributes={}, face_attributes={}) for mesh in meshes]


def _summary(tree: Tree, request: Request) -> str:
    top = tree.skeleton.positions[:, 2].max()
    is_meant = tree.spec.cuts or request.around.crown or request.around.is_empty or request.is_preview
    if tree.spec.is_yearly and top < _STUNTED * tree.spec.height and not is_meant:
        return f"Shade or obstacles keep this tree {top:.1f} m high. In the open it would be {tree.spec.height:.1f} m."
    image = tree.spec.leaves.image if tree.spec.uses(("leaves", "image")) else ""
    return request.host.find_image(image).note if image and not request.own_organs.get("leaves") else ""


def _with_lost_wood(wood: Mesh, past: Past, is_shown: Mask, rig: Rig, spec: TreeSpec) -> Mesh:
    if not is_shown.any():
        return past.date_wood(wood)
    return join_meshes([past.date_wood(wood), add_wood_bones(past.lost_wood(spec, is_shown), rig)])


def _fold_away_lost(part: Part) -> Part:
    geometry = part.geometry
    if "fate" not in geometry.attributes:
        return part
    positions, attributes = fold_away(geometry.positions, geometry.attributes)
    return replace(part, geometry=replace(geometry, positions=positions, attributes=attributes))


def tree_textures(spec: TreeSpec) -> dict[str, Texture]:
    """By the role of their materials, in the full tree."""
    of_organs = {prototype.role: prototype.texture for layer in layers_of(spec) for prototype in layer.prototypes}
    return {BARK: BarkTexture.of(spec.wood)} | of_organs


def _level_steps(
    tree: Tree, bark: Material, motion: Motion, rig: Rig, request: Request
) -> Steps[tuple[Mesh, list[Part]]]:
    """Light wood, and the cards that show all else."""
    yield Progress(0, "Cards")
    if tree.seats:
        tree, silhouettes = yield from sub_steps(shoot_silhouettes_steps(tree, bark, request), 0, 0.05)
    else:
        silhouettes = yield from sub_steps(_silhouettes_steps(tree, request), 0, 0.05)
    is_restyled = request.host.restyles(bark.role)
    bark_color = request.host.look_of(bark).colors[..., :3].mean(axis=(0, 1)) if is_restyled else None
    appearance = Appearance(silhouettes, bark_color)
    work = request.cache.run_steps(bake_level_steps, tree, appearance, motion, rig)
    level = yield from sub_steps(work, 0.05, 0.75)
    leaf = tree.layers[0].prototypes[0]
    texture = CardsTexture(tree.spec, appearance, level)
    material = yield from sub_steps(textured_material_steps(leaf.role, CARDS, leaf.color, texture, request), 0.75, 1)
    return level.wood, [Part(level.cards, material)]


def _silhouettes_steps(tree: Tree, request: Request) -> Steps[list[list[list[Silhouette]]]]:
    _refuse_own_shoots(request)
    layers = []
    for layer in tree.layers:
        own = [OwnPrototype(pieces) for pieces in request.own_organs.get(layer.name, ())]
        silhouettes = []
        for prototype in (own or layer.prototypes) if len(layer.placements) else ():
            silhouettes.append((yield from prototype.silhouettes_steps(request)))
        layers.append(silhouettes)
    return layers


def _layers_steps(tree: Tree, motion: Motion, rig: Rig, past: Past | None, request: Request) -> Steps[list[Part]]:
    """The user's objects come last, so that the slots of the other materials stay where they are."""
    grown: list[Part] = []
    own: list[Part] = []
    for index, layer in enumerate(tree.layers):
        objects = request.own_organs.get(layer.name)
        organs = _add_motion(layer, motion, rig, tree)
        if past and index == 0 and len(layer.placements):
            organs = _with_earlier_leaves(organs, layer, past, rig, tree)
        if objects:
            prototypes = own_prototypes(objects, len(organs.placements))
            own += yield from organ_parts_steps(organs, prototypes, False, request)
        elif len(layer.placements):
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


def _with_earlier_leaves(leaves: MovingOrgans, layer: Layer, past: Past, rig: Rig, tree: Tree) -> MovingOrgans:
    placements, ends = earlier_leaves(past, tree.spec, layer, tree.skeleton)
    rig = replace(rig, of_nodes=rig.of_nodes[past.bearers])
    earlier = _add_motion(replace(layer, placements=placements), past.motion, rig, tree)
    return MovingOrgans.joined(
        replace(leaves, attributes=add_fates(leaves.attributes, np.full(len(leaves.bones), STAYS))),
        replace(earlier, attributes=add_fates(earlier.attributes, ends)),
    )


def _progress_span(index: int, count: int) -> tuple[float, float]:
    """The first layer, the leaves, takes nearly all the time."""
    marks = [0, *np.linspace(0.9, 1, count)]
    return marks[index], marks[index + 1]
