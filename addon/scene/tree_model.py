"""A tree's meshes and materials."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from scipy.spatial.transform import Rotation

from ...core.errors import SpecError
from ...core.geometry.mesh import Mesh, join_meshes
from ...core.imaging.shading import to_linear
from ...core.leaf.stages import draft_leaf_spec
from ...core.leaf.texture.atlas import Atlas, image_card
from ...core.leaf.texture.pigments import color_now
from ...core.steps import Progress, Steps, at_once, sub_steps
from ...core.tree.budget import preview_spec
from ...core.tree.detail.levels import bake_level_steps
from ...core.tree.motion.attributes import Motion
from ...core.tree.organs.fruit import fruit_maps, fruit_mesh
from ...core.tree.organs.placement import Organs
from ...core.tree.organs.sprays import spray_of
from ...core.tree.spec.tree import TreeSpec
from ...core.tree.stages import Tree, grow_tree_steps
from ...core.tree.wood.bark import bark_maps
from ..nodes import shaders
from .leaf_model import DRAFT_SIZE
from .links import MAX_ORGAN_VERTICES, Scene
from .materials import Look, look_key
from .model import CACHE, Model, is_painted, painted_look, plain_look

ROLE = "Leaves"
_FALL = {"leaves": 1.0, "blossom": 0.55, "fruit": 0.92}  # the seasons by which each is gone
_BLOSSOM_SIZE = 256
Part = tuple[Mesh, Look]


def tree_model(spec: TreeSpec, preview: bool, scene: Scene) -> Steps[Model]:
    tree = yield from sub_steps(grow_tree_steps(preview_spec(spec) if preview else spec, CACHE, scene.around), 0, 0.5)
    wood, shed = spec.wood, _FALL["leaves"] * (not spec.leaves.evergreen)
    settings = wood.bark, wood.color, wood.twig_color
    work = painted_look("Bark", settings, wood.color, shaders.bark, lambda: at_once(lambda: bark_maps(*settings)))
    bark = yield from sub_steps(work, 0.5, 0.55, "Bark")
    if spec.detail.level and not preview:
        parts = yield from _level(tree, scene, shed, bark)
    else:
        parts = yield from _full(tree, scene, shed, bark, preview)
    meshes, looks = map(list, zip(*parts, strict=True))
    return Model(spec, meshes, looks, preview, signature=scene.signature)


def _level(tree: Tree, scene: Scene, shed: float, bark: Look) -> Steps[list[Part]]:
    yield Progress(0.6, "Cards")
    key, color = (tree.spec, scene.around.key), color_now(tree.spec.leaf.surface)
    level = yield from sub_steps(CACHE.run(key, lambda: bake_level_steps(tree, shed)), 0.6, 0.9)
    work = painted_look(ROLE, key, color, shaders.cards, lambda: at_once(lambda: dict(level.maps)))
    return [(level.wood, bark), (level.cards, (yield from sub_steps(work, 0.9, 1)))]


def _full(tree: Tree, scene: Scene, shed: float, bark: Look, preview: bool) -> Steps[list[Part]]:
    motion = Motion(tree)
    parts = [(motion.on_wood(tree.wood), bark)]
    foliage = _foliage(tree, motion, shed, preview, "leaves" in scene.organs)
    parts.append((yield from sub_steps(foliage, 0.55, 0.95, "Leaves")))
    if len(tree.blossom):
        parts.append((yield from sub_steps(_blossom(tree, motion), 0.95, 1, "Blossom")))
    if len(tree.fruit) and "fruit" not in scene.organs:
        parts.append((yield from _fruit(tree, motion, _FALL["fruit"] * (shed > 0))))
    for role, models in scene.organs.items():
        parts += _own_organs(tree.organs if role == "leaves" else tree.fruit, models, motion, _FALL[role] * (shed > 0))
    return parts


def _fruit(tree: Tree, motion: Motion, shed: float) -> Steps[Part]:
    fruit = tree.spec.fruit
    key = fruit.replace(count=1, size=1)
    look = yield from painted_look("Fruit", key, fruit.color, shaders.plain, lambda: at_once(lambda: fruit_maps(fruit)))
    return motion.organ_mesh(tree.fruit, fruit_mesh(fruit), shed, flutters=False), look


def own_image(name: str) -> bpy.types.Image:
    """An image of this file by its name, or a file on disk, which is then packed."""
    path = Path(bpy.path.abspath(name))
    image = bpy.data.images.get(name) or next((each for each in bpy.data.images if each.filepath == str(path)), None)
    is_new = image is None
    if image is None:
        if not path.is_file():
            raise SpecError(f"leaves.image: there is no image named {name!r}, in this file or on disk.")
        image = bpy.data.images.load(str(path))
    if not min(image.size):
        if is_new:
            bpy.data.images.remove(image)
        raise SpecError(f"leaves.image: Blender cannot read {name!r} as an image.")
    if is_new:
        image.pack()
    return image


def _foliage(tree: Tree, motion: Motion, shed: float, preview: bool, is_replaced: bool) -> Steps[Part]:
    leaves, leaf = tree.spec.leaves, spray_of(tree.spec)
    color, variants = color_now(leaf.surface), 1
    if is_replaced or not len(tree.organs):
        return Mesh.empty(), plain_look(ROLE, color)
    if leaves.image:
        image = own_image(leaves.image)
        look = Look(
            ROLE, look_key(image.name), tuple(to_linear(np.array(color))), shaders.own_leaf, {}, {"color": image}
        )
        model = image_card(leaf, image.size[0] / image.size[1])
    else:
        atlas = Atlas.of(leaf, leaves.variants, leaves.resolution)
        if preview and not is_painted(ROLE, atlas.key()):
            atlas = Atlas.of(draft_leaf_spec(leaf), 1, DRAFT_SIZE)
        look = yield from painted_look(ROLE, atlas.key(), color, shaders.foliage, lambda: atlas.paint_steps(CACHE))
        model = yield from (atlas.blade if leaves.form == "blades" and not preview else atlas.card)(CACHE)
        variants = len(atlas.variants)
    # The maps hold the variants side by side.
    model = replace(model, uvs=model.uvs * np.array([1 / variants, 1], np.float32))
    if leaves.form == "cards":
        return motion.organ_mesh(tree.organs, model, shed, variants), look
    return _instanced(tree.organs, model, motion, shed), look


def _instanced(organs: Organs, model: Mesh, motion: Motion, shed: float) -> Mesh:
    """One model, and a loose vertex for each organ, where a modifier puts an instance of it."""
    turns = Rotation.from_matrix(organs.axes.transpose(0, 2, 1)).as_rotvec()
    values = motion.of_organs(organs, shed) | {"instance_turn": turns, "instance_size": organs.sizes}
    points = replace(
        Mesh.empty(),
        positions=organs.positions.astype(np.float32),
        attributes={name: each.astype(np.float32) for name, each in values.items()},
    )
    return join_meshes([replace(model, attributes={"prototype": np.ones(len(model.positions), np.float32)}), points])


def _blossom(tree: Tree, motion: Motion) -> Steps[Part]:
    flower = tree.spec.blossom.flower
    atlas = Atlas.of(flower, 1, _BLOSSOM_SIZE)
    look = yield from painted_look(
        "Blossom", atlas.key(), color_now(flower.surface), shaders.foliage, lambda: atlas.paint_steps(CACHE)
    )
    return motion.organ_mesh(tree.blossom, (yield from atlas.card(CACHE)), _FALL["blossom"]), look


def _own_organs(
    organs: Organs, models: Sequence[Sequence[tuple[Mesh, Any]]], motion: Motion, shed: float
) -> Iterator[Part]:
    """The objects take turns."""
    vertices = len(organs) * sum(len(mesh.positions) for model in models for mesh, _ in model) // max(len(models), 1)
    if vertices > MAX_ORGAN_VERTICES:
        raise SpecError(
            f"These objects as organs would have {vertices:,} vertices, and the limit is "
            f"{MAX_ORGAN_VERTICES:,}. Lower their count."
        )
    for index, model in enumerate(models):
        for mesh, material in model:
            look = plain_look("Organ", (0.5, 0.5, 0.5))
            yield (
                motion.organ_mesh(organs.keeping(np.arange(index, len(organs), len(models))), mesh, shed),
                replace(look, key=look_key(getattr(material, "name", "")), material=material),
            )
