"""Generalized surfaces of revolution, and volumes joined from them.

Runions 2008, section 3.2.1: profiles stand around an axis, and the spline of equation 3.4 runs between them.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.interpolate import PchipInterpolator

from ..arrays import Floats, Mask, product

# The cells of a table of radii.
_TABLE_ROWS = 128  # up the axis
_TABLE_COLUMNS = 96  # around it
# In those cells.
_MERIDIAN_SPACING = 6
_MERIDIAN_STEP = 2
_PARALLEL_SPACING = 16


class Volume(Protocol):
    def contains(self, points: Floats) -> Mask:
        """Which of (n, 3) points are inside."""

    def bounds(self) -> Floats:
        """The low and the high corner of a box that holds the volume, (2, 3)."""

    def cage(self) -> Floats:
        """Line segments on the surface, (n, 2, 3)."""


def catmull_rom_around(angles: Floats, values: Floats, at: Floats) -> Floats:
    """A closed Catmull-Rom spline through (k, m) `values` at sorted `angles`, as (len(at), m)."""
    knots = np.append(angles, angles[0] + 2 * np.pi)
    at = (at - knots[0]) % (2 * np.pi) + knots[0]
    span = np.clip(np.searchsorted(knots, at, side="right") - 1, 0, len(angles) - 1)
    t = ((at - knots[span]) / np.diff(knots)[span])[:, None]
    before = values[(span - 1) % len(angles)]
    start = values[span]
    end = values[(span + 1) % len(angles)]
    after = values[(span + 2) % len(angles)]
    blend = t * t * (3 - 2 * t)
    tangents = (end - before) * t * (t - 1) ** 2 + (after - start) * t * t * (t - 1)
    return np.asarray(start * (1 - blend) + end * blend + tangents / 2)


def radius_table(angles: Floats, profiles: list[Floats]) -> Floats:
    """Radii by angle and height, from profiles of evenly spaced radii that stand at sorted `angles`."""
    heights = np.linspace(0, 1, _TABLE_ROWS + 1)
    curves = np.array([PchipInterpolator(np.linspace(0, 1, len(radii)), radii)(heights) for radii in profiles])
    return np.maximum(catmull_rom_around(angles, curves, np.linspace(0, 2 * np.pi, _TABLE_COLUMNS + 1)), 0)


@dataclass(frozen=True, eq=False)
class Revolution:
    """A surface around the z axis from 0 to 1, then scaled, turned and moved."""

    radii: Floats  # from `radius_table`
    axes: Floats  # (3, 3): where x, y and z go, as rows
    origin: Floats

    def contains(self, points: Floats) -> Mask:
        x, y, z = product(points - self.origin, np.linalg.inv(self.axes)).T
        turns = np.arctan2(y, x) / (2 * np.pi)
        column = np.where(y < 0, turns + 1, turns) * _TABLE_COLUMNS
        row = np.clip(z, 0, 1) * _TABLE_ROWS
        left = np.clip(column.astype(int), 0, _TABLE_COLUMNS - 1)
        below = np.minimum(row.astype(int), _TABLE_ROWS - 1)
        across = column - left
        up = row - below
        cell = left * (_TABLE_ROWS + 1) + below
        beside = cell + _TABLE_ROWS + 1
        near = self.radii.take(cell) * (1 - up) + self.radii.take(cell + 1) * up
        far = self.radii.take(beside) * (1 - up) + self.radii.take(beside + 1) * up
        radii = near + (far - near) * across
        return np.asarray((z >= 0) & (z <= 1) & (x * x + y * y < radii**2))

    def bounds(self) -> Floats:
        surface = self._surface().reshape(-1, 3)
        return np.array([surface.min(axis=0), surface.max(axis=0)])

    def cage(self) -> Floats:
        surface = self._surface()
        meridians = surface[:-1:_MERIDIAN_SPACING, ::_MERIDIAN_STEP]
        parallels = surface[:, ::_PARALLEL_SPACING].swapaxes(0, 1)
        return np.concatenate([_segments_of(meridians), _segments_of(parallels)])

    def _surface(self) -> Floats:
        angles = np.linspace(0, 2 * np.pi, _TABLE_COLUMNS + 1)[:, None]
        heights = np.broadcast_to(np.linspace(0, 1, _TABLE_ROWS + 1), self.radii.shape)
        local = np.stack([self.radii * np.cos(angles), self.radii * np.sin(angles), heights], axis=2)
        return np.asarray(local @ self.axes + self.origin)


@dataclass(frozen=True, eq=False)
class JoinedVolume:
    first: Volume
    second: Volume
    operation: str  # "union", "intersection" or "difference"

    def contains(self, points: Floats) -> Mask:
        first = self.first.contains(points)
        second = self.second.contains(points)
        if self.operation == "union":
            return first | second
        if self.operation == "intersection":
            return first & second
        return first & ~second

    def bounds(self) -> Floats:
        lows, highs = np.stack([self.first.bounds(), self.second.bounds()], axis=1)
        if self.operation == "union":
            return np.array([lows.min(axis=0), highs.max(axis=0)])
        if self.operation == "intersection":
            return np.array([lows.max(axis=0), np.maximum(highs.min(axis=0), lows.max(axis=0))])
        return np.array([lows[0], highs[0]])

    def cage(self) -> Floats:
        first = self.first.cage()
        second = self.second.cage()
        in_second = self.second.contains(first.mean(axis=1))
        in_first = self.first.contains(second.mean(axis=1))
        if self.operation == "union":
            return np.concatenate([first[~in_second], second[~in_first]])
        if self.operation == "intersection":
            return np.concatenate([first[in_second], second[in_first]])
        return np.concatenate([first[~in_second], second[in_first]])


def _segments_of(lines: Floats) -> Floats:
    """From (k, n, 3) polylines."""
    return np.stack([lines[:, :-1], lines[:, 1:]], axis=2).reshape(-1, 2, 3)
