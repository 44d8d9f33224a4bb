"""Finds the stalk, the leaflets, the base and the apex of a leaf's silhouette. Points are (x, y), with y down."""

from dataclasses import dataclass

import contourpy
import numpy as np
import shapely
from scipy import ndimage

from ..arrays import Floats, Mask, lengths, unit
from ..errors import SpecError
from ..geometry.curves import turn_left
from ..geometry.polygons import even_odd
from ..geometry.proximity import quick_tree
from .lobing import gaps_in, leaflet_middles, margin_from
from .segmenting import Cutout

_SURE = 2  # a stalk that scores less might be a drawn-out tip


@dataclass(frozen=True, eq=False)
class Anatomy:
    blade: Mask
    shape: shapely.Geometry  # the blade as polygons
    leaflets: Floats  # (k, 2): their middles; none in a simple leaf
    base: Floats
    apex: Floats
    stalk_length: float

    def upright(self, points: Floats) -> Floats:
        """With the base at the origin and the apex toward +y, as seen in the photo."""
        up = unit(self.apex - self.base)
        return np.asarray((points - self.base) @ np.array([turn_left(up), up]).T)


def anatomy_of(cutout: Cutout, flip: bool = False, angle: float | None = None) -> Anatomy:
    """`angle` sets the way from base to apex, in degrees clockwise from the top of the photo."""
    mask = cutout.mask
    depths = ndimage.distance_transform_edt(np.pad(mask, 1))[1:-1, 1:-1]
    middles = leaflet_middles(depths)
    leaflets = max(len(middles), 1)
    blade, foot, stalk_length, sureness = _without_stalks(mask, depths, leaflets > 1)
    if (blade & cutout.rim()).sum() > 0.03 * np.sqrt(blade.sum()):
        raise SpecError("The leaf runs off the edge of the photo. Take it again with ground all around the leaf.")
    shape = _traced(blade)
    if angle is not None:
        base, apex = _ends(shape, np.array([np.sin(np.radians(angle)), -np.cos(np.radians(angle))]), leaflets)
    elif foot is not None and leaflets > 1:
        way = unit(middles.mean(axis=0) - foot)
        base, apex = foot, foot + way * ((shapely.get_coordinates(shape) - foot) @ way).max()
    elif foot is not None and sureness > _SURE:
        base, apex = _from_stalk(shape, foot)
    else:
        base, apex = _likelier_way(cutout, blade, shape, leaflets, foot)
    return Anatomy(blade, shape, middles, *((apex, base) if flip else (base, apex)), 0 if flip else stalk_length)


def _traced(blade: Mask) -> shapely.Geometry:
    lines = contourpy.contour_generator(z=ndimage.gaussian_filter(np.pad(blade, 3).astype(float), 0.8)).lines(0.5)
    shape = even_odd([np.asarray(line) - 2.5 for line in lines if len(line) > 20])
    if shape.is_empty:
        raise SpecError("There is no leaf in the photo: what stands out from the ground is too thin.")
    return shape


