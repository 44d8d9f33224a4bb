"""The veins of a leaf: ribs or seeds, the network that grows from them, and their widths."""

import itertools

import numpy as np
import shapely
from scipy.sparse import csgraph

from ...arrays import Floats, Ints, lengths
from ...colonization.neighbourhoods import Nearest, Relative
from ...colonization.network import Network
from ...errors import SpecError
from ...geometry.curves import resample
from ...geometry.graph import VeinGraph, adjacency, drop_repeats, spanning_forest, split_edges
from ...geometry.planar import uncross
from ...geometry.polygons import Region, polygons_in
from ...geometry.skeleton import sum_from_root
from ...randomness import stream
from ...steps import Progress, Steps
from ..development.growth_fields import KeyField, growth_field
from ..outline.outline import Outline
from ..spec.leaf import LeafSpec
from ..spec.veins import Veins
from .areoles import add_free_endings, develop_veins_steps
from .ribs import as_graph, draw_ribs
from .sources import Darts
from .widths import murray_widths, relax_veins

MAX_NODES = 1_500_000
MAX_STEPS = 5000
MAX_WORK = 30_000_000  # sources or darts, times the steps that each is looked at
_RIB_STEP = 0.008
_RIBS_UNTIL = 0.3  # the age by which drawn ribs are complete
_RIM = 0.0012  # the veins keep this far from the margin
_SNAP = 0.05  # a seed this near to the blade was meant to be on it


def grow_veins_steps(spec: LeafSpec, outline: Outline) -> Steps[VeinGraph]:
    veins, region = spec.veins, vein_region(outline)
    if veins.pattern == "areoles":
        return (yield from _developed(spec, outline, region))
    if outline.tissue and spec.transport.raw:
        veins = veins.replace(pattern="none", veinlets=1)
    check_size(veins, region, spec.has_ribs)
    step = 1 / veins.density / veins.steps if veins.is_colonized else _RIB_STEP
    points, edges, roots = _start(spec, outline, region, step)
    drawn = len(points)
    areas: Floats = np.zeros(drawn)
    births = _RIBS_UNTIL * _way_from_roots(points, edges, roots)
    if veins.is_colonized:
        start = births.max()
        points, edges, later, areas = yield from _colonizing(spec, points, edges, region)
        births = np.append(births, start + (1 - start) * later[drawn:])
    if outline.tissue:  # no vein is older than the cell that it lies in
        cells = outline.tissue.at(points, outline.tissue.births)
        births = np.where(np.arange(len(points)) < drawn, cells, cells + (1 - cells) * births)
    yield Progress(0.95)
    return finish_veins(VeinGraph(points, edges, np.empty(0), births), roots, drawn, areas, veins, region)


def _developed(spec: LeafSpec, outline: Outline, region: Region) -> Steps[VeinGraph]:
    field = growth_field(spec)
    assert field is not None
    rim = field.rim() if isinstance(field, KeyField) else field.locate(resample(outline.rings[0], 0.008), 1)
    start = field.locate(region.nearest_inside(np.array([0, 0.004]))[None], 1)
    raw = yield from develop_veins_steps(spec.development, field, rim, start, stream(spec.seed, "jitter"))
    stretched = raw.node_widths()
    stretched[raw.edges[::-1, 1]] = raw.widths[::-1]
    edges = _sound(raw.positions, raw.edges, np.array([0]), region, may_loop=True)
    widths = spec.veins.thickness * stretched[edges].min(axis=1) / stretched.max()
    return VeinGraph(raw.positions, edges, widths, raw.births).keeping(np.ones(len(edges), bool))


def _way_from_roots(points: Floats, edges: Ints, roots: Ints) -> Floats:
    """How far each node is along the veins, as a share of the farthest."""
    sizes = lengths(points[edges[:, 0]] - points[edges[:, 1]]) + 1e-12
    ways = csgraph.dijkstra(adjacency(edges, len(points), sizes), indices=roots, min_only=True)
    ways[np.isinf(ways)] = 0
    return np.asarray(ways / (ways.max() or 1))


def vein_region(outline: Outline) -> Region:
    inner = outline.shape.buffer(-_RIM, quad_segs=2).simplify(_RIM / 4)
    parts = [part for part in polygons_in(inner) if part.area > max(1e-3 * inner.area, 1e-5)]
    if not parts:
        raise SpecError("The blade is too narrow for any vein. Make the outline wider.")
    return Region(shapely.MultiPolygon(parts))


