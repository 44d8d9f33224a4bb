"""Flat pictures of leaves, side by side."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ...imaging.raster import Window, fill_rings
from ..development.aging import places_at, silhouette_at, tissue_births
from ..stages import Leaf, check_count
from .fields import strokes
from .pigments import color_now


def picture(leaf: Leaf, size: int, age: float = 1) -> Image.Image:
    """The leaf on white, with dark veins. It fills the picture, unless it grows at its edge."""
    rings, shape = silhouette_at(leaf, age), (size, size)
    window = Window.around(np.vstack(rings), 0.06).squared()
    blade = fill_rings([window.pixels(ring, shape) for ring in rings], shape)
    if age < 1 and (births := tissue_births(leaf)).any():
        rim = (births.shape[0] * (1 - leaf.window.side / window.side)) / 2 * window.side / leaf.window.side
        box = (-rim, -rim, births.shape[0] + rim, births.shape[0] + rim)
        blade = blade * (
            np.asarray(Image.fromarray(births).transform(shape, Image.Transform.EXTENT, box, Image.Resampling.BILINEAR))
            <= age
        )
    formed = leaf.veins.births[leaf.veins.edges].max(axis=1) <= age
    cover = np.zeros(shape, np.float32)
    if formed.any():
        veins = leaf.veins.keeping(formed)
        widths = np.maximum(veins.widths * window.side / leaf.window.side, 0.6 * window.side / size)
        cover = strokes(replace(veins, positions=places_at(leaf, veins.positions, age), widths=widths), window, shape)[
            0
        ]
    color = color_now(leaf.spec.surface)
    pixels = 1 + blade[..., None] * (0.45 * color - 0.45 + cover[..., None] * (0.1 * color - 0.55))
    return Image.fromarray((255 * pixels).astype(np.uint8))


def sheet(pictures: Sequence[Image.Image], labels: Sequence[str]) -> Image.Image:
    size = pictures[0].width
    columns = len(pictures) if len(pictures) <= 6 else int(np.ceil(np.sqrt(1.6 * len(pictures))))
    image = Image.new("RGB", (columns * size, -(-len(pictures) // columns) * size), "white")
    for index, (each, label) in enumerate(zip(pictures, labels, strict=True)):
        x, y = index % columns * size, index // columns * size
        image.paste(each, (x, y))
        ImageDraw.Draw(image).text((x + 6, y + 3), label, "black", ImageFont.load_default(max(11, size // 24)))
    return image


def stage_sheet(leaf: Leaf, count: int, size: int = 400) -> Image.Image:
    check_count(count)
    ages = np.arange(1, count + 1) / count
    spans = [np.ptp(places_at(leaf, leaf.outline.rings[0], age)[:, 1]) for age in ages]
    labels = [
        f"age {age:.2f}" + (f", {1000 * span:.3g} mm" if spans[0] < spans[-1] else "")
        for age, span in zip(ages, spans, strict=True)
    ]
    return sheet([picture(leaf, size, age) for age in ages], labels)
