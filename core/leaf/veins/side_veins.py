"""The ribs that branch from a primary. Sizes are in leaf lengths.

Their places and curves follow the position, angle and length functions of "Leaf Shape Model and Growth Simulation",
section 4.4.3. Their wander, and the rules for lobes and teeth, are our own.
"""

import numpy as np

from ...arrays import Floats, lengths, unit
from ...errors import SpecError
from ...geometry.curves import arc_lengths, bezier, compass, resample, spread_over, turn_left
from ...geometry.noise import wavy_field
from ...geometry.polygons import Region
from ...geometry.proximity import quick_tree
from ...randomness import stream
from ..outline.lobes import lobe_roots
from ..outline.outline import Outline
from ..spec.leaf import LeafSpec
from ..spec.veins import Ribs
from .arches import add_arches, open_arches
from .ribs import FINE_STEP, LEAST_POINTS, SHARES, Rib, stretch_inside

_MOST_SEGMENTS = 400
_ZERO_ANGLE = np.radians(0.5)
_ZERO_LENGTH = 1e-5
_LONGEST_VEIN = 3

_PLACE_WANDER = 0.3  # in gaps between veins
_STAGGER = 0.25  # in gaps: how far each side's veins shift at a stagger of 1
_PLACE_RANGE = (0.01, 0.97)  # of the primary's length
_ANGLE_WANDER = 7  # in degrees
_LEAST_ANGLE = 2  # in degrees
_SWAY = 0.006
_SWAY_WAVELENGTH = 0.25
_WOBBLE = 0.002
_WOBBLE_WAVELENGTH = 0.07
_WANDER_FADE_IN = 0.08
_BORDER_STOP = 0.88  # of its way to the ground of another primary: where a vein stops

_TOOTH_REACH = 0.35  # of a vein's length: how far its end may move to meet a tooth
_TOOTH_PULL_POWER = 1.5  # above 1, the vein leaves its primary as it did before
_LOBE_VEIN_DROP = 0.3  # of the tip's distance from the midrib: how far below the lobe's root its vein starts
_LOBE_VEIN_BENDS = ((0.12, 0.06), (0.6, -0.04))  # control points, in its length: toward the tip, and toward the apex
_MOST_VEINED_TEETH = 3  # for each lobe: only large teeth have a vein of their own
_TOOTH_FORK_SETBACK = 1.2  # in distances from the lobe's vein to the tooth
_LOWEST_TOOTH_FORK = 0.25  # of the lobe's vein


def draw_side_veins(spec: LeafSpec, outline: Outline, region: Region, primaries: list[Rib]) -> list[Rib]:
    """Each rib comes after its parent."""
    drawer = _Drawer(spec, outline, region, primaries)
    ribs = []
    for primary in primaries:
        for side in (1, -1):
            ribs += drawer.draw_side(primary, side)
    return ribs


def gap_ends(gaps: tuple[float, ...], count: int) -> Floats:
    """The position function: where each of `count` veins leaves the midrib, as a share of its length."""
    sizes = bezier(gaps, np.linspace(0, 1, count + 1))
    return np.asarray(np.cumsum(sizes)[:-1] / sizes.sum())


def vein_arc(angle: float, ribs: Ribs) -> Floats:
    """The angle and length functions: a vein that leaves (0, 0) at `angle` from +y, up to where that angle is zero."""
    # Segment i is the one before it times the factor to the power i, so the powers add up to 2 + 3 + ... + i.
    ranks = np.arange(1, _MOST_SEGMENTS + 1)
    powers = ranks * (ranks + 1) / 2 - 1
    with np.errstate(under="ignore"):
        angles = angle * ribs.straightness**powers
        sizes = ribs.segment * ribs.persistence**powers
    going = (angles > _ZERO_ANGLE) & (sizes > _ZERO_LENGTH) & (np.cumsum(sizes) < _LONGEST_VEIN)
    return np.vstack([(0, 0), np.cumsum(compass(angles[going]) * sizes[going, None], axis=0)])