def check_size(veins: Veins, region: Region, has_ribs: bool) -> None:
    if not veins.is_colonized:
        return
    sources = region.shape.area * veins.density**2
    across = float(lengths(region.bounds[1] - region.bounds[0])) * veins.density * veins.steps
    swelling = {"isogonic": (1 / veins.start - 1) * veins.steps, "marginal": (1 - veins.start) * across}
    steps = max(swelling.get(veins.growth, 0) / veins.pace, 0 if has_ribs else across, 2 / veins.darts)
    nodes = sources * veins.steps / max(veins.clearance, veins.kill_distance, 0.5)
    waiting = veins.steps * 3 if has_ribs or (veins.growth == "isogonic" and veins.start < 0.3) else across / 3
    throws = steps if veins.growth != "isogonic" else 20 + veins.steps / veins.pace
    for need, limit, what in (
        (nodes, MAX_NODES, "nodes"),
        (steps, MAX_STEPS, "steps"),
        (sources * (waiting + veins.darts * throws / 4), MAX_WORK, "looks at a source"),
    ):
        if need > limit:
            raise SpecError(
                f"These veins would take about {need:,.0f} {what}, and the limit is {limit:,}. "
                "Lower veins.density or veins.steps, or raise veins.pace."
            )


def finish_veins(raw: VeinGraph, roots: Ints, drawn: int, areas: Floats, veins: Veins, region: Region) -> VeinGraph:
    """Relaxed, free of crossings, and with widths. The first `drawn` nodes stay put; `areas` is what each drains."""
    may_loop = veins.pattern != "open"
    points, edges = raw.positions, _rooted(drop_repeats(raw.edges), len(raw.positions), roots)
    if veins.relax and len(points) > drawn and len(edges):
        degrees = np.bincount(edges.ravel(), minlength=len(points))
        free = (degrees > 1) * (np.arange(len(points)) >= drawn) * 0.45 * np.median(raw.edge_lengths())
        tensions = _widths(points, edges, areas, veins)
        points = _kept_inside(
            relax_veins(points, edges, tensions, free, round(100 * veins.relax**2)), points, edges, region
        )
    edges = _sound(points, edges, roots, region, may_loop)
    graph = VeinGraph(points, edges, _widths(points, edges, areas, veins), raw.births)
    return graph.keeping(np.ones(len(edges), bool))


def _sound(points: Floats, edges: Ints, roots: Ints, region: Region, may_loop: bool) -> Ints:
    """The edges without crossings, and without those that leave the region or hang on nothing."""
    edges = uncross(points, edges, may_loop)
    edges = _rooted(edges[region.holds(points[edges[:, 0]], points[edges[:, 1]])], len(points), roots)
    if not len(edges):
        raise SpecError("No vein grew. Raise veins.density, or lower veins.clearance and veins.kill_distance.")
    return edges


def _start(spec: LeafSpec, outline: Outline, region: Region, step: float) -> tuple[Floats, Ints, Ints]:
    """Nodes, edges, and which nodes are roots. Every separate part of the blade gets one."""
    ribs = draw_ribs(spec, outline, region) if spec.draws_ribs else []
    roots = np.array([0])
    if outline.ribs:
        points, edges, roots = _own_ribs(*outline.ribs, region, step)
    elif ribs and len(ribs[0].points) > 1:
        points, edges = as_graph(ribs, step)
    else:
        points, edges = _seeds(spec.veins, region), np.empty((0, 2), int)
        roots = np.arange(len(points))
    bare = [part for part in region.shape.geoms if not shapely.intersects_xy(part, points[roots]).any()]
    feet = [Region(part).nearest_inside(np.array([part.centroid.x, part.bounds[1]])) for part in bare]
    return np.vstack([points, *feet]), edges, np.append(roots, len(points) + np.arange(len(feet)))


def _own_ribs(points: Floats, edges: Ints, region: Region, step: float) -> tuple[Floats, Ints, Ints]:
    """Of a model's own veins, those that lie in the blade and hang on a stalk or on the base."""
    points, edges = split_edges(points, edges, step)
    inside = region.holds(points[edges[:, 0]], points[edges[:, 1]])
    # A vein that comes in from outside is a root, unless it has been inside before.
    parents = np.full(len(points), -1)
    parents[edges[inside, 1]] = edges[inside, 0]
    order, tree = spanning_forest(edges, len(points), np.array([0]))
    been_inside = sum_from_root(tree, 1.0 * (parents >= 0)) > 0
    roots = np.intersect1d(order, edges[inside & ~been_inside[edges[:, 0]], 0])
    edges = _rooted(edges[inside], len(points), roots)
    nodes = np.unique(edges)
    return points[nodes], np.searchsorted(nodes, edges), np.searchsorted(nodes, np.intersect1d(roots, nodes))


