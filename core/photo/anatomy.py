"""Finds the stalk, the leaflets, the base and the apex of a leaf's silhouette. Points are (x, y), with y down."""

from dataclasses import dataclass

import contourpy
import numpy as np
import shapely
from scipy import ndimage
from scipy.signal import find_peaks

from ..arrays import Floats, Mask, lengths, unit
from ..errors import SpecError
from ..geometry.curves import resampled, turned_left
from ..geometry.polygons import even_odd, polygons_in
from .segmenting import Cutout


@dataclass(frozen=True, eq=False)
class Anatomy:
    blade: Mask
    shape: shapely.Geometry  # the blade as polygons
    leaflets: int  # 1 in a simple leaf
    base: Floats
    apex: Floats
    stalk_length: float

    def upright(self, points: Floats) -> Floats:
        """With the base at the origin and the apex toward +y, as seen in the photo."""
        up = unit(self.apex - self.base)
        return np.asarray((points - self.base) @ np.array([turned_left(up), up]).T)


def anatomy_of(cutout: Cutout, flip: bool = False, angle: float | None = None) -> Anatomy:
    """`angle` sets the way from base to apex, in degrees clockwise from the top of the photo."""
    mask = cutout.mask
    depths = ndimage.distance_transform_edt(np.pad(mask, 1))[1:-1, 1:-1]
    leaflets = _leaflet_count(depths)
    blade, foot, stalk_length = _without_stalks(mask, depths, leaflets > 1)
    if (blade & cutout.rim()).sum() > 0.03 * np.sqrt(blade.sum()):
        raise SpecError("The leaf runs off the edge of the photo. Take it again with ground all around the leaf.")
    shape = _traced(blade)
    if angle is not None:
        base, apex = _ends(shape, np.array([np.sin(np.radians(angle)), -np.cos(np.radians(angle))]), leaflets)
    elif foot is not None:
        base, apex = foot, _far_end(shape, foot, _mirror_axis(blade, foot)[0], leaflets)
    else:
        base, apex = _likelier_way(cutout, blade, shape, leaflets)
    return Anatomy(blade, shape, leaflets, *((apex, base) if flip else (base, apex)), 0 if flip else stalk_length)


def margin_from(shape: shapely.Geometry, start: Floats, count: int = 600) -> Floats:
    """The largest part's outer ring in even steps, from its point nearest `start`."""
    ring = polygons_in(shape)[0].exterior
    points = resampled(np.array(ring.coords), ring.length / count)[:-1]
    return np.roll(points, -lengths(points - start).argmin(), axis=0)


def lobe_tips(shape: shapely.Geometry, base: Floats) -> Floats:
    """The places on the margin that stand well out from the gaps on both sides, as seen from the base."""
    ring = margin_from(shape, base)
    radii = lengths(ndimage.gaussian_filter1d(ring, 3.5, axis=0, mode="wrap") - base)
    peaks, found = find_peaks(radii, prominence=0.04 * radii.max())
    return np.asarray(ring[peaks[found["prominences"] > 0.085 * radii[peaks]]])


def _traced(blade: Mask) -> shapely.Geometry:
    lines = contourpy.contour_generator(z=ndimage.gaussian_filter(np.pad(blade, 3).astype(float), 0.8)).lines(0.5)
    shape = even_odd([np.asarray(line) - 2.5 for line in lines if len(line) > 20])
    if shape.is_empty:
        raise SpecError("There is no leaf in the photo: what stands out from the ground is too thin.")
    return shape


def _leaflet_count(depths: Floats) -> int:
    """Leaflets are thick parts that hang together only by thin ones."""
    cores, count = ndimage.label(depths > 0.27 * depths.max())
    found = int((np.array(ndimage.maximum(depths, cores, range(1, count + 1))) > 0.45 * depths.max()).sum())
    return found if found > 2 else 1


def _without_stalks(mask: Mask, depths: Floats, is_compound: bool) -> tuple[Mask, Floats | None, float]:
    """The blade, where the stalk joins it, and the stalk's length."""
    radius = min(0.036 * np.sqrt(mask.sum()), 0.42 * depths.max())
    cores = ndimage.label(depths > radius)[0]
    cores[(np.bincount(cores.ravel()) < 0.004 * mask.sum())[cores]] = 0  # the knob at a stalk's foot is no blade
    beyond, nearest = ndimage.distance_transform_edt(cores == 0, return_indices=True)
    beyond -= radius
    thin = ndimage.label(mask & (beyond > 1), np.ones((3, 3)))[0]
    blade, best, foot, length = mask.copy(), 0.0, None, 0.0
    for label, box in enumerate(ndimage.find_objects(thin), 1):
        piece = thin[box] == label
        reach, widths = beyond[box][piece], depths[box][piece]
        if reach.max() < 0.7 * radius:
            continue
        # A stalk keeps its width to its end, where a pointed tip keeps narrowing.
        inner, outer = (np.percentile(widths[np.abs(reach / reach.max() - at) < 0.2], 90) for at in (0.3, 0.75))
        evenness = min(outer / inner, 1)
        score = reach.max() / radius * evenness**5
        links = len(np.unique(cores[tuple(nearest[:, *box][:, piece & (beyond[box] < 2.5)])]))
        if is_compound and links > 1:
            blade[box] &= ~(piece & (beyond[box] > 0.8 * radius))
        if score > max(best, 0.55):
            best, length = score, float(reach.max())
            stalk, flare = label, reach[widths > 1.45 * min(inner, outer) + 0.5]
            start = min(flare[flare < 0.5 * length].max(initial=1), 4 * radius)
    if best:
        cut = (thin == stalk) & (beyond > start)
        blade &= ~cut
        joints = np.argwhere(cut & (beyond < start + 2))[:, ::-1] + 0.5
        tip = np.argwhere(cut)[beyond[cut].argmax()][::-1]
        foot = joints[lengths(joints - tip) < lengths(joints - tip).min() + (4 * radius if is_compound else np.inf)].mean(axis=0)
    return blade, foot, length


