"""The colours of a photographed blade as text, so that a recipe holds them and needs no file."""

import base64
import functools
import io

import numpy as np
from PIL import Image

from ...arrays import Floats
from ...spec.settings import SettingError

MAX_PATTERN = 200_000  # characters
_LARGEST_SIDE = 1024  # pixels
_QUALITY = 88


def encode_pattern(colors: Floats) -> str:
    """From (h, w, 3) sRGB, from 0 to 1. It spans the box around one blade, with the apex at the top."""
    data = io.BytesIO()
    Image.fromarray((255 * colors.clip(0, 1) + 0.5).astype(np.uint8)).save(
        data, "JPEG", quality=_QUALITY, subsampling=0
    )
    return base64.b64encode(data.getvalue()).decode()


@functools.lru_cache(maxsize=8)
def decode_pattern(text: str) -> Floats:
    try:
        image = Image.open(io.BytesIO(base64.b64decode(text, validate=True)), formats=["JPEG"])
        if max(image.size) <= _LARGEST_SIDE:
            return np.asarray(image.convert("RGB"), np.float32) / 255
    except (ValueError, OSError, Image.DecompressionBombError) as error:
        raise SettingError("must be a JPEG in base64, as Leaf from Photo gives it.", "pattern") from error
    raise SettingError(f"must have at most {_LARGEST_SIDE} pixels each way.", "pattern")


def usual_color(pattern: Floats) -> Floats:
    """That of its middle, since the corners lie outside the blade."""
    height, width = pattern.shape[:2]
    return np.asarray(
        np.median(pattern[height // 4 : height - height // 4, width // 4 : width - width // 4], axis=(0, 1))
    )
