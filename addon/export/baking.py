"""Materials of images alone, for other programs, with the age, the season and the tints painted in."""

import functools
from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np

from ...core.arrays import Floats, Ints, Mask
from ...core.imaging.shading import resize
from ...core.plant.finished import VARIANT, VARIANTS
from ...core.plant.stills import paint_age, paint_season
from ..compat import node_tree_of
from ..materials.changes import has_own_nodes
from ..materials.images import pixels_of
from ..materials.looks import autumn_of, colors_of, has_seasons
from ..materials.making import maps_of, role_of, shader_of
from ..materials.surfaces import main_shader
from ..nodes.graph import Graph, output
from ..scene.meshes import face_sizes, first_vertices, put, texture_uv_map, values_of, values_or_zeros
from .bark_ages import bake_ages, has_ages
from .own_materials import readable_copy
from .textures import Textures

_ROUGHNESS = 0.6  # of a material that has no map for it
_OPAQUE_DEPTHS = (8, 24, 48, 96)  # bits in a pixel that has no alpha


def bake_materials(meshes: Sequence[Any], textures: Textures, cuts_out: bool) -> None:
    """With `cuts_out`, alpha is rounded, by which glTF and USD know to cut and not to blend."""
    copy_of = functools.cache(lambda material: readable_copy(material, textures, cuts_out))
    for mesh in meshes:
        slots = values_or_zeros(mesh, "material_index", len(mesh.polygons), np.int32)
        for slot, material in enumerate(mesh.materials):
            is_ours = material and role_of(material) and "color" in maps_of(material)
            if is_ours and has_ages(material, mesh) and not has_own_nodes(material):
                mesh.materials[slot] = _baked_bark(material, mesh, slots == slot, textures)
            elif is_ours:
                mesh.materials[slot] = _baked(material, mesh, slots == slot, textures, cuts_out)
            elif material:
                mesh.materials[slot] = copy_of(material)


def _baked_bark(bark: Any, mesh: Any, faces: Mask, textures: Textures) -> Any:
    pngs = bake_ages(bark, mesh, faces)
    images = {name: textures.of_png(f"{role_of(bark)}_{name}", png, name != "color") for name, png in pngs.items()}
    baked, graph = _new_material(str(role_of(bark)))
    color = graph.add("ShaderNodeTexImage", image=images.pop("color"))
    _add_surface(graph, _finish(graph, images) | {"Base Color": color})
    return baked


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


def _baked(material: Any, mesh: Any, faces: Mask, textures: Textures, cuts_out: bool) -> Any:
    role = role_of(material)
    maps = maps_of(material)
    is_edited = has_own_nodes(material)
    has_alpha = maps["color"].depth not in _OPAQUE_DEPTHS
    colors = _colors_now(material, mesh, faces)
    if colors is None and is_edited:
        colors = colors_of(material, tuple(maps["color"].size))
    if colors is None:
        image = textures.of_image(f"{role}_color", maps["color"])
    else:
        image = textures.of_pixels(f"{role}_color", colors if has_alpha else colors[..., :3])

    baked, graph = _new_material(str(role))
    color = graph.add("ShaderNodeTexImage", image=image)
    images = {name: textures.of_image(f"{role}_{name}", maps[name]) for name in ("normal", "roughness") if name in maps}
    inputs = _finish(graph, images)
    if has_alpha:
        shader = shader_of(material)
        alpha = output(color, "Alpha")
        inputs["Alpha"] = graph.math("ROUND", alpha) if cuts_out and not (shader and shader.is_sheer) else alpha
    inputs |= (_plain_values(material) if is_edited else {}) | {"Base Color": color}
    _add_surface(graph, inputs)
    return baked


def _plain_values(material: Any) -> dict[str, Any]:
    """Those that are typed into its Principled BSDF, such as Metallic."""
    shader = main_shader(material)
    sockets = shader.inputs if shader and shader.type == "BSDF_PRINCIPLED" else ()
    typed = [each for each in sockets if each.enabled and not each.is_linked and each.type in ("VALUE", "RGBA")]
    return {each.identifier: each.default_value for each in typed if each.identifier != "Alpha"}


def _colors_now(material: Any, mesh: Any, faces: Mask) -> Floats | None:
    """With the age or the season that these faces show, or None if they show neither."""
    maps = maps_of(material)
    size = tuple(maps["color"].size)
    vertices = first_vertices(mesh)[faces]
    youth, tints, turned = (
        values_or_zeros(mesh, name, len(mesh.vertices))[vertices] for name in ("youth", "tint", "turned")
    )
    if {"age", "color_bare"} <= maps.keys() and youth.any():
        colors = colors_of(material, size)
        births, bare = (resize(pixels_of(maps[name]), size) for name in ("age", "color_bare"))
        paint_age(colors, births, bare, age=1 - youth.max())
        return colors
    if has_seasons(material) and (tints.any() or turned.any()):
        colors = colors_of(material, size)
        autumn = autumn_of(material, colors) if turned.max() > 0 else colors
        counts = values_or_zeros(mesh, VARIANTS, len(faces), np.int32)[faces]
        tiles = paint_season(colors, autumn, max(counts.max(), 1), turned, tints)
        _move_to_tiles(mesh, np.flatnonzero(faces)[counts > 1], tiles[counts > 1], counts[counts > 1])
        return colors
    return None


def _move_to_tiles(mesh: Any, faces: Ints, tiles: Ints, counts: Ints) -> None:
    uv_map = texture_uv_map(mesh)
    if uv_map not in mesh.uv_layers:
        return
    shifts = np.zeros(len(mesh.polygons), np.float32)
    shifts[faces] = (tiles - values_or_zeros(mesh, VARIANT, len(shifts), np.int32)[faces]) / counts
    uvs = values_of(mesh, uv_map)
    uvs[:, 0] += np.repeat(shifts, face_sizes(mesh))
    put(mesh, uv_map, "FLOAT2", "CORNER", uvs)
