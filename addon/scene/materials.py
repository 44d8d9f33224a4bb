"""The materials of plants: made once, shared, and brought up to date without losing a user's changes."""

from collections.abc import Sequence
from typing import Any

import bpy

from ...core.plant.finished import Material
from ..compat import node_tree_of
from ..nodes.graph import Graph, digest_of
from ..nodes.shaders import MAP_NODE, SHADERS, Shader
from .images import images_of, key_of, new_image, remove_if_unused

# What a material of ours stores.
_ROLE = "nervure_role"
_SHADER = "nervure_shader"
_VERSION = "nervure_shader_version"
_AS_BUILT = "nervure_nodes"  # the digest of its nodes, by which an edit shows
_VIEWPORT_ROUGHNESS = 0.8


def label_of(material: Material) -> str:
    """What a plant notes of each slot, to know later whether it is out of date."""
    return f"{material.role}:{material.key}"


def role_of(material: Any) -> str | None:
    """None for a user's own material."""
    return material.get(_ROLE)


def shader_of(material: Any) -> Shader | None:
    return SHADERS.get(material.get(_SHADER))


def maps_of(material: Any) -> dict[str, Any]:
    nodes = material.node_tree.nodes if material.node_tree else ()
    return {
        node.name.removeprefix(MAP_NODE): node.image
        for node in nodes
        if node.name.startswith(MAP_NODE) and getattr(node, "image", None)
    }


def image_worn(mesh: bpy.types.Mesh, roles: Sequence[str], name: str) -> Any:
    """A map of the mesh's material with one of these roles, if it still has one."""
    return next((maps_of(each).get(name) for each in mesh.materials if each and role_of(each) in roles), None)


def update_slots(mesh: bpy.types.Mesh, wanted: Sequence[Material], labels: Sequence[str]) -> None:
    """`labels` says what the slots were last given. A material that the user has put in one stays."""
    while len(wanted) < len(mesh.materials) <= len(labels):
        _discard(mesh.materials.pop())
    for slot, material in enumerate(wanted):
        if slot == len(mesh.materials):
            mesh.materials.append(None)
        _update_slot(mesh, slot, material, labels[slot] if slot < len(labels) else "")


def _update_slot(mesh: Any, slot: int, wanted: Material, label: str) -> None:
    present = mesh.materials[slot]
    if present and label == label_of(wanted) and not _needs_new_nodes(present):
        return
    is_users = present and not role_of(present) and label.startswith(f"{wanted.role}:")
    if is_users and not wanted.own:
        return
    if wanted.own:
        mesh.materials[slot] = wanted.own
        _discard(present)
        return

    is_same_sort = present and role_of(present) == wanted.role and present.get(_SHADER) == wanted.shader
    if not is_same_sort:
        material = _new_material(wanted)
    else:
        material = present.copy() if present.users > 1 or present.library else present
        if _needs_new_nodes(material):
            _build_nodes(material, SHADERS[wanted.shader])
    mesh.materials[slot] = material
    _put_images(material, wanted)
    if not is_same_sort:
        _discard(present)
        material.name = wanted.role  # the name is free only now


def _needs_new_nodes(material: Any) -> bool:
    """Whether its shader has a newer version. Nodes that the user has edited, or may have, are kept."""
    shader = shader_of(material)
    if shader is None or material.get(_VERSION, 1) >= shader.version:
        return False
    return material.get(_AS_BUILT) == digest_of(material.node_tree)


def _new_material(wanted: Material) -> bpy.types.Material:
    material = bpy.data.materials.new(wanted.role)
    material[_ROLE] = wanted.role
    material[_SHADER] = wanted.shader
    material.roughness = _VIEWPORT_ROUGHNESS
    _build_nodes(material, SHADERS[wanted.shader])
    return material


def _build_nodes(material: Any, shader: Shader) -> None:
    """Each map keeps the image that it has."""
    images = maps_of(material)
    tree: Any = node_tree_of(material)
    graph = Graph(tree)
    shader.build(graph)
    graph.arrange()
    for name, image in images.items():
        if node := tree.nodes.get(MAP_NODE + name):
            node.image = image
    tree.nodes.active = tree.nodes.get(f"{MAP_NODE}color")  # for the solid viewport
    material[_VERSION] = shader.version
    material[_AS_BUILT] = digest_of(tree)


def _discard(material: Any) -> None:
    """Remove a material of ours that nothing uses now, and the images that were made for it alone."""
    if material and role_of(material) and not material.users:
        images = {getattr(node, "image", None) for node in material.node_tree.nodes}
        bpy.data.materials.remove(material)
        for image in images:
            remove_if_unused(image)


def _put_images(material: Any, wanted: Material) -> None:
    """An image that the user has put in a node stays."""
    images = images_of(wanted.key)
    images |= {name: new_image(wanted, name) for name in wanted.pngs if name not in images}
    material.diffuse_color = (*wanted.color, 1)[:4]
    for name, image in (images | dict(wanted.own_maps)).items():
        node = material.node_tree.nodes.get(MAP_NODE + name)
        if node is None:
            continue
        earlier = node.image
        if earlier is None or key_of(earlier) or name in wanted.own_maps:
            node.image = image
            remove_if_unused(earlier)
    for image in images.values():
        remove_if_unused(image)
