"""The stages of a leaf, in order."""

from dataclasses import dataclass

from ..arrays import Floats
from ..cache import StageCache
from ..errors import SpecError
from ..geometry.graph import VeinGraph
from ..geometry.polygons import Region
from ..imaging.raster import Window
from ..steps import Steps, complete, sub_steps
from .outline.compound import compound_outline, compound_veins, leaflet_length
from .outline.outline import Outline, outline_steps, stalk_lines
from .spec.leaf import LeafSpec
from .spec.outline import Leaflets
from .texture.maps import paint_maps_steps, validate_size
from .veins.venation import MAX_NODES, grow_veins_steps

PADDING = 0.015
MAX_IN_A_ROW = 64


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
    split, blade = 0.7 if spec.outline.shape == "transport" else 0, _one_blade(spec)
    outline = yield from sub_steps(cache.run(_outline_key(blade), lambda: outline_steps(blade)), 0, split)
    veins = yield from sub_steps(cache.run(vein_key(blade), lambda: grow_veins_steps(blade, outline)), split, 1)
    if spec.leaflets.count > 1:
        if (nodes := spec.leaflets.count * len(veins.positions)) > MAX_NODES:
            raise SpecError(
                f"The leaflets would have {nodes:,} nodes, and the limit is {MAX_NODES:,}. Lower veins.density."
            )
        outline, shown = _compound(spec, outline, cache)
        veins = cache.call(vein_key(spec), lambda leaflet=veins: compound_veins(leaflet, spec.leaflets, shown))  # type: ignore[misc]
    return Leaf(spec, outline.scaled(spec.length), veins.scaled(spec.length))


def outline_of(spec: LeafSpec) -> Outline:
    """At length 1."""
    return complete(unit_outline_steps(spec, StageCache()))


def check_count(count: int) -> None:
    if not 1 <= count <= MAX_IN_A_ROW:
        raise SpecError(f"The number of leaves must be from 1 to {MAX_IN_A_ROW}, not {count}.")


def draft_leaf_spec(spec: LeafSpec) -> LeafSpec:
    """A leaf that is quick to grow: its ribs alone, or failing those a few open veins."""
    if spec.outline.shape == "transport":
        spec = spec.replace(transport={"most_cells": min(spec.transport.most_cells, 300)})
    if spec.veins.pattern == "areoles":
        return spec.replace(development={"spacing": max(spec.development.spacing, 0.1), "moments": 20})
    if spec.has_ribs:
        return spec.replace(veins={"pattern": "none"})
    veins = {"pattern": "open", "density": 14, "steps": 2, "kill_distance": 0, "clearance": 0.6, "growth": "none"}
    return spec.replace(veins=veins | {"darts": 1})


def unit_outline_steps(spec: LeafSpec, cache: StageCache) -> Steps[Outline]:
    blade = _one_blade(spec)
    outline = yield from cache.run(_outline_key(blade), lambda: outline_steps(blade))
    return outline if spec.leaflets.count == 1 else _compound(spec, outline, cache)[0]


def _one_blade(spec: LeafSpec) -> LeafSpec:
    """Without what makes it compound. A leaflet has no stalk of the leaf's, and fewer veins for its smaller size."""
    if spec.leaflets.count == 1:
        return spec
    veins = {"density": max(2, min(1000, spec.veins.density * leaflet_length(spec.leaflets) ** 0.7))}
    return spec.replace(leaflets=Leaflets(), stalk={"length": 0}, veins=veins)


def _compound(spec: LeafSpec, leaflet: Outline, cache: StageCache) -> tuple[Outline, list[Region]]:
    return cache.call(
        _outline_key(spec), lambda: compound_outline(leaflet, spec.leaflets, spec.stalk, stalk_lines(spec))
    )


def vein_key(spec: LeafSpec) -> tuple[object, ...]:
    """All that the veins depend on."""
    return (*_outline_key(spec), spec.ribs, spec.veins)


def _outline_key(spec: LeafSpec) -> tuple[object, ...]:
    return (
        spec.seed,
        spec.outline,
        spec.lobes,
        spec.teeth,
        spec.stalk,
        spec.leaflets,
        spec.lsystem,
        spec.transport,
        spec.develops and spec.development,
    )
