"""Reads from the grown graph which primordia are connected.

The thesis describes a pattern by the offsets between the numbers of connected primordia, such as (3, 5)
(Runions 2008, section 6.1.2). The way of reading them from the graph is our own.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph

from ..arrays import Ints
from ..geometry.graph import LEAST_WEIGHT, VeinGraph, adjacency
from ..geometry.skeleton import sum_from_tips

HYPOCOTYL = -1
_COMMON = 0.25  # an offset is part of the pattern if this share of the primordia have it
_BASE_SHARE = 0.25  # of the primordia: the lowest are left out of the pattern,
_BASE_COUNT = 6  # but no more than these, unless they reach the hypocotyl


@dataclass(frozen=True, eq=False)
class Reading:
    links: Ints  # (k, 2): pairs of connected primordia, the older first, which may be HYPOCOTYL
    owners: Ints  # for each node, the primordium that is nearest along the bundles, or HYPOCOTYL
    offsets: Ints  # for each node, the offset of a link that runs through it, or 0
    connectivity: tuple[int, int]
    regularity: float


def read_connections(graph: VeinGraph, primordia: Ints, ring: int, whorl: int) -> Reading:
    """Each node belongs to the nearest primordium along the bundles. Two are connected where their shares touch.

    So a link is found through any number of Y-shaped junctions. Offsets count whorls, which in a spiral are
    single primordia.
    """
    count = len(graph.positions)
    lengths = adjacency(graph.edges, count, graph.edge_lengths() + LEAST_WEIGHT)
    starts = np.append(np.arange(ring), primordia)
    _, toward, sources = csgraph.dijkstra(
        lengths, directed=False, indices=starts, return_predecessors=True, min_only=True
    )
    numbers = np.full(count, HYPOCOTYL)
    numbers[primordia] = np.arange(len(primordia))
    owners = numbers[sources]
    borders = graph.edges[owners[graph.edges[:, 0]] != owners[graph.edges[:, 1]]]
    pairs = np.sort(owners[borders], axis=1)
    links = np.unique(pairs, axis=0)
    connectivity, regularity = _pattern(links // whorl, math.ceil(len(primordia) / whorl))

    # A link runs from its border back to both of its primordia. The smaller offset is drawn last.
    parents = np.maximum(toward, -1)
    border_offsets = pairs[:, 1] // whorl - pairs[:, 0] // whorl
    offsets = np.zeros(count, int)
    for offset in connectivity[::-1]:
        crossed = np.zeros(count, bool)
        crossed[borders[(border_offsets == offset) & (pairs[:, 0] != HYPOCOTYL)]] = True
        offsets[sum_from_tips(parents, crossed) > 0] = offset
    return Reading(links, owners, offsets, connectivity, regularity)


def _pattern(links: Ints, count: int) -> tuple[tuple[int, int], float]:
    """The two commonest offsets, and the share of primordia that have links down by both and by no other.

    The base is left out: up to the last primordium on the hypocotyl. Links down are whole even at the tip.
    """
    older, younger = links.T
    first = min(int(younger[older == HYPOCOTYL].max()) + 1, count - 1)
    first = max(first, min(int(_BASE_SHARE * count), _BASE_COUNT))
    chosen = (younger >= first) & (older != HYPOCOTYL) & (older < younger)
    if not chosen.any():
        return (0, 0), 0.0
    has_offset = np.zeros((count - first, count + 1), bool)  # a row for each primordium
    has_offset[younger[chosen] - first, (younger - older)[chosen]] = True
    shares = has_offset.mean(axis=0)
    best, second = np.argsort(-shares, kind="stable")[:2].tolist()
    if shares[second] < _COMMON:
        second = best
    pair = min(best, second), max(best, second)
    is_regular = (has_offset == np.isin(np.arange(count + 1), pair)).all(axis=1)
    return pair, float(is_regular.mean())
