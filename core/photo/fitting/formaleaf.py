"""FormaLeaf's score of a fit (Ruggiero 2016, "Assessing Fitness"), which scripts can still ask for.

It compares a few sizes and no outlines, so a plain kite gets nearly all its points. Nothing is chosen or judged by it.
"""

import numpy as np
import shapely

from ...arrays import Floats
from ...leaf.spec.leaf import LeafSpec
from ..measure import Measurement
from ..terms import MIDDLE_FIFTH, classify_shape

# The points for each likeness, and the miss at which none of them are left.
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


def formaleaf_fitness(found: Measurement, blade: shapely.Geometry, spec: LeafSpec) -> float:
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
