"""The height of the ground around a tree's foot, where an obstacle is that ground. Lengths are in tree heights."""

import numpy as np

from ...arrays import Floats, lengths
from ...geometry.proximity import quick_tree
from ...geometry.solids import surface_points

_MARGIN = 0.01
_STEEPEST_SLOPE = 0.7  # seen from the foot; what rises faster is a wall
_FOOT_TOLERANCE = 0.005  # how far the foot may be above or below the ground
_SAMPLES_ACROSS = 40  # from the foot to the farthest point
_NEIGHBOURS = 16  # enough samples to hold both faces of a slab


def ground_heights(triangles: Floats, points: Floats) -> Floats:
    """Under (n, 2) points. It is 0 where there is no ground."""
    reach = np.abs(points).max() + _MARGIN
    corner = np.array([reach, reach, _STEEPEST_SLOPE * reach])
    spacing = reach / _SAMPLES_ACROSS
    samples, _ = surface_points(triangles, spacing, np.array([-corner, corner]))
    samples = samples[np.abs(samples[:, 2]) < _STEEPEST_SLOPE * lengths(samples[:, :2]) + _FOOT_TOLERANCE]
    if not len(samples):
        return np.zeros(len(points))
    ranks = range(1, min(_NEIGHBOURS, len(samples)) + 1)
    distances, nearest = quick_tree(samples[:, :2]).query(points, k=ranks)
    heights = samples[nearest, 2]
    # Of a slab's two faces, the one nearer to the foot is the ground.
    ground = heights[np.arange(len(points)), np.abs(heights).argmin(axis=1)]
    return np.where(distances[:, 0] < 2 * spacing, ground, 0)
