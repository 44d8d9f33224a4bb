"""The smooth surface of each limb, before any fork: from a place on it to a point and its UV, and back.

A place is a limb, a station along it, and a turn around it, which is 1 for a full circle.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ...arrays import Floats, Ints, Mask, lengths, row_cross, row_dot, unit
from ...geometry.noise import wavy_field
from ...randomness import stream
from ..spec.parts import Wood
from .lines.axes import Axes, Spot
from .sections import SAMPLES, Sections

_FINER_BARK = 0.3  # the exponent of a limb's share of the trunk's radius, by which its pattern is smaller
_WANDER = (0.028, 2.8)  # in repeats of the bark: how far its grain strays, and over what length
_NUDGE = 0.05  # in radii, to find the slope of the surface


class Places(NamedTuple):
    tubes: Ints
    stations: Floats
    turns: Floats

    def at(self, chosen: Ints | Mask) -> "Places":
        return Places(self.tubes[chosen], self.stations[chosen], self.turns[chosen])


@dataclass(frozen=True, eq=False)
class Surface:
    axes: Axes
    sections: Sections
    shifts: Floats  # like the sections' factors: by how many turns the bark moves, so that it keeps its width
    repeats: Floats  # of the bark around each limb
    starts: Floats  # (n, 2): the UV at turn 0 of each point's ring

    @classmethod
    def of(cls, axes: Axes, sections: Sections, wood: Wood, seed: int) -> Self:
        """The bark shrinks along a limb as it does around it, so its pattern keeps its shape."""
        factors = sections.factors
        steps = np.hypot(factors - np.roll(factors, 1, axis=1), factors * np.float32(2 * np.pi / SAMPLES))
        girths = steps.sum(axis=1)
        shifts = np.cumsum(steps / girths[:, None] - np.float32(1 / SAMPLES), axis=1)
        shifts -= shifts.mean(axis=1, keepdims=True)
        girths = axes.radii * girths[sections.rows]

        sizes = wood.bark_size * (axes.thickness / axes.thickness.max()) ** _FINER_BARK
        repeats = np.maximum(1, np.round(2 * np.pi * axes.thickness / sizes))
        widening = np.diff(girths, prepend=0) / (2 * np.pi)
        slants = np.hypot(np.diff(axes.stations, prepend=0), widening)
        in_girths = np.cumsum(2 * slants / (girths + np.roll(girths, 1)))
        vs = (in_girths - in_girths[axes.paths.firsts][axes.tubes]) * repeats[axes.tubes]
        rng = stream(seed, "grain")
        offsets = rng.random((len(repeats), 2))[axes.tubes]
        wander = _WANDER[0] * wavy_field(vs[:, None] + offsets[:, :1], _WANDER[1], rng)[:, 0]
        us = wander - np.tan(np.radians(wood.twist)) * vs
        return cls(axes, sections, shifts, repeats, np.column_stack([us, vs]) + offsets)

    def points(self, places: Places) -> Floats:
        centres, outward, radii = self.spokes(places)
        return np.asarray(centres + outward * radii[:, None])

    def spokes(self, places: Places) -> tuple[Floats, Floats, Floats]:
        """The point on the axis, the direction from there, and the distance."""
        axes = self.axes
        spots = axes.spots(places.stations, places.tubes)
        normals = spots.of(axes.normals)
        angles = (2 * np.pi * places.turns).astype(np.float32)[:, None]
        outward = unit(np.cos(angles) * normals + np.sin(angles) * row_cross(spots.of(axes.tangents), normals))
        return spots.of(axes.centres), outward, self._radii(spots, places.turns)

    def normals(self, places: Places) -> Floats:
        nudges = _NUDGE * self.axes.spots(places.stations, places.tubes).of(self.axes.radii)
        behind, ahead = (self.points(places._replace(stations=places.stations + way * nudges)) for way in (-1, 1))
        beside = self.points(places._replace(turns=places.turns + _NUDGE / (2 * np.pi)))
        return unit(row_cross(2 * beside - behind - ahead, ahead - behind))

    def locate(self, points: Floats, tubes: Ints, stations: Floats, steps: int = 3) -> tuple[Places, Floats]:
        """The places beside points, sought from these stations, and how far each point is outside its limb."""
        axes = self.axes
        for _ in range(steps):
            stations = axes.slide(stations, tubes, points)
        spots = axes.spots(stations, tubes)
        offsets = points - spots.of(axes.centres)
        normals = spots.of(axes.normals)
        sideways = row_dot(offsets, row_cross(spots.of(axes.tangents), normals))
        turns = np.arctan2(sideways, row_dot(offsets, normals)) / (2 * np.pi)
        return Places(tubes, stations, turns), lengths(offsets) - self._radii(spots, turns)

    def uvs(self, places: Places) -> Floats:
        spots = self.axes.spots(places.stations, places.tubes)
        uvs = spots.of(self.starts)
        uvs[:, 0] += (places.turns + self._read(self.shifts, spots, places.turns)) * self.repeats[places.tubes]
        return uvs

    def _radii(self, spots: Spot, turns: Floats) -> Floats:
        return np.asarray(spots.of(self.axes.radii) * self._read(self.sections.factors, spots, turns))

    def _read(self, table: Floats, spots: Spot, turns: Floats) -> Floats:
        columns = turns * SAMPLES
        left = np.floor(columns).astype(int)
        across = (columns - left).astype(np.float32)
        left %= SAMPLES
        right = (left + 1) % SAMPLES
        rings = []
        for points in (spots.before, spots.before + 1):
            starts = self.sections.rows[points] * SAMPLES
            first = table.take(starts + left)
            rings.append(first + across * (table.take(starts + right) - first))
        return np.asarray(rings[0] + spots.share * (rings[1] - rings[0]))


def turns_near(turns: Floats, others: Floats) -> Floats:
    """The same directions, each within half a turn of the other one."""
    return np.asarray(turns - np.round(turns - others))
