"""Bark, as maps that tile. The wood runs up the image."""

from collections.abc import Callable

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ...arrays import Floats, smoothstep
from ...geometry.noise import tiling_noise
from ...imaging.shading import normal_map
from ...randomness import stream

_SIZE = 512
Noise = Callable[[float, float], Floats]  # from about how many blobs there are down and across


def bark_maps(kind: str, color: tuple[float, ...], twig_color: tuple[float, ...]) -> dict[str, Floats]:
    rng = stream(0, "bark")

    def noise(down: float, across: float) -> Floats:
        return tiling_noise((_SIZE, _SIZE), (down, across), rng)

    relief, shade = _KINDS[kind](noise)
    grain = noise(50, 110)
    shade = shade + 0.035 * grain + 0.04 * noise(3, 3)
    lichen = smoothstep(0.3, 2.2, noise(4, 4) + 0.5 * grain) * shade.clip(0, 1)
    colors = shade[..., None] * np.array(color) + lichen[..., None] * np.array([0.01, 0.05, 0.025])
    maps = {
        "color": colors, "normal": normal_map(relief + 0.2 * grain),
        "roughness": (0.95 if relief.std() > 1 else 0.72) - 0.1 * shade + 0.03 * grain,
        "color_twigs": (1 + 0.07 * noise(6, 6)[::8, ::8, None]) * np.array(twig_color),
    }  # fmt: skip
    return {name: image.clip(0, 1).astype(np.float32) for name, image in maps.items()}


def _ragged(image: Floats, noise: Noise, amount: float = 1) -> Floats:
    rows, columns = np.indices(image.shape)
    across = amount * (2.2 * noise(16, 10) + 0.8 * noise(60, 30))
    return np.asarray(
        ndimage.map_coordinates(image, (rows + amount * noise(12, 30), columns + across), order=1, mode="grid-wrap")
    )


def _furrowed(noise: Noise) -> tuple[Floats, Floats]:
    """Each kind gives its relief, in pixels, and how light it is."""
    ridges = np.tanh(1.3 * np.abs(_ragged(noise(2.2, 11), noise)))
    relief = ridges * (0.85 + 0.15 * smoothstep(0, 0.2, np.abs(noise(9, 9)))) + 0.05 * noise(20, 30)
    return 9 * relief, 0.5 + 0.72 * relief


def _plated(noise: Noise) -> tuple[Floats, Floats]:
    box, rng = np.array([0.42, 1]), stream(0, "plates")
    places = np.indices((_SIZE // 2,) * 2).reshape(2, -1).T / (_SIZE // 2) * box
    distances, nearest = cKDTree(rng.random((46, 2)) * box, boxsize=box).query(places, k=2)
    edges, tones = (
        _ragged(np.kron(each.reshape(_SIZE // 2, -1), np.ones((2, 2))), noise, 1.3)
        for each in (distances[:, 1] - distances[:, 0], rng.normal(size=46)[nearest[:, 0]])
    )
    plates, flakes = smoothstep(0, 0.02, edges), np.round(1.2 * noise(9, 16))
    return plates * (9 + 0.8 * flakes), 0.38 + plates * (0.72 + 0.04 * tones + 0.05 * flakes)


def _smooth(noise: Noise) -> tuple[Floats, Floats]:
    wrinkles, pores = noise(40, 7), smoothstep(2.1, 2.9, noise(70, 24))
    return 0.25 * wrinkles + 0.5 * pores, 1 + 0.025 * wrinkles + 0.05 * noise(5, 7) - 0.2 * pores


def _papery(noise: Noise) -> tuple[Floats, Floats]:
    dashes = smoothstep(1.5, 2.1, noise(75, 8))
    scars = smoothstep(1.45, 1.85, _ragged(noise(6, 3.2), noise, 3) + 0.4 * noise(50, 12))
    return 0.5 * dashes - 1.2 * scars + 0.2 * noise(30, 3), (1 + 0.04 * noise(24, 2)) * (1 - 0.5 * dashes) * (
        1 - 0.78 * scars
    )


_KINDS = {"furrowed": _furrowed, "plated": _plated, "smooth": _smooth, "papery": _papery}
