"""Images as PNG data."""

import io
import zlib
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
from PIL import Image

from ..arrays import Floats
from ..steps import Progress, Steps

_REPORT_INTERVAL = 0.05  # seconds


def png_bytes(image: Floats) -> bytes:
    """From (h, w) or (h, w, 3 or 4) bytes, or floats in 0..1, top row first. Light compression keeps it quick."""
    pixels = image if image.dtype == np.uint8 else (image * 255 + 0.5).astype(np.uint8)
    return png_of(Image.fromarray(pixels), compress_level=1, compress_type=zlib.Z_RLE)


def png_of(picture: Image.Image, **options: int) -> bytes:
    data = io.BytesIO()
    picture.save(data, "PNG", **options)
    return data.getvalue()


def encode_steps(images: dict[str, Floats]) -> Steps[dict[str, bytes]]:
    """Many at once, on threads."""
    pool = ThreadPoolExecutor()
    jobs = {name: pool.submit(png_bytes, image) for name, image in images.items()}
    pool.shutdown(wait=False)
    while left := wait(jobs.values(), timeout=_REPORT_INTERVAL).not_done:
        yield Progress(1 - len(left) / len(jobs))
    return {name: job.result() for name, job in jobs.items()}
