"""Grows the bundles: a ring for the hypocotyl, then a primordium or a whorl in each plastochron."""

import numpy as np
from scipy.sparse import csgraph

from ..arrays import Floats, Ints, lengths
from ..colonization.mutual import MutualNetwork
from ..errors import SpecError
from ..geometry.graph import VeinGraph, adjacency, drop_repeats
from ..geometry.proximity import quick_tree
from ..geometry.skeleton import sum_from_tips
from ..geometry.tubes import circle
from ..steps import Progress, Steps
from .spec import StemSpec

MAX_NODES = 400_000
MAX_STEPS = 40_000
MAX_AT_ONCE = 150  # primordia whose bundles are growing


def primordium_places(spec: StemSpec) -> Floats:
    level, member = np.divmod(np.arange(spec.primordia), spec.whorl)
    angles = np.radians((level * spec.angle + member * 360 / spec.whorl) % 360)
    return np.column_stack([spec.radius * np.cos(angles), spec.radius * np.sin(angles), spec.rise * (level + 1)])


def ring_size(spec: StemSpec) -> int:
    """The hypocotyl's nodes come first in the graph."""
    return int(np.ceil(2 * np.pi * spec.radius))


def grow_bundles_steps(spec: StemSpec) -> Steps[tuple[VeinGraph, Ints]]:
    """The graph, with widths of 1, and the primordia's nodes."""
    places, ring = primordium_places(spec), np.arange(ring_size(spec))
    spacing = _spacing(places)
    _check_size(spec, spacing)
    hypocotyl = np.column_stack([spec.radius * circle(len(ring)), np.zeros(len(ring))])
    network = MutualNetwork(hypocotyl, np.column_stack([ring, np.roll(ring, -1)]))
    # Between two nodes farther apart in height than this, some primordium is nearer to both.
    network.depth = 2.31 * spec.radius + 2 * spec.rise
    whorls = np.split(places, np.arange(spec.whorl, len(places), spec.whorl))
    primordia: list[int] = []
    counts, added = [len(ring)], 0
    clock = 0.0
    while added < len(whorls) or len(network.pulls):
        if added < len(whorls) and (clock >= added * spec.plastochron * spec.rise - 1e-9 or not len(network.pulls)):
            clock = max(clock, added * spec.plastochron * spec.rise)
            primordia += range(len(network.nodes), len(network.nodes) + len(whorls[added]))
            network.add(whorls[added], np.full(len(whorls[added]), -1))
            added += 1
        else:
            network.grow()
            clock += 1
        counts.append(len(network.nodes))
        if counts[-1] > 2 * MAX_NODES or len(network.pulls) > 10 * MAX_AT_ONCE:
            raise SpecError("The bundles grew past their limit. Raise the plastochron, or lower the radius.")
        yield Progress(0.9 * added / len(whorls))

    points = network.nodes.points
    edges = _without_small_loops(points, np.concatenate(network.shoots), np.concatenate(network.joins), spacing, spec)
    births = np.repeat(np.linspace(0, 1, len(counts)), np.diff(counts, prepend=0))
    return _tidied(points, edges, len(ring), np.array(primordia), births)


def _spacing(places: Floats) -> float:
    """The usual distance from a primordium to the nearest other one, or to the base."""
    return float(np.median(quick_tree(places).query(places, k=2)[0][:, 1])) if len(places) > 1 else float(places[0, 2])


def _check_size(spec: StemSpec, spacing: float) -> None:
    link = max(spacing, np.sqrt(min(2 * np.pi * spec.radius / spec.whorl, 4 * spacing) * spec.rise))
    levels, wait = -(-spec.primordia // spec.whorl), spec.plastochron * spec.rise
    for need, limit, what, advice in (
        (2.5 * link * spec.primordia, MAX_NODES, "nodes", "Lower primordia, or scale radius and rise down together."),
        (levels * min(wait, link), MAX_STEPS, "steps", "Lower primordia or plastochron."),
        (
            min(spec.primordia, spec.whorl * link / max(wait, 1e-9)),
            MAX_AT_ONCE,
            "primordia growing at once",
            "Raise plastochron.",
        ),
    ):
        if need > limit:
            raise SpecError(f"This stem would take about {need:,.0f} {what}, and the limit is {limit:,}. {advice}")


def _without_small_loops(points: Floats, shoots: Ints, joins: Ints, spacing: float, spec: StemSpec) -> Ints:
    """Tips that meet often join more than once. A join goes if its ends are also linked by a short way round."""
    edges = drop_repeats(np.vstack([shoots, joins]))
    shortest = min(max(1.6 * spacing, 5), 6 * spec.radius)  # a true loop passes several primordia, or is the ring
    sizes = lengths(points[edges[:, 0]] - points[edges[:, 1]]) + 1e-9
    kept = np.ones(len(edges), bool)
    middles = quick_tree(points[edges].mean(axis=1))
    for join in range(len(edges) - 1, len(shoots) - 1, -1):
        near = np.array(middles.query_ball_point(middles.data[join], shortest / 2 + 1))
        near = np.append(join, near[kept[near] & (near != join)])
        nodes, ends = np.unique(edges[near], return_inverse=True)
        ends = ends.reshape(-1, 2)
        around = csgraph.dijkstra(adjacency(ends[1:], len(nodes), sizes[near[1:]]), False, ends[0, 0], limit=shortest)
        kept[join] = np.isinf(around[ends[0, 1]])
    return np.asarray(edges[kept])


def _tidied(points: Floats, edges: Ints, ring: int, primordia: Ints, births: Floats) -> tuple[VeinGraph, Ints]:
    """Without stubs, and with each edge pointing away from the ring's first node."""
    order, parents = csgraph.breadth_first_order(adjacency(edges, len(points)), 0, directed=False)
    parents = np.where(parents < 0, -1, parents)
    closing = (parents[edges[:, 0]] != edges[:, 1]) & (parents[edges[:, 1]] != edges[:, 0])
    needed = np.zeros(len(points), bool)
    needed[:ring] = needed[primordia] = needed[edges[closing].ravel()] = True
    needed = sum_from_tips(parents, needed) > 0
    ranks = np.zeros(len(points), int)
    ranks[order] = np.arange(len(order))
    edges = np.take_along_axis(edges, ranks[edges].argsort(axis=1), axis=1)
    graph = VeinGraph(points, edges, np.ones(len(edges)), births).keeping(needed[edges[:, 0]] & needed[edges[:, 1]])
    return graph, (np.cumsum(needed) - 1)[primordia]
