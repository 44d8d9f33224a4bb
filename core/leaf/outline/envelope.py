"""One side of a leaf before lobes and teeth, as a polyline from the apex to the base, toward +x."""

import numpy as np

from ...arrays import Floats, smoothstep
from ...geometry.curves import bezier, compass
from ..spec.named_shapes import SHAPES
from ..spec.outline import OutlineSpec

_SAMPLES = np.linspace(0, 1, 400)
_STRAP_HALF_WIDTH = 0.04


def envelope(outline: OutlineSpec, is_left: bool) -> Floats:
    side = {"fan": _fan, "strap": _strap}.get(outline.shape, _bezier)(outline, is_left)
    side[:, 0] = np.maximum(side[:, 0], 0) * outline.width * (1 + outline.lopsided * (-1 if is_left else 1))
    return side


def _bezier(outline: OutlineSpec, is_left: bool) -> Floats:
    points = SHAPES.get(outline.shape) or (outline.left if is_left and not outline.mirrored else outline.right)
    return bezier([(0, 0), *zip(points.across, points.along, strict=True), (0, 1)], _SAMPLES[::-1])


def _fan(outline: OutlineSpec, _is_left: bool) -> Floats:
    half = np.radians(outline.spread) / 2
    corner = 1 - 0.1 * smoothstep(1 - 0.16 / max(half, 0.4), 1.03, _SAMPLES) ** 3
    cleft = 1 - outline.notch * np.exp(-((half * _SAMPLES / 0.035) ** 0.8))
    arc = compass(half * _SAMPLES) * ((1 - outline.taper * _SAMPLES**1.7) * corner * cleft)[:, None]
    # A narrow fan runs down into its stalk in a hollow curve.
    waist = 0.2 * np.hypot(*arc[-1]) * compass(np.array(half * (0.35 + 0.65 * min(1, half / 2.2) ** 2)))
    return np.vstack([arc, bezier([arc[-1], waist, (0, 0)], _SAMPLES[1::4]), (0, 0)])


def _strap(outline: OutlineSpec, _is_left: bool) -> Floats:
    from_apex = np.minimum(_SAMPLES / max(outline.taper, 0.01), 1)
    widths = _STRAP_HALF_WIDTH * (1 - (1 - from_apex) ** 2) * (0.8 + 0.2 * smoothstep(1, 0.75, _SAMPLES))
    return np.vstack([np.column_stack([widths, 1 - _SAMPLES]), (0, 0)])
