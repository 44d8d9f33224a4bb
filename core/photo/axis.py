"""Finds the base and the apex of a blade: from its stalk, from a given direction, or else from its veins and outline.

A blade's size is the root of its area.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage

from ..arrays import Floats, Ints, Mask, lengths, unit
from ..geometry.curves import turn_left
from ..geometry.proximity import quick_tree
from .leaflets import measure_leaflets
from .lobing import gaps_in, margin_from
from .pixels import Pixels
from .veins.streaks import Streaks, streaks_in

Ends = tuple[Floats, Floats]  # the base and the apex

# A notch may be the true base if its distance from the stalk's foot is in this range, in sizes.
_NEAREST_NOTCH = 0.1
_FARTHEST_NOTCH = 0.6
_NOTCH_HANDICAP = 1.5  # it must then mirror the margin this many times better

# A place where the veins meet. Distances are in sizes.
_HUB_GRID = 0.025
_NEAREST_HUB = 0.15  # to the stalk's foot
_DEEPEST_HUB = 0.07  # from the margin
_BROAD_RIM = 0.75  # in a broad blade, less than this share lies within that depth
_HUB_LEAD = 0.16  # the share of the veins that must point at it, beyond those that point at the foot

_MARGIN_STEP = 2  # pixels between the margin's points, at most
_MIRRORED_POINTS = 120  # about this many of them are mirrored
_TARGET_STRIDE = 3  # and compared with every third
_AXIS_STEP = 1.5  # degrees between the axes that are tried
_AXIS_BLUR = 0.7  # in those steps
_MOST_AXES = 3

# The end of an axis. Shares are of the blade's reach along it.
_LEAST_ADVANCE = 0.2  # the margin is not crossed nearer to the start than this
_ON_AXIS = 1.5  # pixels
_TIP_ASIDE = 0.22  # how far from the axis a tip may be
_LEAFLET_TIP_ASIDE = 0.45
_TIP_SURROUNDINGS = 0.1  # within this, nothing may reach farther than a tip
_CLOSE_TIP = 0.08  # a tip this near to the crossing is always taken
_LONE_TIP_GAP = 0.03  # as a share of a tip's distance: its mirror image misses the margin by this, if it has no twin
_LONE_TIP_LEAD = 1.04  # and it is this many times as far out as the margin there
_FAR_TIP_LEAD = 1.4  # a tip this many times as far out as the crossing is always taken

# The signs of which end is the base. Shares are of the axis's length.
_SIDE_VEIN_GAP = 0.02  # side veins are at least this far from the axis
_MIDRIB_HALF_WIDTH = 0.04
_MIDRIB_ALIGNMENT_POWER = 4  # of the cosine between a line and the axis
_FAINT_MIDRIB = 0.02  # a midrib with no more than this share of all lines says little
_END_RADIUS = 0.15  # in sizes: the disc in which an end's fullness is taken
_STUB_REACH = 0.12  # a doubtful stalk this near to the base is its stalk
_NO_VEINS = 1e-9  # keeps a blade without lines from dividing by 0
# Their weights. A midrib that is bolder at the base, and a centroid nearer to it, each weigh 1.
_SLANT_WEIGHT = 5
_FULLNESS_WEIGHT = 0.5
_MIDRIB_WEIGHT = 2
_STUB_WEIGHT = 0.7
_LENGTH_WEIGHT = 0.15
_ASYMMETRY_WEIGHT = 40


@dataclass(frozen=True, eq=False)
class _MirrorAxis:
    way: Floats  # toward the bulk of the blade
    asymmetry: float  # how far the mirrored margin misses itself on average, in sizes


def ends_along(shape: shapely.Geometry, way: Floats, is_compound: bool) -> Ends:
    """On the line through the centroid, in this direction."""
    centre = _centroid(shape)
    return _far_end(shape, centre, -way, is_compound), _far_end(shape, centre, way, is_compound)


def ends_from_leaflets(shape: shapely.Geometry, foot: Floats, labels: Ints) -> Ends:
    """The stalk may pass under a leaflet on its way, so leaflets that all point at one place have their base there."""
    leaflets = measure_leaflets(labels, foot, _centroid(shape))
    hub = leaflets.hub()
    base = foot if hub is None else hub
    way = unit(leaflets.middles.mean(axis=0) - foot if hub is None else leaflets.areas @ (leaflets.middles - hub))
    reach = ((shapely.get_coordinates(shape) - base) @ way).max()
    return base, base + way * reach


def ends_from_stalk(shape: shapely.Geometry, foot: Floats, pixels: Pixels, blade: Mask) -> Ends:
    """A stalk may come out from under a lobe. Its true place is then where the veins meet, or the notch beside it."""
    ring = margin_from(shape, 2 * _centroid(shape) - foot)
    size = np.sqrt(shape.area)
    if (hub := _hub_of_veins(shape, foot, streaks_in(pixels, blade))) is not None:
        return hub, _far_end(shape, hub, _mirror_axes(shape, hub)[0].way, is_compound=False)
    base = foot
    best = _mirror_axes(shape, foot)[0]
    to_beat = best.asymmetry
    for notch in ring[gaps_in(ring, size)]:
        if _NEAREST_NOTCH < lengths(notch - foot) / size < _FARTHEST_NOTCH:
            axis = _mirror_axes(shape, notch)[0]
            if axis.asymmetry * _NOTCH_HANDICAP < to_beat:
                base = notch
                best = axis
                to_beat = axis.asymmetry * _NOTCH_HANDICAP
    return base, _far_end(shape, base, best.way, is_compound=False)


def guess_ends(shape: shapely.Geometry, pixels: Pixels, blade: Mask, stub: Floats | None, is_compound: bool) -> Ends:
    """The ends of the mirror axis that the veins and the outline favour. `stub` is the foot of a doubtful stalk."""
    veins = streaks_in(pixels, blade)
    size = np.sqrt(shape.area)
    scores = []
    options = []
    for axis in _mirror_axes(shape, _centroid(shape)):
        one, other = ends_along(shape, axis.way, is_compound)
        for base, apex in ((one, other), (other, one)):
            length = lengths(apex - base)
            if stub is not None and lengths(stub - base) < _STUB_REACH * length:
                options.append((stub, apex))
                for_stub = _STUB_WEIGHT
            else:
                options.append((base, apex))
                for_stub = 0.0
            for_axis = for_stub + _LENGTH_WEIGHT * length / size - _ASYMMETRY_WEIGHT * axis.asymmetry
            scores.append(_score_direction(shape, veins, base, apex) + for_axis)
    return options[scores.index(max(scores))]


def _hub_of_veins(shape: shapely.Geometry, foot: Floats, streaks: Streaks) -> Floats | None:
    """A place near the margin, and away from the foot, at which far more of the veins point."""
    size = np.sqrt(shape.area)
    span = np.arange(-_FARTHEST_NOTCH, _FARTHEST_NOTCH, _HUB_GRID)
    places = foot + size * np.stack(np.meshgrid(span, span), axis=-1).reshape(-1, 2)
    rim = shape.simplify(1).difference(shape.simplify(1).buffer(-_DEEPEST_HUB * size))
    places = np.vstack([foot, places[shapely.contains_xy(rim, places)]])
    shares = streaks.pointing_at(places)
    hub = places[shares.argmax()]
    is_broad = rim.area < _BROAD_RIM * shape.area  # in a narrow blade, all veins point along it
    is_clear = shares.max() > shares[0] + _HUB_LEAD and lengths(hub - foot) > _NEAREST_HUB * size
    return hub if is_broad and is_clear else None


def _centroid(shape: shapely.Geometry) -> Floats:
    return np.array(shape.centroid.coords[0])


def _mirror_axes(shape: shapely.Geometry, through: Floats) -> list[_MirrorAxis]:
    """The lines through a point in which the margin best mirrors itself, the best first."""
    margin = shapely.get_coordinates(shapely.segmentize(shape, _MARGIN_STEP)) - through
    points = margin[:: max(1, len(margin) // _MIRRORED_POINTS)]
    angles = np.radians(np.arange(0, 180, _AXIS_STEP))
    ways = np.column_stack([np.sin(angles), np.cos(angles)])
    mirrored = 2 * (points @ ways.T)[..., None] * ways - points[:, None]
    misses = quick_tree(margin[::_TARGET_STRIDE]).query(mirrored)[0].mean(axis=0) / np.sqrt(shape.area)
    misses = ndimage.gaussian_filter1d(misses, _AXIS_BLUR, mode="wrap")
    dips = np.flatnonzero((misses <= np.roll(misses, 1)) & (misses <= np.roll(misses, -1)))
    best = dips[np.argsort(misses[dips])][:_MOST_AXES]
    bulk = points.mean(axis=0)
    return [_MirrorAxis(ways[at] if bulk @ ways[at] >= 0 else -ways[at], misses[at]) for at in best]


def _far_end(shape: shapely.Geometry, start: Floats, way: Floats, is_compound: bool) -> Floats:
    """Where the axis leaves the blade, moved to a tip if one stands alone close by."""
    points = shapely.get_coordinates(shape) - start
    points = points[points @ way > 0]
    along = points @ way
    aside = np.abs(points @ turn_left(way))
    radii = lengths(points)
    reach = along.max()

    far = along > _LEAST_ADVANCE * reach
    on_axis = far & (aside <= aside[far].min() + _ON_AXIS)
    crossing = np.where(on_axis, along, 0).argmax()
    most_aside = (_LEAFLET_TIP_ASIDE if is_compound else _TIP_ASIDE) * reach
    tip = np.where(aside <= max(aside[crossing], most_aside), radii, 0).argmax()

    is_peak = radii[lengths(points - points[tip]) < _TIP_SURROUNDINGS * reach].max() <= radii[tip]
    from_mirror_image = lengths(points - (2 * along[tip] * way - points[tip]))
    twin = from_mirror_image.argmin()
    is_alone = from_mirror_image[twin] > _LONE_TIP_GAP * radii[tip] and radii[tip] > _LONE_TIP_LEAD * radii[twin]
    is_close = lengths(points[tip] - points[crossing]) < _CLOSE_TIP * reach
    is_far_ahead = radii[tip] > _FAR_TIP_LEAD * radii[crossing]
    end = tip if is_peak and (is_close or is_alone or is_far_ahead) else crossing
    return np.asarray(start + points[end])


def _score_direction(shape: shapely.Geometry, veins: Streaks, base: Floats, apex: Floats) -> float:
    """How well the leaf agrees with this base and apex.

    Veins leave the midrib at a slant toward the apex. The midrib is boldest at the base, and the blade fullest.
    """
    up = unit(apex - base)
    length = lengths(apex - base)
    along = (veins.points - base) @ up / length
    aside = (veins.points - base) @ turn_left(up) / length
    total = veins.strengths.sum()

    slants = np.sign(aside) * 2 * (veins.bearings @ up) * (veins.bearings @ turn_left(up))
    forward = np.sum(veins.strengths * slants * (np.abs(aside) > _SIDE_VEIN_GAP)) / (total + _NO_VEINS)
    on_midrib = np.abs(aside) < _MIDRIB_HALF_WIDTH
    midrib = veins.strengths * on_midrib * (veins.bearings @ up) ** _MIDRIB_ALIGNMENT_POWER
    bolder = np.sum(midrib * np.sign(0.5 - along)) / (midrib.sum() + _FAINT_MIDRIB * total + _NO_VEINS)
    for_midrib = _MIDRIB_WEIGHT * midrib.sum() / (total + _NO_VEINS)
    fuller = _fullness(shape, base) - _fullness(shape, apex)
    lower = 0.5 - (_centroid(shape) - base) @ up / length
    return float(_SLANT_WEIGHT * forward + bolder + _FULLNESS_WEIGHT * fuller + lower + for_midrib)


def _fullness(shape: shapely.Geometry, end: Floats) -> float:
    """The share of a disc around this end that lies in the blade."""
    radius = _END_RADIUS * np.sqrt(shape.area)
    return float(shape.intersection(shapely.Point(end).buffer(radius)).area / (np.pi * radius**2))
