"""Writing arrays into a Blender mesh, and reading them from one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import bpy
import numpy as np

from ...core.arrays import Ints
from ...core.geometry.mesh import Mesh, edges_steps, join_attributes, join_face_attributes, join_meshes
from ...core.steps import Progress, Steps, complete, sub_steps

UV_MAP = "UVMap"
MATERIAL_SLOT = "material_index"  # Blender's own attribute of faces
_HEAVY = 1_000_000  # corners
_BYTES_IN_A_STEP = 45_000_000


@dataclass(frozen=True, eq=False)
class Joined:
    """Several parts as one mesh, ready to be written. Each part has the material slot of its index."""

    parts: Sequence[Mesh]
    mesh: Mesh  # without attributes
    slots: Ints
    starts: Ints
    edges: tuple[Ints, Ints] | None  # of a heavy mesh, for which Blender would take too long to find them

    @property
    def is_heavy(self) -> bool:
        return self.edges is not None


def join_steps(parts: Sequence[Mesh]) -> Steps[Joined]:
    mesh = join_meshes([replace(part, attributes={}, face_attributes={}) for part in parts])
    slots = np.repeat(np.arange(len(parts), dtype=np.int32), [len(part.face_sizes) for part in parts])
    edges = (yield from sub_steps(edges_steps(mesh), 1, 1)) if len(mesh.corners) > _HEAVY else None
    return Joined(parts, mesh, slots, mesh.face_starts, edges)


def write_mesh(target: bpy.types.Mesh, parts: Sequence[Mesh]) -> None:
    """Replace the geometry in place."""
    joined = complete(join_steps(parts))
    write_faces(target, joined)
    complete(write_attributes_steps(target, joined))


def write_faces(target: bpy.types.Mesh, joined: Joined) -> None:
    mesh = joined.mesh
    uv_map = main_uv_map(target)
    target.clear_geometry()
    target.vertices.add(len(mesh.positions))
    target.loops.add(len(mesh.corners))
    target.polygons.add(len(mesh.face_sizes))
    target.polygons.foreach_set("loop_start", joined.starts)
    # Attributes take float32 and int32 arrays whole, several times faster than vertices and loops do.
    put(target, "position", "FLOAT_VECTOR", "POINT", mesh.positions)
    put(target, ".corner_vert", "INT", "CORNER", mesh.corners)
    put(target, MATERIAL_SLOT, "INT", "FACE", joined.slots)
    put(target, uv_map, "FLOAT2", "CORNER", mesh.uvs)
    target.uv_layers.active = target.uv_layers[uv_map]
    target.uv_layers[uv_map].active_render = True
    if joined.edges:
        edges, of_corners = joined.edges
        target.edges.add(len(edges))
        put(target, ".edge_verts", "INT32_2D", "EDGE", edges.ravel())
        put(target, ".corner_edge", "INT", "CORNER", of_corners)
    target.update(calc_edges=not joined.edges)
    for name in (".select_vert", ".select_edge", ".select_poly"):  # Blender selects all that is added, and saves that
        if name in target.attributes:
            target.attributes.remove(target.attributes[name])


def write_attributes_steps(target: bpy.types.Mesh, joined: Joined) -> Steps[None]:
    """Blender draws the mesh anew after each step, so only a heavy mesh takes several."""
    written = _BYTES_IN_A_STEP if joined.is_heavy else -math.inf
    for name, values in join_attributes(joined.parts):
        if written >= _BYTES_IN_A_STEP:
            yield Progress(1)
            written = 0
        put(target, name, "FLOAT_VECTOR" if values.ndim > 1 else "FLOAT", "POINT", values)
        written += values.nbytes
    for name, numbers in join_face_attributes(joined.parts):
        put(target, name, "INT", "FACE", numbers)
    target.update_tag()


def read_mesh(data: Any, uv_map: str, of_vertices: Sequence[str] = (), of_faces: Sequence[str] = ()) -> Mesh:
    """With these attributes, of which one that it lacks is a 0 for each."""
    return Mesh(
        positions_of(data),
        values_of(data, ".corner_vert").astype(np.int32, copy=False),
        face_sizes(data),
        values_or_zeros(data, uv_map, (len(data.loops), 2)),
        {name: values_or_zeros(data, name, len(data.vertices)) for name in of_vertices},
        face_attributes={name: values_or_zeros(data, name, len(data.polygons), np.int32) for name in of_faces},
    )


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