class _Drawer:
    """Keeps each side vein inside the blade, nearer to its own primary than to any other, and alone in its tooth."""

    def __init__(self, spec: LeafSpec, outline: Outline, region: Region, primaries: list[Rib]) -> None:
        self._spec = spec
        self._outline = outline
        self._region = region
        self._primaries = primaries
        self._rng = stream(spec.seed, "ribs")
        self._primary_points = quick_tree(np.vstack([rib.points for rib in primaries]))
        self._owners = np.repeat(np.arange(len(primaries)), [len(rib.points) for rib in primaries])
        self._teeth = outline.tooth_tips if spec.ribs.by_lobes else np.vstack([outline.tooth_tips, outline.lobe_tips])
        self._is_free_tooth = np.ones(len(self._teeth), bool)

    def draw_side(self, primary: Rib, side: int) -> list[Rib]:
        """The veins on the right of a primary for a `side` of 1, and on its left for -1."""
        if len(primary.points) < LEAST_POINTS:
            return []
        lobes = self._spec.lobes
        is_midrib = primary.parent is None
        ribs = self._spec.ribs
        if is_midrib and ribs.by_lobes and ribs.ends == "teeth" and lobes.count > 2 and lobes.layout == "pinnate":
            tips = self._outline.lobe_tips[side * self._outline.lobe_tips[:, 0] > 0]
            if len(tips):
                return [rib for tip in tips for rib in self._draw_lobe(primary, tip)]
        return self._draw_row(primary, side)

    def _draw_row(self, primary: Rib, side: int) -> list[Rib]:
        ribs = self._spec.ribs
        axis = primary.points
        along = arc_lengths(axis)
        places, angles = self._places_and_angles(along[-1], side)
        starts = np.searchsorted(along, places * along[-1]).clip(1, len(axis) - 2)
        veins = []
        may_arch = []
        for start, angle in zip(starts, angles, strict=True):
            forward = unit(axis[start + 1] - axis[start - 1])
            frame = np.array([-side * turn_left(forward), forward])
            line = resample(vein_arc(angle, ribs), FINE_STEP) @ frame
            line, nears_margin = self._trim(axis[start] + self._wander(line, ribs.wander), primary)
            if nears_margin and ribs.ends == "teeth":
                line = self._bend_into_tooth(line)
            if len(line) >= LEAST_POINTS:
                veins.append(Rib(line, primary))
                may_arch.append(nears_margin)
        if ribs.ends == "loops":
            add_arches(veins, may_arch, primary, side, self._region)
            if self._spec.veins.pattern == "open":
                open_arches(veins)
        return veins

    def _places_and_angles(self, length: float, side: int) -> tuple[Floats, Floats]:
        """For the veins along a primary of this length: the share of it where each leaves, and its angle in radians."""
        ribs = self._spec.ribs
        row = ribs.right if side > 0 or ribs.mirrored else ribs.left
        midrib_length = arc_lengths(self._primaries[0].points)[-1]
        if not midrib_length:
            raise SpecError("The midrib leaves the blade at its base. Widen the stalk, or lower outline.lopsided.")
        count = round(row.count * length / midrib_length)

        shifts = ribs.wander * self._rng.uniform(-_PLACE_WANDER, _PLACE_WANDER, count)
        if ribs.mirrored:
            shifts += _STAGGER * ribs.stagger * side
        places = gap_ends(row.gaps, count) + spread_over(row.shifts, count)
        places = np.sort(np.clip(places + shifts * np.diff(places, prepend=0), *_PLACE_RANGE))

        angles = spread_over(row.angles, count)
        angles += ribs.wander * self._rng.uniform(-_ANGLE_WANDER, _ANGLE_WANDER, count)
        return places, np.radians(np.maximum(angles, _LEAST_ANGLE))

    def _wander(self, line: Floats, amount: float) -> Floats:
        sway = _SWAY * wavy_field(line, _SWAY_WAVELENGTH, self._rng, 2)
        wobble = _WOBBLE * wavy_field(line, _WOBBLE_WAVELENGTH, self._rng, 2)
        strays = sway + wobble
        fade_in = np.minimum(arc_lengths(line) / _WANDER_FADE_IN, 1)
        return np.asarray(line + amount * (strays - strays[0]) * fade_in[:, None])

    def _trim(self, line: Floats, primary: Rib) -> tuple[Floats, bool]:
        """The part of a vein that may be, and whether it nears the margin rather than another primary."""
        line = stretch_inside(resample(line, FINE_STEP), self._region)
        is_foreign = self._owners[self._primary_points.query(line)[1]] != self._primaries.index(primary)
        if not is_foreign.any():
            return line, True
        return line[: max(1, int(_BORDER_STOP * is_foreign.argmax()))], False

    def _bend_into_tooth(self, line: Floats) -> Floats:
        teeth = self._teeth
        distances = np.where(self._is_free_tooth, lengths(teeth - line[-1]), np.inf)
        if len(line) < LEAST_POINTS or distances.min(initial=np.inf) > _TOOTH_REACH * FINE_STEP * len(line):
            return line
        nearest = distances.argmin()
        self._is_free_tooth[nearest] = False
        pull = np.linspace(0, 1, len(line))[:, None] ** _TOOTH_PULL_POWER
        return stretch_inside(line + pull * (teeth[nearest] - line[-1]), self._region)

    def _draw_lobe(self, midrib: Rib, tip: Floats) -> list[Rib]:
        """A vein to the tip of a pinnate lobe, and its branches to that lobe's teeth."""
        spec = self._spec
        from_root = midrib.points - lobe_roots(tip[None], spec.lobes)
        start = midrib.points[lengths(from_root + (0, _LOBE_VEIN_DROP * abs(tip[0]))).argmin()]
        way = tip - start
        bends = [along * way + (0, up * lengths(way)) for along, up in _LOBE_VEIN_BENDS]
        line = resample(bezier(np.array([(0, 0), *bends, way]), SHARES), FINE_STEP)
        line = stretch_inside(start + self._wander(line, spec.ribs.wander / 2), self._region)
        if len(line) < LEAST_POINTS:
            return []
        vein = Rib(line, midrib)
        if spec.teeth.count > _MOST_VEINED_TEETH * spec.lobes.count:
            return [vein]
        return [vein, *self._draw_tooth_veins(vein, tip)]

    def _draw_tooth_veins(self, vein: Rib, tip: Floats) -> list[Rib]:
        """To the teeth that are nearer to this lobe's tip than to any other, or to the apex."""
        teeth = self._outline.tooth_tips
        all_tips = np.vstack([self._outline.lobe_tips, (0, 1)])
        is_own = lengths(teeth - tip) <= lengths(teeth[:, None] - all_tips).min(axis=1)
        lowest_fork = int(_LOWEST_TOOTH_FORK * len(vein.points))
        branches = []
        for tooth in teeth[is_own]:
            distances = lengths(vein.points - tooth)
            setback = int(_TOOTH_FORK_SETBACK * distances.min() / FINE_STEP)
            fork = vein.points[max(lowest_fork, int(distances.argmin()) - setback)]
            line = stretch_inside(resample(np.array([fork, tooth]), FINE_STEP), self._region)
            if len(line) >= LEAST_POINTS:
                branches.append(Rib(line, vein))
        return branches
