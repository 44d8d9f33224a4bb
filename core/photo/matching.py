"""Moves a model's numbers, and its place in the photo, until its silhouette lies on the blade's.

It is least squares on the difference of the two, blurred: first much, to find the way, and then less.
"""

import copy
from typing import Any

import numpy as np
from scipy import ndimage

from ..arrays import Floats, lengths
from ..errors import SpecError
from ..geometry.curves import turn_left
from ..geometry.polygons import rings_of
from ..imaging.raster import Window, fill_rings
from ..leaf.outline.compound import layout_of
from ..leaf.outline.from_lsystem import drawing_of
from ..leaf.outline.outline import margin_of
from ..leaf.spec.leaf import LeafSpec
from ..randomness import stream
from ..spec.base import Path, Spec
from ..spec.settings import Numbers
from .anatomy import Anatomy
from .candidates import Candidate

_NUDGE = 0.004  # of a number's slider, for slopes
_STIFFNESS = 0.004  # keeps numbers that hardly matter near their start
_REACH = 0.4  # the weight of the outermost points, since a thin spike has no area to speak against it


class Target:
    """The blade, upright and of length 1, as an image."""

    def __init__(self, anatomy: Anatomy, size: int) -> None:
        rings = [anatomy.upright(ring) / lengths(anatomy.apex - anatomy.base) for ring in rings_of(anatomy.shape)]
        self._window = Window.around(np.vstack(rings), 0.13)
        self._shape = self._window.shape(
            round(size * min(2.5, (self._window.side / min(self._window.width, self._window.height)) ** 0.5))
        )
        self.image = fill_rings([self._window.pixels(ring, self._shape) for ring in rings], self._shape)
        self._bounds = _bounds(np.vstack(rings))

    def misses(self, tries: list[tuple[list[Floats], Floats]], blur: float) -> Floats:
        """For each set of rings and its pose, a row of what it lacks or has too much."""
        images = np.array([self.draw(rings, pose) - self.image for rings, pose in tries])
        stride = max(1, int(blur))
        images = ndimage.gaussian_filter(images, (0, blur, blur), truncate=2.5)[:, ::stride, ::stride]
        bounds = np.array([_bounds(apply_pose(np.vstack(rings), pose)) for rings, pose in tries])
        weight = stride / np.sqrt(self.image.sum())
        return np.hstack([weight * images.reshape(len(tries), -1), _REACH * (bounds - self._bounds)])

    def draw(self, rings: list[Floats], pose: Floats) -> Floats:
        return fill_rings([self._window.pixels(apply_pose(ring, pose), self._shape) for ring in rings], self._shape)

    def overlap(self, rings: list[Floats], pose: Floats) -> float:
        image = self.draw(rings, pose)
        return float(np.minimum(image, self.image).sum() / np.maximum(image, self.image).sum())


def _bounds(points: Floats) -> Floats:
    return np.array([points[:, 0].min(), points[:, 1].min(), points[:, 0].max(), points[:, 1].max()])


def apply_pose(points: Floats, pose: Floats) -> Floats:
    """Moved by the first two of `pose`, turned by the third and scaled by the log in the fourth."""
    return np.asarray(pose[:2] + np.exp(pose[3]) * (np.cos(pose[2]) * points + np.sin(pose[2]) * turn_left(points)))


class Match:
    def __init__(self, candidate: Candidate) -> None:
        self.candidate, self.spec, self.pose, self.overlap = candidate, candidate.spec, np.zeros(4), 0.0
        self._free = list(candidate.free)

    def free_the_rest(self) -> None:
        if self.candidate.later:
            self.spec = self.spec.replace(outline={"mirrored": False})
            self._free += self.candidate.later

    def improve(self, target: Target, blur: float, rounds: int, only_pose: bool = False) -> None:
        """Some rounds of Levenberg and Marquardt's method."""
        free = [] if only_pose else self._free
        low, high, spans = np.array([_range(self.spec, path) for path in free]).reshape(-1, 3).T
        values, damping = np.array([self.spec.at(path) for path in free]), 0.01
        rings = _rings(self.spec)
        for _ in range(rounds):
            nudges = np.where(values + _NUDGE * spans > high, -_NUDGE, _NUDGE)
            tries = [(rings, self.pose + _NUDGE * axis) for axis in np.eye(4)]
            tries += [
                (_rings(_unchecked(self.spec, path, value)), self.pose)
                for path, value in zip(free, values + nudges * spans, strict=True)
            ]
            rows = target.misses([*tries, (rings, self.pose)], blur)
            slopes, misses = (rows[:-1] - rows[-1]) / np.append([_NUDGE] * 4, nudges)[:, None], rows[-1]
            normal, downhill = slopes @ slopes.T, -slopes @ misses
            for _ in range(5):
                step = np.linalg.solve(normal + np.diag(damping * (np.diag(normal) + 1) + _STIFFNESS), downhill)
                tried, spec = np.clip(values + step[4:] * spans, low, high), self.spec
                for path, value in zip(free, tried, strict=True):
                    spec = _unchecked(spec, path, float(value))
                new_rings, pose = _rings(spec), self.pose + step[:4].clip(-0.3, 0.3)
                cost = np.square(target.misses([(new_rings, pose)], blur)).sum()
                if cost < misses @ misses:
                    self.spec, self.pose, values, rings, damping = spec, pose, tried, new_rings, damping / 4
                    break
                damping *= 6
            if cost > 0.99 * (misses @ misses):
                break
        self.overlap = target.overlap(rings, self.pose)


def _range(spec: Spec, path: Path) -> tuple[float, float, float]:
    """The lowest and the highest value, and the span of the slider."""
    names = path[:-1] if isinstance(path[-1], int) else path
    setting = spec.at(names[:-1]).settings()[names[-1]]
    kind = setting.each if isinstance(setting, Numbers) else setting
    return kind.low, kind.high, float(np.ptp(kind.soft or (kind.low, kind.high)))


def _unchecked(holder: Any, path: Path, value: float) -> Any:
    """`replace`, without its checks, which would take longer than the outline does."""
    if not path:
        return value
    if isinstance(key := path[0], int):
        return (*holder[:key], value, *holder[key + 1 :])
    changed = copy.copy(holder)
    object.__setattr__(changed, key, _unchecked(getattr(holder, key), path[1:], value))
    return changed


def _rings(spec: LeafSpec) -> list[Floats]:
    """The blade, quickly: its rings may overlap, and all wind the same way."""
    if spec.outline.shape == "lsystem":
        try:
            rings = drawing_of(spec.lsystem).polygons
        except SpecError:
            return [np.zeros((3, 2))]  # sliders that give no blade overlap nothing, so the search turns back
    else:
        rings = [margin_of(spec.outline, spec.lobes, spec.teeth, _NO_CHANCE)[0][::2]]
    if spec.leaflets.count > 1:
        rings = list(layout_of(spec.leaflets).copies(rings[0][::3]))
    return [
        ring if np.sum(ring[:-1, 0] * ring[1:, 1] - ring[1:, 0] * ring[:-1, 1]) > 0 else ring[::-1] for ring in rings
    ]


_NO_CHANCE = stream(0, "unused")  # a fitted leaf has no variation, so what this draws counts for nothing
