"""Moves a model's numbers, and its place in the photo, until its silhouette lies on the blade's.

It is least squares on the difference of the two, blurred: first much, to find the way, and then less.
"""

import copy
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from ...arrays import Floats, lengths
from ...errors import SpecError
from ...geometry.curves import cross, turn_left
from ...geometry.polygons import rings_of
from ...imaging.raster import Window, fill_rings
from ...leaf.outline.compound import layout_of
from ...leaf.outline.from_lsystem import drawing_of
from ...leaf.outline.outline import margin_of
from ...leaf.outline.warp import follow_midrib
from ...leaf.spec.leaf import LeafSpec
from ...randomness import stream
from ...spec.base import Path, Spec
from ...spec.settings import Numbers
from ..measure import Measurement
from ..veins.major import MIDRIB
from .candidates import Candidate
from .lobe_shifts import lobe_shift_options
from .ribs import all_radiate

Pose = Floats  # a move in x and y, a turn in radians, and the log of a scale
_POSE_SIZE = 4

_WINDOW_MARGIN = 0.13  # as a share of the blade's longer side
_MOST_ENLARGEMENT = 2.5  # a narrow blade gets a longer image, up to this many times
_BLUR_CUTOFF = 2.5  # in standard deviations
_BOUNDS_WEIGHT = 0.4  # of the outermost points, since a thin spike has no area to speak against it
_ANCHORING = np.array([1, 0.7, 0.5])  # the weights of a move and a turn, which take the model's veins off the photo's
_MIDRIB_WEIGHT = 1.5  # of the distance between the two midribs, which the silhouettes do not show
_MARGIN_STRIDE = 2  # every second point of a margin is enough here
_LEAFLET_STRIDE = 3  # and every third of those, in a leaflet

_NUDGE = 0.004  # of a number's slider, for slopes
_STIFFNESS = 0.004  # keeps numbers that hardly matter near their start
_FIRST_DAMPING = 0.01
_DAMPING_FALL = 4  # its divisor after a step that helps
_DAMPING_RISE = 6  # its factor after one that does not
_MOST_TRIES = 5  # at a step, in each round
_MOST_POSE_STEP = 0.3
_STALLED = 0.99  # a round that leaves this share of the cost is the last
_NO_CHANCE = stream(0, "unused")  # a fitted leaf has no variation, so what this draws counts for nothing


class _Try(NamedTuple):
    spec: LeafSpec
    rings: list[Floats]
    pose: Pose


class Target:
    """The blade, upright and of length 1, as an image."""

    def __init__(self, found: Measurement, size: int) -> None:
        anatomy = found.anatomy
        length = lengths(anatomy.apex - anatomy.base)
        rings: list[Floats] = [anatomy.upright(ring) / length for ring in rings_of(anatomy.shape)]
        self.blade = shapely.transform(anatomy.shape, lambda points: anatomy.upright(points) / length)
        self._window = Window.around(np.vstack(rings), _WINDOW_MARGIN)
        slenderness = self._window.side / min(self._window.width, self._window.height)
        self._shape = self._window.shape(round(size * min(_MOST_ENLARGEMENT, slenderness**0.5)))
        self._image = self._draw(rings)
        # A compound leaf has no midrib to keep in its place.
        self._anchoring = np.zeros(3) if len(anatomy.leaflets) else _ANCHORING
        has_midrib = not (len(anatomy.leaflets) or all_radiate(found))
        midribs = [vein.points for vein in found.vein_lines if has_midrib and vein.order == MIDRIB]
        self._midrib = anatomy.upright(np.vstack([np.empty((0, 2)), *midribs])) / length
        self._bounds = _bounds(np.vstack(rings))

    def misses(self, tries: list[_Try], blur: float) -> Floats:
        """For each try, a row of what it lacks or has too much."""
        images = np.array([self._draw_in_pose(rings, pose) - self._image for _, rings, pose in tries])
        stride = max(1, int(blur))
        images = ndimage.gaussian_filter(images, (0, blur, blur), truncate=_BLUR_CUTOFF)[:, ::stride, ::stride]
        bounds = np.array([_bounds(apply_pose(np.vstack(rings), pose)) for _, rings, pose in tries])
        weight = stride / np.sqrt(self._image.sum())
        anchors = self._anchoring * np.array([each.pose[:3] for each in tries])
        midribs = np.array([self._midrib_misses(each) for each in tries])
        areas = weight * images.reshape(len(tries), -1)
        return np.hstack([areas, _BOUNDS_WEIGHT * (bounds - self._bounds), anchors, _MIDRIB_WEIGHT * midribs])

    def overlap(self, rings: list[Floats], pose: Pose) -> float:
        """Intersection over union."""
        image = self._draw_in_pose(rings, pose)
        return float(np.minimum(image, self._image).sum() / np.maximum(image, self._image).sum())

    def _midrib_misses(self, attempt: _Try) -> Floats:
        """Sideways, and scaled so that their count does not matter."""
        theirs = undo_pose(self._midrib, attempt.pose)
        ours = follow_midrib(theirs * (0, 1), attempt.spec.outline)
        return np.asarray((ours - theirs)[:, 0] / np.sqrt(max(len(theirs), 1)))

    def _draw_in_pose(self, rings: list[Floats], pose: Pose) -> Floats:
        return self._draw([apply_pose(ring, pose) for ring in rings])

    def _draw(self, rings: list[Floats]) -> Floats:
        return fill_rings([self._window.pixels(ring, self._shape) for ring in rings], self._shape)


