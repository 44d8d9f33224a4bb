"""Grows the bundles: a ring for the hypocotyl, then a primordium or a whorl in each plastochron.

This is the model of Runions 2008, section 6.2, with `MutualNetwork` as its rule of growth. The whorls, and the
removal of small loops and stubs afterward, are our own.
"""

import math

import numpy as np
from scipy.sparse import csgraph

from ..arrays import Floats, Ints, lengths
from ..colonization.mutual import MutualNetwork
from ..errors import SpecError
from ..geometry.graph import LEAST_WEIGHT, VeinGraph, adjacency, drop_repeats
from ..geometry.proximity import quick_tree
from ..geometry.skeleton import sum_from_tips
from ..geometry.tubes import circle
from ..steps import Progress, Steps
from .spec import StemSpec

MAX_NODES = 400_000
MAX_STEPS = 40_000
MAX_AT_ONCE = 150  # primordia whose bundles are growing
# Those limits are for estimates. Growth itself is stopped only well past them.
_MOST_GROWN_NODES = 2 * MAX_NODES
_MOST_PULLS = 10 * MAX_AT_ONCE
_NODES_PER_LINK = 2.5  # estimated for each primordium, for each step of its link's length
_WIDEST_SHARE = 4  # in spacings: the most of the stem's girth that a primordium is taken to have to itself

# In radii. Between two nodes farther apart in height than this and two rises, some primordium is nearer to both.
_NEIGHBOUR_DEPTH = 2.31
_NO_TIME = 1e-9  # in steps: a shorter wait is none
_GROWTH_SHARE = 0.9  # of the work

# A true loop passes several primordia, or is the ring. This is the shortest way round that counts as one.
_LOOP_IN_SPACINGS = 1.6
_LEAST_LOOP = 5  # steps
_MOST_LOOP = 6  # radii: just under the ring's length


def primordium_places(spec: StemSpec) -> Floats:
    level, member = np.divmod(np.arange(spec.primordia), spec.whorl)
    angles = np.radians((level * spec.angle + member * 360 / spec.whorl) % 360)
    return np.column_stack([spec.radius * np.cos(angles), spec.radius * np.sin(angles), spec.rise * (level + 1)])


def ring_size(spec: StemSpec) -> int:
    """The hypocotyl's nodes come first in the graph."""
    return int(np.ceil(2 * np.pi * spec.radius))


def grow_bundles_steps(spec: StemSpec) -> Steps[tuple[VeinGraph, Ints]]:
    """The graph, with widths of 1, and the primordia's nodes."""
    places = primordium_places(spec)
    spacing = _spacing(places)
    _check_size(spec, spacing)
    network = _hypocotyl(spec)
    whorls = np.split(places, np.arange(spec.whorl, len(places), spec.whorl))
    primordia: list[int] = []
    counts = [len(network.nodes)]  # after each step
    added = 0
    clock = 0.0
    while added < len(whorls) or len(network.pulls):
        due = added * spec.plastochron * spec.rise
        # While nothing grows, time skips ahead to the next whorl.
        if added < len(whorls) and (clock >= due - _NO_TIME or not len(network.pulls)):
            clock = max(clock, due)
            whorl = whorls[added]
            primordia += range(len(network.nodes), len(network.nodes) + len(whorl))
            network.add(whorl, np.full(len(whorl), -1))
            added += 1
        else:
            network.grow()
            clock += 1
        counts.append(len(network.nodes))
        if len(network.nodes) > _MOST_GROWN_NODES or len(network.pulls) > _MOST_PULLS:
            raise SpecError("The bundles grew past their limit. Raise the plastochron, or lower the radius.")
        yield Progress(_GROWTH_SHARE * added / len(whorls))

    points = network.nodes.points
    shortest_loop = min(max(_LOOP_IN_SPACINGS * spacing, _LEAST_LOOP), _MOST_LOOP * spec.radius)
    edges = _drop_small_loops(points, np.concatenate(network.shoots), np.concatenate(network.joins), shortest_loop)
    births = np.repeat(np.linspace(0, 1, len(counts)), np.diff(counts, prepend=0))
    return _tidy_graph(points, edges, ring_size(spec), np.array(primordia), births)


