"""Smooth random fields."""

import numpy as np
from scipy import fft

from ..arrays import Floats, product, unit

_WAVES = 12  # sines in a field
_FREQUENCY_RANGE = (0.6, 1.5)  # of those, in cycles for each wavelength


def wavy_field(points: Floats, wavelength: float, rng: np.random.Generator, channels: int = 1) -> Floats:
    """Smooth noise at (n, d) points, as (n, channels) with a spread of about 1."""
    directions = unit(rng.normal(size=(_WAVES, points.shape[1])))
    frequencies = directions * rng.uniform(*_FREQUENCY_RANGE, (_WAVES, 1))
    phases = product(points, frequencies.T * (2 * np.pi / wavelength)) + rng.uniform(0, 2 * np.pi, _WAVES)
    weights = unit(rng.normal(size=(channels, _WAVES))).T * np.sqrt(2)  # a sine's own spread is 1 / √2
    return product(np.sin(phases.astype(np.float32)), weights.astype(np.float32))


def tiling_noise(shape: tuple[int, int], cycles: tuple[float, float], rng: np.random.Generator) -> Floats:
    """An image that tiles, with a spread of 1, and about this many blobs down and across."""
    down = fft.fftfreq(shape[0], 1 / shape[0])[:, None] / cycles[0]
    across = fft.rfftfreq(shape[1], 1 / shape[1]) / cycles[1]
    spectrum = fft.rfft2(rng.standard_normal(shape, np.float32)) * np.exp(-(down**2 + across**2)).astype(np.float32)
    spectrum[0, 0] = 0
    image = fft.irfft2(spectrum, shape)
    return np.asarray(image / image.std())
