"""A few variants of a leaf side by side in one set of maps, and the card that wears them."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from ...cache import StageCache
from ...geometry.curves import resample
from ...geometry.mesh import Mesh, join_meshes
from ...imaging.raster import Window
from ...plant.materials import Maps, Texture
from ...randomness import SEEDS
from ...steps import Steps, complete, sub_steps
from ..mesh.blade import blade_mesh, card, flat_blade, tube_graph, tube_mesh
from ..outline.outline import Outline
from ..spec.leaf import Blade, LeafSpec, Surface
from ..stages import DENSITIES, PADDING, grow_leaf_steps, unit_outline_steps, vein_settings
from .maps import paint_maps_steps

_AUTUMN = 0.72  # the season of the colours that a tree turns to
_AUTUMN_SIZE = 256  # pixels
_PIXELS_BETWEEN_VEINS = 11
_MOST_STEPS = 2.8  # of growth between two veins
_SLOWEST_PACE = 0.5  # of isogonic growth
_MARGIN_SPACING = 0.01  # leaf lengths, between the points that a card must cover
_MOST_DETAIL = 40  # faces along a full blade
_GROWING_SHARE = 0.8  # of the time for one variant


@dataclass(frozen=True)
class Atlas(Texture):
    name: ClassVar[str] = "atlas"
    version: ClassVar[int] = 1

    leaf: LeafSpec  # the first variant; the others have the next seeds
    count: int
    size: int  # of each variant's longer side, in pixels

    @classmethod
    def of(cls, spec: LeafSpec, count: int, size: int) -> Self:
        """Veins too fine for the maps to show are not grown, nor are the rest in finer steps than they show."""
        veins = spec.veins
        finest = size / _PIXELS_BETWEEN_VEINS * max(veins.clearance, veins.kill_distance)
        coarser = {"density": max(DENSITIES[0], min(veins.density, finest)), "steps": min(veins.steps, _MOST_STEPS)}
        if veins.growth == "isogonic":
            coarser["pace"] = max(veins.pace, _SLOWEST_PACE)
        return cls(vein_settings(spec, "surface").replace(length=1, veins=coarser), count, size)

    def variants(self) -> list[LeafSpec]:
        return [self.leaf.replace(seed=(self.leaf.seed + index) % SEEDS) for index in range(self.count)]

    def outlines_steps(self, cache: StageCache) -> Steps[list[Outline]]:
        return cache.run_steps(_outlines_steps, self, cache)

    def paint_steps(self, cache: StageCache) -> Steps[Maps]:
        window = window_of((yield from self.outlines_steps(cache)))
        tiles = []
        for index, spec in enumerate(self.variants()):
            work = self._tile_steps(spec, window, cache)
            tiles.append((yield from sub_steps(work, index / self.count, (index + 1) / self.count)))
        return {name: np.concatenate([tile.pop(name) for tile in tiles], axis=1) for name in list(tiles[0])}

    def card_steps(self, blade: Blade, cache: StageCache) -> Steps[Mesh]:
        """One card that fits all variants. Its UVs span one of them."""
        outlines = yield from self.outlines_steps(cache)
        return cache.call(_card_for, outlines, blade, self.leaf.stalk.length > 0)

    def blade_steps(self, blade: Blade, cache: StageCache) -> Steps[Mesh]:
        """The first variant's full blade and stalk, in the card's place."""
        window = window_of((yield from self.outlines_steps(cache)))
        light = blade.replace(form="blade", detail=min(blade.detail, _MOST_DETAIL))
        leaf = yield from grow_leaf_steps(self.leaf.replace(blade=light), cache)
        surface = blade_mesh(leaf)
        stalks = tube_mesh(leaf)
        surface_uvs = window.uvs(flat_blade(leaf)[0])[surface.corners]
        stalk_uvs = window.uvs(tube_graph(leaf).positions)[stalks.nodes[stalks.corners]]
        whole = join_meshes([surface, stalks])
        foot = stalks.positions[stalks.nodes == 0].mean(axis=0) if self.leaf.stalk.length else 0
        uvs = np.vstack([surface_uvs, stalk_uvs]).astype(np.float32)
        return replace(whole, positions=whole.positions - foot, uvs=uvs, attributes={})

    def _tile_steps(self, spec: LeafSpec, window: Window, cache: StageCache) -> Steps[Maps]:
        leaf = yield from sub_steps(grow_leaf_steps(spec, cache), 0, _GROWING_SHARE)
        work = paint_maps_steps(spec, leaf.outline, leaf.veins, window, self.size, np.uint8)
        maps = yield from sub_steps(work, _GROWING_SHARE, 1)
        in_autumn = spec.replace(surface=autumn_surface(spec.surface))
        work = paint_maps_steps(in_autumn, leaf.outline, leaf.veins, window, min(self.size, _AUTUMN_SIZE), np.uint8)
        return maps | {"color_autumn": complete(work)["color"][..., :3]}


def autumn_surface(surface: Surface) -> Surface:
    return surface.replace(season=max(_AUTUMN, surface.season))


def image_card(spec: LeafSpec, aspect: float) -> Mesh:
    """A card for a whole image of this width over height, with the leaf's foot at the middle of its bottom."""
    corners = np.array([(-aspect / 2, 0), (aspect / 2, 1)])
    return card(corners, Window.around(corners, 0), spec.blade)


def _outlines_steps(atlas: Atlas, cache: StageCache) -> Steps[list[Outline]]:
    outlines = []
    for spec in atlas.variants():
        outlines.append((yield from sub_steps(unit_outline_steps(spec, cache), 0, 0)))
    return outlines


def _card_for(outlines: list[Outline], blade: Blade, has_stalk: bool) -> Mesh:
    margins = [resample(np.vstack([ring, ring[:1]]), _MARGIN_SPACING) for outline in outlines for ring in outline.rings]
    points = np.vstack([*(outline.points() for outline in outlines), *margins])
    return card(points, window_of(outlines), blade, has_stalk)


def window_of(outlines: list[Outline]) -> Window:
    """Around all of them, with the midrib in its middle."""
    points = np.vstack([outline.points() for outline in outlines])
    return Window.around(np.vstack([points, points * (-1, 1)]), PADDING)
