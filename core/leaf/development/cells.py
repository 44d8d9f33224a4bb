"""From the transport model's cells to an outline and major veins, raw or smoothed."""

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
from .transport import TransportLeaf

_LEAST_FLOW = 14  # cells; thinner veins are left to the colonization


@dataclass(frozen=True, eq=False)
class Tissue:
    """Values at some points of a blade."""

    points: Floats
    births: Floats  # from 0 to 1
    costs: Floats  # of supplying each, from 0 to 1

    def at(self, points: Floats, values: Floats) -> Floats:
        return np.asarray(values[quick_tree(self.points).query(points)[1]])


def blade_from_cells(leaf: TransportLeaf, raw: bool) -> tuple[Any, Floats, Ints, Tissue]:
    """The blade, the nodes and edges of its veins, and its tissue, all at length 1."""
    system = leaf.system
    cells, scale = system.cells.astype(float), 1 / (system.cells[:, 1].max() + 0.5)
    shape = shapely.coverage_union_all(shapely.box(*(cells - 0.5).T, *(cells + 0.5).T)).buffer(0.02, join_style="mitre")
    kept = system.flows >= (0 if raw else min(_LEAST_FLOW, system.flows.max() / 4))
    edges = (np.cumsum(kept) - 1)[np.column_stack([system.parents, np.arange(len(cells))])[kept][1:]]
    nodes = cells[kept]
    if not raw:
        rim = resample(np.array(polygons_in(shape)[0].exterior.coords), 0.25)[:-1]
        shape = enclosure(ndimage.gaussian_filter1d(rim, 4.5, axis=0, mode="wrap"))
        # Heavy veins hold their course, and light ones round off into them.
        links = adjacency(edges, len(nodes), system.flows[kept][1:] ** 2)
        links += links.T
        free = (np.bincount(edges[:, 0], minlength=len(nodes)) > 0) & (np.arange(len(nodes)) > 0)
        for _ in range(5):
            nodes[free] += 0.5 * (links @ nodes / links.sum(axis=1).A - nodes)[free]
    # A slanting vein can pass the corner of a place that has no cell.
    shape = shape.union(shapely.multilinestrings(nodes[edges]).buffer(0.25, quad_segs=2)) if len(edges) else shape
    potentials = system.potentials()
    tissue = Tissue(cells * scale, leaf.births, potentials / potentials.max())
    return shapely.transform(shape, lambda points: points * scale), nodes * scale, edges, tissue
