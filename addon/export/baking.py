"""A plain copy of a plant as it looks now, for other programs: no modifier, and materials of images alone."""

import contextlib
import io
from collections.abc import Iterator
from typing import Any

import bpy
import numpy as np
from PIL import Image

from ...core.arrays import Floats, lengths
from ...core.imaging.shading import tint_colors
from ...core.io.png import png_bytes
from ..compat import node_tree_of
from ..nodes.graph import Graph, output
from ..nodes.tree_modifiers import LIFE, WIND
from ..scene.materials import maps_of, packed_image, role_of
from ..scene.meshes import UV_MAP, put, values_of

WIND_UV = "Wind"


@contextlib.contextmanager
def scratch() -> Iterator[None]:
    """All data that is made meanwhile is removed at the end, and the selection is put back."""
    kinds = ("objects", "meshes", "materials", "images", "armatures", "actions", "node_groups")
    before = {each for kind in kinds for each in getattr(bpy.data, kind)}
    objects, scene = bpy.context.view_layer.objects, bpy.context.scene
    selected = list(objects.selected)
    active = objects.active
    frames = (scene.frame_start, scene.frame_end, scene.frame_current)
    try:
        for obj in selected:
            obj.select_set(False)
        yield
    finally:
        bpy.data.batch_remove([each for kind in kinds for each in getattr(bpy.data, kind) if each not in before])
        for obj in selected:
            obj.select_set(True)
        objects.active = active
        scene.frame_start, scene.frame_end, scene.frame_current = frames


def baked_copy(source: Any, mesh: Any, name: str, cuts_out: bool) -> Any:
    """`mesh`, under the modifiers of `source` but without wind, as a new object at the origin.

    With `cuts_out`, alpha is rounded, by which glTF and USD know to cut and not to blend.
    """
    posed = source.copy()
    posed.data, posed.parent, posed.hide_viewport = mesh, None, False
    posed.constraints.clear()
    posed.animation_data_clear()
    bpy.context.scene.collection.objects.link(posed)
    if wind := WIND.modifier(posed):
        posed.modifiers.remove(wind)
    if LIFE.modifier(posed):
        LIFE.set(posed, {"viewport_leaves": 1})
    plain = bpy.data.meshes.new_from_object(
        posed.evaluated_get(bpy.context.evaluated_depsgraph_get()),
        preserve_all_data_layers=True,
        depsgraph=bpy.context.evaluated_depsgraph_get(),
    )
    bpy.data.objects.remove(posed)
    slots = values_of(plain, "material_index")
    corners = values_of(plain, ".corner_vert")
    sizes = np.empty(len(plain.polygons), np.int32)
    plain.polygons.foreach_get("loop_total", sizes)
    for slot, material in enumerate(plain.materials):
        if material and role_of(material):
            plain.materials[slot] = _plain_material(
                material,
                plain,
                corners,
                np.repeat(slots == slot, sizes) if len(slots) else np.full(len(corners), not slot),
                cuts_out,
            )
    _add_wind_weights(plain, corners)
    for key in [
        each.name
        for each in plain.attributes
        if each.data_type in ("FLOAT", "FLOAT_VECTOR") and each.name != "position"
    ]:
        if key != "offset":
            plain.attributes.remove(plain.attributes[key])
    for key in list(plain.keys()):
        del plain[key]
    copy = bpy.data.objects.new(name, plain)
    plain.name, copy.scale = name, source.matrix_world.to_scale()
    bpy.context.scene.collection.objects.link(copy)
    return copy


def _add_wind_weights(mesh: Any, corners: np.ndarray) -> None:
    """U is how far a vertex bends with the trunk and its limb, and V how far with its twig and leaf.

    Both are from 0 to 1.
    """
    if "sway_limbs" in mesh.attributes and len(corners):
        limbs, twigs, flutter = (
            values_of(mesh, name).reshape(-1, 3) for name in ("sway_limbs", "sway_twigs", "flutter")
        )
        slow = 0.8 * values_of(mesh, "position")[:, 2].clip(0) ** 2 * limbs[:, 0] + lengths(limbs[:, 1:])
        weights = np.column_stack([slow, lengths(twigs) + (3 * lengths(flutter) if len(flutter) else 0)])
        put(
            mesh,
            WIND_UV,
            "FLOAT2",
            "CORNER",
            (weights / np.maximum(weights.max(axis=0), 1e-9)).astype(np.float32)[corners],
        )
        mesh.uv_layers.active = mesh.uv_layers[UV_MAP]


