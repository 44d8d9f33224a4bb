"""A leaf's meshes and materials."""

import numpy as np

from ...core.arrays import Floats
from ...core.leaf.development.aging import aging_maps
from ...core.leaf.mesh.blade import blade_mesh, tube_mesh
from ...core.leaf.spec.leaf import LeafSpec
from ...core.leaf.stages import Leaf, draft_leaf_spec, grow_leaf_steps, vein_key
from ...core.leaf.texture import pigments
from ...core.leaf.texture.maps import paint_maps_steps
from ...core.steps import Progress, Steps, sub_steps
from ..nodes import shaders
from .model import CACHE, Model, is_painted, painted_look, plain_look

ROLE = "Leaf"
DRAFT_SIZE = 320


def leaf_model(spec: LeafSpec, preview: bool) -> Steps[Model]:
    shown = draft_leaf_spec(spec) if preview and vein_key(spec) not in CACHE else spec
    if preview:
        shown = shown.replace(blade={"detail": min(spec.blade.detail, 40)})
    leaf = yield from sub_steps(grow_leaf_steps(shown, CACHE), 0, 0.6, "Veins")
    yield Progress(0.6, "Blade")
    parts = [blade_mesh(leaf), tube_mesh(leaf)]

    settings = vein_key(shown), spec.surface
    size = spec.resolution if not preview or is_painted(ROLE, (*settings, spec.resolution)) else DRAFT_SIZE
    work = painted_look(
        ROLE, (*settings, size), pigments.color_now(spec.surface), shaders.aging_leaf, lambda: _maps(leaf, size)
    )
    blade = yield from sub_steps(work, 0.65, 1, "Textures")
    return Model(
        spec,
        parts,
        [blade, plain_look("Veins", pigments.color_now(spec.surface, pigments.vein_colors))],
        preview,
        leaf.outline.note,
    )


def _maps(leaf: Leaf, size: int) -> Steps[dict[str, Floats]]:
    maps = yield from paint_maps_steps(leaf.spec, leaf.outline, leaf.veins, leaf.window, size, np.uint8)
    return maps | aging_maps(leaf, maps)
