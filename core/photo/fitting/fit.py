"""From a photo to the spec of a leaf like it. Outline models are chosen by their overlap with the blade."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ...arrays import Floats, Mask, lengths, unit
from ...geometry.polygons import rings_of
from ...imaging.raster import fill_rings
from ...leaf.outline.tracing import settings_from_lines
from ...leaf.spec.leaf import LeafSpec
from ...leaf.stages import outline_of
from ...steps import Progress, Steps, complete
from ..measure import MM_PER_METRE, Measurement, measure_leaf
from .candidates import candidates
from .colors import with_pattern
from .finishing import finish_spec, teeth_of
from .formaleaf import formaleaf_fitness
from .matching import Match, Pose, Target, apply_pose, scale_of
from .ribs import fit_ribs, usual_ribs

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
_POOR_OVERLAP = 0.8

# Shares of the work.
_TRIALS_DONE = 0.5
_EACH_FINALIST = 0.1
_FINALISTS_DONE = 0.8
_OUTLINE_DONE = 0.9

# In metres.
_LENGTH_RANGE = (0.001, 20)
_UNKNOWN_LENGTH = 0.1  # for a photo without a scale


@dataclass(frozen=True, eq=False)
class Fit:
    spec: LeafSpec
    template: str  # the outline model that won
    overlap: float  # with the blade: intersection over union
    has_own_ribs: bool  # they follow the veins in the photo, and were not chosen by the outline
    found: Measurement = field(repr=False)
    rings: list[Floats] = field(repr=False)  # of the spec's blade, moved, turned and scaled onto the photo
    blade: shapely.Geometry = field(repr=False)  # the same, in pixels of the cutout
    to_cutout: Callable[[Floats], Floats] = field(repr=False)  # from the leaf at length 1

    @property
    def summary(self) -> str:
        advice = ". That is a poor fit, so try the exact outline" if self.overlap < _POOR_OVERLAP else ""
        ribs = "follow the photo's veins" if self.has_own_ribs else "are chosen by the outline"
        return f"Fitted with {self.template}: overlap {self.overlap:.3f}{advice}. The ribs {ribs}"

    @property
    def fitness(self) -> float:
        """By FormaLeaf's formula, at most 100. It hardly tells a good fit from a bad one: use `overlap`."""
        return formaleaf_fitness(self.found, self.blade, self.spec)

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
    def patterned(self) -> LeafSpec:
        """The leaf with the photo's variegation or autumn colours on its blade."""
        return with_pattern(self.spec, self.found, self.to_cutout)

    @property
    def traced(self) -> LeafSpec:
        """The leaf with the photo's exact outline. It is no fit: its shape has no sliders."""
        anatomy = self.found.anatomy
        rings = [anatomy.upright(np.vstack([ring, ring[:1]])) for ring in rings_of(anatomy.shape)]
        settings = settings_from_lines(rings, np.zeros(2), has_midrib=self.found.kind in ("simple", "pinnate-lobed"))
        return self.spec.replace(leaflets={"count": 1}, lobes={"count": 1}).replace(**settings)

    def chosen(self, is_traced: bool, has_pattern: bool) -> LeafSpec:
        """With the exact outline, the photo's pattern, both or neither."""
        if not is_traced:
            return self.patterned if has_pattern else self.spec
        if not has_pattern:
            return self.traced
        anatomy = self.found.anatomy
        own = np.reshape(outline_of(self.traced).shape.bounds, (2, 2))
        real = np.reshape(shapely.transform(anatomy.shape, anatomy.upright).bounds, (2, 2))
        scale = np.ptp(real[:, 1]) / np.ptp(own[:, 1])
        return with_pattern(self.traced, self.found, lambda points: anatomy.placed(real[0] + scale * (points - own[0])))


def fit_leaf(pixels: ArrayLike, **options: Any) -> Fit:
    """Fit a leaf model to a photo. The pixels and the options are those of `measure_leaf`."""
    return complete(fit_leaf_steps(measure_leaf(pixels, **options)))


def fit_leaf_steps(found: Measurement) -> Steps[Fit]:
    anatomy = found.anatomy
    fine = Target(found, _FINE_SIZE)
    best = yield from _best_match_steps(found, fine)
    best.spec = best.spec.replace(teeth=teeth_of(found, best.spec.leaflets.count))
    best.improve(fine, _WINNER_BLUR, _POSE_ROUNDS, only_pose=True)
    best.shift_lobes(fine)
    yield Progress(_OUTLINE_DONE, "Veins")

    def to_cutout(points: Floats) -> Floats:
        return anatomy.placed(apply_pose(points, best.pose) * lengths(anatomy.apex - anatomy.base))

    ribs = fit_ribs(found, best.spec)
    spec = finish_spec(best.spec, found, ribs or usual_ribs(found, best.spec))
    blade = shapely.transform(outline_of(spec).shape, to_cutout)
    return Fit(
        spec=spec.replace(length=_true_length(found, best.pose)),
        template=best.candidate.template,
        overlap=blade.intersection(anatomy.shape).area / blade.union(anatomy.shape).area,
        has_own_ribs=ribs is not None,
        found=found,
        rings=[found.cutout.to_photo(ring) for ring in rings_of(blade)],
        blade=blade,
        to_cutout=to_cutout,
    )


def _best_match_steps(found: Measurement, fine: Target) -> Steps[Match]:
    """All candidates get a short try, and the best few a longer one."""
    coarse = Target(found, _COARSE_SIZE)
    matches = [Match(candidate) for candidate in candidates(found)]
    for index, match in enumerate(matches):
        yield Progress(_TRIALS_DONE * index / len(matches), "Trying models")
        for blur in _TRIAL_BLURS:
            match.improve(coarse, blur, _TRIAL_ROUNDS)

    finalists = sorted(matches, key=lambda match: match.overlap, reverse=True)[:_FINALISTS]
    for index, match in enumerate(finalists):
        yield Progress(_TRIALS_DONE + _EACH_FINALIST * index, "Refining")
        match.free_the_rest()
        for blur in _FINALIST_BLURS:
            match.improve(coarse, blur, _FINALIST_ROUNDS)
        match.shift_lobes(fine)
    yield Progress(_FINALISTS_DONE, "Refining")
    best = max(finalists, key=lambda match: match.overlap)
    best.improve(fine, _WINNER_BLUR, _WINNER_ROUNDS)
    return best


def _true_length(found: Measurement, pose: Pose) -> float:
    """The spec's length, in metres. The measured length differs from it by the basal lobes and the pose's scale."""
    if found.unit != "mm":
        return _UNKNOWN_LENGTH
    axis = found.anatomy.apex - found.anatomy.base
    measured_pixels = np.ptp(shapely.get_coordinates(found.anatomy.shape) @ unit(axis))
    millimetres = scale_of(pose) * lengths(axis) * found.length / measured_pixels
    return float(np.clip(millimetres / MM_PER_METRE, *_LENGTH_RANGE))
