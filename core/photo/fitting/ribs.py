"""Fits a leaf's ribs to the veins in its photo: their count, their places, their angles, and how they end.

Sizes are in lengths of the blade, or of the leaflet that shows its veins best.
"""

from typing import Any

import numpy as np
from scipy.optimize import lsq_linear

from ...arrays import Floats, lengths, row_dot, unit
from ...geometry.curves import arc_lengths, bezier, cross, resample
from ...geometry.proximity import quick_tree
from ...leaf.spec.leaf import LeafSpec
from ...leaf.spec.outline import MAX_OWN_VALUES
from ...leaf.spec.veins import Ribs, Secondaries
from ...leaf.stages import outline_of
from ...leaf.veins.primaries import fan_lines, smooth_side
from ...leaf.veins.side_veins import gap_ends, vein_arc
from ...spec.base import replace_within_range
from ..measure import Measurement
from ..veins.major import MIDRIB, PRIMARY, Vein
from .side_veins import SideVein, measure_side_veins, ribs_among

_FEWEST_RIBS = 2  # on a side
_POORLY_LIT = 0.6  # a side that shows less than this share of the other's ribs takes the other's
_LONG_PRIMARY = 0.6  # a single pair from the base that gets this far up the blade is one of primaries
_STEEP_PRIMARY = np.radians(50)  # if it leaves at a smaller angle than this
_LEAST_FAN = np.radians(18)  # between the primaries of a side
_FAN_RATIO = 1.2  # length over width
_MANY_VEINS = 20
_RADIAL_SLANT = 0.17  # a sine, from straight away from the base
_MOST_PAIRS = 20

_STRAIGHTNESSES = 1 - np.append(0, np.geomspace(0.0005, 0.02, 14))
_WANDER = 0.15  # little, since the places and angles are uneven already
_GAP_RANGE = (0.01, 2)
_FANS = [(spread, turn) for spread in np.linspace(0.1, 1, 7) for turn in np.linspace(0, 1, 6)]
_LINE_STEP = 0.02

_LOOPING_ROOM = 0.025  # between a vein that loops and the margin
_STRAIGHT = 0.997  # as a straightness
_LONG_ENOUGH = 0.15  # for a vein to show whether it is straight
_DEEP_TEETH = 0.12  # as a share of their length: ribs run into deeper ones

# Where no veins can be seen, they are chosen by the outline.
_FAN_RIBS: dict[str, Any] = {"primaries": 15, "spread": 0.7, "converge": 0, "right": {"count": 0}}
_HEART_RIBS: dict[str, Any] = {
    "primaries": 7,
    "spread": 0.8,
    "converge": 0.25,
    "right": {"count": 4, "gaps": [1.8, 1, 0.8, 1], "angles": [44, 36]},
}
_RIBS_TO_TEETH: dict[str, Any] = {
    "ends": "teeth",
    "straightness": 0.999,
    "right": {"count": 7, "angles": [52, 48, 44, 40]},
}
_FEWEST_PAIRS = 4  # of ribs in any other blade, which gets more by its length over its width
_PAIRS_PER_RATIO = 2
_RATIO_RANGE = (1, 5)


