"""From a photo to the spec of a leaf like it.

Models are chosen by their overlap with the blade. To compare with FormaLeaf, the result also gets that program's
score (Ruggiero 2016, "Assessing Fitness").
"""

import functools
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ..arrays import Floats, Mask, lengths, unit
from ..geometry.curves import turn_left
from ..geometry.polygons import rings_of
from ..imaging.raster import fill_rings
from ..leaf.outline.tracing import settings_from_lines
from ..leaf.spec.leaf import LeafSpec
from ..leaf.stages import outline_of
from ..steps import Progress, Steps, complete
from .candidates import candidates
from .finishing import finish_spec
from .matching import Match, Pose, Target, apply_pose, scale_of
from .measure import MM_PER_METRE, Measurement, measure_leaf
from .terms import MIDDLE_FIFTH, classify_shape

# Pixels along the images that are compared. Blurs are in those pixels.
_COARSE_SIZE = 70
_FINE_SIZE = 120
_TRIAL_BLURS = (2.5, 1.2)  # for all candidates
_TRIAL_ROUNDS = 3
_FINALISTS = 3
_FINALIST_BLURS = (1.5, 0.7)
_FINALIST_ROUNDS = 5
_WINNER_BLUR = 0.8
_WINNER_ROUNDS = 8
_POSE_ROUNDS = 4  # once the winner has its teeth
_OTHER_COUNT_PENALTY = 0.025  # in overlap: another count of lobes than the measured one must fit clearly better

# Shares of the work.
_TRIALS_DONE = 0.5
_EACH_FINALIST = 0.1
_FINALISTS_DONE = 0.85

# In metres.
_LENGTH_RANGE = (0.001, 20)
_UNKNOWN_LENGTH = 0.1  # for a photo without a scale

# FormaLeaf's score: the points for each likeness, and the miss at which none of them are left.
_FORMALEAF_SIZE = 550  # pixels: about the longer side of a leaf in its window
_RATIO_POINTS = 25
_WORST_RATIO_MISS = 3
_SIDE_POINTS = 10  # for the length, and again for the width
_WORST_SIDE_MISS = 300  # pixels
_AREA_POINTS = 15
_LOBE_POINTS = 15
_WORST_LOBE_MISS = 6
_CLASS_POINTS = 25
_FIXED_LOBES = {"pinnate": 1, "tulip": 4}  # of the L-system templates that take no count


@dataclass(frozen=True, eq=False)
class Fit:
    spec: LeafSpec
    template: str  # the outline model that won
    overlap: float  # with the blade: intersection over union
    fitness: float  # by FormaLeaf's formula, at most 100
    found: Measurement = field(repr=False)
    rings: list[Floats] = field(repr=False)  # of the spec's blade, moved, turned and scaled onto the photo

    @property
    def summary(self) -> str:
        return f"Fitted with {self.template}: overlap {self.overlap:.3f}, FormaLeaf's fitness {self.fitness:.0f}"

    @functools.cached_property
    def mask(self) -> Mask:
        photo_shape = self.found.cutout.photo_shape
        points = np.vstack(self.rings)
        low, high = np.clip([points.min(axis=0), points.max(axis=0) + 1], 0, photo_shape[::-1]).astype(int)
        width, height = high - low
        cover = fill_rings([ring - low for ring in self.rings], (height, width))
        mask = np.zeros(photo_shape, bool)
        mask[low[1] : high[1], low[0] : high[0]] = cover > 0.5
        return mask

    @property
    def traced(self) -> LeafSpec:
        """The leaf with the photo's exact outline. It is no fit: its shape has no sliders."""
        anatomy = self.found.anatomy
        rings = [anatomy.upright(np.vstack([ring, ring[:1]])) for ring in rings_of(anatomy.shape)]
        settings = settings_from_lines(rings, np.zeros(2), has_midrib=self.found.kind in ("simple", "pinnate-lobed"))
        return self.spec.replace(leaflets={"count": 1}, lobes={"count": 1}).replace(**settings)


def fit_leaf(pixels: ArrayLike, **options: Any) -> Fit:
    """Fit a leaf model to a photo. The pixels and the options are those of `measure_leaf`."""
    return complete(fit_leaf_steps(measure_leaf(pixels, **options)))


