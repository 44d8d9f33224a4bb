"""One side of a leaf before lobes and teeth, as a polyline from the apex to the base, toward +x.

The named and custom shapes are Bézier curves of six control points, as in "Leaf Shape Model and Growth Simulation",
section 4.4.2. The fan and the strap are our own. Sizes are in leaf lengths, and angles in radians.
"""

import numpy as np

from ...arrays import Floats, smoothstep
from ...geometry.curves import bezier, compass
from ..spec.named_shapes import SHAPES
from ..spec.outline import OutlineSpec

_SAMPLES = np.linspace(0, 1, 400)
_WAIST_SAMPLES = _SAMPLES[1::4]  # without the ends, which the arc and the base give

_FAN_TAPER_POWER = 1.7  # above 1, the fan keeps its radius near the apex and loses it at the sides
_CORNER_DEPTH = 0.1  # of the radius: how much is rounded off where the arc ends
_CORNER_ANGLE = 0.16  # of arc that is rounded
_CORNER_LEAST_ARC = 0.4  # on a shorter arc, the corner shrinks with it
_CORNER_END = 1.03  # of the arc; past its end, so that the rounding does not level off
_CORNER_POWER = 3
_CLEFT_ANGLE = 0.035  # from the midrib, where the cleft has 1/e of its depth
_CLEFT_POWER = 0.8  # below 1, its bottom is a cusp
_WAIST_RADIUS = 0.2  # of the corner's: the control point between the corner and the base
_NARROW_WAIST_BEARING = 0.35  # of the corner's, in the narrowest fan
_STRAIGHT_SIDED_ARC = 2.2  # from here on, the waist lies in line with the corner

_STRAP_HALF_WIDTH = 0.04
_LEAST_STRAP_TAPER = 0.01
_STRAP_NARROWING = 0.2  # of the width, at the base
_STRAP_NARROWS_FROM = 0.75  # of the way from the apex


def envelope(outline: OutlineSpec, is_left: bool) -> Floats:
    if outline.shape == "fan":
        side = _fan_side(outline)
    elif outline.shape == "strap":
        side = _strap_side(outline)
    else:
        side = _bezier_side(outline, is_left)
    widening = 1 - outline.lopsided if is_left else 1 + outline.lopsided
    side[:, 0] = np.maximum(side[:, 0], 0) * outline.width * widening
    return side


def _bezier_side(outline: OutlineSpec, is_left: bool) -> Floats:
    custom = outline.left if is_left and not outline.mirrored else outline.right
    points = SHAPES.get(outline.shape) or custom
    return bezier([(0, 0), *zip(points.across, points.along, strict=True), (0, 1)], _SAMPLES[::-1])


def _fan_side(outline: OutlineSpec) -> Floats:
    half_angle = np.radians(outline.spread) / 2
    taper = 1 - outline.taper * _SAMPLES**_FAN_TAPER_POWER
    corner_start = 1 - _CORNER_ANGLE / max(half_angle, _CORNER_LEAST_ARC)
    corner = 1 - _CORNER_DEPTH * smoothstep(corner_start, _CORNER_END, _SAMPLES) ** _CORNER_POWER
    cleft = 1 - outline.notch * np.exp(-((half_angle * _SAMPLES / _CLEFT_ANGLE) ** _CLEFT_POWER))
    arc = compass(half_angle * _SAMPLES) * (taper * corner * cleft)[:, None]

    # A narrow fan runs down into its stalk in a hollow curve.
    straightness = min(1, half_angle / _STRAIGHT_SIDED_ARC) ** 2
    bearing = half_angle * (_NARROW_WAIST_BEARING + (1 - _NARROW_WAIST_BEARING) * straightness)
    waist = _WAIST_RADIUS * np.hypot(*arc[-1]) * compass(np.array(bearing))
    return np.vstack([arc, bezier([arc[-1], waist, (0, 0)], _WAIST_SAMPLES), (0, 0)])


def _strap_side(outline: OutlineSpec) -> Floats:
    from_apex = np.minimum(_SAMPLES / max(outline.taper, _LEAST_STRAP_TAPER), 1)
    point = 1 - (1 - from_apex) ** 2
    foot = 1 - _STRAP_NARROWING + _STRAP_NARROWING * smoothstep(1, _STRAP_NARROWS_FROM, _SAMPLES)
    return np.vstack([np.column_stack([_STRAP_HALF_WIDTH * point * foot, 1 - _SAMPLES]), (0, 0)])
