"""The user's materials in a file. What Blender's exporters cannot read of their nodes is baked to an image."""

from typing import Any

from ..compat import node_tree_of
from ..materials.looks import colors_of
from ..materials.surfaces import main_shader, shaders_of, source_of
from .scratch import borrow_name
from .textures import Textures

_BAKED_SIZE = (1024, 1024)  # pixels
_FROM_THE_MESH = ("ATTRIBUTE", "VERTEX_COLOR")  # no flat picture can hold what these nodes give


def readable_copy(material: Any, textures: Textures, cuts_out: bool) -> Any:
    """It has the material's name, and images that are the export's own."""
    copy = material.copy()
    borrow_name(copy, material.name)
    if main_shader(material) is None:
        return copy
    for node in copy.node_tree.nodes:
        is_in_use = node.type == "TEX_IMAGE" and node.image and any(each.is_linked for each in node.outputs)
        if is_in_use and node.image.source in ("FILE", "GENERATED"):
            node.image = textures.of_image(node.image.name.rsplit(".", 1)[0], node.image)
    if not _is_readable(material):
        pixels = colors_of(material, _BAKED_SIZE)
        _show_image(copy, textures.of_pixels(f"{material.name}_color", pixels), pixels[..., 3].min() < 1, cuts_out)
    for node in [node for node in copy.node_tree.nodes if node.type.startswith("BSDF_")]:
        if node not in shaders_of(copy):
            copy.node_tree.nodes.remove(node)  # OBJ and USD take the first that they find, in use or not
    return copy


def _is_readable(material: Any) -> bool:
    """Whether it is one Principled BSDF, with a plain value or an image for its colour and its alpha."""
    tree = material.node_tree
    if any(node.type in _FROM_THE_MESH for node in tree.nodes):
        return True
    shader = main_shader(material)
    if shader.type != "BSDF_PRINCIPLED" or source_of(tree.get_output_node("CYCLES").inputs[0]).node != shader:
        return False
    sources = filter(None, (source_of(shader.inputs[name]) for name in ("Base Color", "Alpha")))
    return all(source.node.type == "TEX_IMAGE" for source in sources)


def _show_image(material: Any, image: Any, has_alpha: bool, cuts_out: bool) -> None:
    """Its Principled BSDF stays, with all its other inputs, and becomes the whole surface."""
    tree: Any = node_tree_of(material)
    shader = main_shader(material)
    if shader.type != "BSDF_PRINCIPLED":
        shader = tree.nodes.new("ShaderNodeBsdfPrincipled")
    for node in [node for node in tree.nodes if node.type == "OUTPUT_MATERIAL"]:
        tree.nodes.remove(node)
    tree.links.new(shader.outputs[0], tree.nodes.new("ShaderNodeOutputMaterial").inputs[0])
    picture = tree.nodes.new("ShaderNodeTexImage")
    picture.image = image
    tree.links.new(picture.outputs[0], shader.inputs["Base Color"])
    alpha = picture.outputs[1]
    if has_alpha and cuts_out:
        rounding = tree.nodes.new("ShaderNodeMath")
        rounding.operation = "ROUND"
        tree.links.new(alpha, rounding.inputs[0])
        alpha = rounding.outputs[0]
    if has_alpha:
        tree.links.new(alpha, shader.inputs["Alpha"])
