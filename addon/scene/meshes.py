"""Writing arrays into a Blender mesh, and telling whether it was changed since."""

import zlib
from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np

from ...core.geometry.mesh import Mesh, joined

UV_MAP = "UVMap"
# What Blender itself adds and drops, as on a trip through Edit Mode.
_INCIDENTAL = {"position", "material_index", "sharp_face", "sharp_edge"}


def write_mesh(target: bpy.types.Mesh, parts: Sequence[Mesh]) -> None:
    """Replace the geometry in place. Each part gets the material slot of its index."""
    mesh = joined(parts)
    slots = np.repeat(np.arange(len(parts), dtype=np.int32), [len(part.face_sizes) for part in parts])
    target.clear_geometry()
    target.vertices.add(len(mesh.positions))
    target.loops.add(len(mesh.corners))
    target.polygons.add(len(mesh.face_sizes))
    target.polygons.foreach_set("loop_start", mesh.face_starts)
    # Attributes take float32 and int32 arrays whole, several times faster than vertices and loops do.
    _put(target, "position", "FLOAT_VECTOR", "POINT", mesh.positions)
    _put(target, ".corner_vert", "INT", "CORNER", mesh.corners)
    _put(target, "material_index", "INT", "FACE", slots)
    _put(target, UV_MAP, "FLOAT2", "CORNER", mesh.uvs)
    for name, values in mesh.attributes.items():
        _put(target, name, "FLOAT_VECTOR" if values.ndim > 1 else "FLOAT", "POINT", values)
    target.uv_layers.active = target.uv_layers[UV_MAP]
    target.uv_layers[UV_MAP].active_render = True
    target.update(calc_edges=True)


def fingerprint(mesh: bpy.types.Mesh) -> str:
    """Changes when the mesh is modelled, unwrapped, painted or given other data."""
    names = sorted({name for name in mesh.attributes.keys() if name[0] != "."} - _INCIDENTAL)  # noqa: SIM118
    checksum = zlib.crc32(repr((len(mesh.edges), names)).encode())
    for name, field, dtype, size in (
        ("position", "vector", np.float32, 3 * len(mesh.vertices)),
        (UV_MAP, "vector", np.float32, 2 * len(mesh.loops)),
        (".corner_vert", "value", np.int32, len(mesh.loops)),
        ("material_index", "value", np.int32, len(mesh.polygons)),
    ):
        values = np.zeros(size, dtype)
        attribute: Any = mesh.attributes.get(name)
        if attribute and size:
            attribute.data.foreach_get(field, values)
        checksum = zlib.crc32(values.data, checksum)
    return f"{checksum:08x}"


def positions_of(mesh: bpy.types.Mesh) -> np.ndarray:
    values = np.empty((len(mesh.vertices), 3), np.float32)
    mesh.vertices.foreach_get("co", values.ravel())
    return values


def _put(target: bpy.types.Mesh, name: str, kind: Any, domain: Any, values: np.ndarray) -> None:
    attribute: Any = target.attributes.get(name) or target.attributes.new(name, kind, domain)
    attribute.data.foreach_set("vector" if values.ndim > 1 else "value", values.ravel())