def fit_ribs(found: Measurement, spec: LeafSpec) -> Ribs | None:
    """None if the photo shows too few veins."""
    if not found.shows_side_veins:
        return None
    if spec.lobes.count == spec.leaflets.count == 1 and all_radiate(found):
        return Ribs(primaries=0)
    ribs = usual_ribs(found, spec)
    veins = found.vein_lines
    midribs = [vein for vein in veins if vein.order == MIDRIB]
    midrib = max(midribs, key=lambda each: sum(vein.score for vein in veins if vein.parent is each))
    borne = [vein for vein in veins if vein.parent is midrib]
    measured = measure_side_veins(borne, found)
    primaries = [each for each in measured if each.is_primary]
    is_palmate = spec.lobes.count > 1 and spec.lobes.layout == "palmate"
    is_fanned = spec.lobes.count == 1 and _are_fanned(primaries)
    if is_fanned:
        ribs = ribs.replace(**_fit_fan([vein for vein in borne if vein.order == PRIMARY], found, spec))
    elif spec.lobes.count == 1:
        ribs = ribs.replace(primaries=1)
    if is_fanned or is_palmate:
        measured = [each for each in measured if not each.is_primary]

    right, left = ribs_among(measured)
    if max(len(right), len(left)) < _FEWEST_RIBS:
        return ribs if is_fanned or is_palmate else None
    straightness = max(_STRAIGHTNESSES, key=lambda each: -_fit_angles(right + left, ribs.replace(straightness=each))[1])
    ribs = ribs.replace(straightness=straightness, wander=_WANDER, ends=_ends(right + left, found, spec, straightness))
    if spec.lobes.count > 2 and spec.lobes.layout == "pinnate":
        ribs = ribs.replace(by_lobes=min(len(right), len(left)) < (spec.lobes.count - 1) // 2)
    if min(len(right), len(left)) < _POORLY_LIT * max(len(right), len(left)):
        return ribs.replace(right=_fit_row(max(right, left, key=len), ribs))
    return ribs.replace(mirrored=False, right=_fit_row(right, ribs), left=_fit_row(left, ribs))


def all_radiate(found: Measurement) -> bool:
    """As in a ginkgo, whose many veins fork and have no ribs among them."""
    lines = [vein.points - found.anatomy.base for vein in found.vein_lines]
    if found.ratio >= _FAN_RATIO or len(lines) <= _MANY_VEINS:
        return False
    slants = np.concatenate([cross(unit(line[1:]), unit(np.diff(line, axis=0))) for line in lines])
    return bool(np.percentile(np.abs(slants), 75) < _RADIAL_SLANT)


def _are_fanned(primaries: list[SideVein]) -> bool:
    """Veins from the base that run side by side, or a short pair, are only the lowest of the side veins."""
    sides = [[vein.bearings[0] for vein in primaries if vein.side == side] for side in (1, -1)]
    if not all(sides):
        return False
    is_long_pair = all(
        vein.height > _LONG_PRIMARY and vein.bearings[0] < _STEEP_PRIMARY and vein.distances[-1] > _LONG_ENOUGH
        for vein in primaries
    )
    return is_long_pair or (len(primaries) > 2 and max(map(np.ptp, sides)) > _LEAST_FAN)


def _fit_fan(primaries: list[Vein], found: Measurement, spec: LeafSpec) -> dict[str, Any]:
    anatomy = found.anatomy
    pairs = min(max(sum(vein.side == side for vein in primaries) for side in (1, -1)), _MOST_PAIRS)
    points = anatomy.upright(np.vstack([vein.points for vein in primaries])) / lengths(anatomy.apex - anatomy.base)
    rim = smooth_side(outline_of(spec), 1)
    on_the_right = np.column_stack([np.abs(points[:, 0]), points[:, 1]])

    def miss(settings: dict[str, Any]) -> float:
        lines = fan_lines(np.zeros(2), rim, Ribs(**settings))
        return float(
            quick_tree(np.vstack([resample(line, _LINE_STEP) for line in lines])).query(on_the_right)[0].mean()
        )

    return min(({"primaries": 2 * pairs + 1, "spread": spread, "converge": turn} for spread, turn in _FANS), key=miss)


def _fit_angles(veins: list[SideVein], ribs: Ribs) -> tuple[Floats, float]:
    """The angle at which each vein leaves, in degrees, and how far the model's curves then miss theirs."""
    arc = vein_arc(1, ribs)[1:]  # the bearings along any other are these times its angle, very nearly
    distances = np.array([vein.distances for vein in veins])
    shares = np.interp(distances, lengths(arc[0]) + arc_lengths(arc), np.arctan2(*arc.T)) * distances
    offsets = np.array([vein.bearings for vein in veins]) * distances
    angles = row_dot(shares, offsets) / row_dot(shares, shares)
    return np.degrees(angles), float(np.square(offsets - angles[:, None] * shares).sum())


def _fit_row(veins: list[SideVein], ribs: Ribs) -> Secondaries:
    """The position function comes as near as it can, and each vein's shift does the rest."""
    places = np.array([vein.place for vein in veins])
    count = len(places)
    sums = np.cumsum(bezier(np.eye(4), np.linspace(0, 1, count + 1)), axis=0) / (count + 1)
    gaps = tuple(lsq_linear(sums, np.append(places, 1), _GAP_RANGE).x)
    rows = {"angles": _fit_angles(veins, ribs)[0], "shifts": places - gap_ends(gaps, count)}
    kept = np.linspace(0, count - 1, min(count, MAX_OWN_VALUES)).round().astype(int)
    return replace_within_range(
        Secondaries(), {"count": count, "gaps": gaps} | {name: row[kept] for name, row in rows.items()}
    )


def _ends(veins: list[SideVein], found: Measurement, spec: LeafSpec, straightness: float) -> str:
    """Veins that loop keep clear of the margin. Straight ones that fade before they get there are no loops."""
    if spec.lobes.count > 2 and spec.lobes.layout == "pinnate":
        return "teeth"
    is_toothed = spec.lobes.count > 1 or spec.teeth.count > 0
    keeps_clear = np.median([vein.room for vein in veins]) > _LOOPING_ROOM
    is_straight = straightness > _STRAIGHT and np.median([vein.distances[-1] for vein in veins]) > _LONG_ENOUGH
    if keeps_clear and not (is_toothed and is_straight):
        return "loops"
    return "teeth" if is_toothed else "margin"


def usual_ribs(found: Measurement, spec: LeafSpec) -> Ribs:
    """Those that suit the outline."""
    if spec.outline.shape == "fan" and spec.lobes.count == 1:
        return Ribs(**_FAN_RIBS)
    if spec.lobes.count > 1 or found.tooth_depth > _DEEP_TEETH:
        return Ribs(**_RIBS_TO_TEETH)
    if found.base_shape == "cordate" and spec.leaflets.count == 1:
        return Ribs(**_HEART_RIBS)
    ratio = float(np.clip(found.ratio, *_RATIO_RANGE))
    return Ribs(right=Secondaries(count=round(_FEWEST_PAIRS + _PAIRS_PER_RATIO * ratio)))
