"""Pictures in the panel that are drawn on the spot, as previews that no file keeps."""

from collections.abc import Callable
from typing import Any

import bpy.utils.previews
import numpy as np
from PIL import Image

_previews: list[Any] = []
_MOST = 8


def draw_picture(layout: Any, key: str, make: Callable[[], Image.Image], scale: float = 10) -> None:
    """`make` runs only for a new `key`."""
    previews = _previews[0]
    if key not in previews:
        if len(previews) >= _MOST:
            del previews[next(iter(previews))]
        image = make().convert("RGBA").convert("RGBa")  # previews are premultiplied
        preview = previews.new(key)
        preview.image_size = image.size
        preview.image_pixels.foreach_set(np.ascontiguousarray(np.asarray(image)[::-1]).view(np.int32).ravel())
    layout.template_icon(previews[key].icon_id, scale=scale)


def register() -> None:
    _previews.append(bpy.utils.previews.new())


def unregister() -> None:
    bpy.utils.previews.remove(_previews.pop())
