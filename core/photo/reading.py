"""Image files as they come, and arrays that scripts pass in."""

import os
import warnings
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image, ImageOps, UnidentifiedImageError

from ..errors import SpecError

Pixels = NDArray[np.uint8]
MAX_PIXELS = 120_000_000
LEAST_SIDE = 32
FORMATS = ("JPEG", "PNG", "TIFF", "WEBP", "BMP")
SUFFIXES = (".jpg", ".jpeg", ".png", ".tif", ".tiff", ".webp", ".bmp")
UNREAD_SUFFIXES = (".heic", ".heif", ".avif")

_OVERSAMPLING = 3  # before it is shrunk, a photo is thinned to no fewer than this many pixels for each new one
_LEAST_SHRUNK_SIDE = 8  # pixels
_WHITES = (1, 255, 4095, 65535)  # in deep grey: of floats, and of 8, 12 and 16 bits


def read_photo(path: str | os.PathLike[str]) -> Pixels:
    """(h, w, 3 or 4), upright by its EXIF, with the top row first."""
    path = Path(path)
    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            if file.read(12)[4:8] == b"ftyp":  # the mark of an ISO media file
                raise SpecError("this is a HEIC or AVIF file, which Nervure cannot read. Save it as JPEG or PNG.")
            image = Image.open(file, formats=FORMATS)
            _check_size(*image.size)
            return _as_bytes(ImageOps.exif_transpose(image))
    except SpecError as error:
        raise SpecError(f"{path.name}: {error}") from None
    except UnidentifiedImageError as error:
        raise SpecError(f"{path.name} is not a JPEG, PNG, TIFF, WebP or BMP image, or it is cut off.") from error
    except Image.DecompressionBombError as error:
        raise SpecError(f"{path.name} is past the limit of {MAX_PIXELS // 10**6} megapixels.") from error
    except (OSError, SyntaxError, ValueError, EOFError) as error:
        cause = getattr(error, "strerror", None) or f"it is cut off or damaged ({error})"
        raise SpecError(f"Cannot read {path.name}: {cause}.") from error


def validate_pixels(pixels: ArrayLike) -> Pixels:
    array = np.asarray(pixels)
    if array.dtype != np.uint8 or array.ndim != 3 or array.shape[2] not in (3, 4):
        raise SpecError(f"The pixels must be uint8 of the shape (h, w, 3 or 4), not {array.dtype} of {array.shape}.")
    _check_size(array.shape[1], array.shape[0])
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


def _check_size(width: int, height: int) -> None:
    if min(width, height) < LEAST_SIDE or width * height > MAX_PIXELS:
        limits = f"at least {LEAST_SIDE} pixels each way, and at most {MAX_PIXELS // 10**6} megapixels"
        raise SpecError(f"the image is {width} by {height}, and must be {limits}.")


def _as_bytes(image: Image.Image) -> Pixels:
    if image.mode.startswith(("I", "F")):  # Pillow would clip deep grey, not scale it
        values = np.nan_to_num(np.asarray(image, np.float32))
        white = next((level for level in _WHITES if values.max() <= level), values.max())
        image = Image.fromarray((values.clip(0) * (255 / white) + 0.5).astype(np.uint8))
    return np.asarray(image.convert("RGBA" if image.has_transparency_data else "RGB"))
