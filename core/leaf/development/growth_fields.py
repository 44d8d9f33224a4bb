"""Where each point of a blade's tissue is at each time, from 0 to 1. A point is named by its material coordinates."""

import numpy as np
from scipy.interpolate import NdBSpline, PchipInterpolator

from ...arrays import Floats, lengths
from ...geometry.curves import interpolate
from ...geometry.proximity import quick_tree
from ..spec.development import Development, KeyShape
from ..spec.leaf import LeafSpec

_ACROSS = np.linspace(-1, 1, 5)
_APEX = 0.01  # the half-width of the last row; at 0 the surface could not be inverted there


class Field:
    """Places are scaled so that the last shape is 1 long."""

    bounds = ((-np.inf, -3.0), (np.inf, 4.0))  # of the material coordinates

    def place(self, material: Floats, time: float) -> Floats:
        raise NotImplementedError

    def locate(self, points: Floats, time: float) -> Floats:
        """Point inversion: the material coordinates of what is at these places."""
        raise NotImplementedError


class RateField(Field):
    """Local-to-global growth. The material coordinates are the places at time 0, in a primordium of length 1."""

    def __init__(self, development: Development) -> None:
        self._heights = np.linspace(-3, 4, 1401)
        self._across, self._along = (
            PchipInterpolator(np.linspace(0, 1, len(rates)), rates)(self._heights.clip(0, 1))
            for rates in (development.across, development.along)
        )
        self._scale = 1 / np.interp(1, self._heights, self._risen(1))

    def place(self, material: Floats, time: float) -> Floats:
        x, y = material.T
        grown = x * np.interp(y, self._heights, self._across**time), np.interp(y, self._heights, self._risen(time))
        return np.asarray(self._scale * np.column_stack(grown))

    def locate(self, points: Floats, time: float) -> Floats:
        y = np.interp(points[:, 1] / self._scale, self._risen(time), self._heights)
        return np.column_stack([points[:, 0] / self._scale / np.interp(y, self._heights, self._across**time), y])

    def _risen(self, time: float) -> Floats:
        total = np.cumsum(self._along**time) * (self._heights[1] - self._heights[0])
        return np.asarray(total - np.interp(0, self._heights, total))


class KeyField(Field):
    """A blend between cubic B-spline surfaces. The material coordinates are u from -1 to 1, and v from 0 to 1."""

    bounds = ((-1.0, 0.0), (1.0, 1.0))

    def __init__(self, development: Development, width: float = 1) -> None:
        keys = sorted(development.keys, key=lambda key: key.time)
        self._times = np.array([key.time for key in keys])
        self._nets = np.array([_net(key) for key in keys]) * (width, 1) / keys[-1].length
        self._knots = _knots(len(_ACROSS), -1), _knots(self._nets.shape[2], 0)
        self._samples = np.stack(np.meshgrid(np.linspace(-1, 1, 11), np.linspace(0, 1, 25)), axis=-1).reshape(-1, 2)

    def rim(self) -> Floats:
        """The margin, anticlockwise from the middle of the base."""
        corners = np.array([(0, 0), (1, 0), (1, 1), (-1, 1), (-1, 0), (0, 0)])
        return interpolate(np.arange(400) / 400, np.array([0, 0.03, 0.43, 0.57, 0.97, 1]), corners)

    def place(self, material: Floats, time: float) -> Floats:
        return np.asarray(self._surface(time)(material))

    def locate(self, points: Floats, time: float) -> Floats:
        """By Newton's method, from the nearest of some samples."""
        surface = self._surface(time)
        material = self._samples[quick_tree(surface(self._samples)).query(points)[1]]
        for _ in range(20):
            misses = points - surface(material)
            if lengths(misses).max(initial=0) < 1e-9:
                break
            slopes = np.stack([surface(material, nu=order) for order in ((1, 0), (0, 1))], axis=2)
            steps = np.linalg.solve(slopes + 1e-12 * np.eye(2), misses[..., None])[..., 0]
            material = np.clip(material + np.clip(steps, -0.25, 0.25), *self.bounds)
        return np.asarray(material)

    def _surface(self, time: float) -> NdBSpline:
        weights = [np.interp(time, self._times, corner) for corner in np.eye(len(self._times))]
        return NdBSpline(self._knots, np.tensordot(weights, self._nets, 1), 3)


def growth_field(spec: LeafSpec) -> Field | None:
    """With rates, the outline's settings give the primordium, and the grown shape follows from it."""
    if spec.outline.shape == "keyframes":
        return KeyField(spec.development, spec.outline.width)
    return RateField(spec.development) if spec.develops else None


def _net(key: KeyShape) -> Floats:
    heights = np.append(0, np.cumsum(key.bands)) / sum(key.bands)
    widths = np.array(key.widths)
    sides = heights + key.sweep * heights * (1 - heights)
    sides[-2] = 1  # which rounds the apex
    rows = heights + np.outer(np.abs(_ACROSS) ** 2, sides - heights)
    return np.asarray(key.length * np.stack([np.outer(_ACROSS, np.append(widths, _APEX)), rows], axis=2))


def _knots(count: int, low: float) -> Floats:
    return np.pad(np.linspace(low, 1, count - 2), 3, mode="edge")
