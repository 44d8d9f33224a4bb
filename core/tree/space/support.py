"""A surface that a climber spreads over. Lengths are in heights of the plant."""

import numpy as np

from ...arrays import Floats, lengths, row_dot, unit
from ...errors import SpecError
from ...geometry.proximity import quick_tree
from ...randomness import stream

_SAMPLES = 60_000
_GRIP = 0.06  # a shoot this near the surface clings to it
_CORNER_NUDGE = 0.01  # settles the side where two faces meet at a right angle


class Support:
    def __init__(self, triangles: Floats) -> None:
        normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
        areas = lengths(normals).astype(float)
        if not areas.sum() or triangles[..., 2].max() <= 0:
            raise SpecError("The support has no surface above the plant's foot.")
        rng = stream(0, "support")
        faces = rng.choice(len(areas), _SAMPLES, p=areas / areas.sum())
        self.points: Floats = np.einsum("ij,ijk->ik", rng.dirichlet((1, 1, 1), _SAMPLES), triangles[faces])
        self._normals = unit(normals)[faces]  # each may face either way
        self._index = quick_tree(self.points)

    def cling(self, starts: Floats, ends: Floats, gap: float) -> Floats:
        """New ends for these steps. One that starts near the surface ends `gap` above it, on the same side."""
        distances, nearest = self._index.query(starts, distance_upper_bound=_GRIP)
        near = np.flatnonzero(np.isfinite(distances))
        below = nearest[near]
        ahead = self._index.query(ends[near])[1]
        side = _turn_toward(self._normals[below], starts[near] - self.points[below])
        normals = _turn_toward(self._normals[ahead], side + _CORNER_NUDGE * unit(starts[near] - self.points[ahead]))
        heights = row_dot(ends[near] - self.points[ahead], normals)
        ends = ends.copy()
        ends[near] += normals * (gap - heights)[:, None]
        return ends

    def outward(self, points: Floats) -> Floats:
        """The way from the surface to each point."""
        nearest = self._index.query(points)[1]
        normals = self._normals[nearest]
        return np.asarray(normals * np.sign(row_dot(points - self.points[nearest], normals))[:, None])


def _turn_toward(normals: Floats, ways: Floats) -> Floats:
    return np.asarray(normals * np.where(row_dot(normals, ways) < 0, -1, 1)[:, None])
