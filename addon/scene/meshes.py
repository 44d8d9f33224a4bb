"""Writing arrays into a Blender mesh, and reading them from one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ...core.geometry.mesh import Mesh, join_attributes, join_face_attributes, join_meshes

UV_MAP = "UVMap"


def write_mesh(target: bpy.types.Mesh, parts: Sequence[Mesh]) -> None:
    """Replace the geometry in place. Each part gets the material slot of its index."""
    mesh = join_meshes([replace(part, attributes={}, face_attributes={}) for part in parts])
    slots = np.repeat(np.arange(len(parts), dtype=np.int32), [len(part.face_sizes) for part in parts])
    uv_map = main_uv_map(target)
    target.clear_geometry()
    target.vertices.add(len(mesh.positions))
    target.loops.add(len(mesh.corners))
    target.polygons.add(len(mesh.face_sizes))
    target.polygons.foreach_set("loop_start", mesh.face_starts)
    # Attributes take float32 and int32 arrays whole, several times faster than vertices and loops do.
    put(target, "position", "FLOAT_VECTOR", "POINT", mesh.positions)
    put(target, ".corner_vert", "INT", "CORNER", mesh.corners)
    put(target, "material_index", "INT", "FACE", slots)
    put(target, uv_map, "FLOAT2", "CORNER", mesh.uvs)
    for name, values in join_attributes(parts):
        put(target, name, "FLOAT_VECTOR" if values.ndim > 1 else "FLOAT", "POINT", values)
    for name, numbers in join_face_attributes(parts):
        put(target, name, "INT", "FACE", numbers)
    target.uv_layers.active = target.uv_layers[uv_map]
    target.uv_layers[uv_map].active_render = True
    target.update(calc_edges=True)
    for name in (".select_vert", ".select_edge", ".select_poly"):  # Blender selects all that is added, and saves that
        if name in target.attributes:
            target.attributes.remove(target.attributes[name])


def texture_uv_map(mesh: Any) -> str:
    """The name of the one that materials read, or would."""
    return next((layer.name for layer in mesh.uv_layers if layer.active_render), UV_MAP)


def main_uv_map(mesh: Any) -> str:
    """The name of the one that the plant grew with. The user may have renamed it, and added others."""
    return UV_MAP if UV_MAP in mesh.uv_layers or not mesh.uv_layers else mesh.uv_layers[0].name


def positions_of(data: Any) -> np.ndarray:
    return values_of(data, "position").reshape(-1, 3)


def values_of(data: Any, name: str) -> np.ndarray:
    """An attribute of numbers or vectors. It is empty if there is none."""
    attribute = data.attributes.get(name)
    if attribute is None:
        return np.empty(0, np.float32)
    size = {"FLOAT_VECTOR": (3,), "FLOAT2": (2,)}.get(attribute.data_type, ())
    values = np.empty((len(attribute.data), *size), np.int32 if attribute.data_type == "INT" else np.float32)
    attribute.data.foreach_get("vector" if size else "value", values.ravel())
    return values


def values_or_zeros(mesh: Any, name: str, shape: int | tuple[int, ...], dtype: type = np.float32) -> np.ndarray:
    """An attribute that the mesh may lack."""
    return values_of(mesh, name) if name in mesh.attributes else np.zeros(shape, dtype)


def face_sizes(mesh: Any) -> np.ndarray:
    sizes = np.empty(len(mesh.polygons), np.int32)
    mesh.polygons.foreach_get("loop_total", sizes)
    return sizes


def face_starts(mesh: Any) -> np.ndarray:
    """The first corner of each face."""
    starts = np.empty(len(mesh.polygons), np.int32)
    mesh.polygons.foreach_get("loop_start", starts)
    return starts


def first_vertices(mesh: Any) -> np.ndarray:
    """One vertex of each face."""
    return values_of(mesh, ".corner_vert").astype(int)[face_starts(mesh)]


def triangles_of(mesh: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each triangle: its vertices, its UVs and its material slot."""
    corners = np.empty((len(mesh.loop_triangles), 3), np.int32)
    slots = np.empty(len(mesh.loop_triangles), np.int32)
    mesh.loop_triangles.foreach_get("loops", corners.ravel())
    mesh.loop_triangles.foreach_get("material_index", slots)
    uv_map = mesh.uv_layers.active
    uvs = values_of(mesh, uv_map.name) if uv_map else np.zeros((len(mesh.loops), 2), np.float32)
    return values_of(mesh, ".corner_vert").astype(int)[corners], uvs[corners], slots


def put(target: Any, name: str, kind: Any, domain: Any, values: np.ndarray) -> None:
    attribute: Any = target.attributes.get(name) or target.attributes.new(name, kind, domain)
    attribute.data.foreach_set("vector" if values.ndim > 1 else "value", values.ravel())