def _without_stalks(mask: Mask, depths: Floats, is_compound: bool) -> tuple[Mask, Floats | None, float, float]:
    """The blade, where the stalk joins it, the stalk's length, and how much it looks like one."""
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
        if reach.min() >= 2.5:  # a crumb, or the far end of a stalk that fades out on the way
            blade[box] &= ~piece
            continue
        # A stalk keeps its width to its end, where a pointed tip keeps narrowing.
        inner, outer = (
            np.percentile(widths[np.argsort(np.abs(reach / reach.max() - at))[: max(1, len(reach) // 3)]], 90)
            for at in (0.3, 0.75)
        )
        evenness = min(outer / inner, 1)
        score = reach.max() / radius * evenness**5
        links = len(np.unique(cores[tuple(nearest[:, *box][:, piece & (beyond[box] < 2.5)])]))
        if is_compound and links > 1:
            blade[box] &= ~(piece & (beyond[box] > 0.8 * radius))
        if score > max(best, 0.55):
            best, length = score, float(reach.max())
            stalk, widest = thin == label, 1.45 * min(inner, outer) + 0.5
    if best:
        flare = stalk & (depths > widest) & (beyond < 0.5 * length)
        cut = stalk & ~ndimage.maximum_filter(flare, 2 * int(widest) + 3)
        pieces = ndimage.label(cut, np.ones((3, 3)))[0]
        cut = (pieces > 0) & (pieces == pieces.flat[(beyond * cut).argmax()])
        blade &= ~cut
        joints = np.argwhere(cut & ndimage.maximum_filter(mask & ~cut, 3))[:, ::-1] + 0.5
    if best and len(joints):
        tip = np.argwhere(cut)[beyond[cut].argmax()][::-1]
        foot = joints[
            lengths(joints - tip) < lengths(joints - tip).min() + (4 * radius if is_compound else np.inf)
        ].mean(axis=0)
    return blade, foot, length, best


def _from_stalk(shape: shapely.Geometry, foot: Floats) -> tuple[Floats, Floats]:
    """A stalk may come out from under a lobe, and its true place is then the notch beside that."""
    ring = margin_from(shape, 2 * np.array(shape.centroid.coords[0]) - foot)
    size = np.sqrt(shape.area)
    notches = [ring[at] for at in gaps_in(ring, size) if 0.1 < lengths(ring[at] - foot) / size < 0.6]
    choices = [(*_mirror_axes(shape, start)[0], start) for start in [foot, *notches]]
    best = max(range(len(choices)), key=lambda at: choices[at][0] * (1.5 if at else 1))
    _, way, base = choices[best]
    return base, _far_end(shape, base, way, 1)


def _mirror_axes(shape: shapely.Geometry, through: Floats) -> list[tuple[float, Floats]]:
    """The lines through a point in which the margin best mirrors itself, each after minus its mean miss."""
    margin = shapely.get_coordinates(shapely.segmentize(shape, 2)) - through
    points = margin[:: max(1, len(margin) // 120)]
    angles = np.radians(np.arange(0, 180, 1.5))
    ways = np.column_stack([np.sin(angles), np.cos(angles)])
    misses = quick_tree(margin[::3]).query(2 * (points @ ways.T)[..., None] * ways - points[:, None])[0]
    scores = ndimage.gaussian_filter1d(-misses.mean(axis=0) / np.sqrt(shape.area), 0.7, mode="wrap")
    peaks = np.flatnonzero((scores >= np.roll(scores, 1)) & (scores >= np.roll(scores, -1)))
    peaks = peaks[np.argsort(-scores[peaks])][:3]
    return [(scores[at], ways[at] * (1 if points.mean(axis=0) @ ways[at] >= 0 else -1)) for at in peaks]


def _far_end(shape: shapely.Geometry, start: Floats, way: Floats, leaflets: int) -> Floats:
    """Where the axis leaves the blade, moved to a tip if one stands alone close by."""
    points = shapely.get_coordinates(shape) - start
    points = points[points @ way > 0]
    along = points @ way
    aside = np.abs(points @ turn_left(way))
    radii = lengths(points)
    far = along > 0.2 * along.max()
    crossing = (along * (far & (aside <= aside[far].min() + 1.5))).argmax()
    tip = (radii * (aside <= max(aside[crossing], (0.45 if leaflets > 1 else 0.22) * along.max()))).argmax()
    is_peak = radii[lengths(points - points[tip]) < 0.1 * along.max()].max() <= radii[tip]
    mirrored = 2 * along[tip] * way - points[tip]
    is_alone = (
        lengths(points - mirrored).min() > 0.03 * radii[tip]
        and radii[tip] > 1.04 * radii[lengths(points - mirrored).argmin()]
    )
    is_close = lengths(points[tip] - points[crossing]) < 0.08 * along.max()
    return np.asarray(
        start + points[tip if is_peak and (is_close or is_alone or radii[tip] > 1.4 * radii[crossing]) else crossing]
    )


def _ends(shape: shapely.Geometry, way: Floats, leaflets: int) -> tuple[Floats, Floats]:
    centre = np.array(shape.centroid.coords[0])
    return _far_end(shape, centre, -way, leaflets), _far_end(shape, centre, way, leaflets)


def _likelier_way(
    cutout: Cutout, blade: Mask, shape: shapely.Geometry, leaflets: int, stub: Floats | None
) -> tuple[Floats, Floats]:
    """Without a clear stalk, the base is the end of a mirror axis that the veins and the outline favour."""
    points, bearings, strengths = _vein_lines(cutout, blade)
    size, options = np.sqrt(shape.area), []
    for symmetry, axis in _mirror_axes(shape, np.array(shape.centroid.coords[0])):
        for base, apex in (ends := _ends(shape, axis, leaflets), ends[::-1]):
            up, length = unit(apex - base), lengths(apex - base)
            # Veins leave the midrib at a slant toward the apex, and the midrib is boldest at the base.
            along = (points - base) @ up / length
            aside = (points - base) @ turn_left(up) / length
            slants = np.sign(aside) * 2 * (bearings @ up) * (bearings @ turn_left(up))
            forward = np.sum(strengths * slants * (np.abs(aside) > 0.02)) / (strengths.sum() + 1e-9)
            midrib = strengths * (np.abs(aside) < 0.04) * (bearings @ up) ** 4
            bolder = np.sum(midrib * np.sign(0.5 - along)) / (midrib.sum() + 0.02 * strengths.sum() + 1e-9)
            fullness = [
                shape.intersection(shapely.Point(end).buffer(0.15 * size)).area / (np.pi * (0.15 * size) ** 2)
                for end in (base, apex)
            ]
            low = 0.5 - (np.array(shape.centroid.coords[0]) - base) @ up / length
            score = (
                5 * forward
                + bolder
                + 0.5 * (fullness[0] - fullness[1])
                + low
                + 2 * midrib.sum() / (strengths.sum() + 1e-9)
            )
            foot = stub if stub is not None and lengths(stub - base) < 0.12 * length else base
            score += 0.7 * (foot is stub) + 0.15 * length / size + 40 * symmetry
            options.append((score, foot, apex))
    return max(options, key=lambda option: option[0])[1:]


def _vein_lines(cutout: Cutout, blade: Mask) -> tuple[Floats, Floats, Floats]:
    """At some points well inside the blade: the way that its lines run, and how marked they are."""
    grey = ndimage.gaussian_filter(cutout.pixels[..., :3].mean(axis=2, dtype=np.float32), 1)
    down, across = np.gradient(grey)
    doubled = [ndimage.uniform_filter(each, 7)[::2, ::2] for each in (across * across - down * down, 2 * across * down)]
    inner = ndimage.minimum_filter(blade, 17)[::2, ::2]
    angles = np.arctan2(doubled[1][inner], doubled[0][inner]) / 2
    strengths = np.hypot(doubled[0][inner], doubled[1][inner]) ** 0.5
    return 2.0 * np.argwhere(inner)[:, ::-1], np.column_stack([-np.sin(angles), np.cos(angles)]), strengths
