"""Colours and normal maps. Images have their top row first."""

import numpy as np
from PIL import Image

from ..arrays import Floats

# Of red, green and blue.
_SPRING_LIFT = np.array([0.13, 0.16, 0.02])  # added in spring
_TINT_GAIN = np.array([0.3, 0.21, 0.16])  # the shares by which a tint of 1 brightens them
# How a user's image turns in autumn.
AUTUMN_HUE_SHIFT = -0.15  # of the circle of hues
AUTUMN_GAIN = 2

CUT_OUT_STEP = 5  # for `coarse_bytes`: it divides 255, so that alpha stays whole


def to_linear(srgb: Floats) -> Floats:
    """By the curve of the sRGB standard."""
    return np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)


def to_srgb(linear: Floats) -> Floats:
    clipped = linear.clip(0, 1)
    return np.where(clipped <= 0.0031308, clipped * 12.92, 1.055 * clipped ** (1 / 2.4) - 0.055)


def resize(image: Floats, size: tuple[int, int]) -> Floats:
    """(h, w, channels) floats to this width and height."""
    if image.shape[1::-1] == size:
        return image
    channels = (Image.fromarray(np.ascontiguousarray(each, np.float32)) for each in np.moveaxis(image, 2, 0))
    return np.dstack([np.asarray(each.resize(size, Image.Resampling.BILINEAR)) for each in channels])


def coarse_bytes(image: Floats, step: int) -> Floats:
    """From bytes, or floats in 0..1. With only every `step`th level, a grainy map packs far smaller."""
    levels = image.astype(np.float32) * np.float32((1 if image.dtype == np.uint8 else 255) / step)
    return np.asarray(np.rint(levels).clip(0, 255 // step).astype(np.uint8) * np.uint8(step))


def autumn_colors(colors: Floats) -> Floats:
    """What the sRGB colours of a user's image turn into."""
    return to_srgb(AUTUMN_GAIN * shift_hue(to_linear(colors), AUTUMN_HUE_SHIFT))


def shift_hue(linear: Floats, turns: Floats | float) -> Floats:
    """By a share of the circle of hues, as a Hue/Saturation node does it."""
    red, green, blue = np.moveaxis(linear, -1, 0)
    high = linear.max(axis=-1)
    chroma = high - linear.min(axis=-1)
    rises = np.select([high == red, high == green], [green - blue, blue - red + 2 * chroma], red - green + 4 * chroma)
    sixths = rises / np.maximum(chroma, 1e-9) + 6 * turns
    phases = (sixths[..., None] + (5, 3, 1)) % 6
    return np.asarray(high[..., None] - chroma[..., None] * np.minimum(phases, 4 - phases).clip(0, 1))


def normal_map(heights: Floats) -> Floats:
    """A tangent-space normal map with green up, from heights in pixels. It wraps at the edges."""
    x = (np.roll(heights, 1, axis=1) - np.roll(heights, -1, axis=1)) / 2
    y = (np.roll(heights, -1, axis=0) - np.roll(heights, 1, axis=0)) / 2
    z = 0.5 / np.sqrt(x * x + y * y + 1)
    return np.stack([x * z + 0.5, y * z + 0.5, z + 0.5], axis=2)


def tint_gains(tints: Floats) -> Floats:
    """(n, 3): the factors for the sRGB colours of leaves with these tints."""
    return np.asarray(1 + tints[:, None] * _TINT_GAIN.astype(tints.dtype))


def tint_colors(colors: Floats, autumn: Floats, turned: float, tint: float) -> Floats:
    """sRGB colours as the leaves' shader shifts them. `turned` is -1 in spring and 1 in autumn."""
    lift, gain = np.array([-turned * _SPRING_LIFT, 1 + tint * _TINT_GAIN], np.result_type(colors, np.float32))
    shifted = colors + (turned * (autumn - colors) if turned > 0 else lift)
    shifted *= gain
    return np.asarray(shifted.clip(0, 1, out=shifted))
