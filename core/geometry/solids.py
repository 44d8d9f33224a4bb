"""Triangle meshes as grids of cells. No normal is used, so a mesh may be mirrored, inside out or open."""

import functools
from dataclasses import dataclass, field

import numpy as np
from scipy import ndimage

from ..arrays import Floats, Ints, Mask, lengths, unit

_LONGEST_SIDE = 1.5  # in spacings: a triangle with no longer side gets a single point

_CELLS = 700_000  # in a grid, about
_MOST_ALONG = 400  # cells along its longest side
_THINNEST = 0.02  # a side counts as at least this share of the longest
_MOSTLY_OPEN = 0.2  # a mesh is open if it closes in no more than this many cells for each of its skin
_NOTHING_NEAR = 1e3  # the distance to an empty solid
# In cells.
_LOW_MARGIN = 2.5  # of the grid, below the bounds
_ALL_MARGINS = 6  # below and above together
_POINT_SPACING = 0.55  # close enough to leave no gap in the skin
_DISTANCE_ERROR = 1.5  # taken off a distance between cells, for where in them the points may lie
_SLOPE_STEP = 1.5


def surface_points(triangles: Floats, spacing: float, bounds: Floats) -> tuple[Floats, Ints]:
    """Points on (m, 3, 3) triangles, at most about `spacing` apart within `bounds`, and the triangle of each."""
    found_points = [np.empty((0, 3), np.float32)]
    found_owners = [np.empty(0, int)]
    owners = np.arange(len(triangles))
    a, b, c = np.ascontiguousarray(triangles.transpose(1, 0, 2), np.float32)
    while len(a):
        near = _touches(a, b, c, bounds)
        sides = np.array([lengths(b - a), lengths(c - b), lengths(a - c)])
        small = near & (sides.max(axis=0) <= _LONGEST_SIDE * spacing)
        found_points.append(((a + b + c) / 3)[small])
        found_owners.append(owners[small])
        rest = near & ~small
        a, b, c = _halve(np.array([a[rest], b[rest], c[rest]]), sides.argmax(axis=0)[rest])
        owners = np.tile(owners[rest], 2)
    return np.vstack(found_points), np.concatenate(found_owners)


def _touches(a: Floats, b: Floats, c: Floats, bounds: Floats) -> Mask:
    """Whether the box around each triangle meets the bounds."""
    reaches_low = np.maximum(np.maximum(a, b), c) >= bounds[0]
    reaches_high = np.minimum(np.minimum(a, b), c) <= bounds[1]
    return np.asarray((reaches_low & reaches_high).all(axis=1))


def _halve(corners: Floats, sides: Ints) -> tuple[Floats, Floats, Floats]:
    """The corners of both halves of (3, m, 3) triangles, each cut through the middle of this side."""
    each = np.arange(len(sides))
    start = corners[sides, each]
    end = corners[(sides + 1) % 3, each]
    opposite = corners[(sides + 2) % 3, each]
    return np.vstack([start, end]), np.tile((start + end) / 2, (2, 1)), np.tile(opposite, (2, 1))


@dataclass(frozen=True, eq=False)
class Solid:
    """It is a `Volume`. Beyond its grid there is nothing."""

    skin: Mask  # the cells that the surface passes through
    corner: Floats
    cell: float
    # Triangles that lie in a side of the bounds, and are not in the skin because rounding put them just outside.
    lost_faces: Floats = field(default_factory=lambda: np.empty((0, 3, 3)))

    @classmethod
    def of(cls, triangles: Floats, bounds: Floats) -> "Solid":
        extent = bounds[1] - bounds[0]
        volume = np.maximum(extent, _THINNEST * extent.max()).prod()
        cell = float(max((volume / _CELLS) ** (1 / 3), extent.max() / _MOST_ALONG))
        corner = bounds[0] - _LOW_MARGIN * cell
        skin = np.zeros(np.ceil(extent / cell).astype(int) + _ALL_MARGINS, bool)
        points, owners = surface_points(triangles, _POINT_SPACING * cell, bounds)
        skin.flat[_cells_at(points, corner, cell, skin.shape)] = True
        return cls(skin, corner, cell, _lost_faces(triangles, owners, bounds))

    @functools.cached_property
    def inside(self) -> Mask:
        """What the skin closes in, and the skin."""
        spaces = ndimage.label(~self.skin)[0]
        return np.asarray(spaces != spaces[0, 0, 0])

    def patch_holes(self) -> "Solid":
        """An open mesh holds what it surrounds along two of the three axes."""
        patched = self._fill_between_walls()
        # Lost faces come back only where the rest holds no space, so that stored trees regrow the same.
        if len(self.lost_faces) and not ndimage.binary_erosion(patched.inside).any():
            return self._restore_lost_faces()._fill_between_walls()
        return patched

    def _restore_lost_faces(self) -> "Solid":
        points, _ = surface_points(self.lost_faces, _POINT_SPACING * self.cell, self.bounds())
        skin = self.skin.copy()
        skin.flat[self._cells(points)] = True
        return Solid(skin, self.corner, self.cell)

    def _fill_between_walls(self) -> "Solid":
        if (self.inside & ~self.skin).sum() > _MOSTLY_OPEN * self.skin.sum():
            return self
        walled_axes = np.zeros(self.skin.shape, np.int8)
        for axis in range(3):
            wall_before = np.logical_or.accumulate(self.skin, axis)
            wall_after = np.flip(np.logical_or.accumulate(np.flip(self.skin, axis), axis), axis)
            walled_axes += wall_before & wall_after
        return Solid(walled_axes >= 2, self.corner, self.cell)

    def contains(self, points: Floats) -> Mask:
        return np.asarray(self.inside.take(self._cells(points)))

    def bounds(self) -> Floats:
        return np.array([self.corner, self.corner + self.cell * np.array(self.skin.shape)])

    def cage(self) -> Floats:
        return np.empty((0, 2, 3))

    def room(self, points: Floats) -> Floats:
        """At most the distance to the solid. It is negative on it and inside it."""
        return np.asarray(self._distances.take(self._cells(points)) - _DISTANCE_ERROR * self.cell)

    def away(self, points: Floats) -> Floats:
        """The direction in which the room grows."""
        offsets = _SLOPE_STEP * self.cell * np.eye(3)
        return unit(np.column_stack([self.room(points + offset) - self.room(points - offset) for offset in offsets]))

    @functools.cached_property
    def _distances(self) -> Floats:
        if not self.inside.any():
            return np.full(self.skin.shape, _NOTHING_NEAR)
        return np.asarray(ndimage.distance_transform_edt(~self.inside) * self.cell)

    def _cells(self, points: Floats) -> Ints:
        return _cells_at(points, self.corner, self.cell, self.skin.shape)


def _lost_faces(triangles: Floats, found: Ints, bounds: Floats) -> Floats:
    """The triangles that lie within the bounds, and yet are not among those `found` there."""
    lost = np.delete(np.arange(len(triangles)), found)
    for axis, (low, high) in enumerate(bounds.T):  # one number at a time, since each rules out many
        for corner in range(3):
            places = triangles[lost, corner, axis]
            lost = lost[(places >= low) & (places <= high)]
    return triangles[lost]


def _cells_at(points: Floats, corner: Floats, cell: float, shape: tuple[int, ...]) -> Ints:
    """Flat indices into a grid. A point beyond it gets the nearest cell."""
    cells = ((points - corner) / cell).astype(int)
    return np.asarray(np.ravel_multi_index(tuple(np.moveaxis(cells, -1, 0)), shape, mode="clip"))
