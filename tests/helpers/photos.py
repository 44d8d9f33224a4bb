"""Photos of grown leaves, with their true blades."""

import functools

import numpy as np
from PIL import Image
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
