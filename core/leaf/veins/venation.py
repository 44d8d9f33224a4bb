"""The veins of a leaf: ribs or seeds, the network that grows from them, and their widths. Sizes are in leaf lengths.

The network grows by space colonization, open as in Runions (2008), section 4.2, or closed as in section 4.3.
"""

import itertools

import numpy as np
import shapely
from scipy.sparse import csgraph

from ...arrays import Floats, Ints, lengths
from ...colonization.neighbourhoods import Nearest, Relative
from ...colonization.network import Network
from ...colonization.patches import RelativeByPatches
from ...errors import SpecError
from ...geometry.curves import resample
from ...geometry.graph import VeinGraph, adjacency, drop_repeats
from ...geometry.polygons import Region, polygons_in
from ...randomness import stream
from ...steps import Progress, Steps
from ..development.growth_fields import KeyField, growth_field
from ..outline.outline import Outline
from ..spec.leaf import LeafSpec
from ..spec.veins import Veins
from .developing.areoles import develop_veins_steps
from .finish import drop_lone_nodes, finish_veins, sound_edges
from .free_endings import add_free_endings, grow_free_endings
from .sources import Darts
from .start import first_veins
from .workload import Workload, estimate_workload

MAX_NODES = 1_500_000
MAX_STEPS = 5000
MAX_WORK = 30_000_000  # sources or darts, times the steps that each is looked at
# The limits are for the estimate. Growth itself is stopped at these multiples of them.
_NODE_OVERRUN = 2
_STEP_OVERRUN = 4
_MOST_IDLE_DARTS = 3  # for each square spacing, thrown without any vein growing

_RIB_STEP = 0.008  # between nodes, where no veins grow
RIBS_UNTIL = 0.3  # the age by which drawn ribs are complete
_NETWORK_UNTIL = 0.95  # of the time after that; the free endings come at its end
_VEINLET_AREA = 0.1  # that each node of a grown ending drains, in squares of the room that it needed
_GROWTH_PROGRESS = 0.95  # the share of the work that comes before the finish

_MARGIN_GAP = 0.0012  # the veins keep this far from the margin
_MARGIN_TOLERANCE = _MARGIN_GAP / 4  # to which that inner margin is simplified
_LEAST_PART_SHARE = 1e-3  # of the blade's area: a smaller part gets no veins
_LEAST_PART_AREA = 1e-5
_RIM_STEP = 0.008  # between the points of a margin that is followed through its growth
_FIRST_NODE = (0, 0.004)  # of the areole algorithm, just inside the base


def grow_veins_steps(spec: LeafSpec, outline: Outline) -> Steps[VeinGraph]:
    veins = spec.veins
    region = _vein_region(outline)
    if veins.pattern == "areoles":
        return (yield from _develop_areoles_steps(spec, outline, region))
    if outline.tissue and spec.transport.raw:
        veins = veins.replace(pattern="none", veinlets=1)
    step = 1 / veins.density / veins.steps if veins.is_colonized else _RIB_STEP
    points, edges, roots = first_veins(spec, outline, region, step)
    drawn = len(points)
    areas: Floats = np.zeros(drawn)
    births = (_NETWORK_UNTIL if spec.grows_at_its_edge else RIBS_UNTIL) * _way_from_roots(points, edges, roots)
    if veins.is_colonized:
        _check_workload(estimate_workload(veins, region, spec.has_ribs or spec.follows_front, points))
        start = births.max()
        points, edges, later, areas = yield from _colonize_steps(spec, points, edges, region)
        births = np.append(births, start + (1 - start) * later[drawn:])
    if outline.tissue:  # no vein is older than the cell that it lies in
        cells = outline.tissue.at(points, outline.tissue.births)
        births = np.where(np.arange(len(points)) < drawn, cells, cells + (1 - cells) * births)
    yield Progress(_GROWTH_PROGRESS)
    return finish_veins(VeinGraph(points, edges, np.empty(0), births), roots, drawn, areas, veins, region)


def _vein_region(outline: Outline) -> Region:
    inner = outline.shape.buffer(-_MARGIN_GAP, quad_segs=2).simplify(_MARGIN_TOLERANCE)
    least_area = max(_LEAST_PART_SHARE * inner.area, _LEAST_PART_AREA)
    parts = [part for part in polygons_in(inner) if part.area > least_area]
    if not parts:
        raise SpecError("The blade is too narrow for any vein. Make the outline wider.")
    return Region(shapely.MultiPolygon(parts))


