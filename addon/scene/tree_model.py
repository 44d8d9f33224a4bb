"""A tree's meshes and materials."""

from pathlib import Path

import bpy
import numpy as np

from ...core.errors import SpecError
from ...core.geometry.mesh import Mesh
from ...core.geometry.shading import linear
from ...core.leaf.atlas import Atlas, image_card
from ...core.leaf.grow import drafted
from ...core.leaf.pigments import color_now
from ...core.steps import Steps, at_once, part
from ...core.tree.bark import bark_maps
from ...core.tree.budget import preview_spec
from ...core.tree.foliage import foliage_mesh
from ...core.tree.grow import Tree, growing_tree
from ...core.tree.spec import TreeSpec
from . import shaders
from .leaf_model import DRAFT_SIZE
from .looks import Look, look_key
from .model import CACHE, Model, is_painted, painted_look, plain_look

ROLE = "Leaves"


def tree_model(spec: TreeSpec, preview: bool) -> Steps[Model]:
    tree = yield from part(growing_tree(preview_spec(spec) if preview else spec, CACHE), 0, 0.5)
    color = spec.wood.color
    work = painted_look("Bark", (spec.wood.bark, color, spec.wood.twig_color), color, shaders.bark, lambda: at_once(lambda: bark_maps(spec.wood.bark, color, spec.wood.twig_color)))
    bark = yield from part(work, 0.5, 0.55, "Bark")
    foliage, leaves = yield from part(_foliage(tree, preview), 0.55, 1, "Leaves")
    return Model(spec, [tree.wood, foliage], [bark, leaves], preview)


def _foliage(tree: Tree, preview: bool) -> Steps[tuple[Mesh, Look]]:
    leaves, leaf = tree.spec.leaves, tree.spec.leaf
    color = color_now(leaf.surface)
    if not leaves.count:
        return Mesh.empty(), plain_look(ROLE, color)
    if leaves.image:
        image = own_image(leaves.image)
        look = Look(ROLE, look_key(image.name), tuple(linear(np.array(color))), shaders.own_leaf, {}, {"color": image})
        return foliage_mesh(tree.organs, image_card(leaf, image.size[0] / image.size[1]), 1), look
    atlas = Atlas.of(leaf, leaves.variants, leaves.resolution)
    if preview and not is_painted(ROLE, atlas.key()):
        atlas = Atlas.of(drafted(leaf), 1, DRAFT_SIZE)
    look = yield from painted_look(ROLE, atlas.key(), color, shaders.leaf, lambda: atlas.painting(CACHE))
    return foliage_mesh(tree.organs, (yield from atlas.card(CACHE)), len(atlas.variants)), look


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
