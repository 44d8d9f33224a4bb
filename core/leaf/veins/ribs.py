"""A major vein that is drawn by rule, and the graph of some. Sizes are in leaf lengths."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, lengths
from ...geometry.curves import resample
from ...geometry.polygons import Region

FINE_STEP = 0.005  # between the points of a rib while it is drawn
LEAST_POINTS = 4  # a rib with fewer is dropped
SHARES = np.linspace(0, 1, 100)  # where the curve of a rib is sampled


@dataclass(eq=False)
class Rib:
    points: Floats
    parent: "Rib | None" = None  # the rib that it sets out from
    joins: "Rib | None" = None  # the rib that it ends on, if it loops


def stretch_inside(line: Floats, region: Region) -> Floats:
    """Up to where the line first leaves the region."""
    is_inside = np.append(region.holds(line[:-1], line[1:]), False)
    return line[: 1 + int(is_inside.argmin())]


def rib_graph(ribs: list[Rib], step: float) -> tuple[Floats, Ints]:
    """Nodes about `step` apart, and edges that point away from the base."""
    lines = []
    nodes: dict[Rib, Ints] = {}
    count = 0
    for rib in ribs:
        # An end that lies on another rib takes a node of that rib.
        line = resample(rib.points, step)
        if rib.parent:
            line = line[1:]
        if rib.joins:
            line = line[:-1]
        lines.append(line)
        nodes[rib] = count + np.arange(len(line))
        count += len(line)
    points = np.vstack(lines)

    def nearest_node(rib: Rib | None, place: Floats) -> int | None:
        if rib is None or not len(nodes[rib]):
            return None
        return int(nodes[rib][lengths(points[nodes[rib]] - place).argmin()])

    edges = [np.empty((0, 2), int)]
    for rib in ribs:
        chain = nodes[rib]
        if (start := nearest_node(rib.parent, rib.points[0])) is not None:
            chain = np.append(start, chain)
        edges.append(np.column_stack([chain[:-1], chain[1:]]))
        if (end := nearest_node(rib.joins, rib.points[-1])) is not None:
            # A loop's last edge points back into it, so that the rib which it joins does not drain through it.
            edges.append(np.array([[end, chain[-1]]]))
    return points, np.vstack(edges)