class Match:
    """A candidate, as far as it has been fitted."""

    def __init__(self, candidate: Candidate) -> None:
        self.candidate = candidate
        self.spec = candidate.spec
        self.pose: Pose = np.array(candidate.pose, float)
        self.overlap = 0.0
        self._free = list(candidate.free)

    def free_the_rest(self) -> None:
        if any("left" in path for path in self.candidate.later):
            self.spec = self.spec.replace(outline={"mirrored": False})
        self._free += self.candidate.later

    def shift_lobes(self, target: Target) -> None:
        """Let each lobe leave the rule, if that brings the margin nearer to the blade's."""
        options = [self.spec]
        if self.spec.lobes.count > 1:
            blade = shapely.transform(target.blade, lambda points: undo_pose(points, self.pose))
            options += lobe_shift_options(self.spec, blade)
        overlaps = [target.overlap(_quick_rings(spec), self.pose) for spec in options]
        self.overlap = max(overlaps)
        self.spec = options[overlaps.index(self.overlap)]

    def improve(self, target: Target, blur: float, rounds: int, only_pose: bool = False) -> None:
        """Some rounds of Levenberg and Marquardt's method. The unknowns are the pose, then the free numbers."""
        free = [] if only_pose else self._free
        lows, highs, spans = np.array([_range(self.spec, path) for path in free]).reshape(-1, 3).T
        values = np.array([self.spec.at(path) for path in free])
        rings = _quick_rings(self.spec)
        damping = _FIRST_DAMPING
        for _ in range(rounds):
            nudges = np.where(values + _NUDGE * spans > highs, -_NUDGE, _NUDGE)
            rows = target.misses(self._nearby_tries(rings, free, values + nudges * spans), blur)
            misses = rows[-1]
            slopes = (rows[:-1] - misses) / np.append([_NUDGE] * _POSE_SIZE, nudges)[:, None]
            normal = slopes @ slopes.T
            downhill = -slopes @ misses
            cost = misses @ misses
            for _ in range(_MOST_TRIES):
                step = np.linalg.solve(normal + np.diag(damping * (np.diag(normal) + 1) + _STIFFNESS), downhill)
                new_pose = self.pose + step[:_POSE_SIZE].clip(-_MOST_POSE_STEP, _MOST_POSE_STEP)
                new_values = np.clip(values + step[_POSE_SIZE:] * spans, lows, highs)
                new_spec = self.spec
                for path, value in zip(free, new_values, strict=True):
                    new_spec = _replace_unchecked(new_spec, path, float(value))
                new_rings = _quick_rings(new_spec)
                new_cost = np.square(target.misses([_Try(new_spec, new_rings, new_pose)], blur)).sum()
                if new_cost < cost:
                    self.spec = new_spec
                    self.pose = new_pose
                    values = new_values
                    rings = new_rings
                    damping /= _DAMPING_FALL
                    break
                damping *= _DAMPING_RISE
            if new_cost > _STALLED * cost:
                break
        self.overlap = target.overlap(rings, self.pose)

    def _nearby_tries(self, rings: list[Floats], free: list[Path], nudged: Floats) -> list[_Try]:
        """With each unknown nudged in turn, and last with none."""
        tries = [_Try(self.spec, rings, self.pose + _NUDGE * axis) for axis in np.eye(_POSE_SIZE)]
        for path, value in zip(free, nudged, strict=True):
            spec = _replace_unchecked(self.spec, path, value)
            tries.append(_Try(spec, _quick_rings(spec), self.pose))
        tries.append(_Try(self.spec, rings, self.pose))
        return tries


def apply_pose(points: Floats, pose: Pose) -> Floats:
    turn = pose[2]
    return np.asarray(pose[:2] + scale_of(pose) * (np.cos(turn) * points + np.sin(turn) * turn_left(points)))


def undo_pose(points: Floats, pose: Pose) -> Floats:
    return apply_pose(points - pose[:2], np.array([0, 0, -pose[2], -pose[3]]))


def scale_of(pose: Pose) -> float:
    return float(np.exp(pose[3]))


def _bounds(points: Floats) -> Floats:
    return np.array([points[:, 0].min(), points[:, 1].min(), points[:, 0].max(), points[:, 1].max()])


def _range(spec: Spec, path: Path) -> tuple[float, float, float]:
    """The lowest and the highest value, and the span of the slider."""
    names = path[:-1] if isinstance(path[-1], int) else path
    setting = spec.at(names[:-1]).settings()[names[-1]]
    kind = setting.each if isinstance(setting, Numbers) else setting
    return kind.low, kind.high, float(np.ptp(kind.soft or (kind.low, kind.high)))


def _replace_unchecked(holder: Any, path: Path, value: float) -> Any:
    """`replace`, without its checks, which would take longer than the outline does."""
    if not path:
        return value
    key = path[0]
    if isinstance(key, int):
        return (*holder[:key], value, *holder[key + 1 :])
    changed = copy.copy(holder)
    object.__setattr__(changed, key, _replace_unchecked(getattr(holder, key), path[1:], value))
    return changed


def _quick_rings(spec: LeafSpec) -> list[Floats]:
    """The blade's rings, which are not joined: they may overlap, and all wind the same way."""
    if spec.outline.shape == "lsystem":
        try:
            rings = drawing_of(spec.lsystem).polygons
        except SpecError:
            return [np.zeros((3, 2))]  # sliders that give no blade overlap nothing, so the search turns back
    else:
        rings = [margin_of(spec.outline, spec.lobes, spec.teeth, _NO_CHANCE)[0][::_MARGIN_STRIDE]]
    if spec.leaflets.count > 1:
        rings = list(layout_of(spec.leaflets).copies(rings[0][::_LEAFLET_STRIDE]))
    return [ring if np.sum(cross(ring[:-1], ring[1:])) > 0 else ring[::-1] for ring in rings]
