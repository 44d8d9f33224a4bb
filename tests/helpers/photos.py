"""Photos of grown leaves, with their true blades."""

import functools
import io

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from nervure import core
from nervure.core.imaging.raster import fill_rings


@functools.cache
def _leaf(name):
    leaf = core.grow_leaf(core.preset("leaf", name).replace(veins={"density": 25, "start": 0.5}))
    blade = fill_rings([leaf.window.pixels(ring, (512, 512)) for ring in leaf.outline.rings], (512, 512))
    return np.dstack([leaf.maps(512)["color"], blade])


def photo(name="ovate", ground=(0.9, 0.9, 0.88), turn=0, lines=False):
    """Pixels and the blade's mask. The light is uneven, and the leaf casts a soft shadow. No ground is transparent."""
    layers = ndimage.rotate(np.pad(_leaf(name), ((44, 44), (144, 144), (0, 0))), -turn, reshape=False, order=1)
    color, alpha, blade = layers[..., :3], layers[..., 3:4], layers[..., 4] > 0.5
    if ground is None:
        return (255 * layers[..., :4]).astype(np.uint8), blade
    paper = np.ones((600, 800, 3)) * ground
    if lines:
        paper[::12] = paper[:, ::12] = (0.6, 0.7, 0.9)
    paper *= 1 - 0.35 * ndimage.gaussian_filter(np.roll(alpha, (9, 12), (0, 1)), (7, 7, 0))
    pixels = (color * alpha + paper * (1 - alpha)) * np.linspace(0.7, 1, 800)[:, None]
    return (255 * pixels + np.random.default_rng(0).normal(0, 2, pixels.shape)).clip(0, 255).astype(np.uint8), blade


def saved(path, name="ovate"):
    Image.fromarray(photo(name)[0]).save(path)
    return path


def overlap(a, b):
    return (a & b).sum() / (a | b).sum()


PAPER = (236, 234, 228)
WOOD = (130, 85, 50)


def scene(draw=None, ground=PAPER, name="ovate", shadow=None, recolor=None):
    """An image and the blade's mask. `draw` paints what lies under the leaf, and `shadow` is the light in a hard one.

    `recolor` gives the leaf's colours from its own, and from each pixel's depth in the blade.
    """
    layers = np.pad(_leaf(name), ((44, 44), (144, 144), (0, 0)))
    color, alpha, blade = 255 * layers[..., :3], layers[..., 3:4], layers[..., 4] > 0.5
    if recolor:
        color = recolor(color, ndimage.distance_transform_edt(blade)[..., None])
    image = Image.new("RGB", (800, 600), ground)
    if draw:
        draw(ImageDraw.Draw(image))
    under = np.asarray(image, float)
    if shadow:
        under *= 1 - np.roll(alpha, (14, 24), (0, 1)) * np.subtract(1, shadow)
    pixels = (color * alpha + under * (1 - alpha)) * np.linspace(0.85, 1, 800)[:, None]
    pixels += np.random.default_rng(0).normal(0, 1.5, pixels.shape)
    return Image.fromarray(pixels.clip(0, 255).astype(np.uint8)), blade


def as_jpeg(image, quality=88):
    data = io.BytesIO()
    image.save(data, "JPEG", quality=quality)
    return np.asarray(Image.open(data))
