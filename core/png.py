"""Images as PNG data."""

import io

import numpy as np
from PIL import Image

from .arrays import Floats


def png_bytes(image: Floats) -> bytes:
    """From (h, w) or (h, w, 3 or 4) floats in 0..1, top row first. Light compression keeps it quick."""
    data = io.BytesIO()
    Image.fromarray((image * 255 + 0.5).astype(np.uint8)).save(data, "PNG", compress_level=1)
    return data.getvalue()