def fit_leaf_steps(found: Measurement) -> Steps[Fit]:
    anatomy = found.anatomy
    best = yield from _best_match_steps(found)
    fine = Target(anatomy, _FINE_SIZE)
    best.improve(fine, _WINNER_BLUR, _WINNER_ROUNDS)
    best.spec = finish_spec(best.spec, found)
    best.improve(fine, _WINNER_BLUR, _POSE_ROUNDS, only_pose=True)

    axis = anatomy.apex - anatomy.base
    axes = np.array([turn_left(axis), axis])
    shape = outline_of(best.spec).shape
    blade = shapely.transform(shape, lambda points: anatomy.base + apply_pose(points, best.pose) @ axes)
    spec = best.spec.replace(length=_true_length(found, best.pose))
    return Fit(
        spec=spec,
        template=best.candidate.template,
        overlap=blade.intersection(anatomy.shape).area / blade.union(anatomy.shape).area,
        fitness=_formaleaf_fitness(found, blade, spec),
        found=found,
        rings=[found.cutout.to_photo(ring) for ring in rings_of(blade)],
    )


def _best_match_steps(found: Measurement) -> Steps[Match]:
    """All candidates get a short try, and the best few a longer one."""
    target = Target(found.anatomy, _COARSE_SIZE)
    matches = [Match(candidate) for candidate in candidates(found)]
    for index, match in enumerate(matches):
        yield Progress(_TRIALS_DONE * index / len(matches), "Trying models")
        for blur in _TRIAL_BLURS:
            match.improve(target, blur, _TRIAL_ROUNDS)

    finalists = sorted(matches, key=lambda match: _merit(match, found), reverse=True)[:_FINALISTS]
    for index, match in enumerate(finalists):
        yield Progress(_TRIALS_DONE + _EACH_FINALIST * index, "Refining")
        match.free_the_rest()
        for blur in _FINALIST_BLURS:
            match.improve(target, blur, _FINALIST_ROUNDS)
    yield Progress(_FINALISTS_DONE, "Refining")
    return max(finalists, key=lambda match: _merit(match, found))


def _merit(match: Match, found: Measurement) -> float:
    count = max(match.spec.lobes.count, match.spec.leaflets.count)
    if count in (1, found.lobes):
        return match.overlap
    return match.overlap - _OTHER_COUNT_PENALTY


def _true_length(found: Measurement, pose: Pose) -> float:
    """The spec's length, in metres. The measured length differs from it by the basal lobes and the pose's scale."""
    if found.unit != "mm":
        return _UNKNOWN_LENGTH
    axis = found.anatomy.apex - found.anatomy.base
    measured_pixels = np.ptp(shapely.get_coordinates(found.anatomy.shape) @ unit(axis))
    millimetres = scale_of(pose) * lengths(axis) * found.length / measured_pixels
    return float(np.clip(millimetres / MM_PER_METRE, *_LENGTH_RANGE))


def _formaleaf_fitness(found: Measurement, blade: shapely.Geometry, spec: LeafSpec) -> float:
    real = shapely.transform(found.anatomy.shape, found.anatomy.upright)
    model = shapely.transform(blade, found.anatomy.upright)
    real_sides = _width_and_length(real)
    model_sides = _width_and_length(model)
    ratio_miss = abs(real_sides[1] / real_sides[0] - model_sides[1] / model_sides[0])
    width_miss, length_miss = np.abs(real_sides - model_sides) * _FORMALEAF_SIZE / real_sides.max()
    score = (
        _RATIO_POINTS * (1 - ratio_miss / _WORST_RATIO_MISS)
        + _SIDE_POINTS * (1 - length_miss / _WORST_SIDE_MISS)
        + _SIDE_POINTS * (1 - width_miss / _WORST_SIDE_MISS)
        + _AREA_POINTS * (1 - abs(real.area - model.area) / real.area)
        + _LOBE_POINTS * (1 - abs(_lobe_count(spec) - found.lobes) / _WORST_LOBE_MISS)
    )
    if _formaleaf_class(real) == _formaleaf_class(model):
        score += _CLASS_POINTS
    return float(score)


def _width_and_length(upright: shapely.Geometry) -> Floats:
    left, bottom, right, top = upright.bounds
    return np.array([right - left, top - bottom])


def _lobe_count(spec: LeafSpec) -> int:
    if spec.outline.shape == "lsystem":
        return _FIXED_LOBES.get(spec.lsystem.template, spec.lsystem.parts)
    return max(spec.lobes.count, spec.leaflets.count)


def _formaleaf_class(upright: shapely.Geometry) -> int:
    """It knows three: widest below the middle fifth (-1), in it (0), or above it (1)."""
    fifth, _ = classify_shape(upright)
    return int(np.sign(fifth - MIDDLE_FIFTH))
