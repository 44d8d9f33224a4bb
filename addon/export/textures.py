"""The images of one export. Each is named after the file and after its content, so no export changes another's."""

import hashlib
import re
from pathlib import Path
from typing import Any

import bpy

from ...core.arrays import Floats
from ...core.io.jpeg import jpeg_bytes
from ...core.io.png import png_bytes
from ..materials.images import packed_image, pixels_of

_SIGNATURES = {b"\x89PNG": ".png", b"\xff\xd8\xff": ".jpg"}  # of the formats that all programs read
_WORD_LENGTH = 24  # characters; Blender's names have 63 bytes
_DIGEST_LENGTH = 6


class Textures:
    def __init__(self, stem: str) -> None:
        self._stem = plain_word(stem)
        self._images: dict[tuple[str, bool], Any] = {}

    def of_pixels(self, label: str, pixels: Floats, is_data: bool = False) -> Any:
        return self._of_bytes(label, png_bytes(pixels), ".png", is_data)

    def of_opaque(self, label: str, pixels: Floats, is_data: bool = False) -> Any:
        """As JPEG, which takes a fraction of the room."""
        return self.of_jpeg(label, jpeg_bytes(pixels), is_data)

    def of_jpeg(self, label: str, data: bytes, is_data: bool) -> Any:
        return self._of_bytes(label, data, ".jpg", is_data)

    def of_image(self, label: str, image: Any) -> Any:
        """As it is now, whether it is packed, a file, generated, or painted and not yet saved."""
        is_data = image.colorspace_settings.is_data
        data = b"" if image.is_dirty else _bytes_of(image)
        for signature, suffix in _SIGNATURES.items():
            if data.startswith(signature):
                return self._of_bytes(label, data, suffix, is_data)
        return self.of_pixels(label, pixels_of(image), is_data)

    def _of_bytes(self, label: str, data: bytes, suffix: str, is_data: bool) -> Any:
        digest = hashlib.sha256(data).hexdigest()
        if (digest, is_data) not in self._images:
            name = f"{self._stem}_{plain_word(label).lower()}_{digest[:_DIGEST_LENGTH]}"
            self._images[digest, is_data] = packed_image(name, data, is_data, suffix)
        return self._images[digest, is_data]


def plain_word(text: str) -> str:
    """What every format and every system takes as a name."""
    return re.sub(r"[^A-Za-z0-9-]+", "_", text)[:_WORD_LENGTH].strip("_-") or "plant"


def identifier(text: str) -> str:
    return plain_word(text).replace("-", "_")


def _bytes_of(image: Any) -> bytes:
    if image.packed_file:
        return image.packed_file.data
    path = Path(bpy.path.abspath(image.filepath_raw, library=image.library))
    return path.read_bytes() if image.source == "FILE" and path.is_file() else b""
