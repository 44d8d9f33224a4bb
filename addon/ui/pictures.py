"""Pictures in the panel that are drawn on the spot, as previews that no file keeps."""

from collections.abc import Callable
from typing import Any

import bpy.utils.previews
import numpy as np
from PIL import Image

_previews: list[Any] = []
_MOST = 24


def draw_picture(layout: Any, key: str, make: Callable[[], Image.Image], scale: float = 10) -> None:
    """`make` runs only for a new `key`."""
    previews = _previews[0]
    if key not in previews:
        if len(previews) >= _MOST:
            del previews[next(iter(previews))]
        image = make()
        fill_preview(previews.new(key), image)
    layout.template_icon(previews[key].icon_id, scale=scale)


def fill_preview(preview: Any, image: Image.Image) -> None:
    pixels = np.asarray(image.convert("RGBA").convert("RGBa"))  # previews are premultiplied
    preview.image_size = image.size
    preview.image_pixels.foreach_set(np.ascontiguousarray(pixels[::-1]).view(np.int32).ravel())


def register() -> None:
    _previews.append(bpy.utils.previews.new())


def unregister() -> None:
    bpy.utils.previews.remove(_previews.pop())
