"""Cuts a leaf out of a photo.

A small overview of the photo shows where the leaf is. That part is then cut out at a finer size.
"""

from dataclasses import dataclass

import numpy as np
from PIL import Image

from ...arrays import Floats, Mask
from ..pixels import Pixels, shrink
from .ground import Frame, opponent_colors, subtract_ground
from .masks import rim_of, widen
from .outlining import Patch, outline_by_color, outline_by_cover
from .things import HALF_COVER, Choice, choose_leaf

# Pixels on the longer side.
_OVERVIEW_SIZE = 280
_DETAIL_SIZE = 560
_BOX_MARGIN = 0.07  # as a share of the leaf's longer side
_WIDE_BOX_MARGIN = 0.3


@dataclass(frozen=True, eq=False)
class Cutout:
    """The part of a photo around its leaf, at a size that is the same for every photo."""

    pixels: Pixels
    mask: Mask  # the leaf with its stalk
    box: tuple[int, int, int, int]  # left, top, right and bottom in the photo
    photo_shape: tuple[int, int]
    ground: Floats  # its mean colour, from 0 to 1
    leaves: int  # how many there seem to be
    unsure: Mask  # what was left out, and may yet be leaf
    others: Mask  # the other things on the leaf's ground
    sheet: Mask  # the leaf's ground
    is_on_canvas: bool  # the ground is transparent
    is_slanted: bool  # the sheet is seen from aside
    looks_made: bool  # the leaf has the form of a coin or a ruler

    @property
    def scale(self) -> Floats:
        """Pixels of the photo for each one here, in x and y."""
        left, top, right, bottom = self.box
        return np.asarray(np.array([right - left, bottom - top]) / self.mask.shape[::-1])

    def to_photo(self, points: Floats) -> Floats:
        return np.asarray(points * self.scale + self.box[:2])

    def in_photo(self, cover: Floats | Mask) -> Mask:
        left, top, right, bottom = self.box
        image = Image.fromarray((255 * cover).astype(np.uint8))
        image = image.resize((right - left, bottom - top), Image.Resampling.BILINEAR)
        whole = np.zeros(self.photo_shape, bool)
        whole[top:bottom, left:right] = np.asarray(image) > HALF_COVER
        return whole

    def rim(self) -> Mask:
        """The pixels that lie on the edge of the photo."""
        left, top, right, bottom = self.box
        rim = np.zeros_like(self.mask)
        rim[:, 0] = left == 0
        rim[:, -1] = right == self.photo_shape[1]
        rim[0] = top == 0
        rim[-1] = bottom == self.photo_shape[0]
        return rim


def cut_out(photo: Pixels) -> Cutout:
    """The largest leaf."""
    overview = shrink(photo, _OVERVIEW_SIZE)
    choice = choose_leaf(overview)
    cutout = _cut_around(choice, photo, overview, _BOX_MARGIN)
    if ((cutout.mask | cutout.unsure) & rim_of(np.ones_like(cutout.mask)) & ~cutout.rim()).any():
        return _cut_around(choice, photo, overview, _WIDE_BOX_MARGIN)  # the overview missed a pale margin
    return cutout


def _cut_around(choice: Choice, photo: Pixels, overview: Pixels, margin: float) -> Cutout:
    ground = choice.leaf.ground
    box = _box_around(choice.leaf.extent, photo.shape, margin)
    left, top, right, bottom = box
    height, width = photo.shape[:2]
    frame = tuple(np.array(box) / (width, height, width, height))
    pixels = shrink(photo[top:bottom, left:right], _DETAIL_SIZE)
    near = _enlarge(choice.leaf.extent, frame, pixels.shape)
    sheet = _enlarge(ground.region, frame, pixels.shape)
    bounds = sheet & ~_enlarge(widen(choice.others, 1) & ~choice.leaf.mask, frame, pixels.shape)
    patch = Patch(pixels, near, bounds, zoom=_DETAIL_SIZE / max(right - left, bottom - top))
    if ground.weights is None:
        silhouette = outline_by_cover(patch)
        ground_color = np.ones(3)
    else:
        differences = subtract_ground(opponent_colors(pixels), ground.weights, frame)
        silhouette = outline_by_color(patch, differences, ground.color)
        bare = ground.region & ~choice.leaf.extent & ~choice.others
        ground_color = np.median(overview[bare if bare.any() else ground.bare][:, :3], axis=0) / 255
    return Cutout(
        pixels=pixels,
        mask=silhouette.mask,
        box=box,
        photo_shape=(height, width),
        ground=ground_color,
        leaves=choice.leaves,
        unsure=silhouette.unsure,
        others=sheet & ~bounds,
        sheet=sheet,
        is_on_canvas=ground.weights is None,
        is_slanted=ground.is_slanted,
        looks_made=choice.leaf.is_made,
    )


def _box_around(part: Mask, photo_shape: tuple[int, ...], share: float) -> tuple[int, int, int, int]:
    """In pixels of the photo, from a part of the overview, with this share of its size as a margin."""
    rows, columns = np.nonzero(part)
    low = np.array([columns.min(), rows.min()])
    high = np.array([columns.max(), rows.max()]) + 1
    margin = share * (high - low).max()
    size = np.array([photo_shape[1], photo_shape[0]])
    corners = np.array([low - margin, high + margin + 1]) * size / part.shape[::-1]
    left, top, right, bottom = np.clip(corners, 0, size).astype(int).ravel().tolist()
    return left, top, right, bottom


def _enlarge(mask: Mask, frame: Frame, shape: tuple[int, ...]) -> Mask:
    """A frame of the overview's mask, at this shape."""
    height, width = mask.shape
    box = tuple(np.multiply(frame, (width, height, width, height)))
    image = Image.fromarray(mask.astype(np.uint8)).resize((shape[1], shape[0]), Image.Resampling.NEAREST, box)
    return np.asarray(image) > 0
