"""The pixels of a photo, whether a file gave them or a script."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from ..errors import SpecError

Pixels = NDArray[np.uint8]
MAX_PIXELS = 120_000_000
LEAST_SIDE = 32

_OVERSAMPLING = 3  # before it is shrunk, a photo is thinned to no fewer than this many pixels for each new one
_LEAST_SHRUNK_SIDE = 8  # pixels


def validate_pixels(pixels: ArrayLike) -> Pixels:
    array = np.asarray(pixels)
    if array.dtype != np.uint8 or array.ndim != 3 or array.shape[2] not in (3, 4):
        raise SpecError(f"The pixels must be uint8 of the shape (h, w, 3 or 4), not {array.dtype} of {array.shape}.")
    check_size(array.shape[1], array.shape[0])
    return array


def shrink(pixels: Pixels, size: int) -> Pixels:
    """With `size` pixels on the longer side. It costs the same for any size of photo."""
    height, width = pixels.shape[:2]
    stride = max(1, max(height, width) // (_OVERSAMPLING * size))
    start = (stride - 1) // 2
    image = Image.fromarray(np.ascontiguousarray(pixels[start::stride, start::stride]))
    scale = size / max(height, width)
    shape = max(_LEAST_SHRUNK_SIDE, round(width * scale)), max(_LEAST_SHRUNK_SIDE, round(height * scale))
    return np.asarray(image.resize(shape, Image.Resampling.BILINEAR))


def check_size(width: int, height: int) -> None:
    if min(width, height) < LEAST_SIDE or width * height > MAX_PIXELS:
        limits = f"at least {LEAST_SIDE} pixels each way, and at most {MAX_PIXELS // 10**6} megapixels"
        raise SpecError(f"the image is {width} by {height}, and must be {limits}.")