def _mirror_axis(blade: Mask, through: Floats, count: int = 1) -> list[Floats]:
    """The lines through a point about which the blade is most nearly its own mirror image, as unit vectors."""
    points = np.argwhere(blade)[:: max(1, blade.sum() // 2500), ::-1] + 0.5 - through
    angles = np.radians(np.arange(0, 180, 1.5))
    ways = np.column_stack([np.sin(angles), np.cos(angles)])
    x, y = (2 * (points @ ways.T)[..., None] * ways - points[:, None] + through).astype(int).T
    inside = (x >= 0) & (y >= 0) & (x < blade.shape[1]) & (y < blade.shape[0])
    scores = (blade[y.clip(0, blade.shape[0] - 1), x.clip(0, blade.shape[1] - 1)] & inside).mean(axis=1)
    scores = ndimage.gaussian_filter1d(scores, 1, mode="wrap")
    peaks = np.flatnonzero((scores >= np.roll(scores, 1)) & (scores >= np.roll(scores, -1)))
    peaks = peaks[np.argsort(-scores[peaks])][:count]
    return [ways[at] * (1 if points.mean(axis=0) @ ways[at] >= 0 else -1) for at in peaks if scores[at] > scores.max() - 0.08]


def _far_end(shape: shapely.Geometry, start: Floats, way: Floats, leaflets: int) -> Floats:
    """Where the axis leaves the blade, moved to a tip if there is one close by."""
    points = shapely.get_coordinates(shape) - start
    along, aside = points @ way, np.abs(points @ turned_left(way))
    on_axis = along > 0.2 * along.max()
    on_axis &= aside <= aside[on_axis].min() + 1.5
    crossing = points[on_axis][along[on_axis].argmax()]
    near = points[aside < (0.45 if leaflets > 1 else 0.2) * along.max()]
    tip = near[lengths(near).argmax()] if len(near) else crossing
    is_peak = lengths(points[lengths(points - tip) < 0.1 * along.max()]).max() <= lengths(tip) + 1e-6
    is_alone = lengths(tip) > 1.04 * lengths(points[lengths(points - (2 * (tip @ way) * way - tip)).argmin()])
    return np.asarray(start + (tip if is_peak and (is_alone or lengths(tip - crossing) < 0.08 * along.max()) else crossing))


def _ends(shape: shapely.Geometry, way: Floats, leaflets: int) -> tuple[Floats, Floats]:
    centre = np.array(shape.centroid.coords[0])
    return _far_end(shape, centre, -way, leaflets), _far_end(shape, centre, way, leaflets)


def _likelier_way(cutout: Cutout, blade: Mask, shape: shapely.Geometry, leaflets: int) -> tuple[Floats, Floats]:
    """Without a stalk: of the ends of the mirror axes, the one that the veins and the outline take for the base."""
    points, bearings, strengths = _vein_lines(cutout, blade)
    size, options = np.sqrt(shape.area), []
    for axis in _mirror_axis(blade, np.array(shape.centroid.coords[0]), 3):
        for base, apex in (ends := _ends(shape, axis, leaflets), ends[::-1]):
            up, length = unit(apex - base), lengths(apex - base)
            # Veins leave the midrib at a slant toward the apex, and the midrib is boldest at the base.
            along, aside = (points - base) @ up / length, (points - base) @ turned_left(up) / length
            slants = np.sign(aside) * 2 * (bearings @ up) * (bearings @ turned_left(up))
            forward = np.sum(strengths * slants * (np.abs(aside) > 0.02)) / (strengths.sum() + 1e-9)
            midrib = strengths * (np.abs(aside) < 0.04) * (bearings @ up) ** 4
            bolder = np.sum(midrib * np.sign(0.5 - along)) / (midrib.sum() + 0.02 * strengths.sum() + 1e-9)
            fullness = [shape.intersection(shapely.Point(end).buffer(0.15 * size)).area / (np.pi * (0.15 * size) ** 2) for end in (base, apex)]
            low = 0.5 - (np.array(shape.centroid.coords[0]) - base) @ up / length
            score = 5 * forward + bolder + 0.5 * (fullness[0] - fullness[1]) + low + 2 * midrib.sum() / (strengths.sum() + 1e-9)
            options.append((score + 0.15 * length / size, base, apex))
    return max(options, key=lambda option: option[0])[1:]


def _vein_lines(cutout: Cutout, blade: Mask) -> tuple[Floats, Floats, Floats]:
    """At some points well inside the blade: the way that its lines run, and how marked they are."""
    grey = ndimage.gaussian_filter(cutout.pixels[..., :3].mean(axis=2, dtype=np.float32), 1)
    down, across = np.gradient(grey)
    doubled = [ndimage.uniform_filter(each, 7)[::2, ::2] for each in (across * across - down * down, 2 * across * down)]
    inner = ndimage.minimum_filter(blade, 17)[::2, ::2]
    angles, strengths = np.arctan2(doubled[1][inner], doubled[0][inner]) / 2, np.hypot(doubled[0][inner], doubled[1][inner]) ** 0.5
    return 2.0 * np.argwhere(inner)[:, ::-1], np.column_stack([-np.sin(angles), np.cos(angles)]), strengths
