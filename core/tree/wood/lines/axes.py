"""The smooth line through the middle of each limb, with a point wherever its surface needs a ring.

A station is a distance along all the limbs, laid end to end with gaps between them.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....arrays import Floats, Ints, Mask, lengths, ranks_in_runs, row_dot, unit
from ....geometry.paths import Paths, transport_frames
from .limbs import Limbs

_LEAST_STEP = 1e-3  # in radii: keeps the stations in strict order
_MOST_PIECES = 24  # of one segment
_SHARPEST_BEND = 0.4  # radians at one ring, where the wood is seen from close by
_ROUNDING = 1.05  # in radii: how far a bend is spread along the wood
_RING_TURNING = 1.6  # likewise, and further, for the slant of its rings
_NARROW_START = (0.55, 0.45)  # of the bearer's radius: the most that a limb has inside it, and more for each radius
# By how much of its radius a limb is thicker where it leaves its bearer, and the radii over which that falls to 1/e.
_SWELLINGS = ((0.3, 2.2), (0.16, 11))
_LEAST_SINE = 0.35  # of a fork's angle, so that a limb along its bearer still leaves it


class Spot(NamedTuple):
    """Between two points of an axis."""

    before: Ints
    share: Floats

    def of(self, values: Floats) -> Floats:
        """Interpolated from those at the points."""
        first = values.take(self.before, axis=0)
        share = self.share if values.ndim == 1 else self.share[:, None]
        return np.asarray(first + share * (values.take(self.before + 1, axis=0) - first))

    @property
    def nearest(self) -> Ints:
        return np.asarray(self.before + (self.share > 0.5))


@dataclass(frozen=True, eq=False)
class Axes:
    paths: Paths  # its nodes are those of the tree that the points move with
    stations: Floats
    centres: Floats
    tangents: Floats
    normals: Floats  # toward the first vertex of a ring
    radii: Floats
    is_dead: Mask
    borne_at: Ints  # for each limb: the point that it begins on, or -1 for a trunk
    thickness: Floats  # for each limb: the radius with which it leaves its bearer
    exits: Floats  # for each limb: about how far along it that is

    @functools.cached_property
    def tubes(self) -> Ints:
        """The limb that each point is on."""
        return np.repeat(np.arange(len(self.paths.sizes)), self.paths.sizes)

    @functools.cached_property
    def begins(self) -> Floats:
        return self.stations[self.paths.firsts]

    @functools.cached_property
    def ends(self) -> Floats:
        return self.stations[self.paths.lasts]

    @property
    def along(self) -> Floats:
        """How far each point is from the start of its limb."""
        return np.asarray(self.stations - self.begins[self.tubes])

    def spots(self, stations: Floats, tubes: Ints) -> Spot:
        """A station beyond the ends of its limb counts as at that end."""
        before = np.searchsorted(self.stations, stations) - 1
        before = before.clip(self.paths.firsts[tubes], self.paths.lasts[tubes] - 1)
        shares = (stations - self.stations[before]) / (self.stations[before + 1] - self.stations[before])
        return Spot(before, shares.clip(0, 1).astype(np.float32))

    def slide(self, stations: Floats, tubes: Ints, points: Floats) -> Floats:
        """One step from these stations toward those beside the points."""
        spots = self.spots(stations, tubes)
        ahead = row_dot(points - spots.of(self.centres), spots.of(self.tangents))
        return np.asarray((stations + ahead).clip(self.begins[tubes], self.ends[tubes]))


def axes_of(limbs: Limbs, spacings: Floats) -> Axes:
    """`spacings` are the most from one ring to the next, at each point. Where that is infinite, none is added."""
    firsts = limbs.paths.firsts
    segments = np.diff(limbs.points, axis=0, prepend=limbs.points[:1])
    segments[firsts] = 0
    pieces = _pieces(segments, spacings)
    after = np.repeat(np.arange(len(pieces)), pieces)
    numbers = np.cumsum(pieces) - 1  # of the old points among the new
    back = 1 - (ranks_in_runs(pieces) + 1) / pieces[after]
    nearest = after - (back > 0.5)
    paths = Paths(limbs.origins[nearest], np.diff(numbers[firsts], append=len(after)))
    radii = limbs.radii[after] + back * (limbs.radii[after - 1] - limbs.radii[after])
    points = limbs.points.take(after, axis=0) - back[:, None] * segments.take(after, axis=0)
    is_smooth = np.isfinite(spacings)[after]
    is_smooth[numbers[limbs.paths.lasts - 1]] = False  # a shoot may begin there
    rounded = _round_off(np.column_stack([points, radii]), paths, is_smooth, _ROUNDING)

    borne_at = np.where(limbs.borne_at < 0, -1, numbers[limbs.borne_at])
    is_borne = borne_at >= 0
    rounded[paths.firsts[is_borne], :3] += (rounded[:, :3] - points)[borne_at[is_borne]]
    centres = rounded[:, :3].astype(np.float32)
    radii = rounded[:, 3]
    # The rings turn more slowly than the axis, or they would pass through each other on the inside of a sharp bend.
    calm = _round_off(rounded, paths, is_smooth, _RING_TURNING)[:, :3]
    frames = transport_frames(np.ascontiguousarray(calm.T, np.float32), paths)
    steps = np.maximum(lengths(np.diff(centres, axis=0, prepend=centres[:1])), _LEAST_STEP * radii)
    steps[paths.firsts] = radii.max()
    stations = np.cumsum(steps, dtype=float)
    tangents = np.ascontiguousarray(frames.tangents.T)
    normals = np.ascontiguousarray(frames.normals.T)

    sines = lengths(np.cross(tangents[paths.firsts], tangents[borne_at]))
    exits = is_borne * radii[borne_at] / np.maximum(sines, _LEAST_SINE)
    radii = _with_collars(radii, stations, paths, borne_at, exits).astype(np.float32)
    is_dead = limbs.is_dead[after]
    return Axes(paths, stations, centres, tangents, normals, radii, is_dead, borne_at, limbs.thickness, exits)


def _pieces(segments: Floats, spacings: Floats) -> Ints:
    """Into how many each segment is cut: more for a long one, and beside a sharp bend."""
    sizes = lengths(segments)
    ways = unit(segments)
    bends = lengths(ways - np.roll(ways, -1, axis=0)) * (sizes > 0) * (np.roll(sizes, -1) > 0)
    for_bends = np.maximum(bends, np.roll(bends, 1)) / _SHARPEST_BEND * np.isfinite(spacings)
    pieces = np.rint(sizes / spacings + np.minimum(for_bends, 2 * sizes / spacings) / 2)
    return np.asarray(pieces.clip(1, _MOST_PIECES), int)


def _round_off(values: Floats, paths: Paths, may_move: Mask, reach: float) -> Floats:
    """Rows of a point and its radius. Each becomes the mean over so many radii either way, and then that once more.

    Near an end of its limb the span is shorter, so the ends stay where they are.
    """
    steps = np.maximum(lengths(np.diff(values[:, :3], axis=0)), _LEAST_STEP * values[1:, 3])
    stations = np.append(0, np.cumsum(steps))
    from_first, to_last = (
        np.abs(stations - stations[ends].repeat(paths.sizes)) for ends in (paths.firsts, paths.lasts)
    )
    spans = np.minimum(reach * values[:, 3], np.minimum(from_first, to_last)) * may_move
    moving = np.flatnonzero(spans)
    limits = stations[moving] + np.outer((-1, 1), spans[moving])
    before = (np.searchsorted(stations, limits) - 1).clip(0, len(steps) - 1)
    beyond = (limits - stations[before])[..., None]

    values = values.copy()
    for _ in range(2):
        slopes = np.diff(values, axis=0) / steps[:, None]
        areas = steps[:, None] * (values[1:] + values[:-1]) / 2
        sums = np.cumsum(areas, axis=0) - areas
        low, high = sums[before] + beyond * (values[before] + beyond / 2 * slopes[before])
        values[moving] = (high - low) / (2 * spans[moving, None])
    return values


def _with_collars(radii: Floats, stations: Floats, paths: Paths, borne_at: Ints, exits: Floats) -> Floats:
    """A limb begins narrow enough to lie inside its bearer, and is swollen where it comes out."""
    along = stations - np.repeat(stations[paths.firsts], paths.sizes)
    outside = (along - np.repeat(exits, paths.sizes)).clip(0)
    swollen = radii * (1 + sum(more * np.exp(-outside / (reach * radii)) for more, reach in _SWELLINGS))
    first, more = _NARROW_START
    widest = first * np.repeat(radii[borne_at], paths.sizes) + more * along
    return np.where(np.repeat(borne_at, paths.sizes) < 0, radii, np.minimum(swollen, widest))
