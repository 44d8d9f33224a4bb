"""Veinlets that end blindly in the areoles of a finished net. The rule is our own."""

import numpy as np

from ...arrays import Floats, Ints
from ...geometry.graph import split_edges
from ...geometry.polygons import Region
from ...geometry.proximity import quick_tree, space_out

_DARTS_PER_NODE = 2
_CANDIDATES_PER_ENDING = 12  # the darts with most room, which are then thinned out
_OVERSHOOT = 0.25  # of its way: how far a veinlet runs on past its dart


def add_free_endings(
    points: Floats, edges: Ints, count: int, region: Region, step: float, rng: np.random.Generator
) -> tuple[Floats, Ints]:
    """The net, with a veinlet into each of its `count` largest empty spaces."""
    if count < 1:
        return points, edges
    low, high = region.bounds
    throws = round(_DARTS_PER_NODE * len(points) * np.prod(high - low) / region.shape.area)
    darts = rng.uniform(low, high, (throws, 2))
    darts = darts[region.contains(darts)]
    room, nearest = quick_tree(points).query(darts)
    best = np.argsort(-room)[: _CANDIDATES_PER_ENDING * count]
    best = best[space_out(darts[best], 2 * np.median(room[best]))][:count]
    tips = darts[best] + _OVERSHOOT * (darts[best] - points[nearest[best]])
    shoots = np.column_stack([nearest[best], len(points) + np.arange(len(best))])
    points, shoots = split_edges(np.vstack([points, tips]), shoots, step)
    return points, np.vstack([edges, shoots])
