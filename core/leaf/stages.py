"""The stages of a leaf, in order: the outline of one blade, its veins, and for a compound leaf their copies."""

from dataclasses import dataclass

from ..arrays import Floats
from ..cache import StageCache
from ..errors import SpecError
from ..geometry.graph import VeinGraph
from ..geometry.polygons import Region
from ..imaging.raster import Window
from ..spec.base import keep_only
from ..steps import Steps, complete, sub_steps
from .outline.compound import compound_outline, compound_veins, leaflet_length
from .outline.outline import Outline, outline_steps, stalk_lines
from .spec.leaf import LeafSpec
from .spec.outline import Leaflets
from .spec.veins import Veins
from .texture.maps import paint_maps_steps, validate_size
from .veins.venation import MAX_NODES, grow_veins_steps

PADDING = 0.015  # of the leaf's size, around it in its maps
MAX_IN_A_ROW = 64
DENSITIES = (2, 1000)  # of the veins, as the setting allows

# The settings that each stage reads.
_OUTLINE_SETTINGS = ("seed", "outline", "lobes", "teeth", "stalk", "leaflets", "lsystem", "transport")
_VEIN_SETTINGS = (*_OUTLINE_SETTINGS, "ribs", "veins")

_LEAFLET_DENSITY_EXPONENT = 0.7  # of a leaflet's length; at 1, its veins would lie as far apart as a whole blade's
_DRAFT_CELLS = 300
_DRAFT_AREOLE_SPACING = 0.1
_DRAFT_MOMENTS = 20
_DRAFT_VEINS = {
    "pattern": "open",
    "growth": "none",
    "density": 14,
    "steps": 2,
    "kill_distance": 0,
    "clearance": 0.6,
    "darts": 1,
}


@dataclass(frozen=True, eq=False)
class Leaf:
    spec: LeafSpec
    outline: Outline
    veins: VeinGraph

    @property
    def window(self) -> Window:
        """The square of the plane that the maps show."""
        return frame_of(self.outline).squared()

    def maps(self, size: int | None = None) -> dict[str, Floats]:
        """Square images, top row first, as floats in 0..1.

        `color` has alpha. `underside` and `translucency` are sRGB like it, `normal` has green up, and `height` and
        `roughness` are grey.
        """
        size = validate_size(self.spec.resolution if size is None else size)
        return complete(paint_maps_steps(self.spec, self.outline, self.veins, self.window, size))


def frame_of(outline: Outline) -> Window:
    return Window.around(outline.points(), PADDING)


def grow_leaf(spec: LeafSpec) -> Leaf:
    """The leaf of a spec, in metres, with its base at the origin and its apex toward +y."""
    if not isinstance(spec, LeafSpec):
        raise SpecError(f'grow_leaf takes a leaf spec, such as preset("leaf", "poplar"), not {spec!r:.60}.')
    return complete(grow_leaf_steps(spec, StageCache()))


def grow_leaf_steps(spec: LeafSpec, cache: StageCache) -> Steps[Leaf]:
    blade = one_blade(spec)
    outline_share = 0.7 if spec.outline.shape == "transport" else 0  # of the progress
    outline = yield from sub_steps(_blade_outline_steps(blade, cache), 0, outline_share)
    veins = yield from sub_steps(cache.run_steps(_blade_veins_steps, vein_settings(blade), cache), outline_share, 1)
    if spec.leaflets.count > 1:
        if (nodes := spec.leaflets.count * len(veins.positions)) > MAX_NODES:
            raise SpecError(
                f"The leaflets would have {nodes:,} nodes, and the limit is {MAX_NODES:,}. Lower veins.density."
            )
        settings = keep_only(spec, *_OUTLINE_SETTINGS)
        veins = cache.call(_compound_veins, veins, outline, settings, cache)
        outline, _ = cache.call(_compound_outline, outline, settings)
    return Leaf(spec, outline.scaled(spec.length), veins.scaled(spec.length))


def outline_of(spec: LeafSpec) -> Outline:
    """At length 1."""
    return complete(unit_outline_steps(spec, StageCache()))


def unit_outline_steps(spec: LeafSpec, cache: StageCache) -> Steps[Outline]:
    outline = yield from _blade_outline_steps(one_blade(spec), cache)
    if spec.leaflets.count > 1:
        outline, _ = cache.call(_compound_outline, outline, keep_only(spec, *_OUTLINE_SETTINGS))
    return outline


def vein_settings(spec: LeafSpec, *others: str) -> LeafSpec:
    """With only the settings that the outline and the veins depend on, and any others that are named."""
    development = ["development"] if spec.develops else []
    return keep_only(spec, *_VEIN_SETTINGS, *development, *others)


def has_grown_veins(spec: LeafSpec, cache: StageCache) -> bool:
    return cache.holds(_blade_veins_steps, vein_settings(one_blade(spec)), cache)


def draft_leaf_spec(spec: LeafSpec) -> LeafSpec:
    """A leaf that is quick to grow: its ribs alone, or failing those a few open veins."""
    if spec.outline.shape == "transport":
        spec = spec.replace(transport={"most_cells": min(spec.transport.most_cells, _DRAFT_CELLS)})
    if spec.veins.pattern == "areoles":
        spacing = max(spec.development.spacing, _DRAFT_AREOLE_SPACING)
        return spec.replace(development={"spacing": spacing, "moments": _DRAFT_MOMENTS})
    return spec.replace(veins={"pattern": "none"} if spec.has_ribs or spec.follows_front else _DRAFT_VEINS)


def check_count(count: int) -> None:
    if not 1 <= count <= MAX_IN_A_ROW:
        raise SpecError(f"The number of plants must be from 1 to {MAX_IN_A_ROW}, not {count}.")


def one_blade(spec: LeafSpec) -> LeafSpec:
    """Without what makes it compound. A leaflet has no stalk of the leaf's, and fewer veins for its smaller size."""
    if spec.leaflets.count == 1:
        return spec
    least, most = DENSITIES
    density = spec.veins.density * leaflet_length(spec.leaflets) ** _LEAFLET_DENSITY_EXPONENT
    return spec.replace(leaflets=Leaflets(), stalk={"length": 0}, veins={"density": max(least, min(most, density))})


def _blade_outline_steps(blade: LeafSpec, cache: StageCache) -> Steps[Outline]:
    settings = keep_only(blade, *_OUTLINE_SETTINGS)
    if blade.develops:
        # Of the veins, the outline needs to know only that they are areoles, with which it develops.
        veins = Veins(pattern="areoles") if blade.veins.pattern == "areoles" else settings.veins
        settings = settings.replace(development=blade.development, veins=veins)
    return cache.run_steps(outline_steps, settings)


def _blade_veins_steps(blade: LeafSpec, cache: StageCache) -> Steps[VeinGraph]:
    outline = yield from _blade_outline_steps(blade, cache)
    return (yield from grow_veins_steps(blade, outline))


def _compound_outline(leaflet: Outline, spec: LeafSpec) -> tuple[Outline, list[Region]]:
    return compound_outline(leaflet, spec.leaflets, spec.stalk, stalk_lines(spec))


def _compound_veins(veins: VeinGraph, leaflet: Outline, spec: LeafSpec, cache: StageCache) -> VeinGraph:
    _, regions = cache.call(_compound_outline, leaflet, spec)
    return compound_veins(veins, spec.leaflets, regions)