def _develop_areoles_steps(spec: LeafSpec, outline: Outline, region: Region) -> Steps[VeinGraph]:
    field = growth_field(spec)
    assert field is not None
    rim = field.rim() if isinstance(field, KeyField) else field.locate(resample(outline.rings[0], _RIM_STEP), 1)
    start = field.locate(region.nearest_inside(np.array(_FIRST_NODE))[None], 1)
    raw = yield from develop_veins_steps(spec.development, field, rim, start, stream(spec.seed, "jitter"))
    # The edges are about to change, so each node holds the width of the first edge into it.
    node_widths = raw.node_widths()
    node_widths[raw.edges[::-1, 1]] = raw.widths[::-1]
    edges = sound_edges(raw.positions, raw.edges, np.array([0]), region, may_loop=True)
    widths = spec.veins.thickness * node_widths[edges].min(axis=1) / node_widths.max()
    return drop_lone_nodes(VeinGraph(raw.positions, edges, widths, raw.births))


def _check_workload(workload: Workload) -> None:
    for need, limit, what in (
        (workload.nodes, MAX_NODES, "nodes"),
        (workload.steps, MAX_STEPS, "steps"),
        (workload.looks, MAX_WORK, "looks at a source"),
    ):
        if need > limit:
            raise SpecError(
                f"These veins would take about {need:,.0f} {what}, and the limit is {limit:,}. "
                "Lower veins.density, veins.steps or veins.start, or raise veins.pace."
            )


def _way_from_roots(points: Floats, edges: Ints, roots: Ints) -> Floats:
    """How far each node is along the veins, as a share of the farthest."""
    sizes = lengths(points[edges[:, 0]] - points[edges[:, 1]]) + 1e-12  # a weight of 0 could be taken for no edge
    ways = csgraph.dijkstra(adjacency(edges, len(points), sizes), indices=roots, min_only=True)
    ways[np.isinf(ways)] = 0
    return np.asarray(ways / (ways.max() or 1))


def _colonize_steps(
    spec: LeafSpec, points: Floats, edges: Ints, region: Region
) -> Steps[tuple[Floats, Ints, Floats, Floats]]:
    """Nodes, edges, when each node formed, and the area that each drains."""
    veins = spec.veins
    is_closed = veins.pattern != "open"
    darts = Darts(veins, region, points[0], stream(spec.seed, "sources"))
    relative = Relative if veins.search == "fans" else RelativeByPatches
    neighbourhood = relative(exact=veins.pattern == "closed") if is_closed else Nearest()
    network = Network(points, edges, region, neighbourhood, darts.step, veins.kill_distance / veins.density, is_closed)
    counts, spacings = yield from _grow_network_steps(network, darts, veins, region)

    points = network.nodes.points
    edges = drop_repeats(network.edges)
    born = np.diff(counts, prepend=0)
    births = np.repeat(np.linspace(0, _NETWORK_UNTIL, len(counts)), born)
    # Where veins met, they drain the room that a source had at that time.
    is_meeting = np.bincount(edges[:, 1], minlength=len(points)) > 1
    areas = np.where(is_meeting, np.repeat(np.square(spacings), born), 0)
    if is_closed:
        areoles = len(edges) - len(points) + 1
        wanted = round(veins.endings * areoles)
        points, edges = add_free_endings(points, edges, wanted, region, darts.step, stream(spec.seed, "endings"))
    areas = np.pad(areas, (0, len(points) - len(areas)))
    if is_closed and veins.late_growth:
        net_room = min(1 / veins.density, veins.front_gap / 2) if spec.follows_front else 1 / veins.density
        room = net_room / (1 + veins.late_growth)
        points, edges = grow_free_endings(points, edges, room, region, stream(spec.seed, "late growth"))
        areas = np.pad(areas, (0, len(points) - len(areas)), constant_values=_VEINLET_AREA * room**2)
    return points, edges, np.pad(births, (0, len(points) - len(births)), constant_values=1), areas


def _grow_network_steps(
    network: Network, darts: Darts, veins: Veins, region: Region
) -> Steps[tuple[list[int], list[float]]]:
    """Grow until the blade is full. Gives the count of nodes and the spacing of sources, first and after each step."""
    expected = region.shape.area * veins.density**2 * veins.steps
    counts = [len(network.nodes)]
    spacings = [0.0]
    idle_darts = 0.0
    for step in itertools.count():
        if not darts.is_over:
            darts.advance(network)
        grew = network.grow()
        counts.append(len(network.nodes))
        spacings.append(darts.spacing)
        # Sources that no vein can reach would keep the darts coming for ever.
        idle_darts = 0 if grew or darts.size < 1 else idle_darts + veins.darts
        if not grew and (darts.is_over or idle_darts > _MOST_IDLE_DARTS):
            break
        if counts[-1] > _NODE_OVERRUN * MAX_NODES or step > _STEP_OVERRUN * MAX_STEPS:
            raise SpecError("The veins grew past their limit. Lower veins.density or veins.steps.")
        yield Progress(_GROWTH_PROGRESS * min(counts[-1] / expected, 1))
    return counts, spacings
