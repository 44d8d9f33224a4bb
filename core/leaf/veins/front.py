"""First veins whose tips keep pace with the growing edge of the blade: an arc about the base, or a line across it.

It is the limit of Runions' marginal growth (2008, figures 4.14i and 4.15), in which sources lie all along the new edge
and no tip falls behind. Each tip makes for the middle of the stretch of the edge that is nearest to it, and forks
when that stretch grows too wide. Sizes are in leaf lengths.

A place has two coordinates: its `level`, which is how far the edge has come, and its `station` along the edge.
"""

from typing import NamedTuple

import numpy as np
import shapely

from ...arrays import Floats, Ints, Mask, lengths
from ...geometry.curves import compass
from ...geometry.polygons import Region
from ..spec.veins import Veins

# In the widest gaps between veins.
_STEP = 0.35
_ROOM_TO_FORK = 0.35  # on both sides of a tip
_FORK_OPENING = 0.02

_STEP_RANGE = (0.002, 0.006)
_ARC_POINTS = 181
_PULL = 0.16  # the share of the way to the middle of its stretch that a tip goes in a step
_SLANTS = ((0.2, 1), (0.3, 2))  # at these pulls, in gaps: the steepest that a tip goes against the way of the edge
_FASTEST_SPREAD = 3  # the steepest slant by the widening or narrowing of the edge; beyond it, veins end
_LEAST_READINESS = 0.7  # each tip forks at its own share of the widest gap, from this up


class _Tips(NamedTuple):
    """In order along the edge."""

    stations: Floats
    readiness: Floats
    nodes: Ints

    def at(self, which: Ints | Mask) -> "_Tips":
        return _Tips(self.stations[which], self.readiness[which], self.nodes[which])


class _Edge:
    def __init__(self, veins: Veins, region: Region) -> None:
        self.is_arc = veins.front == "arc"
        self.gap = veins.front_gap
        self.step = float(np.clip(_STEP * self.gap, *_STEP_RANGE))
        self._region = region
        low, high = region.bounds
        self.last_level = float(lengths(np.abs(region.bounds).max(axis=0)) if self.is_arc else high[1])
        self._span = np.linspace(-np.pi, np.pi, _ARC_POINTS) if self.is_arc else np.array([low[0] - 1, high[0] + 1])

    def coordinates(self, points: Floats) -> tuple[Floats, Floats]:
        """Levels and stations."""
        x, y = points.T
        return (lengths(points), np.arctan2(x, y)) if self.is_arc else (y, x)

    def places(self, level: float, stations: Floats) -> Floats:
        return level * compass(stations) if self.is_arc else np.column_stack([stations, np.full(len(stations), level)])

    def scale(self, level: float) -> float:
        """The length of one unit of station."""
        return level if self.is_arc else 1

    def pieces(self, level: float) -> Floats:
        """The first and the last station of each part of the edge that lies in the blade, as (k, 2) in order."""
        parts = shapely.get_parts(self._region.shape.intersection(shapely.LineString(self.places(level, self._span))))
        parts = parts[shapely.length(parts) > 0]
        ends = shapely.get_coordinates(shapely.get_point(parts[:, None], (0, -1)))
        stations = np.sort(self.coordinates(ends)[1].reshape(-1, 2))
        return np.asarray(stations[np.argsort(stations[:, 0])])


def follow_front(veins: Veins, seeds: Floats, region: Region, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """Nodes, of which the seeds are the first, and edges that point away from them."""
    edge = _Edge(veins, region)
    seed_levels, seed_stations = edge.coordinates(seeds)
    levels = np.arange(seed_levels.min() + edge.step, edge.last_level, edge.step)
    first_steps = np.searchsorted(levels, seed_levels + edge.step / 2)
    points = seeds
    edges: list[Ints] = [np.empty((0, 2), int)]
    tips = _Tips(np.empty(0), np.empty(0), np.empty(0, int))
    pieces: Floats = np.empty((0, 2))
    for index, level in enumerate(levels.tolist()):
        woken = np.flatnonzero(first_steps == index)
        tips = _Tips(*map(np.append, tips, (seed_stations[woken], np.ones(len(woken)), woken)))
        before, pieces = pieces, edge.pieces(level)
        if not len(pieces):
            continue
        tips = _advance(tips.at(np.argsort(tips.stations)), edge, level, before, pieces, rng)
        tips = tips.at(region.holds(points[tips.nodes], edge.places(level, tips.stations)))
        nodes = len(points) + np.arange(len(tips.nodes))
        edges.append(np.column_stack([tips.nodes, nodes]))
        tips = tips._replace(nodes=nodes)
        points = np.vstack([points, edge.places(level, tips.stations)])
    return points, np.vstack(edges)


def _advance(tips: _Tips, edge: _Edge, level: float, before: Floats, pieces: Floats, rng: np.random.Generator) -> _Tips:
    """The tips on the edge at this level, each with the node that it comes from."""
    scale = edge.scale(level)
    stations = tips.stations
    # A tip feels only its own piece of the edge, and nothing across a notch.
    low, high = _piece_of(stations, pieces)
    if len(before) == len(pieces):
        stations = stations + _spread(stations, _piece_of(stations, before), (low, high), edge, scale)
    halfway = (stations[1:] + stations[:-1]) / 2
    low = np.maximum(low, np.append(-np.inf, halfway))
    high = np.minimum(high, np.append(halfway, np.inf))
    gap = edge.gap / scale
    pulls = (low + high) / 2 - stations
    most = np.interp(np.abs(pulls) / gap, *_SLANTS) * edge.step / scale
    stations = stations + np.clip(_PULL * pulls, -most, most)

    has_room = np.minimum(stations - low, high - stations) > _ROOM_TO_FORK / 2 * gap
    forks = has_room & (high - low > tips.readiness * gap)
    bearers = np.repeat(np.arange(len(stations)), 1 + forks)
    sides = forks[bearers] * np.where(np.diff(bearers, prepend=-1) > 0, -1, 1)
    readiness = np.where(forks[bearers], rng.uniform(_LEAST_READINESS, 1, len(bearers)), tips.readiness[bearers])
    return _Tips(stations[bearers] + sides * _FORK_OPENING * gap, readiness, tips.nodes[bearers])


def _piece_of(stations: Floats, pieces: Floats) -> tuple[Floats, Floats]:
    """The ends of the nearest."""
    low, high = pieces[np.searchsorted((pieces[1:, 0] + pieces[:-1, 1]) / 2, stations)].T
    return low, high


def _spread(
    stations: Floats, old: tuple[Floats, Floats], new: tuple[Floats, Floats], edge: _Edge, scale: float
) -> Floats:
    """How far the tips are carried along as their piece of the edge widens. An arc that narrows has met the margin."""
    most = _FASTEST_SPREAD * edge.step / scale
    left, right = np.subtract(new, old)
    is_gradual = np.maximum(np.abs(left), np.abs(right)) < most
    if edge.is_arc:
        left, right = np.minimum(left, 0), np.maximum(right, 0)
    shares = ((stations - old[0]) / (old[1] - old[0])).clip(0, 1)
    return np.asarray(is_gradual * (left + shares * (right - left)))
