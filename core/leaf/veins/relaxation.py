"""The pull of thick veins on thin ones, which straightens them through their junctions. The model is our own."""

import numpy as np

from ...arrays import Floats, Ints, lengths


def relax_veins(points: Floats, edges: Ints, tensions: Floats, strides: Floats, rounds: int) -> Floats:
    """Each edge pulls on both its ends with its own tension. `strides` is how far each node may yield in a round."""
    tails, heads = edges.T
    ends = np.append(tails, heads)
    node_tensions = np.bincount(ends, np.tile(tensions, 2), len(points))
    yielding = strides / np.maximum(node_tensions, 1e-30)
    points = points.copy()
    for _ in range(rounds):
        ways = points.take(heads, axis=0) - points.take(tails, axis=0)
        sizes = lengths(ways)
        # Short edges go slack, so that no node is pulled past another.
        pulls = ways * (tensions / np.maximum(sizes, np.median(sizes)))[:, None]
        for axis, pull in enumerate(pulls.T):
            points[:, axis] += yielding * np.bincount(ends, np.append(pull, -pull), len(points))
    return points
