"""A stem's meshes and materials."""

import functools
from typing import Any

import bpy
import numpy as np

from ...core.geometry.mesh import Mesh
from ...core.stem import meshes
from ...core.stem.spec import StemSpec
from ...core.stem.stages import bundle_key, draft_stem_spec, grow_stem_steps
from ...core.stem.unrolling import palette
from ...core.steps import Progress, Steps, sub_steps
from ..nodes import shaders
from .meshes import positions_of, triangles_of
from .model import CACHE, Model, plain_look


def stem_model(spec: StemSpec, preview: bool) -> Steps[Model]:
    shown = draft_stem_spec(spec) if preview and bundle_key(spec) not in CACHE else spec
    stem = yield from sub_steps(grow_stem_steps(shown, CACHE), 0, 0.9, "Bundles")
    yield Progress(0.9, "Mesh")
    parts = [
        meshes.bundle_mesh(stem),
        meshes.primordium_mesh(stem),
        meshes.number_mesh(stem, _digits()),
        meshes.surface_mesh(stem),
    ]
    looks = [
        plain_look("Bundles", palette(stem)),
        plain_look("Primordia", (0.86, 0.88, 0.62)),
        plain_look("Numbers", (0.02, 0.02, 0.02), shaders.one_sided),
        plain_look("Stem", (0.74, 0.85, 0.66, spec.display.opacity), shaders.see_through),
    ]
    (a, b), regular = stem.connectivity, f"{stem.regularity:.0%} of the primordia follow it"
    return Model(
        spec, parts, looks, preview, f"Connectivity ({a},{b}): {regular}" if a else "No primordia are connected"
    )


@functools.cache
def _digits() -> list[Mesh]:
    """In Blender's own font."""
    text: Any = bpy.data.curves.new("Digit", "FONT")
    text.resolution_u, text.offset = 3, 0.012
    obj, digits = bpy.data.objects.new("Digit", text), []
    try:
        for digit in "0123456789":
            text.body = digit
            mesh: Any = obj.to_mesh()
            flat, triangles = positions_of(mesh)[:, :2], triangles_of(mesh)[0]
            flat = (flat - (flat.min(axis=0) + flat.max(axis=0)) / 2) / np.ptp(flat[:, 1])
            digits.append(Mesh.of_faces(np.insert(flat, 1, 0, axis=1), triangles, np.zeros_like(flat)))
    finally:
        bpy.data.batch_remove([obj, text])
    return digits
