"""Materials of images alone, for other programs."""

from collections.abc import Callable
from typing import Any

import bpy
import numpy as np

from ...core.arrays import Floats, Ints, Mask
from ...core.plant.finished import FROM_ABOVE
from ..compat import node_tree_of
from ..materials.changes import has_own_look, has_own_nodes
from ..materials.images import pixels_of
from ..materials.making import maps_of, role_of, shader_of
from ..materials.surfaces import main_shader
from ..nodes.graph import Graph, output
from ..scene.meshes import MATERIAL_SLOT, first_vertices, put, values_or_zeros
from .bark_ages import banded_maps, has_ages, move_to_bands
from .moments import colors_at, moment_of
from .own_materials import readable_copy
from .textures import Textures

_ROUGHNESS = 0.9  # without a map for it; a card of many leaves would else shine as one
_OF_TREES = ("Leaves", "Blossom")  # the roles that are so small in any picture that JPEG will do
_OPAQUE_DEPTHS = (8, 24, 48, 96)  # bits in a pixel that has no alpha


class Baker:
    """For all the meshes of one file, which then share their materials.

    With `cuts_out`, alpha is rounded, by which glTF and USD know to cut and not to blend.
    """

    def __init__(self, textures: Textures, cuts_out: bool) -> None:
        self._textures = textures
        self._cuts_out = cuts_out
        self._baked: dict[object, Any] = {}
        self._translucent: list[Any] = []

    def translucent(self) -> set[str]:
        """The names of those that let light through."""
        return {material.name for material in self._translucent}

    def bake(self, mesh: Any, has_flat_leaves: bool = False) -> None:
        slots = values_or_zeros(mesh, MATERIAL_SLOT, len(mesh.polygons), np.int32)
        for slot, material in enumerate(mesh.materials):
            if material and (slots == slot).any():
                mesh.materials[slot] = self._plain(material, mesh, slots == slot, has_flat_leaves)
        self._cull_level_cards(mesh, slots)

    def _plain(self, material: Any, mesh: Any, faces: Mask, is_flat: bool) -> Any:
        if not (role_of(material) and "color" in maps_of(material)):
            return self._once(material, lambda: readable_copy(material, self._textures, self._cuts_out))
        # Levels and variants have materials of their own, with the same images.
        look = material if has_own_look(material) else (role_of(material), maps_of(material)["color"])
        if has_ages(material, mesh) and not has_own_nodes(material):
            move_to_bands(mesh, faces)
            return self._once(look, lambda: self._bark(material, mesh, faces))
        moment = moment_of(material, mesh, faces)
        return self._once(
            (look, moment, is_flat), lambda: self._painted(material, colors_at(material, moment), is_flat)
        )

    def _once(self, key: object, make: Callable[[], Any]) -> Any:
        if key not in self._baked:
            self._baked[key] = make()
        return self._baked[key]

    def _bark(self, bark: Any, mesh: Any, faces: Mask) -> Any:
        role = str(role_of(bark))
        jpegs = banded_maps(bark, mesh, faces)
        images = {name: self._textures.of_jpeg(f"{role}_{name}", data, name != "color") for name, data in jpegs.items()}
        baked, graph = _new_material(role)
        color = graph.add("ShaderNodeTexImage", image=images.pop("color"))
        _add_surface(graph, _finish(graph, images) | {"Base Color": color})
        return baked

    def _painted(self, material: Any, colors: Floats | None, is_flat: bool) -> Any:
        """With these colours, or else its own."""
        role = str(role_of(material))
        maps = maps_of(material)
        shader = shader_of(material)
        has_alpha = maps["color"].depth not in _OPAQUE_DEPTHS
        is_on_tree = role in _OF_TREES and not has_own_look(material)

        def image_of(name: str, pixels: Floats | None = None) -> Any:
            if is_on_tree and not (name == "color" and has_alpha):
                pixels = pixels_of(maps[name]) if pixels is None else pixels
                return self._textures.of_opaque(f"{role}_{name}", pixels, name != "color")
            if pixels is None:
                return self._textures.of_image(f"{role}_{name}", maps[name])
            return self._textures.of_pixels(f"{role}_{name}", pixels if has_alpha else pixels[..., :3])

        baked, graph = _new_material(role)
        color = graph.add("ShaderNodeTexImage", image=image_of("color", colors))
        names = ["roughness"] if is_flat else ["normal", "roughness"]
        inputs = _finish(graph, {name: image_of(name) for name in names if name in maps})
        if has_alpha:
            alpha = output(color, "Alpha")
            is_cut = self._cuts_out and not (shader and shader.is_sheer)
            inputs["Alpha"] = graph.math("ROUND", alpha) if is_cut else alpha
        _add_surface(
            graph, inputs | (_plain_values(material) if has_own_nodes(material) else {}) | {"Base Color": color}
        )
        if shader and shader.is_translucent:
            self._translucent.append(baked)
        return baked

    def _cull_level_cards(self, mesh: Any, slots: Ints) -> None:
        """From below, the level card of a billboard would cut through the others."""
        is_level = values_or_zeros(mesh, FROM_ABOVE, len(mesh.vertices))[first_vertices(mesh)] > 0.5
        if is_level.any() and (both_sides := mesh.materials[slots[is_level][0]]):
            one_side = both_sides.copy()
            one_side.name = f"{both_sides.name} from above"
            one_side.use_backface_culling = True
            self._translucent += [one_side] * (both_sides in self._translucent)
            mesh.materials.append(one_side)
            put(mesh, MATERIAL_SLOT, "INT", "FACE", np.where(is_level, np.int32(len(mesh.materials) - 1), slots))


def drop_unused_slots(mesh: Any) -> None:
    """Some exporters would write their materials too."""
    slots = values_or_zeros(mesh, MATERIAL_SLOT, len(mesh.polygons), np.int32)
    used, renumbered = np.unique(slots.clip(0, len(mesh.materials) - 1), return_inverse=True)
    if len(used) < len(mesh.materials):
        materials = [mesh.materials[slot] for slot in used]
        mesh.materials.clear()
        for material in materials:
            mesh.materials.append(material)
        put(mesh, MATERIAL_SLOT, "INT", "FACE", renumbered.astype(np.int32))


def _new_material(name: str) -> tuple[Any, Graph]:
    baked = bpy.data.materials.new(f"{name} baked")
    return baked, Graph(node_tree_of(baked))


def _finish(graph: Graph, images: dict[Any, Any]) -> dict[str, Any]:
    """The inputs for the normal and the roughness, from those of their maps that there are."""
    nodes = {name: graph.add("ShaderNodeTexImage", image=image) for name, image in images.items()}
    inputs = {"Roughness": nodes.get("roughness", _ROUGHNESS)}
    if "normal" in nodes:
        inputs["Normal"] = graph.add("ShaderNodeNormalMap", {"Color": nodes["normal"]})
    return inputs


def _add_surface(graph: Graph, inputs: dict[str, Any]) -> None:
    graph.add("ShaderNodeOutputMaterial", {"Surface": graph.add("ShaderNodeBsdfPrincipled", inputs)})


def _plain_values(material: Any) -> dict[str, Any]:
    """Those that are typed into its Principled BSDF, such as Metallic."""
    shader = main_shader(material)
    sockets = shader.inputs if shader and shader.type == "BSDF_PRINCIPLED" else ()
    typed = [each for each in sockets if each.enabled and not each.is_linked and each.type in ("VALUE", "RGBA")]
    return {each.identifier: each.default_value for each in typed if each.identifier != "Alpha"}