def _plain_material(material: Any, mesh: Any, corners: np.ndarray, is_own: np.ndarray, cuts_out: bool) -> Any:
    maps = maps_of(material)
    if "color" not in maps:
        return material
    color = maps["color"]
    if is_own.any() and color.packed_file and (pixels := _as_it_looks(maps, mesh, corners, is_own)) is not None:
        color = packed_image(f"{color.name}_baked_{len(bpy.data.images)}", png_bytes(pixels), is_data=False)
    plain: Any = bpy.data.materials.new(f"{role_of(material)} baked")
    graph = Graph(node_tree_of(plain))
    image = graph.add("ShaderNodeTexImage", image=color)
    inputs = dict[str, Any](Roughness=0.6)
    if color.depth == 32:
        is_sheer = role_of(material) == "Stem"
        inputs["Alpha"] = (
            graph.math("ROUND", output(image, "Alpha")) if cuts_out and not is_sheer else output(image, "Alpha")
        )
    if "normal" in maps:
        inputs["Normal"] = graph.add(
            "ShaderNodeNormalMap", {"Color": graph.add("ShaderNodeTexImage", image=maps["normal"])}
        )
    if "roughness" in maps:
        inputs["Roughness"] = graph.add("ShaderNodeTexImage", image=maps["roughness"])
    graph.add(
        "ShaderNodeOutputMaterial", {"Surface": graph.add("ShaderNodeBsdfPrincipled", {"Base Color": image, **inputs})}
    )
    return plain


def _as_it_looks(maps: dict[str, Any], mesh: Any, corners: np.ndarray, is_own: np.ndarray) -> Floats | None:
    """The colour map with the age, the season and the tints in it, or None if it stays as it is."""
    vertices = corners[is_own]
    youth, tints, turned = (
        values[vertices] if len(values := values_of(mesh, name)) else np.zeros(len(vertices))
        for name in ("youth", "tint", "turned")
    )
    if "age" in maps and youth.any():
        color = _pixels(maps["color"])
        births, bare = (_pixels(maps[name], color.shape) for name in ("age", "color_bare"))
        color[..., :3] += (bare[..., :3] - color[..., :3]) * (births[..., :1] > 1 - youth[0]) * births[..., 2:3]
        color[..., 3] *= births[..., 1] <= 1 - youth[0]
        return color
    if "color_autumn" not in maps or not (tints.any() or turned.any()):
        return None
    # Each variant takes on the colour of one share of the leaves, and those leaves move to it.
    color, uvs = _pixels(maps["color"]), values_of(mesh, UV_MAP)
    autumn = _pixels(maps["color_autumn"], color.shape)
    count = _variant_count(uvs[is_own, 0], tints)
    ranks = turned + 0.3 * tints
    groups = np.searchsorted(np.quantile(ranks, np.arange(1, count) / count), ranks)
    uvs[is_own, 0] = (
        uvs[is_own, 0] * count - np.floor(uvs[is_own, 0].reshape(-1, 4).mean(axis=1) * count).repeat(4) + groups
    ) / count
    put(mesh, UV_MAP, "FLOAT2", "CORNER", uvs)
    for group, (tile, late) in enumerate(
        zip(np.array_split(color, count, axis=1), np.array_split(autumn, count, axis=1), strict=True)
    ):
        if (chosen := groups == group).any():
            tile[..., :3] = tint_colors(tile[..., :3], late[..., :3], turned[chosen].mean(), tints[chosen].mean())
    return color


def _variant_count(us: Floats, tints: Floats) -> int:
    """Each leaf's card is centred on its variant, so the first variant's middle is half a variant's width.

    Baked cards have no tint.
    """
    return (
        round(0.5 / us[: len(us) // 16 * 16].reshape(-1, 16).mean(axis=1).min())
        if tints.any() and len(us) % 16 == 0
        else 1
    )


def _pixels(image: Any, shape: tuple[int, ...] | None = None) -> Floats:
    picture = Image.open(io.BytesIO(image.packed_file.data)).convert("RGBA")
    return np.asarray(picture.resize((shape[1], shape[0])) if shape else picture, np.float32) / 255
