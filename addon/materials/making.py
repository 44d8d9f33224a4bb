"""The materials that Nervure makes, and brings up to date."""

from collections.abc import Callable, Sequence
from typing import Any

import bpy

from ...core.plant.finished import Material
from ..compat import node_tree_of
from ..nodes.graph import Graph, digest_of
from ..nodes.shaders import SHADERS, Shader
from ..nodes.shaders.parts import MAP_NODE
from .images import images_of, key_of, new_image, remove_if_unused

# What a material of ours stores.
_ROLE = "nervure_role"
_SHADER = "nervure_shader"
_VERSION = "nervure_shader_version"
AS_BUILT = "nervure_nodes"  # the digest of its nodes, by which an edit shows
VIEWPORT_ROUGHNESS = 0.8
_OWN_LEAF = "own_leaf"  # the shader that wears the user's image


def role_of(material: Any) -> str | None:
    """None for a user's own material."""
    return material.get(_ROLE)


def shader_name(material: Any) -> str:
    return material.get(_SHADER, "")


def shader_of(material: Any) -> Shader | None:
    return SHADERS.get(shader_name(material))


def wears_own_image(material: Any) -> bool:
    return shader_name(material) == _OWN_LEAF


def maps_of(material: Any) -> dict[str, Any]:
    nodes = material.node_tree.nodes if material.node_tree else ()
    return {
        node.name.removeprefix(MAP_NODE): node.image
        for node in nodes
        if node.name.startswith(MAP_NODE) and getattr(node, "image", None)
    }


def nodes_of_map(material: Any, name: str) -> list[Any]:
    """A shader that reads a map at two places has two."""
    return [node for node in material.node_tree.nodes if node.name.partition(".")[0] == MAP_NODE + name]


def image_worn(mesh: bpy.types.Mesh, roles: Sequence[str], name: str) -> Any:
    """A map of the mesh's material with one of these roles, if it still has one."""
    return next((maps_of(each).get(name) for each in mesh.materials if each and role_of(each) in roles), None)


def dress(earlier: Any, wanted: Material) -> bpy.types.Material:
    """A material with the wanted maps. It is the `earlier` one, or a copy of that if others use it too."""
    if earlier is None:
        material = _new_material(wanted)
    elif _shows(earlier, wanted):
        return earlier
    else:
        material = earlier.copy() if earlier.users > earlier.use_fake_user or earlier.library else earlier
        if needs_new_nodes(material):
            build_nodes(material, SHADERS[wanted.shader])
    _put_images(material, wanted)
    return material


def needs_new_nodes(material: Any) -> bool:
    """Whether its shader has a newer version. Nodes that the user has edited, or may have, are kept."""
    shader = shader_of(material)
    if shader is None or material.get(_VERSION, 1) >= shader.version:
        return False
    return material.get(AS_BUILT) == digest_of(material.node_tree)


def fresh_digest(build: Callable[[Graph], None]) -> str:
    """Of the nodes as this Blender builds them."""
    fresh = bpy.data.materials.new("Fresh")
    try:
        build(Graph(node_tree_of(fresh)))
        return digest_of(fresh.node_tree)
    finally:
        bpy.data.materials.remove(fresh)


def _shows(material: Any, wanted: Material) -> bool:
    """Whether it is up to date with these maps, and so can stay shared."""
    keys = {key_of(image) for image in maps_of(material).values()} - {None}
    return keys == {wanted.key} and not wanted.own_maps and not needs_new_nodes(material)


def _new_material(wanted: Material) -> bpy.types.Material:
    material = bpy.data.materials.new(wanted.role)
    material[_ROLE] = wanted.role
    material[_SHADER] = wanted.shader
    material.roughness = VIEWPORT_ROUGHNESS
    build_nodes(material, SHADERS[wanted.shader])
    return material


def build_nodes(material: Any, shader: Shader) -> None:
    """Each map keeps the image that it has."""
    images = maps_of(material)
    tree: Any = node_tree_of(material)
    graph = Graph(tree)
    shader.build(graph)
    graph.arrange()
    for name, image in images.items():
        for node in nodes_of_map(material, name):
            node.image = image
    if shader.displaces:
        material.displacement_method = "DISPLACEMENT"
    tree.nodes.active = tree.nodes.get(f"{MAP_NODE}color")  # for the solid viewport
    material[_VERSION] = shader.version
    material[AS_BUILT] = digest_of(tree)


def discard(material: Any) -> None:
    """Remove a material of ours that nothing uses now, and the images that were made for it alone."""
    if material and role_of(material) and not material.users:
        images = {getattr(node, "image", None) for node in material.node_tree.nodes}
        bpy.data.materials.remove(material)
        for image in images:
            remove_if_unused(image)


def _put_images(material: Any, wanted: Material) -> None:
    """An image that the user has put in a node stays."""
    material.diffuse_color = (*wanted.color, 1)[:4]
    images = images_of(wanted.key) | dict(wanted.own_maps)
    for name in dict.fromkeys([*images, *wanted.pngs]):
        for node in nodes_of_map(material, name):
            earlier = node.image
            if earlier is None or key_of(earlier) or name in wanted.own_maps:
                node.image = images[name] = images.get(name) or new_image(wanted, name)
                remove_if_unused(earlier)
