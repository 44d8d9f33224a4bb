"""Images as PNG data.

Maps have a writer of their own, since Pillow's cannot pause within an image, and a large one takes seconds.
"""

import io
import struct
import zlib

import numpy as np
from PIL import Image

from ..arrays import Floats
from ..steps import Progress, Steps, complete, sub_steps

_BAND = 500_000  # bytes of pixels in one step, which take about 10 ms
_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_BIT_DEPTH = 8
_COLOR_TYPES = {1: 0, 2: 4, 3: 2, 4: 6}  # by the number of channels
_UP_FILTER = 2  # a row holds its difference from the row above


def png_bytes(image: Floats) -> bytes:
    """From (h, w) or (h, w, 3 or 4) bytes, or floats in 0..1, top row first. Light compression keeps it quick."""
    return complete(_png_steps(image))


def png_of(picture: Image.Image) -> bytes:
    data = io.BytesIO()
    picture.save(data, "PNG")
    return data.getvalue()


def encode_steps(images: dict[str, Floats]) -> Steps[dict[str, bytes]]:
    pngs = {}
    total = sum(image.size for image in images.values())
    done = 0
    for name, image in images.items():
        pngs[name] = yield from sub_steps(_png_steps(image), done / total, (done + image.size) / total)
        done += image.size
    return pngs


def _png_steps(image: Floats) -> Steps[bytes]:
    height, width, channels = np.atleast_3d(image).shape
    header = struct.pack(">IIBBxxx", width, height, _BIT_DEPTH, _COLOR_TYPES[channels])
    chunks = [_SIGNATURE, _chunk(b"IHDR", header)]
    compressor = zlib.compressobj(level=1, strategy=zlib.Z_RLE)
    band_height = max(1, _BAND // (width * channels))
    above = np.zeros((1, width * channels), np.uint8)
    for top in range(0, height, band_height):
        band = image[top : top + band_height].reshape(-1, width * channels)
        rows = band if band.dtype == np.uint8 else (band * 255 + 0.5).astype(np.uint8)
        lines = np.insert(np.diff(rows, axis=0, prepend=above), 0, _UP_FILTER, axis=1)
        above = rows[-1:]
        if packed := compressor.compress(lines.tobytes()):
            chunks.append(_chunk(b"IDAT", packed))
        yield Progress((top + len(rows)) / height)
    return b"".join([*chunks, _chunk(b"IDAT", compressor.flush()), _chunk(b"IEND", b"")])


def _chunk(kind: bytes, content: bytes) -> bytes:
    body = kind + content
    return struct.pack(">I", len(content)) + body + struct.pack(">I", zlib.crc32(body))
