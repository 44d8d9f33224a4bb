"""Makes grown veins sound: relaxed, inside the blade, free of crossings, joined to a root, and with widths."""

import numpy as np

from ...arrays import Floats, Ints
from ...errors import SpecError
from ...geometry.graph import VeinGraph, drop_repeats, spanning_forest
from ...geometry.planar import uncross
from ...geometry.polygons import Region
from ..spec.veins import Veins
from .relaxation import relax_veins
from .widths import vein_widths

_RELAX_STEP = 0.45  # of the median edge: the most that a node moves in a round
_MOST_RELAX_ROUNDS = 100


def finish_veins(raw: VeinGraph, roots: Ints, drawn: int, areas: Floats, veins: Veins, region: Region) -> VeinGraph:
    """The first `drawn` nodes stay put. `areas` is what each node drains."""
    points = raw.positions
    edges = reached_edges(drop_repeats(raw.edges), len(points), roots)
    if veins.relax and len(points) > drawn and len(edges):
        is_free = np.bincount(edges.ravel(), minlength=len(points)) > 1
        is_free[:drawn] = False
        strides = np.where(is_free, _RELAX_STEP * np.median(raw.edge_lengths()), 0)
        tensions = vein_widths(points, edges, areas, veins)
        relaxed = relax_veins(points, edges, tensions, strides, round(_MOST_RELAX_ROUNDS * veins.relax**2))
        points = _keep_inside(relaxed, points, edges, region)
    edges = sound_edges(points, edges, roots, region, may_loop=veins.pattern != "open")
    return drop_lone_nodes(VeinGraph(points, edges, vein_widths(points, edges, areas, veins), raw.births))


def sound_edges(points: Floats, edges: Ints, roots: Ints, region: Region, may_loop: bool) -> Ints:
    """The edges without crossings, and without those that leave the region or hang on nothing."""
    edges = uncross(points, edges, may_loop)
    inside = region.holds(points[edges[:, 0]], points[edges[:, 1]])
    edges = reached_edges(edges[inside], len(points), roots)
    if not len(edges):
        raise SpecError("No vein grew. Raise veins.density, or lower veins.clearance and veins.kill_distance.")
    return edges


def reached_edges(edges: Ints, count: int, roots: Ints) -> Ints:
    """Only the edges that a root leads to."""
    edges = edges[~np.isin(edges[:, 1], roots)]
    reached = np.zeros(count, bool)
    reached[spanning_forest(edges, count, roots)[0]] = True
    return np.asarray(edges[reached[edges[:, 0]]])


def drop_lone_nodes(graph: VeinGraph) -> VeinGraph:
    return graph.keeping(np.ones(len(graph.edges), bool))


def _keep_inside(moved: Floats, before: Floats, edges: Ints, region: Region) -> Floats:
    """Nodes go back to where they were, until no edge of theirs leaves the region."""
    while True:
        back = edges[~region.holds(moved[edges[:, 0]], moved[edges[:, 1]])].ravel()
        if np.array_equal(moved[back], before[back]):
            return moved
        moved[back] = before[back]
