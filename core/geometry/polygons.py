"""Areas of the plane, as shapely geometry with quick tests on whole arrays."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from scipy import ndimage

from ..arrays import Floats, Mask, lengths
from ..imaging.raster import Window, fill_rings

# A region's field of distances to its edge.
_FIELD_SIZE = 400  # pixels on the longer side
_FIELD_MARGIN = 0.02  # as a share of that side
_FIELD_ERROR = 1.6  # the most that it is wrong by, in pixels
_RIM_POINTS = 4  # along the edge in each pixel, so that none is skipped

_MOST_STRIDES = 6  # along a segment, before it gets the exact test
_FEW_SEGMENTS = 30  # fewer get it at once
_NO_LENGTH = 1e-30  # to divide by in place of 0
_TIE_BREAK = 1e-8
_INSET = 1e-4  # how far inside the edge a point is put


def polygons_in(geometry: Any) -> list[Any]:
    """The parts that have area, largest first."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return sorted((part for part in parts if part.area > 0), key=lambda part: -part.area)


def enclosure(ring: Floats) -> Any:
    """All that a ring goes around, also where it crosses itself."""
    return shapely.make_valid(shapely.Polygon(ring), method="structure", keep_collapsed=False)


def even_odd(rings: Sequence[Floats]) -> Any:
    """A ring inside another is a hole. Rings that overlap in part are joined."""
    shape = shapely.Polygon()
    seen: list[Any] = []
    for area in sorted(map(enclosure, rings), key=lambda area: -area.area):
        if any(shapely.equals(area, seen)):
            continue
        is_hole = np.sum(shapely.covers(seen, area)) % 2 == 1
        shape = shape.difference(area) if is_hole else shape.union(area)
        seen.append(area)
    return shape


def rings_of(geometry: Any) -> list[Floats]:
    """Each part's outer ring, anticlockwise, then its holes, clockwise. The first point is not repeated."""
    parts = [shapely.geometry.polygon.orient(part) for part in polygons_in(geometry)]
    return [np.array(ring.coords)[:-1] for part in parts for ring in (part.exterior, *part.interiors)]


class Region:
    """A coarse field of distances to the edge settles most questions, and shapely the rest."""

    def __init__(self, shape: Any) -> None:
        self.shape = shape
        shapely.prepare(shape)
        self.bounds: Floats = np.reshape(shape.bounds, (2, 2))

    def contains(self, points: Floats) -> Mask:
        room = self._room(points)
        doubtful = np.abs(room) < self._error
        inside = room > 0
        inside[doubtful] = shapely.contains_xy(self.shape, points[doubtful])
        return inside

    def holds(self, starts: Floats, ends: Floats) -> Mask:
        """Which segments lie wholly inside."""
        held = np.ones(len(starts), bool)
        ways = ends - starts
        sizes = np.maximum(lengths(ways), _NO_LENGTH)
        # From both ends, stride on by the room there is. Only the segments left over need the exact test.
        doubtful = np.arange(len(starts))
        near = np.zeros(len(starts))
        far = np.ones(len(starts))
        for _ in range(_MOST_STRIDES):
            origins = starts[doubtful]
            headings = ways[doubtful]
            ahead = self._room(origins + near[:, None] * headings)
            behind = self._room(origins + far[:, None] * headings)
            held[doubtful] = np.minimum(ahead, behind) > -self._error
            near = near + np.maximum(ahead - self._error, 0) / sizes[doubtful]
            far = far - np.maximum(behind - self._error, 0) / sizes[doubtful]
            left = (near <= far) & held[doubtful]
            doubtful = doubtful[left]
            near = near[left]
            far = far[left]
            if len(doubtful) < _FEW_SEGMENTS:
                break
        lines = shapely.linestrings(np.stack([starts[doubtful], ends[doubtful]], axis=1))
        held[doubtful] = shapely.contains_properly(self.shape, lines)
        return held

    def nearest_inside(self, point: Floats) -> Floats:
        """Of two that are equally near, as beside the notch of a leaf, it is the right one on every processor."""
        nudged = shapely.Point(point + (_TIE_BREAK, 0))
        return np.array(shapely.shortest_line(self.shape.buffer(-_INSET), nudged).coords[0])

    @functools.cached_property
    def _window(self) -> Window:
        return Window.around(self.bounds, _FIELD_MARGIN)

    @functools.cached_property
    def _error(self) -> float:
        return _FIELD_ERROR * self._window.side / _FIELD_SIZE

    @functools.cached_property
    def _field(self) -> Floats:
        """The distance to the edge, negative outside. Gaps finer than a pixel count too."""
        shape = self._window.shape(_FIELD_SIZE)
        pixel = self._window.side / _FIELD_SIZE
        edge = shapely.get_coordinates(shapely.segmentize(self.shape, pixel / _RIM_POINTS))
        rim = self._window.pixels(edge, shape).astype(int)
        clear = np.ones(shape, bool)
        clear[rim[:, 1], rim[:, 0]] = False
        inside = fill_rings([self._window.pixels(ring, shape) for ring in rings_of(self.shape)], shape) > 0.5
        return np.asarray(ndimage.distance_transform_edt(clear) * np.where(inside, pixel, -pixel))

    def _room(self, points: Floats) -> Floats:
        columns, rows = self._window.pixels(points, self._field.shape).astype(int).T
        return np.asarray(self._field.take(np.ravel_multi_index((rows, columns), self._field.shape, mode="clip")))
