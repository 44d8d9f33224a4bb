"""Counts the lobes of a blade, by the gaps between them.

A blade's size is the root of its area.
"""

import itertools
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import ConvexHull

from ..arrays import Floats, lengths, unit
from ..geometry.curves import cross, resample
from ..geometry.polygons import polygons_in

FEWEST_LOBES = 3  # a notch alone, as in a ginkgo, makes no lobes

_MARGIN_POINTS = 600
_LEAST_POCKET_POINTS = 8
# A gap's depth is in sizes, and its steepness is that depth over its mouth.
_CLEAR_DEPTH = 0.1  # shallower gaps mostly part teeth
_CLEAR_STEEPNESS = 0.15  # a long, shallow hollow is only the flank of a drawn-out tip
_INNER_GAP_DEPTH = 1.25  # a gap in the wall of another must be this many times as deep
_FAINT_DEPTH = 0.048  # a gap that is not clear needs this much, and the support of others
_FAINT_STEEPNESS = 0.1
# Shares of the usual depth of a blade's clear gaps.
_LIKE_THE_OTHERS = 0.42  # a faint gap this deep parts lobes too
_UNLIKE_THE_OTHERS = 0.3  # a shallower one parts teeth
_TWIN_DISTANCE = 0.05  # of the margin: twins are equally far from the base, on its two sides, to within this
_BESIDE_A_NOTCH = 0.085  # the depth that a faint gap needs in a blade whose apex is notched
_BASAL_STRETCH = 0.035  # the share of the margin on each side of the base in which a gap parts no lobes
_NOTCH_CLEARANCE = 0.2  # in sizes: a gap this near to the apex's notch is that notch
_LEAST_AREA = 0.012  # of a lobe, as a share of the blade
_ODD_LOBE_AREA = 0.5  # of the lowest lobe on the other side: a smaller one that has no twin is not counted


class _Gap(NamedTuple):
    at: int  # the deepest point
    depth: float
    is_clear: bool


def margin_from(shape: shapely.Geometry, start: Floats, count: int = _MARGIN_POINTS) -> Floats:
    """The largest part's outer ring in even steps, with the blade on its left, from its point nearest `start`."""
    ring = shapely.geometry.polygon.orient(polygons_in(shape)[0]).exterior
    points = resample(np.array(ring.coords), ring.length / count)[:-1]
    return np.roll(points, -lengths(points - start).argmin(), axis=0)


def gaps_in(line: Floats, size: float) -> list[int]:
    """The deepest point of each clear gap in a line."""
    return [gap.at for gap in _pockets(line, size) if gap.is_clear]


def lobe_tips(shape: shapely.Geometry, base: Floats, notch: Floats | None = None) -> Floats:
    """A `notch` at the apex parts two lobes, however shallow it is."""
    size = np.sqrt(shape.area)
    ring = margin_from(shape, base)
    line = np.vstack([ring, ring[:1]])
    gaps = [gap for gap in _pockets(line, size) if _BASAL_STRETCH < gap.at / len(line) < 1 - _BASAL_STRETCH]
    cuts = [0, *_between_lobes(gaps, len(line), notch is not None), len(line) - 1]
    if notch is not None and lengths(line[cuts] - notch).min() > _NOTCH_CLEARANCE * size:
        cuts = sorted([*cuts, int(lengths(line - notch).argmin())])
    while True:
        lobes = [line[start : stop + 1] for start, stop in itertools.pairwise(cuts)]
        tips = np.array([_tip_of(lobe) for lobe in lobes])
        areas = [_area_of(lobe) for lobe in lobes]
        least = int(np.argmin(areas))
        if len(lobes) == 1 or areas[least] > _LEAST_AREA * size**2:
            return tips if notch is not None else _without_odd_lobe(tips, areas)
        # Too small for a lobe: it joins the neighbour that the shallower gap parts it from.
        inner = [at for at in (least, least + 1) if 0 < at < len(lobes)]
        del cuts[min(inner, key=lambda at: float(lengths(line[cuts[at]] - tips[least])))]


def _pockets(line: Floats, size: float, is_inner: bool = False) -> list[_Gap]:
    """Those in a line's hull, and then the clear ones in each pocket's walls."""
    if len(line) < _LEAST_POCKET_POINTS:
        return []
    corners = np.union1d(ConvexHull(line, qhull_options="QJ").vertices, [0, len(line) - 1])
    gaps = []
    for start, stop in itertools.pairwise(corners.tolist()):
        mouth = line[stop] - line[start]
        depths = cross(unit(mouth), line[start:stop] - line[start])
        deepest = start + int(depths.argmax())
        depth = float(depths.max() / size)
        if depths.max() > max(_CLEAR_DEPTH * size, _CLEAR_STEEPNESS * lengths(mouth)):
            for first, last in ((start, deepest), (deepest, stop)):
                walls = _pockets(line[first : last + 1], _INNER_GAP_DEPTH * size, is_inner=True)
                gaps += [_Gap(first + gap.at, gap.depth * _INNER_GAP_DEPTH, True) for gap in walls]
            gaps.append(_Gap(deepest, depth, True))
        elif not is_inner and depths.max() > max(_FAINT_DEPTH * size, _FAINT_STEEPNESS * lengths(mouth)):
            gaps.append(_Gap(deepest, depth, False))
    return sorted(gaps)


def _between_lobes(gaps: list[_Gap], margin_points: int, is_notched: bool) -> list[int]:
    """The gaps of one leaf are much alike, and come in pairs. That tells lobes from large teeth."""
    clear = [gap for gap in gaps if gap.is_clear or (is_notched and gap.depth > _BESIDE_A_NOTCH)]
    if len(clear) < FEWEST_LOBES - 1:
        return [gap.at for gap in clear]
    usual = np.median([gap.depth for gap in clear])
    sure = [gap.at for gap in gaps if gap.depth > usual * (_UNLIKE_THE_OTHERS if gap in clear else _LIKE_THE_OTHERS)]

    def twins(at: int, others: list[int]) -> list[int]:
        return [other for other in others if abs((at + other) / margin_points - 1) < _TWIN_DISTANCE]

    doubtful = [gap.at for gap in sorted(gaps, key=lambda gap: -gap.depth) if gap.depth > _UNLIKE_THE_OTHERS * usual]
    for single in [at for at in sure if not twins(at, sure)]:
        sure += twins(single, doubtful)[:1]
    return sorted(set(sure))


def _without_odd_lobe(tips: Floats, areas: list[float]) -> Floats:
    """With a lobe at the apex, the others come in pairs. A small one that is left over at the base is not counted."""
    if len(tips) % 2 or min(areas[0], areas[-1]) > _ODD_LOBE_AREA * max(areas[0], areas[-1]):
        return tips
    return tips[1:] if areas[0] < areas[-1] else tips[:-1]


def _tip_of(lobe: Floats) -> Floats:
    """The point that is farthest from both ends."""
    return np.asarray(lobe[(lengths(lobe - lobe[0]) * lengths(lobe - lobe[-1])).argmax()])


def _area_of(lobe: Floats) -> float:
    return float(cross(lobe[:-1] - lobe[0], lobe[1:] - lobe[0]).sum() / 2)
