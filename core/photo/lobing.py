"""Counts the lobes of an outline by the gaps between them, and the leaflets of a mask by their thick middles."""

import itertools

import numpy as np
import shapely
from scipy import ndimage
from scipy.spatial import ConvexHull

from ..arrays import Floats, Ints, lengths, unit
from ..geometry.curves import cross, resample
from ..geometry.polygons import polygons_in

_LEAST_DEPTH = 0.1  # of a gap between lobes, as a share of the root of the area; shallower ones part teeth
_LEAST_AREA = 0.012  # of a lobe, as a share of the blade


def margin_from(shape: shapely.Geometry, start: Floats, count: int = 600) -> Floats:
    """The largest part's outer ring in even steps, with the blade on its left, from its point nearest `start`."""
    ring = shapely.geometry.polygon.orient(polygons_in(shape)[0]).exterior
    points = resample(np.array(ring.coords), ring.length / count)[:-1]
    return np.roll(points, -lengths(points - start).argmin(), axis=0)


def gaps_in(line: Floats, size: float) -> list[int]:
    """The deepest point of each pocket in a line's hull, and then of each pocket in that pocket's walls."""
    if len(line) < 8:
        return []
    corners, found = np.union1d(ConvexHull(line, qhull_options="QJ").vertices, [0, len(line) - 1]), []
    for start, stop in itertools.pairwise(corners.tolist()):
        mouth = line[stop] - line[start]
        depths = cross(unit(mouth), line[start:stop] - line[start])
        # A long, shallow hollow is only the flank of a drawn-out tip.
        if depths.max() > max(_LEAST_DEPTH * size, 0.15 * lengths(mouth)):
            deepest = start + int(depths.argmax())
            found += [start + at for at in gaps_in(line[start : deepest + 1], 1.25 * size)]
            found += [deepest, *(deepest + at for at in gaps_in(line[deepest : stop + 1], 1.25 * size))]
    return found


def lobe_tips(shape: shapely.Geometry, base: Floats, notch: Floats | None = None) -> Floats:
    """A `notch` at the apex parts two lobes, however shallow it is."""
    ring, size = margin_from(shape, base), np.sqrt(shape.area)
    line = np.vstack([ring, ring[:1]])
    cuts = [0, *(at for at in gaps_in(line, size) if 0.035 * len(line) < at < 0.965 * len(line)), len(line) - 1]
    if notch is not None and lengths(line[cuts] - notch).min() > 0.2 * size:
        cuts = sorted([*cuts, int(lengths(line - notch).argmin())])
    while True:
        pieces = [line[start : stop + 1] for start, stop in itertools.pairwise(cuts)]
        tips = np.array([piece[(lengths(piece - piece[0]) * lengths(piece - piece[-1])).argmax()] for piece in pieces])
        areas = [cross(piece[:-1] - piece[0], piece[1:] - piece[0]).sum() / 2 for piece in pieces]
        least = int(np.argmin(areas))
        if len(pieces) == 1 or areas[least] > _LEAST_AREA * size**2:
            return tips
        # Too small for a lobe: it joins the neighbour that the shallower gap parts it from.
        inner = [at for at in (least, least + 1) if 0 < at < len(pieces)]
        del cuts[min(inner, key=lambda at: float(lengths(line[cuts[at]] - tips[least])))]


def leaflet_middles(depths: Floats) -> Floats:
    """From each pixel's depth in a mask: thick parts that hang together only by thin ones. None in a simple leaf."""
    depths = depths[::2, ::2]
    found: list[tuple[Ints, Ints]] = []
    for share in (0.25, 0.18, 0.35, 0.5):
        level = share * depths.max()
        cores, count = ndimage.label(depths > level)
        peaks = np.zeros(count + 1)
        np.maximum.at(peaks, cores[cores > 0], depths[cores > 0])
        labels = np.flatnonzero(peaks > max(1.45 * level, 0.33 * depths.max()))
        if not found and len(labels) < 3:
            return np.empty((0, 2))
        found.append((labels, cores))
    labels, cores = max(found, key=lambda each: len(each[0]))
    return np.asarray(2 * np.array(ndimage.center_of_mass(depths, cores, labels))[:, ::-1])
