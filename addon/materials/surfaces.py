"""The colour and the alpha of any node material, as a picture over its UV square."""

from collections.abc import Iterator
from typing import Any

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.errors import SpecError
from ...core.imaging.shading import resize, to_linear, to_srgb
from .images import pixels_of

_CLEAR = "BSDF_TRANSPARENT"
_CARRIERS = ("MIX_SHADER", "ADD_SHADER", "REROUTE", "OUTPUT_MATERIAL", _CLEAR)  # these have no colour that shows
_ALPHA_NAMES = ("alpha", "opacity")
_SQUARE = ((0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0))


def main_shader(material: Any) -> Any:
    """The node that gives the surface its colour in a render, if there is one."""
    shaders = [node for node in shaders_of(material) if node.type not in _CARRIERS]
    return next((node for node in shaders if node.type == "BSDF_PRINCIPLED"), next(iter(shaders), None))


def source_of(socket: Any) -> Any:
    """The output that feeds an input, if one does."""
    while link := next((each for each in socket.links if not each.is_muted), None):
        if link.from_node.type != "REROUTE":
            return link.from_socket
        socket = link.from_node.inputs[0]
    return None


def surface_colors(material: Any, size: tuple[int, int], turned: float = 0) -> Floats:
    """(h, w, 3) in sRGB. `turned` is the attribute by which our own nodes know the season."""
    shader = main_shader(material)
    if shader is None:
        return _flat(to_srgb(np.array(material.diffuse_color[:3])), size)
    color = next((each for each in shader.inputs if each.type == "RGBA"), None)
    if shader.type == "GROUP" or color is None:
        return to_srgb(_bake(material, None, size, turned))
    return to_srgb(_values(material, color, size, turned))


def surface_alpha(material: Any, size: tuple[int, int]) -> Floats:
    """(h, w), from a mix with a transparent shader, and from an input for alpha."""
    alpha = np.ones(size[::-1], np.float32)
    shader = main_shader(material)
    for node in shaders_of(material):
        if node.type == "MIX_SHADER":
            is_clear = [bool(source) and source.node.type == _CLEAR for source in map(source_of, node.inputs[1:])]
            if any(is_clear):
                share = _values(material, node.inputs[0], size).mean(axis=2)
                alpha *= share if is_clear[0] else 1 - share
        elif node == shader:
            for socket in node.inputs:
                if socket.name.lower() in _ALPHA_NAMES:
                    alpha *= _values(material, socket, size).mean(axis=2)
    return alpha.clip(0, 1)


def shaders_of(material: Any) -> Iterator[Any]:
    """All nodes that lead to the surface as shaders."""
    has_nodes = material.node_tree and (bpy.app.version >= (5, 0, 0) or material.use_nodes)
    output = material.node_tree.get_output_node("CYCLES") if has_nodes else None
    sockets = [output.inputs[0]] if output else []
    while sockets:
        source = source_of(sockets.pop(0))
        if source and source.type == "SHADER":
            yield source.node
            sockets += [each for each in source.node.inputs if each.type == "SHADER"]


def _flat(value: Any, size: tuple[int, int]) -> Floats:
    return np.full((size[1], size[0], 3), value, np.float32)


def _values(material: Any, socket: Any, size: tuple[int, int], turned: float = 0) -> Floats:
    """(h, w, 3), linear. A plain value or a plain image needs no render."""
    source = source_of(socket)
    if source is None:
        return _flat(np.ravel(socket.default_value)[:3], size)
    image = source.node.image if source.node.type == "TEX_IMAGE" else None
    if image is None or source.node.inputs["Vector"].is_linked:
        return _bake(material, source, size, turned)
    pixels = resize(pixels_of(image), size)
    if source.identifier == "Alpha":
        return pixels[..., 3:].repeat(3, axis=2)
    return pixels[..., :3] if image.colorspace_settings.is_data else to_linear(pixels[..., :3])


def _bake(material: Any, source: Any, size: tuple[int, int], turned: float) -> Floats:
    """What this output of the material's nodes gives on a flat square. Without one, the diffuse colour."""
    if not hasattr(bpy.context.scene, "cycles"):
        raise SpecError(f"Reading the nodes of {material.name!r} needs Cycles. Enable it in Preferences > Add-ons.")
    image: Any = bpy.data.images.new("Bake", *size, float_buffer=True)
    copy = material.copy()
    square = _square(copy, turned)
    scene: Any = bpy.data.scenes.new("Bake")
    try:
        _aim_at(copy.node_tree, source, image)
        scene.render.engine = "CYCLES"
        scene.cycles.samples = 1
        scene.collection.objects.link(square)
        layer = scene.view_layers[0]
        layer.update()
        square.select_set(True, view_layer=layer)
        chosen = {"active_object": square, "object": square, "selected_objects": [square]}
        with bpy.context.temp_override(scene=scene, view_layer=layer, selected_editable_objects=[square], **chosen):
            bpy.ops.object.bake(type="EMIT" if source else "DIFFUSE", pass_filter={"COLOR"}, margin=0)
        pixels = np.empty((size[1], size[0], 4), np.float32)
        image.pixels.foreach_get(pixels.ravel())
    finally:
        bpy.data.batch_remove([scene, square, square.data, copy, image])
    return pixels[::-1, :, :3]


def _square(material: Any, turned: float) -> Any:
    mesh: Any = bpy.data.meshes.new("Bake")
    mesh.from_pydata(_SQUARE, [], [range(4)])
    mesh.uv_layers.new()
    mesh.attributes.new("turned", "FLOAT", "POINT").data.foreach_set("value", [turned] * 4)
    mesh.materials.append(material)
    return bpy.data.objects.new("Bake", mesh)


def _aim_at(tree: Any, source: Any, image: Any) -> None:
    """In a copy of the nodes that `source` is from. Cycles bakes into the active node's image."""
    for node in tree.nodes:
        if node.type == "UVMAP":
            node.uv_map = ""
    if source:
        same = next(each for each in tree.nodes[source.node.name].outputs if each.identifier == source.identifier)
        emission = tree.nodes.new("ShaderNodeEmission")
        tree.links.new(same, emission.inputs[0])
        tree.links.new(emission.outputs[0], tree.get_output_node("CYCLES").inputs[0])
    target = tree.nodes.new("ShaderNodeTexImage")
    target.image = image
    target.select = True
    tree.nodes.active = target
