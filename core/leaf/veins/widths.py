"""Vein widths by Murray's law, and the pull of thick veins on thin ones."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ...arrays import Floats, Ints, lengths
from ...geometry.graph import adjacency


def flows(edges: Ints, demands: Floats) -> Floats:
    """What each edge carries to serve the nodes beyond it. A node draws on all its parents equally."""
    count, heads = len(demands), edges[:, 1]
    shares = 1 / np.bincount(heads, minlength=count)[heads]
    system = (sparse.identity(count) - adjacency(edges, count, shares)).tocsc()
    # Nodes come mostly after their parents, so the system is all but triangular as it stands.
    return np.asarray(shares * spsolve(system, demands, permc_spec="NATURAL")[heads])


def murray_widths(edges: Ints, demands: Floats, exponent: float, widest: float) -> Floats:
    carried = flows(edges, demands)
    return np.asarray(widest * (carried / carried.max()) ** (1 / exponent))


def relax_veins(points: Floats, edges: Ints, tensions: Floats, free: Floats, rounds: int) -> Floats:
    """Each edge pulls on both its ends with its own tension. `free` is how far each node may yield in a round."""
    tails, heads = edges.T
    ends = np.append(tails, heads)
    yielding = free / np.maximum(np.bincount(ends, np.tile(tensions, 2), len(points)), 1e-30)
    points = points.copy()
    for _ in range(rounds):
        ways = points.take(heads, axis=0) - points.take(tails, axis=0)
        sizes = lengths(ways)
        # Short edges go slack, so that no node is pulled past another.
        pulls = ways * (tensions / np.maximum(sizes, np.median(sizes)))[:, None]
        for axis, pull in enumerate(pulls.T):
            points[:, axis] += yielding * np.bincount(ends, np.append(pull, -pull), len(points))
    return points
