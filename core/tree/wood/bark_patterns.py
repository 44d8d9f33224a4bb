"""The patterns of bark, which are our own, and are mixed from layers of noise.

Each gives a relief in pixels, and a shade, which is a factor on the bark's colour. A pair of levels is a ramp over a
noise, from none of a feature to all of it.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ...arrays import Floats, smoothstep
from ...geometry.noise import tiling_noise
from ...randomness import stream

_SIZE = 512  # pixels


@dataclass(frozen=True)
class Noise:
    down: float  # about how many blobs there are
    across: float
    spread: float = 1

    def draw(self, rng: np.random.Generator) -> Floats:
        return self.spread * tiling_noise((_SIZE, _SIZE), (self.down, self.across), rng)


# How many pixels an edge is pushed about.
_COARSE_FRAY = Noise(down=16, across=10, spread=2.2)
_FINE_FRAY = Noise(down=60, across=30, spread=0.8)
_UPWARD_FRAY = Noise(down=12, across=30)


def _fray(image: Floats, rng: np.random.Generator, amount: float = 1) -> Floats:
    rows, columns = np.indices(image.shape)
    sideways = amount * (_COARSE_FRAY.draw(rng) + _FINE_FRAY.draw(rng))
    upward = amount * _UPWARD_FRAY.draw(rng)
    return np.asarray(ndimage.map_coordinates(image, (rows + upward, columns + sideways), order=1, mode="grid-wrap"))


_FURROWS = Noise(down=2.2, across=11)
_FURROW_STEEPNESS = 1.3
_FURROW_DEPTH = 9
_FURROW_SHADE = 0.5
_RIDGE_SHADE = 0.72  # more
_CRACKS = Noise(down=9, across=9)
_CRACK_LEVELS = (0, 0.2)
_CRACK_DEPTH = 0.15  # of a ridge
_BUMPS = Noise(down=20, across=30, spread=0.05)


def _furrows(rng: np.random.Generator) -> tuple[Floats, Floats]:
    """A furrow runs where a tall noise crosses zero, and cracks cut the ridges between."""
    ridges = np.tanh(_FURROW_STEEPNESS * np.abs(_fray(_FURROWS.draw(rng), rng)))
    is_whole = smoothstep(*_CRACK_LEVELS, np.abs(_CRACKS.draw(rng)))
    heights = ridges * (1 - _CRACK_DEPTH + _CRACK_DEPTH * is_whole) + _BUMPS.draw(rng)
    return _FURROW_DEPTH * heights, _FURROW_SHADE + _RIDGE_SHADE * heights


_PLATES = 46
_PLATE_ASPECT = 0.42  # its width over its height
_PLATE_FRAY = 1.3
_PLATE_HEIGHT = 9
_GAP_WIDTH = 0.02  # of the image
_GAP_SHADE = 0.38
_PLATE_SHADE = 0.72  # more
_PLATE_TONES = 0.04  # the spread of the shade among plates
_FLAKES = Noise(down=9, across=16, spread=1.2)
_FLAKE_HEIGHT = 0.8
_FLAKE_SHADE = 0.05


def _plates(rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The cells of a Voronoi diagram, each in a tone of its own, with flakes on them."""
    plate_rng = stream(0, "plates")
    box = np.array([_PLATE_ASPECT, 1])
    half = _SIZE // 2  # the diagram is found at half size, which the fraying hides
    pixels = np.indices((half, half)).reshape(2, -1).T / half * box
    distances, nearest = cKDTree(plate_rng.random((_PLATES, 2)) * box, boxsize=box).query(pixels, k=2)

    def enlarge(values: Floats) -> Floats:
        return _fray(np.kron(values.reshape(half, half), np.ones((2, 2))), rng, _PLATE_FRAY)

    is_plate = smoothstep(0, _GAP_WIDTH, enlarge(distances[:, 1] - distances[:, 0]))
    tones = enlarge(plate_rng.normal(size=_PLATES)[nearest[:, 0]])
    flakes = np.round(_FLAKES.draw(rng))
    relief = is_plate * (_PLATE_HEIGHT + _FLAKE_HEIGHT * flakes)
    return relief, _GAP_SHADE + is_plate * (_PLATE_SHADE + _PLATE_TONES * tones + _FLAKE_SHADE * flakes)


_WRINKLES = Noise(down=40, across=7)
_WRINKLE_HEIGHT = 0.25
_WRINKLE_SHADE = 0.025
_PORES = Noise(down=70, across=24)
_PORE_LEVELS = (2.1, 2.9)
_PORE_HEIGHT = 0.5
_PORE_DARKNESS = 0.2
_CLOUDS = Noise(down=5, across=7, spread=0.05)


def _wrinkles(rng: np.random.Generator) -> tuple[Floats, Floats]:
    wrinkles = _WRINKLES.draw(rng)
    pores = smoothstep(*_PORE_LEVELS, _PORES.draw(rng))
    shade = 1 + _WRINKLE_SHADE * wrinkles + _CLOUDS.draw(rng) - _PORE_DARKNESS * pores
    return _WRINKLE_HEIGHT * wrinkles + _PORE_HEIGHT * pores, shade


_LENTICELS = Noise(down=75, across=8)
_LENTICEL_LEVELS = (1.5, 2.1)
_LENTICEL_HEIGHT = 0.5
_LENTICEL_DARKNESS = 0.5
_SCARS = Noise(down=6, across=3.2)
_SCAR_FRAY = 3
_SCAR_STREAKS = Noise(down=50, across=12, spread=0.4)
_SCAR_LEVELS = (1.45, 1.85)
_SCAR_DEPTH = 1.2
_SCAR_DARKNESS = 0.78
_PEELING = Noise(down=30, across=3, spread=0.2)
_BANDS = Noise(down=24, across=2, spread=0.04)


def _paper(rng: np.random.Generator) -> tuple[Floats, Floats]:
    lenticels = smoothstep(*_LENTICEL_LEVELS, _LENTICELS.draw(rng))
    scars = smoothstep(*_SCAR_LEVELS, _fray(_SCARS.draw(rng), rng, _SCAR_FRAY) + _SCAR_STREAKS.draw(rng))
    relief = _LENTICEL_HEIGHT * lenticels - _SCAR_DEPTH * scars + _PEELING.draw(rng)
    shade = (1 + _BANDS.draw(rng)) * (1 - _LENTICEL_DARKNESS * lenticels) * (1 - _SCAR_DARKNESS * scars)
    return relief, shade


PATTERNS = {"furrowed": _furrows, "plated": _plates, "smooth": _wrinkles, "papery": _paper}
