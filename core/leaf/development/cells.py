"""From the transport model's cells to an outline and major veins, raw or smoothed.

The smoothing is our own. Sizes are in cells, until the result is scaled.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from scipy import ndimage

from ...arrays import Floats, Ints
from ...geometry.curves import resample
from ...geometry.graph import adjacency
from ...geometry.polygons import enclosure, polygons_in
from ...geometry.proximity import quick_tree
from ...imaging.raster import Window
from .transport import TransportLeaf

_LEAST_FLOW = 14  # cells; thinner veins are left to the colonization
_SMALL_LEAF_FLOW = 0.25  # of the root's, which serves instead if it is less
_CORNER_OVERLAP = 0.02  # joins cells that touch only at a corner
_RIM_STEP = 0.25
_RIM_BLUR = 4.5  # in those steps
_VEIN_SMOOTHING_ROUNDS = 5
_VEIN_ROOM = 0.25  # of blade on each side of a vein


@dataclass(frozen=True, eq=False)
class Tissue:
    """Values at some points of a blade."""

    points: Floats
    births: Floats  # from 0 to 1
    costs: Floats  # of supplying each, from 0 to 1

    def at(self, points: Floats, values: Floats) -> Floats:
        return np.asarray(values[quick_tree(self.points).query(points)[1]])

    def image(self, values: Floats, window: Window, shape: tuple[int, int], length: float) -> Floats:
        """The values at each pixel of a window, on a leaf of this length."""
        points = np.stack(np.broadcast_arrays(*window.grid(shape)), axis=-1).reshape(-1, 2)
        return self.at(points / length, values).reshape(shape)


def blade_from_cells(leaf: TransportLeaf, raw: bool) -> tuple[Any, Floats, Ints, Tissue]:
    """The blade, the nodes and edges of its veins, and its tissue, all at length 1."""
    system = leaf.system
    cells = system.cells.astype(float)
    x, y = cells.T
    squares = shapely.box(x - 0.5, y - 0.5, x + 0.5, y + 0.5)
    shape = shapely.coverage_union_all(squares).buffer(_CORNER_OVERLAP, join_style="mitre")

    least_flow = 0 if raw else min(_LEAST_FLOW, _SMALL_LEAF_FLOW * system.flows.max())
    is_node = system.flows >= least_flow
    nodes = cells[is_node]
    heads = np.flatnonzero(is_node)[1:]  # all but the root
    numbers = np.cumsum(is_node) - 1
    edges = numbers[np.column_stack([system.parents[heads], heads])]
    if not raw:
        shape = _smooth_blade(shape)
        nodes = _smooth_veins(nodes, edges, system.flows[heads])
    if len(edges):  # a slanting vein can pass the corner of a place that has no cell
        shape = shape.union(shapely.multilinestrings(nodes[edges]).buffer(_VEIN_ROOM, quad_segs=2))

    scale = 1 / (y.max() + 0.5)
    potentials = system.potentials()
    tissue = Tissue(cells * scale, leaf.births, potentials / potentials.max())
    return shapely.transform(shape, lambda points: points * scale), nodes * scale, edges, tissue


def _smooth_blade(shape: Any) -> Any:
    rim = resample(np.array(polygons_in(shape)[0].exterior.coords), _RIM_STEP)[:-1]
    return enclosure(ndimage.gaussian_filter1d(rim, _RIM_BLUR, axis=0, mode="wrap"))


def _smooth_veins(nodes: Floats, edges: Ints, flows: Floats) -> Floats:
    """Heavy veins hold their course, and light ones round off into them. The root and the tips stay."""
    links = adjacency(edges, len(nodes), flows**2)
    links += links.T
    is_free = np.bincount(edges[:, 0], minlength=len(nodes)) > 0
    is_free[0] = False
    links = links[is_free]
    nodes = nodes.copy()
    for _ in range(_VEIN_SMOOTHING_ROUNDS):
        means = links @ nodes / links.sum(axis=1).A
        nodes[is_free] += 0.5 * (means - nodes[is_free])
    return nodes
