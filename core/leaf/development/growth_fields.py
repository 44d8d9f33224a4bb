"""Where each point of a blade's tissue is at each time, from 0 to 1. A point is named by its material coordinates.

Both fields follow Runions (2008), section 5.2.1. Point inversion uses Newton's method in place of steepest descent.
"""

import numpy as np
from scipy.interpolate import NdBSpline, PchipInterpolator

from ...arrays import Floats, lengths
from ...geometry.curves import interpolate
from ...geometry.proximity import quick_tree
from ..spec.development import Development, KeyShape
from ..spec.leaf import LeafSpec

_LOWEST = -3.0  # the heights that a field covers, in lengths of the primordium
_HIGHEST = 4.0
_TABLE_SIZE = 1401

_DEGREE = 3
_ACROSS = np.linspace(-1, 1, 5)  # the columns of a control net
_APEX = 0.01  # the half-width of the last row; at 0 the surface could not be inverted there
_RIM_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (-1, 1), (-1, 0), (0, 0)])
_RIM_SHARES = np.array([0, 0.03, 0.43, 0.57, 0.97, 1])  # of the rim's points, up to each corner
_RIM_POINTS = 400
_GUESSES_ACROSS = 11
_GUESSES_ALONG = 25
_MOST_NEWTON_ROUNDS = 20
_LONGEST_NEWTON_STEP = 0.25
_NEWTON_TOLERANCE = 1e-9
_NEWTON_DAMPING = 1e-12  # keeps the slopes solvable where the surface folds


class Field:
    """Places are scaled so that the last shape is 1 long."""

    bounds = ((-np.inf, _LOWEST), (np.inf, _HIGHEST))  # of the material coordinates

    def place(self, material: Floats, time: float) -> Floats:
        raise NotImplementedError

    def locate(self, points: Floats, time: float) -> Floats:
        """Point inversion: the material coordinates of what is at these places."""
        raise NotImplementedError


class RateField(Field):
    """Local-to-global growth. The material coordinates are the places at time 0, in a primordium of length 1."""

    def __init__(self, development: Development) -> None:
        self._heights = np.linspace(_LOWEST, _HIGHEST, _TABLE_SIZE)
        self._across = self._rate_table(development.across)
        self._along = self._rate_table(development.along)
        self._scale = 1 / np.interp(1, self._heights, self._heights_at(1))

    def place(self, material: Floats, time: float) -> Floats:
        x, y = material.T
        grown_x = x * self._widening(y, time)
        grown_y = np.interp(y, self._heights, self._heights_at(time))
        return np.asarray(self._scale * np.column_stack([grown_x, grown_y]))

    def locate(self, points: Floats, time: float) -> Floats:
        y = np.interp(points[:, 1] / self._scale, self._heights_at(time), self._heights)
        return np.column_stack([points[:, 0] / self._scale / self._widening(y, time), y])

    def _rate_table(self, rates: tuple[float, ...]) -> Floats:
        return np.asarray(PchipInterpolator(np.linspace(0, 1, len(rates)), rates)(self._heights.clip(0, 1)))

    def _widening(self, y: Floats, time: float) -> Floats:
        return np.asarray(np.interp(y, self._heights, self._across**time))

    def _heights_at(self, time: float) -> Floats:
        """Where the table's heights have got to: the integral of equation 5.1."""
        total = np.cumsum(self._along**time) * (self._heights[1] - self._heights[0])
        return np.asarray(total - np.interp(0, self._heights, total))


class KeyField(Field):
    """A blend between cubic B-spline surfaces. The material coordinates are u from -1 to 1, and v from 0 to 1."""

    bounds = ((-1.0, 0.0), (1.0, 1.0))

    def __init__(self, development: Development, width: float = 1) -> None:
        keys = sorted(development.keys, key=lambda key: key.time)
        self._times = np.array([key.time for key in keys])
        self._nets = np.array([_control_net(key) for key in keys]) * (width, 1) / keys[-1].length
        self._knots = (_knots(len(_ACROSS), low=-1), _knots(self._nets.shape[2], low=0))
        guesses = np.meshgrid(np.linspace(-1, 1, _GUESSES_ACROSS), np.linspace(0, 1, _GUESSES_ALONG))
        self._guesses = np.stack(guesses, axis=-1).reshape(-1, 2)

    def rim(self) -> Floats:
        """The margin, anticlockwise from the middle of the base."""
        return interpolate(np.arange(_RIM_POINTS) / _RIM_POINTS, _RIM_SHARES, _RIM_CORNERS)

    def place(self, material: Floats, time: float) -> Floats:
        return np.asarray(self._surface(time)(material))

    def locate(self, points: Floats, time: float) -> Floats:
        """By Newton's method, from the nearest of some guesses."""
        surface = self._surface(time)
        material = self._guesses[quick_tree(surface(self._guesses)).query(points)[1]]
        for _ in range(_MOST_NEWTON_ROUNDS):
            misses = points - surface(material)
            if lengths(misses).max(initial=0) < _NEWTON_TOLERANCE:
                break
            slopes = np.stack([surface(material, nu=order) for order in ((1, 0), (0, 1))], axis=2)
            steps = np.linalg.solve(slopes + _NEWTON_DAMPING * np.eye(2), misses[..., None])[..., 0]
            material = np.clip(material + np.clip(steps, -_LONGEST_NEWTON_STEP, _LONGEST_NEWTON_STEP), *self.bounds)
        return np.asarray(material)

    def _surface(self, time: float) -> NdBSpline:
        weights = [np.interp(time, self._times, corner) for corner in np.eye(len(self._times))]
        return NdBSpline(self._knots, np.tensordot(weights, self._nets, 1), _DEGREE)


def growth_field(spec: LeafSpec) -> Field | None:
    """With rates, the outline's settings give the primordium, and the grown shape follows from it."""
    if spec.outline.shape == "keyframes":
        return KeyField(spec.development, spec.outline.width)
    return RateField(spec.development) if spec.develops else None


def _control_net(key: KeyShape) -> Floats:
    heights = np.append(0, np.cumsum(key.bands)) / sum(key.bands)
    widths = np.array(key.widths)
    sides = heights + key.sweep * heights * (1 - heights)
    sides[-2] = 1  # which rounds the apex
    rows = heights + np.outer(np.abs(_ACROSS) ** 2, sides - heights)
    return np.asarray(key.length * np.stack([np.outer(_ACROSS, np.append(widths, _APEX)), rows], axis=2))


def _knots(count: int, low: float) -> Floats:
    return np.pad(np.linspace(low, 1, count - _DEGREE + 1), _DEGREE, mode="edge")
