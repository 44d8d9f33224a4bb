"""Measures the veins that leave a midrib in a photo, and tells the ribs among them from the lesser ones between.

Sizes are in lengths of the blade, or of the leaflet, that the midrib runs along.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from ...arrays import Floats, lengths, unit
from ...geometry.curves import arc_lengths, cross, interpolate
from ...geometry.proximity import quick_tree
from ..measure import Measurement
from ..veins.lines import boldness, brightness
from ..veins.major import PRIMARY, Vein

_HEADING_POINTS = 8  # each way along the midrib, which give its direction
_SHAPE_SAMPLES = np.linspace(0.3, 0.85, 6)  # of a vein's way out; beyond that it may loop
_OUTWARD = 0.97  # of its greatest distance from the midrib: where its way out ends
_BASAL_STRETCH = (0.07, 0.2)  # from the base: the part of a primary that shows where it comes from

_LEAST_CROSSING = 0.3  # of the way from the midrib to the margin
_NEIGHBOURHOOD = 0.35  # along the midrib: veins are compared with those about this near, on both sides
_LEAST_WEIGHT = 0.45  # of the greatest there: a vein's boldness times its crossing


@dataclass(frozen=True, eq=False)
class SideVein:
    side: int
    is_primary: bool  # it was picked up at the base
    place: float  # along the midrib
    height: float  # of its end, toward the apex
    room: float  # the least that it keeps to the margin
    crossing: float  # how much of the way to the margin it goes
    boldness: float
    distances: Floats  # along it, to some points
    bearings: Floats  # of those points from its start, in radians from the midrib


def measure_side_veins(veins: list[Vein], found: Measurement) -> list[SideVein]:
    """They all have one midrib."""
    plane = brightness(found.cutout.pixels)
    margin = found.anatomy.shape.boundary
    primaries = [vein.points for vein in veins if vein.order == PRIMARY]
    return [_measure(vein, found, plane, margin, primaries) for vein in veins]


def ribs_among(veins: list[SideVein]) -> tuple[list[SideVein], list[SideVein]]:
    """Those on the right and those on the left, from the base up."""
    long = sorted((vein for vein in veins if vein.crossing > _LEAST_CROSSING), key=lambda vein: vein.place)
    places = np.array([vein.place for vein in long])
    weights = np.array([vein.boldness * vein.crossing for vein in long])
    greatest = (weights * np.exp(-np.square((places[:, None] - places) / _NEIGHBOURHOOD))).max(axis=1, initial=0)
    ribs = [vein for vein, is_rib in zip(long, weights > _LEAST_WEIGHT * greatest, strict=True) if is_rib]
    return [vein for vein in ribs if vein.side > 0], [vein for vein in ribs if vein.side < 0]


def _measure(
    vein: Vein, found: Measurement, plane: Floats, margin: shapely.Geometry, primaries: list[Floats]
) -> SideVein:
    assert vein.parent
    axis = vein.parent.points
    apex = _apex_of(axis, found)
    along = arc_lengths(axis)
    whole = along[-1] + max(0, (apex - axis[-1]) @ unit(apex - axis[0]))
    line = _from_its_fork(vein.points, axis, whole) if vein.order == PRIMARY else vein.points
    asides = quick_tree(axis).query(line)[0]
    line = line[: max(2, 1 + int((asides >= _OUTWARD * asides.max()).argmax()))]

    fork = int(lengths(axis - line[0]).argmin())
    forward = unit(axis[min(fork + _HEADING_POINTS, len(axis) - 1)] - axis[max(fork - _HEADING_POINTS, 0)])
    stations = arc_lengths(line)
    chords = interpolate(_SHAPE_SAMPLES * stations[-1], stations, line) - line[0]
    # The ground of a primary ends a side vein as the margin does.
    borders = [lengths(each - line[-1]).min() / 2 for each in primaries if vein.order != PRIMARY]
    left_to_go = min([margin.distance(shapely.Point(line[-1])), *borders])
    return SideVein(
        side=vein.side,
        is_primary=vein.order == PRIMARY,
        place=float(along[fork] / whole),
        height=float((vein.points[-1] - axis[0]) @ unit(apex - axis[0]) / whole),
        room=float(margin.distance(shapely.MultiPoint(vein.points[len(line) // 2 :])) / whole),
        crossing=float(asides.max() / (asides.max() + left_to_go)),
        boldness=boldness(line, plane),
        distances=_SHAPE_SAMPLES * stations[-1] / whole,
        bearings=np.arctan2(np.abs(cross(forward, chords)), chords @ forward),
    )


def _apex_of(axis: Floats, found: Measurement) -> Floats:
    leaflets = found.anatomy.leaflets
    if not len(leaflets):
        return found.anatomy.apex
    return np.asarray(leaflets.apexes[lengths(leaflets.bases - axis[0]).argmin()])


def _from_its_fork(line: Floats, axis: Floats, whole: float) -> Floats:
    """A vein that was picked up near the base may truly leave the midrib a little above it."""
    stations = arc_lengths(line)
    near, far = interpolate(np.multiply(_BASAL_STRETCH, whole), stations, line)
    low = axis[arc_lengths(axis) < _BASAL_STRETCH[1] * whole]
    fork = low[np.abs(cross(unit(far - near), low - near)).argmin()]
    return np.vstack([fork, line[stations > _BASAL_STRETCH[0] * whole]])
