"""From a leaf's spec to a finished plant: the blade with its maps, and the stalks and veins as tubes."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..cache import StageCache
from ..plant.finished import FinishedPlant, Part
from ..plant.materials import DRAFT_SIZE, Maps, Texture, is_painted, plain_material, textured_material_steps
from ..plant.request import Request
from ..steps import Progress, Steps, sub_steps
from .development.aging import aging_maps
from .mesh.blade import blade_mesh, tube_mesh
from .spec.leaf import LeafSpec
from .stages import draft_leaf_spec, grow_leaf_steps, has_grown_veins, vein_settings
from .texture.maps import paint_maps_steps
from .texture.pigments import color_now, vein_colors

BLADE = "Leaf"  # the role of its material
_PREVIEW_DETAIL = 40  # faces along the blade


@dataclass(frozen=True)
class LeafTexture(Texture):
    name: ClassVar[str] = "leaf"
    version: ClassVar[int] = 1

    leaf: LeafSpec
    size: int  # pixels

    @classmethod
    def of(cls, spec: LeafSpec, size: int) -> "LeafTexture":
        return cls(vein_settings(spec, "surface"), size)

    def paint_steps(self, cache: StageCache) -> Steps[Maps]:
        leaf = yield from sub_steps(grow_leaf_steps(self.leaf, cache), 0, 0)
        maps = yield from paint_maps_steps(leaf.spec, leaf.outline, leaf.veins, leaf.window, self.size, np.uint8)
        yield Progress(1)
        return maps | aging_maps(leaf, maps)


def finish_leaf_steps(spec: LeafSpec, request: Request) -> Steps[FinishedPlant]:
    shown = _preview_spec(spec, request.cache) if request.is_preview else spec
    leaf = yield from sub_steps(grow_leaf_steps(shown, request.cache), 0, 0.6, "Veins")
    yield Progress(0.6, "Blade")
    blade = blade_mesh(leaf)
    tubes = Part(tube_mesh(leaf), plain_material("Veins", color_now(spec.surface, vein_colors)))

    texture = LeafTexture.of(shown, spec.resolution)
    if request.is_preview and not is_painted(texture, request):
        texture = LeafTexture.of(shown, DRAFT_SIZE)
    work = textured_material_steps(BLADE, "aging_leaf", color_now(spec.surface), texture, request)
    material = yield from sub_steps(work, 0.65, 1, "Textures")
    return FinishedPlant(spec, [Part(blade, material), tubes], request.is_preview, leaf.outline.note)


def leaf_textures(spec: LeafSpec) -> dict[str, Texture]:
    """By the role of their materials."""
    return {BLADE: LeafTexture.of(spec, spec.resolution)}


def _preview_spec(spec: LeafSpec, cache: StageCache) -> LeafSpec:
    quick = spec if has_grown_veins(spec, cache) else draft_leaf_spec(spec)
    return quick.replace(blade={"detail": min(spec.blade.detail, _PREVIEW_DETAIL)})
