"""Tells whether a mesh was edited by hand since it grew. An applied transform or a renamed UV map is no edit."""

import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.arrays import ranks_in_runs
from ...core.plant.applied import GROWN_AT, follows
from .applied import applied_to
from .meshes import MATERIAL_SLOT, UV_MAP, face_sizes, face_starts, main_uv_map, positions_of, values_of

# What Blender itself adds and drops, as on a trip through Edit Mode.
_INCIDENTAL = {"position", MATERIAL_SLOT, "sharp_face", "sharp_edge"}


def attribute_names(mesh: Any) -> list[str]:
    uv_map = main_uv_map(mesh)
    names = {UV_MAP if name == uv_map else name for name in mesh.attributes.keys() if name[0] != "."}  # noqa: SIM118
    return sorted(names - _INCIDENTAL)


def fingerprint(mesh: Any) -> str:
    """Changes when the mesh is modelled, unwrapped, painted or given other data. Files store it."""
    return _checksum(mesh, attribute_names(mesh), corners=slice(None))


def matches(mesh: Any, stored: str, names: Sequence[str]) -> bool:
    """Whether a mesh with attributes of these names would have the `stored` fingerprint, and no vertex has moved."""
    applied = applied_to(mesh)
    if GROWN_AT in mesh.attributes and not follows(applied, values_of(mesh, GROWN_AT), positions_of(mesh)):
        return False
    if _checksum(mesh, names, corners=slice(None)) == stored:
        return True
    # Some versions of Blender flip the faces when a mirror is applied, and some do not.
    sizes = face_sizes(mesh)
    flipped = face_starts(mesh).repeat(sizes) + -ranks_in_runs(sizes) % sizes.repeat(sizes)
    return _checksum(mesh, names, corners=flipped) == stored


def _checksum(mesh: Any, names: Sequence[str], corners: slice | np.ndarray) -> str:
    checksum = zlib.crc32(repr((len(mesh.edges), list(names))).encode())
    points = values_of(mesh, GROWN_AT if GROWN_AT in mesh.attributes else "position")
    uvs = values_of(mesh, main_uv_map(mesh))
    vertices = values_of(mesh, ".corner_vert")
    for values in (points, uvs[corners] if len(uvs) else uvs, vertices[corners], values_of(mesh, MATERIAL_SLOT)):
        checksum = zlib.crc32(values.data, checksum) if values.any() else checksum
    return f"{checksum:08x}"
