"""Colours and normal maps. Images have their top row first."""

import numpy as np

from ..arrays import Floats

# Of red, green and blue.
_SPRING_LIFT = np.array([0.13, 0.16, 0.02])  # added in spring
_TINT_GAIN = np.array([0.3, 0.21, 0.16])  # the shares by which a tint of 1 brightens them


def to_linear(srgb: Floats) -> Floats:
    """By the curve of the sRGB standard."""
    return np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)


def normal_map(heights: Floats) -> Floats:
    """A tangent-space normal map with green up, from heights in pixels. It wraps at the edges."""
    x = (np.roll(heights, 1, axis=1) - np.roll(heights, -1, axis=1)) / 2
    y = (np.roll(heights, -1, axis=0) - np.roll(heights, 1, axis=0)) / 2
    z = 0.5 / np.sqrt(x * x + y * y + 1)
    return np.stack([x * z + 0.5, y * z + 0.5, z + 0.5], axis=2)


def tint_colors(colors: Floats, autumn: Floats, turned: float, tint: float) -> Floats:
    """sRGB colours as the leaves' shader shifts them. `turned` is -1 in spring and 1 in autumn."""
    seasonal = colors + max(turned, 0) * (autumn - colors) + max(-turned, 0) * _SPRING_LIFT
    return np.asarray(np.clip(seasonal * (1 + tint * _TINT_GAIN), 0, 1))
