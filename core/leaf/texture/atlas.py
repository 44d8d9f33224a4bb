"""A few variants of a leaf side by side in one set of maps, and the card that wears them."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ...cache import StageCache
from ...geometry.curves import resample
from ...geometry.mesh import Mesh, join_meshes
from ...imaging.raster import Window
from ...steps import Steps, complete, sub_steps
from ..mesh.blade import blade_mesh, card, flat_blade, tube_graph, tube_mesh
from ..outline.outline import Outline
from ..spec.leaf import LeafSpec
from ..stages import PADDING, grow_leaf_steps, unit_outline_steps, vein_key
from .maps import paint_maps_steps

AUTUMN = 0.72  # the season of the colours that a tree turns to
_AUTUMN_SIZE = 256
_PIXELS_BETWEEN_VEINS = 11


@dataclass(frozen=True)
class Atlas:
    variants: tuple[LeafSpec, ...]
    size: int  # of each variant's longer side, in pixels

    @classmethod
    def of(cls, spec: LeafSpec, count: int, size: int) -> "Atlas":
        """Veins too fine for the maps to show are not grown, nor are the rest in finer steps than they show."""
        veins = spec.veins
        finest = size / _PIXELS_BETWEEN_VEINS * max(veins.clearance, veins.kill_distance)
        spec = spec.replace(
            length=1, veins={"density": max(2, min(veins.density, finest)), "steps": min(veins.steps, 2.8)}
        )
        if veins.growth == "isogonic":
            spec = spec.replace(veins={"pace": max(veins.pace, 0.5)})
        return cls(tuple(spec.replace(seed=(spec.seed + index) % 1_000_000) for index in range(count)), size)

    def key(self) -> tuple[object, ...]:
        """All that the maps depend on."""
        return vein_key(self.variants[0]), self.variants[0].surface, len(self.variants), self.size

    def card(self, cache: StageCache) -> Steps[Mesh]:
        """Its UVs span one variant."""
        blade = self.variants[0].blade
        outlines = yield from self._outlines(cache)

        def make() -> Mesh:
            lines = [np.vstack([ring, ring[:1]]) for outline in outlines for ring in outline.rings]
            points = np.vstack([*(outline.points() for outline in outlines), *(resample(line, 0.01) for line in lines)])
            return card(points, _window(outlines), blade, self.variants[0].stalk.length > 0)

        return cache.call((outlines, blade), make)

    def blade(self, cache: StageCache) -> Steps[Mesh]:
        """The first variant's full blade and stalk, in the card's place."""
        spec = self.variants[0]
        window = _window((yield from self._outlines(cache)))
        leaf = yield from grow_leaf_steps(
            spec.replace(blade={"form": "blade", "detail": min(spec.blade.detail, 40)}), cache
        )
        blade, stalks = blade_mesh(leaf), tube_mesh(leaf)
        on_stalks = window.uvs(tube_graph(leaf).positions)[stalks.nodes[stalks.corners]]
        uvs = np.vstack([window.uvs(flat_blade(leaf)[0])[blade.corners], on_stalks]).astype(np.float32)
        whole = join_meshes([blade, stalks])
        foot = stalks.positions[stalks.nodes == 0].mean(axis=0) if spec.stalk.length else 0
        return replace(whole, positions=whole.positions - foot, uvs=uvs, attributes={})

    def paint_steps(self, cache: StageCache) -> Steps[dict[str, Floats]]:
        """The maps, as bytes."""
        window = _window((yield from self._outlines(cache)))
        tiles = []
        count = len(self.variants)
        for index, spec in enumerate(self.variants):
            leaf = yield from sub_steps(grow_leaf_steps(spec, cache), index / count, (index + 0.8) / count)
            work = paint_maps_steps(spec, leaf.outline, leaf.veins, window, self.size, np.uint8)
            tiles.append((yield from sub_steps(work, (index + 0.8) / count, (index + 1) / count)))
            late = spec.replace(surface={"season": max(AUTUMN, spec.surface.season)})
            work = paint_maps_steps(late, leaf.outline, leaf.veins, window, min(self.size, _AUTUMN_SIZE), np.uint8)
            tiles[-1]["color_autumn"] = complete(work)["color"][..., :3]
        return {name: np.concatenate([tile.pop(name) for tile in tiles], axis=1) for name in list(tiles[0])}

    def _outlines(self, cache: StageCache) -> Steps[tuple[Outline, ...]]:
        outlines = []
        for spec in self.variants:
            outlines.append((yield from sub_steps(unit_outline_steps(spec, cache), 0, 0)))
        return tuple(outlines)


def _window(outlines: tuple[Outline, ...]) -> Window:
    points = np.vstack([outline.points() for outline in outlines])
    return Window.around(np.vstack([points, points * (-1, 1)]), PADDING)


def image_card(spec: LeafSpec, aspect: float) -> Mesh:
    """A card for a whole image of this width over height, with the leaf's foot at the middle of its bottom."""
    corners = np.array([(-aspect / 2, 0), (aspect / 2, 1)])
    return card(corners, Window.around(corners, 0), spec.blade)
