"""Brings a plant that the first release has stored up to date. Nothing else knows how those differ."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ...core.geometry.proximity import quick_tree
from ...core.plant.finished import BONE, CARDS, VARIANT, VARIANTS, Instances
from ...core.plant.materials import Texture
from ...core.steps import complete
from ...core.tree.bark.maps import BARK
from ...core.tree.motion.bones import rig_of
from ...core.tree.spec.tree import TreeSpec
from ...core.tree.stages import grow_tree_steps
from ..materials.changes import has_own_look
from ..materials.images import disown, has_been_painted, is_missing, key_of, set_key
from ..materials.making import AS_BUILT, maps_of, role_of, shader_name
from ..nodes.graph import digest_of
from ..nodes.instances import INSTANCE_BONE
from .host import CACHE, finish_steps
from .meshes import MATERIAL_SLOT, face_sizes, face_starts, positions_of, put, values_of
from .parts import has_instances, store_bones, store_card
from .reading import Scene

# By role: a map that only the painted texture has, and neither a plain colour, nor an own image, nor baked cards.
_TELLING_MAPS = {"Leaves": "underside", "Blossom": "underside", "Fruit": "color", "Leaf": "age"}
_LEAF_SLOT = 1


def renew_texture_keys(mesh: Any, labels: list[str], textures: Mapping[str, Texture]) -> list[str]:
    """Give the images the keys of the `textures` that they show, so that they are kept with any paint on them.

    The result holds the slots' new labels.
    """
    renewed = list(labels)
    for slot, (label, material) in enumerate(zip(labels, mesh.materials, strict=False)):
        role, _, old_key = label.partition(":")
        maps = maps_of(material) if material else {}
        if role_of(material or {}) == BARK:
            _renew_bark(material)
        elif shader_name(material or {}) == CARDS:
            _note_if_untouched(material)
        elif role in textures and role != BARK and _TELLING_MAPS[role] in maps:
            key = textures[role].key
            renewed[slot] = f"{role}:{key}"
            for image in maps.values():
                if key_of(image) == old_key and not image.library:
                    set_key(image, key)
    return renewed


def _note_if_untouched(material: Any) -> None:
    """It may then take the new nodes."""
    if not (material.library or AS_BUILT in material or has_own_look(material)):
        material[AS_BUILT] = digest_of(material.node_tree)


def _renew_bark(material: Any) -> None:
    """Its patterns have changed, so painted maps become the user's own."""
    if material.library or AS_BUILT in material:
        return
    _note_if_untouched(material)
    images = [image for image in maps_of(material).values() if key_of(image) and not image.library]
    if any(not is_missing(image) and has_been_painted(image) for image in images):
        for image in images:
            disown(image)


def copy_with_facts(mesh: Any, spec: TreeSpec, read_scene: Callable[[], Scene], needs_bones: bool) -> Any:
    """A copy of a tree's mesh, with what an exporter reads. `spec` is what it grew from."""
    copy = mesh.copy()
    _add_variants(copy, spec)
    if spec.leaves.form == "blades" and has_instances(copy):
        leaves = complete(finish_steps(spec, read_scene())).parts[_LEAF_SLOT].geometry
        store_card(copy, leaves.card if isinstance(leaves, Instances) else None)
    if needs_bones:
        _add_bones(copy, spec, read_scene())
    return copy


def _add_bones(mesh: Any, spec: TreeSpec, scene: Scene) -> None:
    """The mesh does not name them, so each vertex takes the bone of the nearest node of the regrown skeleton."""
    skeleton = complete(grow_tree_steps(spec, CACHE, scene.around)).skeleton
    rig = rig_of(skeleton)
    anchors = positions_of(mesh)
    if "offset" in mesh.attributes:
        anchors -= values_of(mesh, "offset")
    bones = rig.of_nodes[quick_tree(skeleton.positions).query(anchors)[1]] + 1
    at_corners = bones[values_of(mesh, ".corner_vert")]
    put(mesh, BONE, "INT", "FACE", np.maximum.reduceat(at_corners, face_starts(mesh)))
    if has_instances(mesh):
        put(mesh, INSTANCE_BONE, "FLOAT", "POINT", bones.astype(np.float32))
    store_bones(mesh, rig.bones)


def _add_variants(mesh: Any, spec: TreeSpec) -> None:
    """The settings say how many there are, and a face's UVs which one it shows."""
    leaves = spec.leaves
    count = 1 if leaves.image or spec.detail.level else leaves.variants
    slots = values_of(mesh, MATERIAL_SLOT)
    if not len(slots) or not mesh.uv_layers:
        return
    us = values_of(mesh, mesh.uv_layers[0].name)[:, 0]
    middles = np.add.reduceat(us, face_starts(mesh)) / face_sizes(mesh)
    is_leaf = slots == _LEAF_SLOT
    put(mesh, VARIANTS, "INT", "FACE", np.where(is_leaf, count, 0).astype(np.int32))
    put(mesh, VARIANT, "INT", "FACE", np.where(is_leaf, (middles * count).clip(0, count - 1), 0).astype(np.int32))
