"""What was found, drawn over the photo."""

from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw

from ..arrays import Floats
from .measure import Measurement

_ZOOM = 2  # drawn this much larger, for smooth lines


def overlay(found: Measurement, fitted: Sequence[Floats] = ()) -> Image.Image:
    """The outline in yellow, the axis from a white base to a red apex, the lobes in blue, and a fit in magenta."""
    cutout = found.cutout
    photo = Image.fromarray(cutout.pixels).convert("RGBA")
    image = Image.alpha_composite(Image.new("RGBA", photo.size, "grey"), photo).convert("RGB")
    image = image.resize((_ZOOM * image.width, _ZOOM * image.height), Image.Resampling.BILINEAR)
    draw = ImageDraw.Draw(image)

    def at(points: Floats) -> Floats:
        return np.asarray(_ZOOM * (points - cutout.box[:2]) / cutout.scale)

    for rings, ink in ((found.rings, (255, 210, 0)), (fitted, (255, 0, 220))):
        for ring in rings:
            draw.line(at(np.vstack([ring, ring[:1]])).ravel().tolist(), ink, 2 * _ZOOM)
    draw.line(at(np.array([found.base, found.apex])).ravel().tolist(), "white", 2 * _ZOOM)
    for points, color, radius in (
        (found.lobe_tips, "dodgerblue", 9),
        ([found.base], "white", 8),
        ([found.apex], "red", 5),
    ):
        for point in at(np.array(points)):
            draw.circle(point.tolist(), _ZOOM * radius, color, "black")
    return image.reduce(_ZOOM)
