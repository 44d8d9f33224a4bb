"""Light from the whole sky, through foliage and past solid things. Points are (3, n) columns, in metres.

Each year looks along a few other directions. For each, the foliage is counted into a grid that faces that way, and
the Beer-Lambert law dims the light by the leaf area in front of a cell.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, Mask, column_dot, product, unit_columns

_DIRECTIONS = 6  # in one year
_GOLDEN_SHARE = (5**0.5 - 1) / 2
_YEARLY_TURN = 1.1  # radians
_LOWEST = 0.02  # the sine of the lowest direction's elevation
_ZENITH_BIAS = 0.8  # an exponent; below 1, more of the light comes from high up
_MOST_CELLS = 28  # along each side of a grid
_OFF_CENTRE = 1e-6  # in cells, or a lone point would lie on a wall, and rounding would pick its cell
_EXTINCTION = 0.5  # the share of their area that leaves turn to any one direction
_OWN_CELL = 0.4  # the share of the foliage in a point's own cell that is in front of it
_UPWARD = 0.25  # how much of the sky's own pull is left in the way to the light


@dataclass(frozen=True, eq=False)
class Foliage:
    positions: Floats
    area: float  # of the leaves at each, in square metres


class Sky:
    def __init__(self, year: int) -> None:
        turns = np.arange(_DIRECTIONS)
        spread = (turns + year * _GOLDEN_SHARE % 1) / _DIRECTIONS
        rise = _LOWEST + (1 - _LOWEST) * spread**_ZENITH_BIAS
        bearings = 2 * np.pi * _GOLDEN_SHARE * turns + _YEARLY_TURN * year
        run = np.sqrt(1 - rise**2)
        self.directions = np.column_stack([run * np.cos(bearings), run * np.sin(bearings), rise])
        across = np.column_stack([-np.sin(bearings), np.cos(bearings), np.zeros(_DIRECTIONS)])
        self._axes = np.vstack([-self.directions, across, np.cross(self.directions, across)])

    def depth_in(self, foliage: Foliage, points: Floats, least_cell: float) -> Floats:
        """(directions, n): the optical depth of the foliage between each point and the sky."""
        grid = _Grid(self._axes, points, least_cell)
        cells = grid.cells(foliage.positions)
        counts = np.bincount(cells.ravel(), minlength=grid.size).astype(np.int32).reshape(grid.side, -1)
        ahead = np.zeros_like(counts)
        for layer in range(1, grid.side):  # several times quicker than cumsum, along this axis
            np.add(ahead[layer - 1], counts[layer - 1], out=ahead[layer])
        cells = grid.cells(points)
        return np.asarray(
            (ahead.take(cells) + _OWN_CELL * counts.take(cells)) * (_EXTINCTION * foliage.area / grid.cell**2)
        )

    def is_hidden(self, surface: Floats, spacing: float, points: Floats) -> Mask:
        """(directions, n): whether a surface, given as points of this spacing, stands before the sky."""
        grid = _Grid(self._axes, points, spacing)
        depths, columns = grid.columns(surface)
        nearest = np.full(grid.size // grid.side, np.inf)
        np.minimum.at(nearest, columns.ravel(), depths.ravel())
        depths, columns = grid.columns(points)
        return np.asarray(nearest.take(columns) < depths - 1)

    def light(self, depths: Floats) -> tuple[Floats, Floats]:
        """The share of the sky's light that reaches each point, and the way to more of it."""
        passed = np.exp(-depths)
        pulls = self.directions - (1 - _UPWARD) * self.directions.mean(axis=0)
        return passed.mean(axis=0), unit_columns(product(passed.T, pulls).T)


class _Grid:
    """A cube of cells around some points, for each direction. What is beyond it falls into its outer cells."""

    def __init__(self, axes: Floats, points: Floats, least_cell: float) -> None:
        middle = (points.min(axis=1) + points.max(axis=1)) / 2
        offsets = points - middle[:, None]
        across = 2 * np.sqrt(column_dot(offsets, offsets).max())
        self.cell = max(least_cell, across / _MOST_CELLS)
        self.side = min(int(across / least_cell), _MOST_CELLS) + 4  # no point is in an outer cell
        self.size = _DIRECTIONS * self.side**3
        self._axes = axes / self.cell
        self._origin = (self._axes @ middle - self.side / 2 - _OFF_CENTRE)[:, None]

    def columns(self, points: Floats) -> tuple[Floats, Ints]:
        """For each direction and point: how many cells it is from the sky, and its column of cells."""
        places = self._axes @ points - self._origin
        left, up = places[_DIRECTIONS:].astype(np.int32).clip(0, self.side - 1).reshape(2, _DIRECTIONS, -1)
        firsts = self.side * np.arange(_DIRECTIONS, dtype=np.int32)[:, None]
        return places[:_DIRECTIONS], (firsts + left) * self.side + up

    def cells(self, points: Floats) -> Ints:
        depths, columns = self.columns(points)
        return np.asarray(depths.astype(np.int32).clip(0, self.side - 1) * (self.size // self.side) + columns)
