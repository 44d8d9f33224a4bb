"""Materials of images alone, for other programs, with the age, the season and the tints painted in."""

import io
from typing import Any

import bpy
import numpy as np
from PIL import Image

from ...core.arrays import Floats, Ints, Mask
from ...core.io.png import png_bytes
from ...core.plant.finished import VARIANT, VARIANTS
from ...core.plant.stills import paint_age, paint_season
from ..compat import node_tree_of
from ..nodes.graph import Graph, output
from ..scene.images import packed_image
from ..scene.materials import maps_of, role_of, shader_of
from ..scene.meshes import face_sizes, first_vertices, put, values_of, values_or_zeros
from .copies import texture_uv_map

_ROUGHNESS = 0.6  # of a material that has no map for it
_WITH_ALPHA = 32  # bits in a pixel


def bake_materials(mesh: Any, cuts_out: bool) -> None:
    """With `cuts_out`, alpha is rounded, by which glTF and USD know to cut and not to blend."""
    slots = values_or_zeros(mesh, "material_index", len(mesh.polygons), np.int32)
    for slot, material in enumerate(mesh.materials):
        if material and role_of(material) and "color" in (maps := maps_of(material)):
            pixels = _color_now(maps, mesh, slots == slot)
            if pixels is not None:
                name = f"{maps['color'].name}_baked_{len(bpy.data.images)}"
                maps["color"] = packed_image(name, png_bytes(pixels), is_data=False)
            shader = shader_of(material)
            is_sheer = shader is not None and shader.is_sheer
            mesh.materials[slot] = _plain_material(f"{role_of(material)} baked", maps, cuts_out and not is_sheer)


def _plain_material(name: str, maps: dict[str, Any], cuts_out: bool) -> Any:
    material = bpy.data.materials.new(name)
    graph = Graph(node_tree_of(material))
    color = graph.add("ShaderNodeTexImage", image=maps["color"])
    inputs = {"Base Color": color, "Roughness": _ROUGHNESS}
    if maps["color"].depth == _WITH_ALPHA:
        alpha = output(color, "Alpha")
        inputs["Alpha"] = graph.math("ROUND", alpha) if cuts_out else alpha
    if "normal" in maps:
        normal = graph.add("ShaderNodeTexImage", image=maps["normal"])
        inputs["Normal"] = graph.add("ShaderNodeNormalMap", {"Color": normal})
    if "roughness" in maps:
        inputs["Roughness"] = graph.add("ShaderNodeTexImage", image=maps["roughness"])
    graph.add("ShaderNodeOutputMaterial", {"Surface": graph.add("ShaderNodeBsdfPrincipled", inputs)})
    return material


def _color_now(maps: dict[str, Any], mesh: Any, faces: Mask) -> Floats | None:
    """The colour map as these faces show it, or None if that is as it is."""
    if not (faces.any() and maps["color"].packed_file):
        return None
    vertices = first_vertices(mesh)[faces]
    youth, tints, turned = (
        values_or_zeros(mesh, name, len(mesh.vertices))[vertices] for name in ("youth", "tint", "turned")
    )
    if "age" in maps and youth.any():
        color = _pixels(maps["color"])
        paint_age(color, _pixels(maps["age"], color), _pixels(maps["color_bare"], color), age=1 - youth[0])
        return color
    if "color_autumn" in maps and (tints.any() or turned.any()):
        color = _pixels(maps["color"])
        counts = values_or_zeros(mesh, VARIANTS, len(faces), np.int32)[faces]
        tiles = paint_season(color, _pixels(maps["color_autumn"], color), max(counts.max(), 1), turned, tints)
        _move_to_tiles(mesh, np.flatnonzero(faces)[counts > 1], tiles[counts > 1], counts[counts > 1])
        return color
    return None


def _move_to_tiles(mesh: Any, faces: Ints, tiles: Ints, counts: Ints) -> None:
    uv_map = texture_uv_map(mesh)
    if uv_map is None:
        return
    shifts = np.zeros(len(mesh.polygons), np.float32)
    shifts[faces] = (tiles - values_or_zeros(mesh, VARIANT, len(shifts), np.int32)[faces]) / counts
    uvs = values_of(mesh, uv_map)
    uvs[:, 0] += np.repeat(shifts, face_sizes(mesh))
    put(mesh, uv_map, "FLOAT2", "CORNER", uvs)


def _pixels(image: Any, like: Floats | None = None) -> Floats:
    """At the size of `like`, if that is given."""
    picture = Image.open(io.BytesIO(image.packed_file.data)).convert("RGBA")
    if like is not None:
        picture = picture.resize((like.shape[1], like.shape[0]))
    return np.asarray(picture, np.float32) / 255
