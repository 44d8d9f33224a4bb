"""Counts the parts of a leaf: lobes by the gaps between them, and leaflets by their thick middles.

A blade's size is the root of its area.
"""

import itertools

import numpy as np
import shapely
from scipy import ndimage
from scipy.spatial import ConvexHull

from ..arrays import Floats, Ints, lengths, unit
from ..geometry.curves import cross, resample
from ..geometry.polygons import polygons_in

FEWEST_LOBES = 3  # a notch alone, as in a ginkgo, makes no lobes

_MARGIN_POINTS = 600
_LEAST_POCKET_POINTS = 8
_LEAST_DEPTH = 0.1  # of a gap between lobes, in sizes; shallower ones part teeth
_LEAST_STEEPNESS = 0.15  # a gap's depth over its mouth; a long, shallow hollow is only the flank of a drawn-out tip
_INNER_GAP_DEPTH = 1.25  # a gap in the wall of another must be this many times as deep
_BASAL_STRETCH = 0.035  # the share of the margin on each side of the base in which a gap parts no lobes
_NOTCH_CLEARANCE = 0.2  # in sizes: a gap this near to the apex's notch is that notch
_LEAST_AREA = 0.012  # of a lobe, as a share of the blade

_LEAFLET_STRIDE = 2  # pixels
# The depths at which leaflets may come apart, as shares of the greatest. The first tells whether there are any.
_NECK_DEPTHS = (0.25, 0.18, 0.35, 0.5)
_LEAFLET_SWELL = 1.45  # a leaflet is this many times as deep as its neck
_LEAST_LEAFLET = 0.33  # and has this share of the greatest depth
_FEWEST_LEAFLETS = 3


def margin_from(shape: shapely.Geometry, start: Floats, count: int = _MARGIN_POINTS) -> Floats:
    """The largest part's outer ring in even steps, with the blade on its left, from its point nearest `start`."""
    ring = shapely.geometry.polygon.orient(polygons_in(shape)[0]).exterior
    points = resample(np.array(ring.coords), ring.length / count)[:-1]
    return np.roll(points, -lengths(points - start).argmin(), axis=0)


def gaps_in(line: Floats, size: float) -> list[int]:
    """The deepest point of each pocket in a line's hull, and then of each pocket in that pocket's walls."""
    if len(line) < _LEAST_POCKET_POINTS:
        return []
    corners = np.union1d(ConvexHull(line, qhull_options="QJ").vertices, [0, len(line) - 1])
    gaps = []
    for start, stop in itertools.pairwise(corners.tolist()):
        mouth = line[stop] - line[start]
        depths = cross(unit(mouth), line[start:stop] - line[start])
        if depths.max() > max(_LEAST_DEPTH * size, _LEAST_STEEPNESS * lengths(mouth)):
            deepest = start + int(depths.argmax())
            gaps += [start + at for at in gaps_in(line[start : deepest + 1], _INNER_GAP_DEPTH * size)]
            gaps.append(deepest)
            gaps += [deepest + at for at in gaps_in(line[deepest : stop + 1], _INNER_GAP_DEPTH * size)]
    return gaps


def lobe_tips(shape: shapely.Geometry, base: Floats, notch: Floats | None = None) -> Floats:
    """A `notch` at the apex parts two lobes, however shallow it is."""
    size = np.sqrt(shape.area)
    ring = margin_from(shape, base)
    line = np.vstack([ring, ring[:1]])
    gaps = [at for at in gaps_in(line, size) if _BASAL_STRETCH * len(line) < at < (1 - _BASAL_STRETCH) * len(line)]
    cuts = [0, *gaps, len(line) - 1]
    if notch is not None and lengths(line[cuts] - notch).min() > _NOTCH_CLEARANCE * size:
        cuts = sorted([*cuts, int(lengths(line - notch).argmin())])
    while True:
        lobes = [line[start : stop + 1] for start, stop in itertools.pairwise(cuts)]
        tips = np.array([_tip_of(lobe) for lobe in lobes])
        areas = [_area_of(lobe) for lobe in lobes]
        least = int(np.argmin(areas))
        if len(lobes) == 1 or areas[least] > _LEAST_AREA * size**2:
            return tips
        # Too small for a lobe: it joins the neighbour that the shallower gap parts it from.
        inner = [at for at in (least, least + 1) if 0 < at < len(lobes)]
        del cuts[min(inner, key=lambda at: float(lengths(line[cuts[at]] - tips[least])))]


def leaflet_middles(depths: Floats) -> Floats:
    """From each pixel's depth in a mask: thick parts that hang together only by thin ones. None in a simple leaf."""
    depths = depths[::_LEAFLET_STRIDE, ::_LEAFLET_STRIDE]
    cores, labels = _thick_parts(depths, _NECK_DEPTHS[0])
    if len(labels) < _FEWEST_LEAFLETS:
        return np.empty((0, 2))
    for neck in _NECK_DEPTHS[1:]:
        other_cores, other_labels = _thick_parts(depths, neck)
        if len(other_labels) > len(labels):
            cores = other_cores
            labels = other_labels
    return np.asarray(_LEAFLET_STRIDE * np.array(ndimage.center_of_mass(depths, cores, labels))[:, ::-1])


def _tip_of(lobe: Floats) -> Floats:
    """The point that is farthest from both ends."""
    return np.asarray(lobe[(lengths(lobe - lobe[0]) * lengths(lobe - lobe[-1])).argmax()])


def _area_of(lobe: Floats) -> float:
    return float(cross(lobe[:-1] - lobe[0], lobe[1:] - lobe[0]).sum() / 2)


def _thick_parts(depths: Floats, neck: float) -> tuple[Ints, Ints]:
    """An image of labels for what is deeper than the neck, and the labels that are deep enough for leaflets."""
    level = neck * depths.max()
    cores, count = ndimage.label(depths > level)
    peaks = np.zeros(count + 1)
    np.maximum.at(peaks, cores[cores > 0], depths[cores > 0])
    return cores, np.flatnonzero(peaks > max(_LEAFLET_SWELL * level, _LEAST_LEAFLET * depths.max()))
