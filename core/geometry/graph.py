"""A network of veins, in 2D or 3D."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..arrays import LEAST_LENGTH, Floats, Ints, Mask, lengths, ranks_in_runs
from .mesh import Mesh
from .paths import Paths, branches, path_radii
from .skeleton import Skeleton, main_children
from .tubes import sweep

LEAST_WEIGHT = 1e-9  # added to lengths in an `adjacency`, where a weight of 0 may be taken for no edge
_FEWEST_SIDES = 3


@dataclass(frozen=True, eq=False)
class VeinGraph:
    positions: Floats  # (n, 2) or (n, 3)
    edges: Ints  # (m, 2), each pointing away from a root
    widths: Floats  # (m,)
    births: Floats  # (n,): when each node formed, from 0 to 1

    def edge_lengths(self) -> Floats:
        return lengths(self.positions[self.edges[:, 1]] - self.positions[self.edges[:, 0]])

    def degrees(self) -> Ints:
        return np.bincount(self.edges.ravel(), minlength=len(self.positions))

    def cycle_count(self) -> int:
        """The number of independent loops."""
        parts = csgraph.connected_components(adjacency(self.edges, len(self.positions)), directed=False)[0]
        return int(len(self.edges) - len(self.positions) + parts)

    def node_widths(self) -> Floats:
        widest = np.zeros(len(self.positions))
        np.maximum.at(widest, self.edges.ravel(), np.repeat(self.widths, 2))
        return widest

    def keeping(self, edges: Mask) -> "VeinGraph":
        """Only the marked edges, and their nodes."""
        nodes, ends = np.unique(self.edges[edges], return_inverse=True)
        return VeinGraph(self.positions[nodes], ends.reshape(-1, 2), self.widths[edges], self.births[nodes])

    def scaled(self, factor: float) -> "VeinGraph":
        return VeinGraph(self.positions * factor, self.edges, self.widths * factor, self.births)


def adjacency(edges: Ints, count: int, weights: Floats | None = None) -> sparse.csr_matrix:
    """With a row for each edge's first node."""
    return sparse.csr_matrix((np.ones(len(edges)) if weights is None else weights, edges.T), (count, count))


def drop_repeats(edges: Ints) -> Ints:
    """The first edge between each two different nodes."""
    # One number for each pair of nodes, whichever way round.
    keys = edges.min(axis=1).astype(np.int64) << 32 | edges.max(axis=1)
    first = np.sort(np.unique(keys, return_index=True)[1])
    return np.asarray(edges[first[edges[first, 0] != edges[first, 1]]])


def split_edges(points: Floats, edges: Ints, step: float) -> tuple[Floats, Ints]:
    """The same graph, with each edge in equal pieces of about `step`. The new nodes come last."""
    ways = points[edges[:, 1]] - points[edges[:, 0]]
    pieces = np.maximum(np.round(lengths(ways) / step), 1).astype(int)
    edge = np.repeat(np.arange(len(edges)), pieces)
    rank = ranks_in_runs(pieces)
    inner = rank < pieces[edge] - 1
    heads = np.where(inner, len(points) + np.cumsum(inner) - 1, edges[edge, 1])
    tails = np.where(rank == 0, edges[edge, 0], np.roll(heads, 1))
    new = points[edges[edge, 0]] + ways[edge] * ((rank + 1) / pieces[edge])[:, None]
    return np.vstack([points, new[inner]]), np.column_stack([tails, heads])


def spanning_forest(edges: Ints, count: int, roots: Ints) -> tuple[Ints, Ints]:
    """The nodes that the roots lead to, parents first, and each node's parent: -1 at a root, or if not reached."""
    ground = np.column_stack([np.full(len(roots), count), roots])
    order, parents = csgraph.breadth_first_order(adjacency(np.vstack([edges, ground]), count + 1), count)
    return order[1:], np.where((parents < 0) | (parents == count), -1, parents)[:-1]


def vein_tubes(graph: VeinGraph, most_sides: int) -> Mesh:
    """Tubes along a 3D graph."""
    if not len(graph.edges):
        return Mesh.empty()
    forest, nodes, widths = _open_loops(graph)
    paths = branches(forest, main_children(forest.parents, widths))
    radii = path_radii(widths / 2, paths)
    sides = 2 * np.round(most_sides / 2 * np.sqrt(radii[paths.firsts] / radii.max()))
    sides = np.clip(sides, _FEWEST_SIDES, most_sides).astype(int)

    # A tube ends in a point, so each gets one more, just past its last node.
    points = forest.positions[paths.nodes]
    ends = paths.lasts
    ways = points[ends] - points[ends - 1]
    caps = points[ends] + ways * (radii[ends] / np.maximum(lengths(ways), LEAST_LENGTH))[:, None]
    longer = Paths(nodes[np.insert(paths.nodes, ends + 1, paths.nodes[ends])], paths.sizes + 1)
    points = np.insert(points, ends + 1, caps, axis=0)
    radii = np.insert(radii, ends + 1, radii[ends])
    return sweep(points, radii, longer, sides, tile=1)


def _open_loops(graph: VeinGraph) -> tuple[Skeleton, Ints, Floats]:
    """The graph as a forest, and for each node of that, its node in the graph and the width that leads to it."""
    count = len(graph.positions)
    tails, heads = graph.edges.T
    roots = np.setdiff1d(tails, heads)
    order, parents = spanning_forest(graph.edges, count, roots)
    # An edge that closes a loop becomes a twig, which ends on a copy of its last node.
    closing = parents[heads] != tails
    widths = graph.node_widths()
    widths[heads[~closing]] = graph.widths[~closing]
    places = np.full(count + 1, -1)
    places[order] = np.arange(len(order))
    nodes = np.append(order, heads[closing])
    widths = np.append(widths[order], graph.widths[closing])
    forest = Skeleton(graph.positions[nodes], places[np.append(parents[order], tails[closing])])
    return forest, nodes, widths
