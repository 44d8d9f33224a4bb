"""Reads from the grown graph which primordia are connected."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph

from ..arrays import Ints
from ..geometry.graph import VeinGraph, adjacency
from ..geometry.skeleton import sum_from_tips

HYPOCOTYL = -1
_COMMON = 0.25  # an offset is part of the pattern if this share of the primordia have it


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
    lengths = adjacency(graph.edges, count, graph.edge_lengths() + 1e-9)
    _, toward, sources = csgraph.dijkstra(lengths, False, np.append(np.arange(ring), primordia), True, min_only=True)
    numbers = np.full(count, HYPOCOTYL)
    numbers[primordia] = np.arange(len(primordia))
    owners = numbers[sources]
    borders = graph.edges[owners[graph.edges[:, 0]] != owners[graph.edges[:, 1]]]
    pairs = np.sort(owners[borders], axis=1)
    links = np.unique(pairs, axis=0)
    connectivity, regularity = _pattern(links // whorl, -(-len(primordia) // whorl))

    offsets = np.zeros(count, int)
    for offset in connectivity[::-1]:
        crossed = np.zeros(count, bool)
        crossed[borders[(np.diff(pairs // whorl)[:, 0] == offset) & (pairs[:, 0] != HYPOCOTYL)]] = True
        offsets[sum_from_tips(np.maximum(toward, -1), crossed) > 0] = offset
    return Reading(links, owners, offsets, connectivity, regularity)


def _pattern(links: Ints, count: int) -> tuple[tuple[int, int], float]:
    """The two commonest offsets, and the share of primordia that have links down by both and by no other.

    The base is left out: up to the last primordium on the hypocotyl. Links down are whole even at the tip.
    """
    older, younger = links.T
    first = min(int(younger[older == HYPOCOTYL].max()) + 1, count - 1)
    first = max(first, min(count // 4, 6))
    chosen = (younger >= first) & (older != HYPOCOTYL) & (older < younger)
    if not chosen.any():
        return (0, 0), 0.0
    has = np.zeros((count - first, count + 1), bool)
    has[younger[chosen] - first, (younger - older)[chosen]] = True
    shares = has.mean(axis=0)
    best, second = np.argsort(-shares, kind="stable")[:2].tolist()
    pair = sorted([best, second if shares[second] >= _COMMON else best])
    return (pair[0], pair[1]), float((has == np.isin(np.arange(count + 1), pair)).all(axis=1).mean())
