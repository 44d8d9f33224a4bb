"""The unit of speed, Y: the time of the textbook algorithm on 3,000 attractors."""

import numpy as np
from scipy.spatial import cKDTree


def ball(count: int) -> tuple[np.ndarray, float]:
    """Attractors in a unit ball centred 1.2 above the root, and a step in proportion to their spacing."""
    rng = np.random.default_rng(0)
    ways = rng.normal(size=(count, 3))
    radii = np.cbrt(rng.random(count))
    points = ways * (radii / np.linalg.norm(ways, axis=1))[:, None]
    points[:, 2] += 1.2
    return points, 0.01 * np.cbrt(3000 / count)


def textbook(points: np.ndarray, step: float) -> np.ndarray:
    """A new k-d tree of all nodes at every step. A node that would repeat its last child rests."""
    nodes, previous = np.zeros((1, 3)), np.zeros((1, 3))
    while len(points):
        gaps, owners = cKDTree(nodes).query(points)
        unreached = gaps > 2 * step
        points, gaps, owners = points[unreached], gaps[unreached], owners[unreached]
        pulled, slots = np.unique(owners, return_inverse=True)
        ways = (points - nodes[owners]).T / gaps
        sums = np.column_stack([np.bincount(slots, axis) for axis in ways])
        sums /= np.linalg.norm(sums, axis=1, keepdims=True).clip(1e-30)
        moving = np.abs(sums - previous[pulled]).sum(axis=1) > 1e-6
        if not moving.any():
            break
        previous[pulled] = sums
        nodes = np.concatenate([nodes, nodes[pulled[moving]] + step * sums[moving]])
        previous = np.concatenate([previous, np.zeros((moving.sum(), 3))])
    return nodes