def _hypocotyl(spec: StemSpec) -> MutualNetwork:
    ring = np.arange(ring_size(spec))
    points = np.column_stack([spec.radius * circle(len(ring)), np.zeros(len(ring))])
    edges = np.column_stack([ring, np.roll(ring, -1)])
    return MutualNetwork(points, edges, depth=_NEIGHBOUR_DEPTH * spec.radius + 2 * spec.rise)


def _spacing(places: Floats) -> float:
    """The usual distance from a primordium to the nearest other one, or to the base."""
    if len(places) == 1:
        return float(places[0, 2])
    distances, _ = quick_tree(places).query(places, k=2)
    return float(np.median(distances[:, 1]))


def _check_size(spec: StemSpec, spacing: float) -> None:
    girth = min(2 * np.pi * spec.radius / spec.whorl, _WIDEST_SHARE * spacing)
    link = max(spacing, np.sqrt(girth * spec.rise))  # its length in steps, and so the time that it takes
    wait = spec.plastochron * spec.rise

    nodes = _NODES_PER_LINK * link * spec.primordia
    _check_limit(nodes, MAX_NODES, "nodes", "Lower primordia, or scale radius and rise down together.")
    steps = math.ceil(spec.primordia / spec.whorl) * min(wait, link)
    _check_limit(steps, MAX_STEPS, "steps", "Lower primordia or plastochron.")
    at_once = min(spec.primordia, spec.whorl * link / max(wait, _NO_TIME))
    _check_limit(at_once, MAX_AT_ONCE, "primordia growing at once", "Raise plastochron.")


def _check_limit(need: float, limit: int, what: str, advice: str) -> None:
    if need > limit:
        raise SpecError(f"This stem would take about {need:,.0f} {what}, and the limit is {limit:,}. {advice}")


def _drop_small_loops(points: Floats, shoots: Ints, joins: Ints, shortest: float) -> Ints:
    """Tips that meet often join more than once. A join goes if its ends are also linked by a short way round."""
    edges = drop_repeats(np.vstack([shoots, joins]))
    sizes = lengths(points[edges[:, 0]] - points[edges[:, 1]]) + LEAST_WEIGHT
    kept = np.ones(len(edges), bool)
    middles = quick_tree(points[edges].mean(axis=1))
    for join in reversed(range(len(shoots), len(edges))):
        near = np.array(middles.query_ball_point(middles.data[join], shortest / 2 + 1))
        near = np.append(join, near[kept[near] & (near != join)])
        nodes, ends = np.unique(edges[near], return_inverse=True)
        ends = ends.reshape(-1, 2)
        tail, head = ends[0]
        others = adjacency(ends[1:], len(nodes), sizes[near[1:]])
        ways_round = csgraph.dijkstra(others, directed=False, indices=tail, limit=shortest)
        kept[join] = np.isinf(ways_round[head])
    return np.asarray(edges[kept])


def _tidy_graph(points: Floats, edges: Ints, ring: int, primordia: Ints, births: Floats) -> tuple[VeinGraph, Ints]:
    """Without stubs, and with each edge pointing away from the ring's first node."""
    order, parents = csgraph.breadth_first_order(adjacency(edges, len(points)), 0, directed=False)
    parents = np.where(parents < 0, -1, parents)
    closing = (parents[edges[:, 0]] != edges[:, 1]) & (parents[edges[:, 1]] != edges[:, 0])
    needed = np.zeros(len(points), bool)
    needed[:ring] = True
    needed[primordia] = True
    needed[edges[closing]] = True
    needed = sum_from_tips(parents, needed) > 0  # and all on the way to those

    ranks = np.zeros(len(points), int)
    ranks[order] = np.arange(len(order))
    edges = np.take_along_axis(edges, ranks[edges].argsort(axis=1), axis=1)
    graph = VeinGraph(points, edges, np.ones(len(edges)), births).keeping(needed[edges[:, 0]] & needed[edges[:, 1]])
    return graph, (np.cumsum(needed) - 1)[primordia]
