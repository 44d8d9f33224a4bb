"""The veins that were found, as one graph."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, lengths
from .major import Vein


@dataclass(frozen=True, eq=False)
class FoundVeins:
    positions: Floats  # (n, 2)
    edges: Ints  # (m, 2), each pointing away from the base
    orders: Ints  # (m,): 0 on a midrib, 1 on another primary, 2 on a secondary, and 3 on a branch of one


def join_veins(veins: list[Vein]) -> FoundVeins:
    """A vein's first point is a node of its parent."""
    positions: list[Floats] = [np.empty((0, 2))]
    edges: list[Ints] = [np.empty((0, 2), int)]
    nodes: dict[Vein, Ints] = {}
    for vein in veins:
        own = vein.points[1:] if vein.parent else vein.points
        nodes[vein] = sum(map(len, positions)) + np.arange(len(own))
        if vein.parent:
            fork = nodes[vein.parent][lengths(vein.parent.points - vein.points[0]).argmin()]
            nodes[vein] = np.append(fork, nodes[vein])
        positions.append(own)
        edges.append(np.column_stack([nodes[vein][:-1], nodes[vein][1:]]))
    orders = np.repeat([vein.order for vein in veins], [len(each) for each in edges[1:]]).astype(int)
    return FoundVeins(np.vstack(positions), np.vstack(edges), orders)
