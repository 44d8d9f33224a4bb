"""Makes a compound leaf from copies of one leaflet, whichever model gave that."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...arrays import Floats
from ...geometry.curves import compass, turn_left
from ...geometry.graph import VeinGraph
from ...geometry.polygons import Region, polygons_in, rings_of
from ..spec.outline import Leaflets, Stalk
from .outline import Outline, stalks_along

_GAP = 0.002  # between a leaflet and one that lies over it


@dataclass(frozen=True, eq=False)
class Layout:
    feet: Floats  # (k, 2): where each leaflet's stalk leaves the rachis
    origins: Floats  # (k, 2)
    axes: Floats  # (k, 2, 2): where a leaflet's x and y go, as rows

    def copies(self, points: Floats) -> Floats:
        return np.asarray(self.origins[:, None] + points @ self.axes)


def layout_of(leaflets: Leaflets) -> Layout:
    """The uppermost leaflet comes first. The whole reaches y = 1."""
    count = leaflets.count
    places = np.arange(count) - (count - 1) / 2
    places = places[np.argsort(np.abs(places), kind="stable")]
    sides, down = np.sign(places), np.abs(places) / max(np.abs(places).max(), 1)
    sizes = 1 - leaflets.shrink * down**2
    if leaflets.layout == "palmate":
        angles, heights = sides * down * leaflets.spread / 2, np.zeros(count)
    else:
        angles = sides * (leaflets.angle + leaflets.fanning * (down - 0.5))
        heights = leaflets.spacing * (np.abs(places).max() - np.abs(places) - 0.4 * (places == 0))
        heights = heights + leaflets.spacing * leaflets.stagger * (sides > 0) / 2
    feet, ways = np.outer(heights, (0, 1)), compass(np.radians(angles + leaflets.lean))
    origins = feet + leaflets.stalk * ways
    across = -turn_left(ways) * np.where(sides < 0, -1, 1)[:, None]
    scale = 1 / max((origins + sizes[:, None] * ways)[:, 1].max(), 0.3)
    return Layout(scale * feet, scale * origins, scale * sizes[:, None, None] * np.stack([across, ways], axis=1))


def leaflet_length(leaflets: Leaflets) -> float:
    """Of the uppermost, in a leaf of length 1."""
    return float(np.hypot(*layout_of(leaflets).axes[0, 1]))


def compound_outline(
    leaflet: Outline, leaflets: Leaflets, stalk: Stalk, stalks: list[Floats]
) -> tuple[Outline, list[Region]]:
    """The whole leaf, and the part of each leaflet that no earlier one covers."""
    layout = layout_of(leaflets)
    covered = shapely.Polygon()
    shown = []
    for origin, axes in zip(layout.origins, layout.axes, strict=True):
        whole = shapely.affinity.affine_transform(leaflet.shape, [*axes.T.ravel(), *origin])
        parts = polygons_in(whole.difference(covered))
        shown.append(shapely.MultiPolygon([part for part in parts if part.area > 0.02 * whole.area]))
        covered = covered.union(whole.buffer(_GAP, quad_segs=2))
    lines = [np.array([(0, 0), layout.feet[layout.feet[:, 1].argmax()]])]
    lines += list(np.stack([layout.feet, layout.origins + 0.03 * layout.axes[:, 1]], axis=1))
    rings = [ring for shape in shown for ring in rings_of(shape)]
    none = np.empty((0, 2))
    stalks = [*stalks, *stalks_along(np.array(lines), stalk)]
    return Outline(rings, stalks, none, none, note=leaflet.note), [Region(shape) for shape in shown]


def compound_veins(leaflet: VeinGraph, leaflets: Leaflets, shown: list[Region]) -> VeinGraph:
    layout, count = layout_of(leaflets), len(leaflet.positions)
    positions = layout.copies(leaflet.positions)
    sizes = np.sqrt(np.abs(np.linalg.det(layout.axes)))
    kept = np.array([
        np.zeros(len(leaflet.edges), bool) if region.shape.is_empty else region.holds(*points[leaflet.edges.T])
        for region, points in zip(shown, positions, strict=True)
    ])  # fmt: skip
    edges = (leaflet.edges + count * np.arange(len(sizes))[:, None, None]).reshape(-1, 2)
    whole = VeinGraph(
        positions.reshape(-1, 2), edges, np.outer(sizes, leaflet.widths).ravel(), np.tile(leaflet.births, len(sizes))
    )
    return whole.keeping(kept.ravel())
