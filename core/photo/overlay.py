"""What was found, drawn over the photo."""

from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw

from ..arrays import Floats
from .measure import Measurement

_ZOOM = 2  # drawn this much larger, for smooth lines
_YELLOW = (255, 210, 0)
_CYAN = (80, 240, 255)
_MAGENTA = (255, 0, 220)
# In pixels of the cutout.
_LINE_WIDTH = 2
_VEIN_WIDTH = 1
_LOBE_RADIUS = 9
_BASE_RADIUS = 8
_APEX_RADIUS = 5  # it lies on a lobe's dot, which must show around it


def overlay(found: Measurement, fitted: Sequence[Floats] = ()) -> Image.Image:
    """The outline in yellow, the veins in cyan, a white base and a red apex, the lobes in blue, a fit in magenta."""
    cutout = found.cutout
    photo = Image.fromarray(cutout.pixels).convert("RGBA")
    image = Image.alpha_composite(Image.new("RGBA", photo.size, "grey"), photo).convert("RGB")
    image = image.resize((_ZOOM * image.width, _ZOOM * image.height), Image.Resampling.BILINEAR)
    draw = ImageDraw.Draw(image)

    def to_image(points: Floats) -> Floats:
        return np.asarray(_ZOOM * (points - cutout.box[:2]) / cutout.scale)

    def draw_line(points: Floats, ink: str | tuple[int, int, int]) -> None:
        draw.line(to_image(points).ravel().tolist(), ink, _ZOOM * _LINE_WIDTH)

    def draw_dot(point: Floats, ink: str, radius: int) -> None:
        draw.circle(to_image(point).tolist(), _ZOOM * radius, ink, "black")

    for ring in found.rings:
        draw_line(np.vstack([ring, ring[:1]]), _YELLOW)
    for ring in fitted:
        draw_line(np.vstack([ring, ring[:1]]), _MAGENTA)
    for vein in found.vein_lines:
        draw.line((_ZOOM * vein.points).ravel().tolist(), _CYAN, _ZOOM * _VEIN_WIDTH)
    if not found.vein_lines:
        draw_line(np.array([found.base, found.apex]), "white")
    for tip in found.lobe_tips:
        draw_dot(tip, "dodgerblue", _LOBE_RADIUS)
    draw_dot(found.base, "white", _BASE_RADIUS)
    draw_dot(found.apex, "red", _APEX_RADIUS)
    return image.reduce(_ZOOM)
