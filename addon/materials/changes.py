"""What has happened to a material since Nervure made it."""

from typing import Any

import bpy

from ..compat import node_tree_of
from ..nodes.graph import digest_of, settings_of
from .images import has_been_painted, is_missing, key_of
from .making import AS_BUILT, VIEWPORT_ROUGHNESS, fresh_digest, maps_of, role_of, shader_of, wears_own_image


def users_images(material: Any) -> list[Any]:
    """Those in its nodes that Nervure has not made."""
    images = (getattr(node, "image", None) for node in getattr(material.node_tree, "nodes", ()))
    return [image for image in images if image and not key_of(image)]


def has_lost_maps(material: Any) -> bool:
    """Whether regrowing would paint some of its images again."""
    return any(key_of(image) and is_missing(image) for image in maps_of(material).values())


def has_own_nodes(material: Any) -> bool:
    """Whether the user has made its nodes, or has edited ours, or may have."""
    shader = shader_of(material)
    if shader is None or "color" not in maps_of(material):
        return True
    digest = digest_of(material.node_tree)
    if digest == material.get(AS_BUILT):
        return False
    # The first release noted no digest, and another version of Blender may give another.
    return all(digest != fresh_digest(build) for build in (shader.build, shader.first_build) if build)


def has_own_look(material: Any) -> bool:
    """Whether it shows something else than the settings say, by its nodes or by its images."""
    if has_own_nodes(material):
        return True
    images = maps_of(material).values()
    return not wears_own_image(material) and any(_is_users(image) for image in images)


def holds_work(material: Any) -> bool:
    """Whether anything of the user's would be lost with it."""
    if has_own_look(material) or material.name.split(".")[0] != role_of(material):
        return True
    if material.animation_data or material.node_tree.animation_data:
        return True
    fresh: Any = bpy.data.materials.new("Fresh")
    try:
        node_tree_of(fresh)
        fresh.roughness = VIEWPORT_ROUGHNESS
        fresh.diffuse_color = material.diffuse_color
        fresh.displacement_method = material.displacement_method
        return settings_of(material, bpy.types.ID) != settings_of(fresh, bpy.types.ID)
    finally:
        bpy.data.materials.remove(fresh)


def _is_users(image: Any) -> bool:
    return not key_of(image) or (not is_missing(image) and has_been_painted(image))
