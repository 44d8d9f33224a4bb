"""Bark, as maps that tile."""

import numpy as np
from scipy import ndimage

from ..arrays import Floats, smoothstep
from ..geometry.noise import tiling_noise
from ..geometry.shading import normal_map
from ..randomness import stream

_SHAPE = (512, 512)


def bark_maps(color: tuple[float, ...]) -> dict[str, Floats]:
    """Colour and normal maps of ridges between long furrows. The wood runs up the image."""
    rng = stream(0, "bark")

    def noise(down: float, across: float) -> Floats:
        return tiling_noise(_SHAPE, (down, across), rng)

    rows, columns = np.indices(_SHAPE)
    ragged = (rows, columns + 2.2 * noise(16, 10) + 0.8 * noise(60, 30))
    ridges = np.tanh(1.3 * np.abs(ndimage.map_coordinates(noise(2.2, 11), ragged, order=1, mode="grid-wrap")))
    cracks = smoothstep(0, 0.2, np.abs(noise(9, 9)))
    grain = noise(50, 110)
    relief = ridges * (0.85 + 0.15 * cracks) + 0.025 * grain + 0.05 * noise(20, 30)

    shade = 0.5 + 0.72 * relief + 0.04 * grain + 0.04 * noise(3, 3)
    lichen = smoothstep(0.3, 2.2, noise(4, 4) + 0.5 * grain) * ridges
    colors = shade[..., None] * np.array(color) + lichen[..., None] * np.array([0.02, 0.06, 0.03])
    return {"color": np.clip(colors, 0, 1).astype(np.float32), "normal": normal_map(9 * relief).astype(np.float32)}
