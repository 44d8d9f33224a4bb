"""Paints a leaf's texture maps. Every pixel gets a colour, also outside the blade, so that no fringe is dark."""

from numbers import Integral

import numpy as np
from numpy.typing import DTypeLike

from ...arrays import Floats
from ...errors import SpecError
from ...geometry.graph import VeinGraph
from ...imaging.raster import Window
from ...steps import Progress, Steps
from ..outline.outline import Outline
from ..spec.leaf import MAP_SIZES, LeafSpec
from .painter import Painter

CHANNELS = {"color": 4, "underside": 3, "translucency": 3, "normal": 3, "height": 1, "roughness": 1}
_LARGEST_IN_FLOAT32 = 4096  # larger maps are float16, which keeps them under 4 GB
_BAND_PIXELS = 70_000  # painted at a time, to stay in the processor's cache
_LEAST_BAND_ROWS = 8
_SETUP_PROGRESS = 0.3  # the share of the work that comes before the first band


def validate_size(size: object) -> int:
    if not isinstance(size, Integral) or not MAP_SIZES[0] <= int(size) <= MAP_SIZES[1]:
        raise SpecError(f"The maps' size must be a whole number from {MAP_SIZES[0]} to {MAP_SIZES[1]}, not {size!r}.")
    return int(size)


def paint_maps_steps(
    spec: LeafSpec, outline: Outline, veins: VeinGraph, window: Window, size: int, dtype: DTypeLike = None
) -> Steps[dict[str, Floats]]:
    """Maps of `window`, with `size` pixels on its longer side. `uint8` gives bytes in place of floats."""
    shape = window.shape(size)
    dtype = np.dtype(dtype or (np.float32 if size <= _LARGEST_IN_FLOAT32 else np.float16))
    painter = Painter(spec, outline, veins, window, shape)
    maps: dict[str, Floats] = {name: np.empty((*shape, count), dtype) for name, count in CHANNELS.items()}
    rows = max(_LEAST_BAND_ROWS, _BAND_PIXELS // shape[1])
    for start in range(0, shape[0], rows):
        yield Progress(_SETUP_PROGRESS + (1 - _SETUP_PROGRESS) * start / shape[0])
        stop = min(start + rows, shape[0])
        for name, planes in painter.paint(start, stop).items():
            for channel, plane in enumerate(planes):
                plane = np.clip(plane, 0, 1)
                maps[name][start:stop, :, channel] = plane * 255 + 0.5 if dtype == np.uint8 else plane
    return {name: image[..., 0] if image.shape[2] == 1 else image for name, image in maps.items()}
