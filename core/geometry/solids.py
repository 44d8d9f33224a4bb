"""Triangle meshes as grids of cells. No normal is used, so a mesh may be mirrored, inside out or open."""

import functools
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..arrays import Floats, Ints, Mask, lengths, unit

_CELLS = 700_000


def surface_points(triangles: Floats, spacing: float, bounds: Floats) -> tuple[Floats, Ints]:
    """Points on (m, 3, 3) triangles, at most about `spacing` apart within `bounds`, and the triangle of each."""
    found = [(np.empty((0, 3), np.float32), np.empty(0, int))]
    owners = np.arange(len(triangles))
    a, b, c = np.ascontiguousarray(triangles.transpose(1, 0, 2), np.float32)
    while len(a):
        near = ((np.maximum(np.maximum(a, b), c) >= bounds[0]) & (np.minimum(np.minimum(a, b), c) <= bounds[1])).all(
            axis=1
        )
        sides = np.array([lengths(b - a), lengths(c - b), lengths(a - c)])
        small = near & (sides.max(axis=0) <= 1.5 * spacing)
        found.append((((a + b + c) / 3)[small], owners[small]))
        # Halve the others across their longest side.
        rest, longest = near & ~small, sides.argmax(axis=0)
        corners, at = np.array([a[rest], b[rest], c[rest]]), np.arange(rest.sum())
        a, b, c = (corners[(longest[rest] + turn) % 3, at] for turn in range(3))
        a, b, c, owners = np.vstack([a, b]), np.tile((a + b) / 2, (2, 1)), np.tile(c, (2, 1)), np.tile(owners[rest], 2)
    return np.vstack([points for points, _ in found]), np.concatenate([each for _, each in found])


@dataclass(frozen=True, eq=False)
class Solid:
    """It is a `Volume`. Beyond its grid there is nothing."""

    skin: Mask  # the cells that the surface passes through
    corner: Floats
    cell: float

    @classmethod
    def of(cls, triangles: Floats, bounds: Floats) -> "Solid":
        extent = bounds[1] - bounds[0]
        cell = float(max((np.maximum(extent, 0.02 * extent.max()).prod() / _CELLS) ** (1 / 3), extent.max() / 400))
        corner = bounds[0] - 2.5 * cell
        skin = np.zeros(np.ceil(extent / cell).astype(int) + 6, bool)
        cells = ((surface_points(triangles, 0.55 * cell, bounds)[0] - corner) / cell).astype(int)
        skin.flat[np.ravel_multi_index(tuple(cells.T), skin.shape, mode="clip")] = True
        return cls(skin, corner, cell)

    @functools.cached_property
    def inside(self) -> Mask:
        """What the skin closes in, and the skin."""
        spaces = ndimage.label(~self.skin)[0]
        return np.asarray(spaces != spaces[0, 0, 0])

    def patch_holes(self) -> "Solid":
        """An open mesh holds what it surrounds along two of the three axes."""
        if (self.inside & ~self.skin).sum() > 0.2 * self.skin.sum():
            return self
        sides = (
            np.logical_or.accumulate(self.skin, axis)
            & np.flip(np.logical_or.accumulate(np.flip(self.skin, axis), axis), axis)
            for axis in range(3)
        )
        return Solid(sum(side.astype(np.int8) for side in sides) >= 2, self.corner, self.cell)  # type: ignore[arg-type]

    def contains(self, points: Floats) -> Mask:
        return np.asarray(self.inside.take(self._cells(points)))

    def bounds(self) -> Floats:
        return np.array([self.corner, self.corner + self.cell * np.array(self.skin.shape)])

    def cage(self) -> Floats:
        return np.empty((0, 2, 3))

    def room(self, points: Floats) -> Floats:
        """At most the distance to the solid. It is negative on it and inside it."""
        return np.asarray(self._distances.take(self._cells(points)) - 1.5 * self.cell)

    def away(self, points: Floats) -> Floats:
        return unit(
            np.column_stack(
                [
                    self.room(points + 1.5 * self.cell * axis) - self.room(points - 1.5 * self.cell * axis)
                    for axis in np.eye(3)
                ]
            )
        )

    @functools.cached_property
    def _distances(self) -> Floats:
        if not self.inside.any():
            return np.full(self.skin.shape, 1e3)
        return np.asarray(ndimage.distance_transform_edt(~self.inside) * self.cell)

    def _cells(self, points: Floats) -> Ints:
        cells = ((points - self.corner) / self.cell).astype(int)
        return np.asarray(np.ravel_multi_index(tuple(np.moveaxis(cells, -1, 0)), self.skin.shape, mode="clip"))