def _seeds(veins: Veins, region: Region) -> Floats:
    wanted = np.array(veins.seed_points).reshape(-1, 2)
    if not len(wanted):
        base = region.nearest_inside(np.zeros(2))
        foot = region.shape.intersection(shapely.box(-100, base[1], 100, base[1] + 0.02)).bounds
        across = np.linspace(foot[0], foot[2], 2 * veins.seeds + 1)[1::2] if veins.seeds > 1 else base[:1]
        wanted = np.column_stack([across, np.full(len(across), base[1])])
    seeds = np.array([region.nearest_inside(point) for point in wanted])
    if veins.seed_points and (astray := lengths(seeds - wanted) > _SNAP).any():
        x, y = wanted[astray.argmax()]
        raise SpecError(f"veins.seed_points: ({x:g}, {y:g}) lies outside the blade. Its units are leaf lengths.")
    return np.asarray(np.unique(seeds.round(9), axis=0))


def _colonizing(
    spec: LeafSpec, points: Floats, edges: Ints, region: Region
) -> Steps[tuple[Floats, Ints, Floats, Floats]]:
    """Nodes, edges, when each node formed, and the area that each drains."""
    veins, closed = spec.veins, spec.veins.pattern != "open"
    darts = Darts(veins, region, points[0], stream(spec.seed, "sources"))
    neighbourhood = Relative(exact=veins.pattern == "closed") if closed else Nearest()
    network = Network(points, edges, region, neighbourhood, darts.step, veins.kill_distance / veins.density, closed)
    expected = region.shape.area * veins.density**2 * veins.steps
    counts, spacings, idle = [len(points)], [0.0], 0.0
    for step in itertools.count():
        if not darts.is_over:
            darts.advance(network)
        grew = network.grow()
        counts.append(len(network.nodes))
        spacings.append(darts.spacing)
        # Sources that no vein can reach would keep the darts coming for ever.
        idle = 0 if grew or darts.size < 1 else idle + veins.darts
        if not grew and (darts.is_over or idle > 3):
            break
        if counts[-1] > 2 * MAX_NODES or step > 4 * MAX_STEPS:
            raise SpecError("The veins grew past their limit. Lower veins.density or veins.steps.")
        yield Progress(0.95 * min(counts[-1] / expected, 1))
    born, edges = np.diff(counts, prepend=0), drop_repeats(network.edges)
    # Where veins met, they drain the room that a source had at that time.
    areas = np.repeat(np.square(spacings), born) * (np.bincount(edges[:, 1], minlength=counts[-1]) > 1)
    points, births = network.nodes.points, np.repeat(np.linspace(0, 0.95, len(counts)), born)
    wanted = round(closed * veins.endings * (len(edges) - len(points) + 1))
    points, edges = add_free_endings(points, edges, wanted, region, darts.step, stream(spec.seed, "endings"))
    return (
        points,
        edges,
        np.pad(births, (0, len(points) - len(births)), constant_values=1),
        np.pad(areas, (0, len(points) - len(areas))),
    )


def _widths(points: Floats, edges: Ints, areas: Floats, veins: Veins) -> Floats:
    spacing = 1 / veins.density if veins.is_colonized else 0.03
    tails, heads = edges.T
    is_end = np.bincount(tails, minlength=len(points)) == 0
    unseen = veins.veinlets * spacing * np.bincount(heads, lengths(points[heads] - points[tails]), len(points))
    return murray_widths(edges, np.maximum(areas, is_end * spacing**2) + unseen, veins.exponent, veins.thickness)


def _rooted(edges: Ints, count: int, roots: Ints) -> Ints:
    """Only the edges that a root leads to."""
    edges = edges[~np.isin(edges[:, 1], roots)]
    reached = np.zeros(count, bool)
    reached[spanning_forest(edges, count, roots)[0]] = True
    return np.asarray(edges[reached[edges[:, 0]]])


def _kept_inside(moved: Floats, before: Floats, edges: Ints, region: Region) -> Floats:
    """Nodes go back to where they were, until no edge of theirs leaves the region."""
    while True:
        back = edges[~region.holds(moved[edges[:, 0]], moved[edges[:, 1]])].ravel()
        if np.array_equal(moved[back], before[back]):
            return moved
        moved[back] = before[back]
