"""Cuts a leaf out of a photo, to serve on a card as it is."""

import numpy as np
from PIL import Image
from scipy import ndimage

from ...arrays import unit
from ...geometry.curves import turn_left
from ..anatomy import anatomy_of
from ..finding.segmenting import cut_out
from ..pixels import Pixels, validate_pixels

_MOST_HEIGHT = 1024  # pixels
_FRINGE = 3  # pixels of the cutout: the window that must lie in the leaf, to keep the ground's colour out
_MARGIN = 2  # pixels of the cutout


def upright_leaf(photo: Pixels) -> Pixels:
    """With alpha, its apex up, and the end of its stalk at the middle of the bottom."""
    photo = validate_pixels(photo)
    cutout = cut_out(photo)
    anatomy = anatomy_of(cutout)
    points = np.argwhere(cutout.mask)[:, ::-1] + 0.5
    upright = anatomy.upright(points)
    foot = points[upright[:, 1].argmin()] if anatomy.stalk_length else anatomy.base
    up = unit(anatomy.apex - foot)
    axes = np.array([turn_left(up), up])
    x, y = ((points - foot) @ axes.T).T
    half_width, bottom, top = np.abs(x).max() + _MARGIN, y.min(), y.max() + _MARGIN

    height = min(round((top - bottom) * cutout.scale.mean()), _MOST_HEIGHT)
    pixel = (top - bottom) / height
    size = (max(round(2 * half_width / pixel), 1), height)
    corner = foot + (-half_width, top) @ axes
    to_cutout = np.column_stack([pixel * axes[0], -pixel * axes[1], corner])

    def turned(pixels: Pixels, scale: float = 1) -> Pixels:
        matrix = tuple((to_cutout * scale).ravel())
        return np.asarray(
            Image.fromarray(pixels).transform(size, Image.Transform.AFFINE, matrix, Image.Resampling.BILINEAR)
        )

    enlargement = max(1, round(1 / pixel))
    detail = Image.fromarray(photo[..., :3]).resize(
        tuple(enlargement * np.array(cutout.mask.shape[::-1])), box=cutout.box
    )
    inner = ndimage.minimum_filter(cutout.mask, _FRINGE)
    inner = inner if inner.any() else cutout.mask
    nearest = ndimage.distance_transform_edt(~inner, return_distances=False, return_indices=True)
    is_inner = turned(255 * inner.astype(np.uint8))[..., None] == 255
    colors = np.where(is_inner, turned(np.asarray(detail), enlargement), turned(cutout.pixels[..., :3][tuple(nearest)]))
    return np.dstack([colors, turned(255 * cutout.mask.astype(np.uint8))])
