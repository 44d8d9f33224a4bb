"""Curve and text objects as polylines."""

from typing import Any

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.errors import SpecError
from ...core.leaf.outline.tracing import settings_from_lines
from .meshes import positions_of

TYPES = ("CURVE", "FONT")


def polylines(obj: Any) -> list[Floats]:
    """The object's lines in its own space, without fill or bevel. A closed one ends on its first point."""
    if obj.type not in TYPES:
        raise SpecError(f"{obj.name!r} is not a curve or a text.")
    data = obj.data.copy()
    copy = bpy.data.objects.new("Lines", data)
    try:
        data.bevel_mode = "ROUND"
        data.bevel_depth = 0
        data.extrude = 0
        if obj.type == "FONT" or data.dimensions == "2D":
            data.fill_mode = "NONE"
        mesh: Any = copy.to_mesh()
        points = positions_of(mesh).astype(float) if mesh else np.empty((0, 3))
        edges = np.empty((len(mesh.edges) if mesh else 0, 2), np.int32)
        if len(edges):
            mesh.edges.foreach_get("vertices", edges.ravel())
    finally:
        bpy.data.batch_remove([copy, data])
    # Each spline's points come in a run, and a closed one has an edge from its last back to its first.
    edges.sort(axis=1)
    breaks = np.setdiff1d(np.arange(1, len(points)), edges[edges[:, 1] - edges[:, 0] == 1, 1])
    closed = edges[edges[:, 1] - edges[:, 0] > 1, 0]
    runs = [run for run in np.split(np.arange(len(points)), breaks) if len(run) > 1]
    if not runs:
        raise SpecError(f"{obj.name!r} has no lines.")
    return [points[np.append(run, run[0]) if run[0] in closed else run] for run in runs]


def outline_settings(obj: Any) -> dict[str, Any]:
    """The changes that give a leaf this object's outline, as seen along the axis on which it is flattest."""
    lines = [line * np.array(obj.scale) for line in polylines(obj)]
    plane = np.delete(np.arange(3), 2 - np.ptp(np.vstack(lines), axis=0)[::-1].argmin())
    try:
        return settings_from_lines([line[:, plane] for line in lines], np.zeros(2))
    except SpecError as error:
        raise SpecError(f"{obj.name!r}: {error}") from None
