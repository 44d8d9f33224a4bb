"""Makes a compound leaf from copies of one leaflet, whichever model gave that."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...arrays import Floats
from ...geometry.curves import compass, spread_over, turn_left
from ...geometry.graph import VeinGraph
from ...geometry.polygons import Region, polygons_in, rings_of
from ..spec.outline import Leaflets, Stalk
from .outline import Outline, stalks_along

_GAP = 0.002  # in leaf lengths, between a leaflet and one that lies over it
_LEAST_SHOWN = 0.02  # of a leaflet's area: a smaller piece that peeps out is dropped
_STALK_ENTRY = 0.03  # in leaflet lengths: how far a stalk runs into its leaflet
_END_LEAFLET_DROP = 0.4  # in spacings: it stands that much nearer to the top pair
_LEAST_HEIGHT = 0.3  # in leaflet lengths, so that a leaf whose leaflets all point down is not blown up


@dataclass(frozen=True, eq=False)
class Layout:
    feet: Floats  # (k, 2): where each leaflet's stalk leaves the rachis
    origins: Floats  # (k, 2)
    axes: Floats  # (k, 2, 2): where a leaflet's x and y go, as rows
    places: Floats  # (k,): counted from the top, and negative on the left
    scale: float  # the length of a leaflet that is neither shrunk nor scaled

    def copies(self, points: Floats) -> Floats:
        """(n, 2) points of one leaflet on all of them, as (k, n, 2)."""
        return np.asarray(self.origins[:, None] + points @ self.axes)


def layout_of(leaflets: Leaflets) -> Layout:
    """The uppermost leaflet comes first. The whole reaches y = 1."""
    count = leaflets.count
    places = np.arange(count) - (count - 1) / 2
    order = np.argsort(np.abs(places), kind="stable")
    places = places[order]
    own = {name: spread_over(getattr(leaflets.each, name), count)[order] for name in leaflets.each.settings()}
    sides = np.sign(places)
    down = np.abs(places) / max(np.abs(places).max(), 1)
    sizes = (1 - leaflets.shrink * down**2) * own["sizes"]
    if leaflets.layout == "palmate":
        angles = sides * down * leaflets.spread / 2
        heights: Floats = np.zeros(count)
    else:
        angles = sides * (leaflets.angle + leaflets.fanning * (down - 0.5))
        heights = _rachis_heights(places, leaflets)
    feet = np.outer(np.maximum(heights + own["rises"], 0), (0, 1))
    ways = compass(np.radians(angles + leaflets.lean + own["turns"]))
    origins = feet + np.maximum(leaflets.stalk + own["stalks"], 0)[:, None] * ways
    across = -turn_left(ways) * own["widths"][:, None]
    across[sides < 0] *= -1  # the left leaflets mirror the right ones
    apexes = origins + sizes[:, None] * ways
    scale = 1 / max(apexes[:, 1].max(), _LEAST_HEIGHT)
    axes = scale * sizes[:, None, None] * np.stack([across, ways], axis=1)
    return Layout(scale * feet, scale * origins, axes, places, float(scale))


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
        shown.append(shapely.MultiPolygon([part for part in parts if part.area > _LEAST_SHOWN * whole.area]))
        covered = covered.union(whole.buffer(_GAP, quad_segs=2))
    rachis = np.array([(0, 0), layout.feet[layout.feet[:, 1].argmax()]])
    side_stalks = np.stack([layout.feet, layout.origins + _STALK_ENTRY * layout.axes[:, 1]], axis=1)
    stalks = stalks + stalks_along(np.array([rachis, *side_stalks]), stalk)
    rings = [ring for shape in shown for ring in rings_of(shape)]
    no_tips = np.empty((0, 2))
    box = np.reshape(leaflet.shape.bounds, (2, 2))
    return Outline(rings, stalks, no_tips, no_tips, note=leaflet.note, leaflet_box=box), [
        Region(shape) for shape in shown
    ]


def compound_veins(leaflet: VeinGraph, leaflets: Leaflets, shown: list[Region]) -> VeinGraph:
    """A copy of the veins in the part of each leaflet that is shown."""
    layout = layout_of(leaflets)
    positions = layout.copies(leaflet.positions)
    kept = np.zeros((leaflets.count, len(leaflet.edges)), bool)
    for index, region in enumerate(shown):
        if not region.shape.is_empty:
            starts, ends = positions[index][leaflet.edges.T]
            kept[index] = region.holds(starts, ends)
    first_nodes = len(leaflet.positions) * np.arange(leaflets.count)
    edges = leaflet.edges + first_nodes[:, None, None]
    sizes = np.sqrt(np.abs(np.linalg.det(layout.axes)))
    widths = np.outer(sizes, leaflet.widths)
    births = np.tile(leaflet.births, leaflets.count)
    return VeinGraph(positions.reshape(-1, 2), edges.reshape(-1, 2), widths.ravel(), births).keeping(kept.ravel())


def _rachis_heights(places: Floats, leaflets: Leaflets) -> Floats:
    """Where pinnate leaflets leave the rachis, in leaflet lengths."""
    rungs = np.abs(places).max() - np.abs(places)
    rungs[places == 0] -= _END_LEAFLET_DROP
    heights: Floats = leaflets.spacing * rungs
    heights[places > 0] += leaflets.spacing * leaflets.stagger / 2
    return heights
