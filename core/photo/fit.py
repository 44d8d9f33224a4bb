"""From a photo to the spec of a leaf like it."""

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
from .matching import Match, Target, apply_pose
from .measure import Measurement, measure_leaf, shape_class_of

_FORMALEAF_SIZE = 550  # pixels: about the longer side of a leaf in FormaLeaf's window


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
        cutout = self.found.cutout
        low, high = np.clip(
            [(points := np.vstack(self.rings)).min(axis=0), points.max(axis=0) + 1], 0, cutout.photo_shape[::-1]
        ).astype(int)
        mask = np.zeros(cutout.photo_shape, bool)
        mask[low[1] : high[1], low[0] : high[0]] = (
            fill_rings([ring - low for ring in self.rings], tuple((high - low)[::-1])) > 0.5
        )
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
    coarse, fine = Target(found.anatomy, 70), Target(found.anatomy, 120)
    matches = [Match(candidate) for candidate in candidates(found)]

    def merit(match: Match) -> float:
        """Another count than the measured one must fit clearly better."""
        count = max(match.spec.lobes.count, match.spec.leaflets.count)
        return match.overlap - 0.025 * (count not in (1, found.lobes))

    # All get a short try, and the best go on.
    for index, match in enumerate(matches):
        yield Progress(0.5 * index / len(matches), "Trying models")
        match.improve(coarse, 2.5, 3)
        match.improve(coarse, 1.2, 3)
    matches = sorted(matches, key=merit, reverse=True)[:3]
    for index, match in enumerate(matches):
        yield Progress(0.5 + 0.1 * index, "Refining")
        match.free_the_rest()
        match.improve(coarse, 1.5, 5)
        match.improve(coarse, 0.7, 5)
    yield Progress(0.85, "Refining")
    best = max(matches, key=merit)
    best.improve(fine, 0.8, 8)
    best.spec = _dressed(best.spec, found)
    best.improve(fine, 0.8, 4, only_pose=True)

    anatomy, outline = found.anatomy, outline_of(best.spec)
    axis = anatomy.apex - anatomy.base
    blade = shapely.transform(
        outline.shape, lambda points: anatomy.base + apply_pose(points, best.pose) @ np.array([turn_left(axis), axis])
    )
    overlap = blade.intersection(anatomy.shape).area / blade.union(anatomy.shape).area
    size = (
        np.exp(best.pose[3])
        * lengths(axis)
        * found.length
        / np.ptp(shapely.get_coordinates(anatomy.shape) @ unit(axis))
    )
    spec = best.spec.replace(length=float(np.clip(size / 1000, 0.001, 20)) if found.unit == "mm" else 0.1)
    rings = [found.cutout.to_photo(ring) for ring in rings_of(blade)]
    return Fit(spec, best.candidate.template, overlap, _formaleaf_fitness(found, blade, spec), found, rings)


def _dressed(shaped: LeafSpec, found: Measurement) -> LeafSpec:
    """With tidy numbers, and the teeth, the stalk, the major veins and the colours of the photo."""
    spec, anatomy = LeafSpec().replace(**_rounded(shaped.to_dict())), found.anatomy
    on_each_side = round(found.teeth / 2 / max(spec.leaflets.count, 1))
    teeth = {"count": min(on_each_side, 200) * (on_each_side > 3), "depth": round(min(found.tooth_depth, 0.35), 2)}
    slender = float(np.clip(found.ratio, 1, 5))
    ribs: dict[str, Any] = {"right": {"count": round(4 + 2 * slender)}}
    if spec.lobes.count > 1 or found.tooth_depth > 0.12:
        ribs |= {"ends": "teeth", "straightness": 0.999, "right": {"count": 7, "angles": [52, 48, 44, 40]}}
    elif found.base_shape == "cordate" and spec.leaflets.count == 1:
        ribs = {
            "primaries": 7,
            "spread": 0.8,
            "converge": 0.25,
            "right": {"count": 4, "gaps": [1.8, 1, 0.8, 1], "angles": [44, 36]},
        }
    if spec.outline.shape == "fan" and spec.lobes.count == 1:
        ribs = {"primaries": 15, "spread": 0.7, "converge": 0, "right": {"count": 0}}
    # A grey ground is taken for white paper in poor light, if the leaf is too dark to be true.
    ground, color = found.cutout.ground, np.array(found.color)
    gain = np.clip(0.85 / ground, 1, 2.5) if np.ptp(ground) < 0.2 and ground.min() > 0.25 and color.max() < 0.25 else 1
    color, vein_color = (np.clip(np.multiply(each, gain), 0, 1) for each in (color, found.vein_color))
    return spec.replace(
        teeth=teeth,
        ribs=ribs,
        veins={"density": 80, "start": 0.2},
        stalk={
            "length": round(float(np.clip(anatomy.stalk_length / lengths(anatomy.apex - anatomy.base), 0.05, 3)), 2)
        },
        surface={
            "color": color.round(3),
            "vein_color": np.clip(np.maximum(vein_color, 1.3 * color + 0.08), 0, 1).round(3),
        },
    )


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {
            name: _rounded(each)
            for name, each in value.items()
            if name not in ("rings", "grammar", "left" * bool(value.get("mirrored")))
        }
    if isinstance(value, tuple | list):
        return [_rounded(each) for each in value]
    return round(value, 4) if isinstance(value, float) else value


def _formaleaf_fitness(found: Measurement, blade: shapely.Geometry, spec: LeafSpec) -> float:
    """Ruggiero's weighted sum, which knows three shape classes."""
    real, model = (shapely.transform(shape, found.anatomy.upright) for shape in (found.anatomy.shape, blade))
    sizes = np.array([np.ptp(np.reshape(shape.bounds, (2, 2)), axis=0) for shape in (real, model)])
    width_miss, length_miss = np.abs(sizes[0] - sizes[1]) * _FORMALEAF_SIZE / sizes[0].max()
    classes = {np.sign(shape_class_of(shape)[0] - 3) for shape in (real, model)}
    own = {"pinnate": 1, "tulip": 4}.get(spec.lsystem.template, spec.lsystem.parts)
    lobes = own if spec.outline.shape == "lsystem" else max(spec.lobes.count, spec.leaflets.count)
    return float(
        25 * (1 - np.ptp(sizes[:, 1] / sizes[:, 0]) / 3)
        + 10 * (1 - length_miss / 300)
        + 10 * (1 - width_miss / 300)
        + 15 * (1 - abs(real.area - model.area) / real.area)
        + 15 * (1 - abs(lobes - found.lobes) / 6)
        + 25 * (len(classes) == 1)
    )
