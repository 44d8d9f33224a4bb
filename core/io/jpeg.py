"""Images as JPEG data."""

import io

import numpy as np
from PIL import Image

from ..arrays import Floats

_QUALITY = 78


def jpeg_bytes(image: Floats) -> bytes:
    """From (h, w, 3 or more) floats in 0..1. Each channel keeps all its pixels, as a normal map needs."""
    data = io.BytesIO()
    pixels = (255 * image[..., :3].clip(0, 1) + 0.5).astype(np.uint8)
    Image.fromarray(pixels).save(data, "JPEG", quality=_QUALITY, subsampling=0)
    return data.getvalue()
