"""Generalized surfaces of revolution, and volumes joined from them."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.interpolate import PchipInterpolator

from ..arrays import Floats, Mask, product

_TABLE_ROWS, _TABLE_COLUMNS = 128, 96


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
    before, start, end, after = (values[(span + shift) % len(angles)] for shift in (-1, 0, 1, 2))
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
        column = (np.arctan2(y, x) / (2 * np.pi) + (y < 0)) * _TABLE_COLUMNS
        row = np.clip(z, 0, 1) * _TABLE_ROWS
        left = np.clip(column.astype(int), 0, _TABLE_COLUMNS - 1)
        below = np.minimum(row.astype(int), _TABLE_ROWS - 1)
        across = column - left
        up = row - below
        cell = left * (_TABLE_ROWS + 1) + below
        near, far = (
            self.radii.take(corner) * (1 - up) + self.radii.take(corner + 1) * up
            for corner in (cell, cell + _TABLE_ROWS + 1)
        )
        return np.asarray((z >= 0) & (z <= 1) & (x * x + y * y < (near + (far - near) * across) ** 2))

    def bounds(self) -> Floats:
        surface = self._surface().reshape(-1, 3)
        return np.array([surface.min(axis=0), surface.max(axis=0)])

    def cage(self) -> Floats:
        surface = self._surface()
        meridians, parallels = surface[:-1:6, ::2], surface[:, ::16].swapaxes(0, 1)
        return np.concatenate(
            [np.stack([lines[:, :-1], lines[:, 1:]], axis=2).reshape(-1, 2, 3) for lines in (meridians, parallels)]
        )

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
        first, second = self.first.contains(points), self.second.contains(points)
        if self.operation == "union":
            return first | second
        return first & (second if self.operation == "intersection" else ~second)

    def bounds(self) -> Floats:
        lows, highs = np.stack([self.first.bounds(), self.second.bounds()], axis=1)
        if self.operation == "union":
            return np.array([lows.min(axis=0), highs.max(axis=0)])
        if self.operation == "intersection":
            return np.array([lows.max(axis=0), np.maximum(highs.min(axis=0), lows.max(axis=0))])
        return np.array([lows[0], highs[0]])

    def cage(self) -> Floats:
        first, second = self.first.cage(), self.second.cage()
        show_first = self.second.contains(first.mean(axis=1)) == (self.operation == "intersection")
        show_second = self.first.contains(second.mean(axis=1)) != (self.operation == "union")
        return np.concatenate([first[show_first], second[show_second]])
