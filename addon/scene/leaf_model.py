"""A leaf's meshes and materials."""

import numpy as np

from ...core.arrays import Floats
from ...core.leaf import pigments
from ...core.leaf.aging import aging_maps
from ...core.leaf.blade import blade_mesh, tube_mesh
from ...core.leaf.grow import Leaf, drafted, growing_leaf, vein_key
from ...core.leaf.maps import painting
from ...core.leaf.spec import LeafSpec
from ...core.steps import Progress, Steps, part
from . import shaders
from .model import CACHE, Model, is_painted, painted_look, plain_look

ROLE = "Leaf"
DRAFT_SIZE = 320


def leaf_model(spec: LeafSpec, preview: bool) -> Steps[Model]:
    shown = drafted(spec) if preview and vein_key(spec) not in CACHE else spec
    if preview:
        shown = shown.replace(blade={"detail": min(spec.blade.detail, 40)})
    leaf = yield from part(growing_leaf(shown, CACHE), 0, 0.6, "Veins")
    yield Progress(0.6, "Blade")
    parts = [blade_mesh(leaf), tube_mesh(leaf)]

    settings = vein_key(shown), spec.surface
    size = spec.resolution if not preview or is_painted(ROLE, (*settings, spec.resolution)) else DRAFT_SIZE
    work = painted_look(
        ROLE, (*settings, size), pigments.color_now(spec.surface), shaders.aging_leaf, lambda: _maps(leaf, size)
    )
    blade = yield from part(work, 0.65, 1, "Textures")
    return Model(
        spec,
        parts,
        [blade, plain_look("Veins", pigments.color_now(spec.surface, pigments.vein_colors))],
        preview,
        leaf.outline.note,
    )


def _maps(leaf: Leaf, size: int) -> Steps[dict[str, Floats]]:
    maps = yield from painting(leaf.spec, leaf.outline, leaf.veins, leaf.window, size, np.uint8)
    return maps | aging_maps(leaf, maps)
