"""Flat pictures of leaves, side by side."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ...arrays import Floats, Mask
from ...cache import StageCache
from ...imaging.raster import Window, fill_rings
from ...plant.surroundings import Surroundings
from ...steps import Steps
from ..development.aging import places_at, silhouette_at, tissue_births
from ..outline.outline import add_stalks
from ..spec.leaf import LeafSpec
from ..stages import Leaf, check_count, draft_leaf_spec, grow_leaf_steps
from .pigments import color_now
from .strokes import stroke_veins

_PADDING = 0.06  # of the leaf's longer side
_THINNEST_VEIN = 0.6  # in pixels
_BLADE_OPACITY = 0.45  # over white
_VEIN_DARKENING = 0.55  # which takes away the white that the blade leaves
_VEIN_TINT = 0.1  # of the blade's colour, in addition
_MOST_IN_ONE_ROW = 6
_SHEET_ASPECT = 1.6
_LABEL_INDENT = 6  # in pixels
_LABEL_DROP = 3
_LEAST_FONT_SIZE = 11
_LINES_IN_A_PICTURE = 24  # which sets the font's size


def picture(leaf: Leaf, size: int, age: float = 1) -> Image.Image:
    """The leaf on white, with dark veins. It fills the picture, unless it grows at its edge."""
    shape = (size, size)
    rings = silhouette_at(leaf, age)
    window = Window.around(np.vstack(rings), _PADDING).squared()
    blade = fill_rings([window.pixels(ring, shape) for ring in rings], shape)
    if age < 1 and (births := tissue_births(leaf)).any():
        blade = blade * _is_born(births, age, leaf.window, window, size)
    color = color_now(leaf.spec.surface)
    blade_ink = _BLADE_OPACITY * color - _BLADE_OPACITY
    vein_ink = _VEIN_TINT * color - _VEIN_DARKENING
    pixels = 1 + blade[..., None] * (blade_ink + _vein_cover(leaf, age, window, size)[..., None] * vein_ink)
    return Image.fromarray((255 * pixels).astype(np.uint8))


def leaf_portrait_steps(spec: LeafSpec, size: int, _around: Surroundings) -> Steps[Image.Image]:
    """By which to tell one seed from another. The fine veins are left out if it has ribs."""
    return picture((yield from grow_leaf_steps(draft_leaf_spec(spec) if spec.has_ribs else spec, StageCache())), size)


def sheet(pictures: Sequence[Image.Image], labels: Sequence[str]) -> Image.Image:
    size = pictures[0].width
    count = len(pictures)
    columns = count if count <= _MOST_IN_ONE_ROW else math.ceil(math.sqrt(_SHEET_ASPECT * count))
    rows = math.ceil(count / columns)
    image = Image.new("RGB", (columns * size, rows * size), "white")
    font = ImageFont.load_default(max(_LEAST_FONT_SIZE, size // _LINES_IN_A_PICTURE))
    for index, (each, label) in enumerate(zip(pictures, labels, strict=True)):
        row, column = divmod(index, columns)
        image.paste(each, (column * size, row * size))
        ImageDraw.Draw(image).text((column * size + _LABEL_INDENT, row * size + _LABEL_DROP), label, "black", font)
    return image


def stage_sheet(leaf: Leaf, count: int, size: int = 400) -> Image.Image:
    check_count(count)
    ages = np.arange(1, count + 1) / count
    labels = [f"age {age:.2f}" for age in ages]
    spans = [np.ptp(places_at(leaf, leaf.outline.rings[0], age)[:, 1]) for age in ages]
    if spans[0] < spans[-1]:
        labels = [f"{label}, {1000 * span:.3g} mm" for label, span in zip(labels, spans, strict=True)]
    return sheet([picture(leaf, size, age) for age in ages], labels)


def _is_born(births: Floats, age: float, own: Window, wider: Window, size: int) -> Mask:
    """Where the tissue has appeared, in a wider window than the map of `births` has, with the same centre."""
    rim = len(births) * (1 - own.side / wider.side) / 2 * wider.side / own.side
    box = (-rim, -rim, len(births) + rim, len(births) + rim)
    image = Image.fromarray(births).transform((size, size), Image.Transform.EXTENT, box, Image.Resampling.BILINEAR)
    return np.asarray(image) <= age


def _vein_cover(leaf: Leaf, age: float, window: Window, size: int) -> Floats:
    formed = leaf.veins.births[leaf.veins.edges].max(axis=1) <= age
    if not formed.any():
        return np.zeros((size, size), np.float32)
    veins = add_stalks(leaf.veins.keeping(formed), leaf.outline)
    widths = np.minimum(veins.widths, leaf.veins.widths.max())  # in a stalk, the midrib runs on
    widths = np.maximum(widths * window.side / leaf.window.side, _THINNEST_VEIN * window.side / size)
    young = replace(veins, positions=places_at(leaf, veins.positions, age), widths=widths)
    cover, _ = stroke_veins(young, window, (size, size))
    return cover
