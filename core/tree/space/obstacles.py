"""Obstacles as points on their surface, for a tree that meets them year by year. Lengths are in metres.

No shoot can cross a surface, so it does not matter which side of a mesh is its inside, or whether it is closed.
"""

import numpy as np

from ...arrays import Floats, Mask, lengths, unit_columns
from ...geometry.proximity import quick_tree
from ...geometry.solids import surface_points
from .sky import Sky

_FINEST_SPACING = 0.12
_POINTS_ACROSS = 150  # from the foot to the edge of the reach
_CLEARANCE = 1.5  # in spacings
_SENSING = 0.4  # beyond that, from where a shoot turns aside
_GROUND_NEAR = 0.5  # a surface this near the foot is the ground
_ROUGHNESS = 2  # in spacings, of the points by which far distances are found

_SHADE_REACH = 2.5  # times as far as the tree's own
_SHADE_SPACING = 0.3  # at the least
_LOWEST_SHADE = 0.25  # above the foot; what is lower is the ground
_MOST_SHADE_POINTS = 30_000
_SHADE_OVERLAP = 1.7  # cells of shadow are so much larger than the spacing, and let no light leak


class Obstacles:
    def __init__(self, triangles: Floats, reach: float) -> None:
        """No branch will ever be farther than `reach` from the trunk, or twice as high."""
        self._spacing = max(_FINEST_SPACING, reach / _POINTS_ACROSS)
        points = _points_within(triangles, reach, -reach / 2, self._spacing)
        self._fine = quick_tree(_thin_out(points, self._spacing / 2))
        self._rough = quick_tree(_thin_out(points, _ROUGHNESS * self._spacing))
        self.has_ground = bool(self._fine.query((0, 0, 0))[0] < _GROUND_NEAR)

        spacing = max(_SHADE_SPACING, self._spacing)
        shading = _points_within(triangles, _SHADE_REACH * reach, _LOWEST_SHADE, spacing)
        while len(shading := _thin_out(shading, spacing)) > _MOST_SHADE_POINTS:
            spacing *= 2**0.5
        self._shading = shading.T.copy()
        self._shadow_cell = _SHADE_OVERLAP * spacing

    def hide(self, sky: Sky, points: Floats) -> Mask:
        """(directions, n): whether they stand between the sky and each of (3, n) points."""
        return sky.is_hidden(self._shading, self._shadow_cell, points)

    def is_clear(self, points: Floats) -> Mask:
        """Of (3, n) points."""
        return np.asarray(np.isinf(self._fine.query(points.T, distance_upper_bound=_CLEARANCE * self._spacing)[0]))

    def away(self, points: Floats) -> Floats:
        """For each of (3, n) points, the direction from the surface if that is near, or else 0."""
        distances, nearest = self._fine.query(points.T, distance_upper_bound=_CLEARANCE * self._spacing + _SENSING)
        near = np.flatnonzero(np.isfinite(distances))
        ways = np.zeros_like(points)
        ways[:, near] = unit_columns(points[:, near] - self._fine.data[nearest[near]].T)
        return ways

    def stop_short(self, starts: Floats, ends: Floats) -> Floats:
        """(n, 3) points, each moved from its start toward its end by no more than its distance from any surface."""
        shifts = ends - starts
        sizes = lengths(shifts) + 1e-12
        error = 2 * _ROUGHNESS * self._spacing
        room = (self._rough.query(starts, distance_upper_bound=sizes.max(initial=0) + error)[0] - error).clip(0)
        return np.asarray(starts + shifts * np.minimum(room / sizes, 1)[:, None])


def _points_within(triangles: Floats, reach: float, lowest: float, spacing: float) -> Floats:
    bounds = np.array([(-reach, -reach, lowest), (reach, reach, 2 * reach)])
    return surface_points(triangles, spacing, bounds)[0].astype(float)


def _thin_out(points: Floats, spacing: float) -> Floats:
    """One in each cell of this size."""
    if not len(points):
        return points
    cells = np.floor(points / spacing).astype(np.int64)
    cells -= cells.min(axis=0)
    _, across, up = cells.max(axis=0) + 1
    return points[np.unique((cells[:, 0] * across + cells[:, 1]) * up + cells[:, 2], return_index=True)[1]]
