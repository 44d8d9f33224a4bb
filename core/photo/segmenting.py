"""Tells a leaf from the plain ground that it lies on, under uneven light and beside its own shadow.

A small overview of the photo shows where the leaf is. That part is then cut out at a finer size.
"""

from dataclasses import dataclass

import numpy as np
from PIL import Image
from scipy import ndimage
from scipy.cluster.vq import vq

from ..arrays import Floats, Ints, Mask
from ..errors import SpecError
from .ground import (
    WHOLE_PHOTO,
    Frame,
    border_of,
    contrast_of,
    fit_ground,
    mixing_colors,
    opponent_colors,
    subtract_ground,
)
from .reading import Pixels, shrink

_NO_LEAF = "There is no leaf in the photo: nothing stands out from a plain ground."
_HALF_COVER = 127  # of 255: above this, a pixel is more covered than not
_FAINT_COVER = 30  # of 255: enough for a stalk that is thinner than a pixel
_OTSU_BINS = 96
_OTSU_PLATEAU = 0.995  # thresholds that score this share of the best are as good, and the middle one is taken
_GRAIN_PERCENTILE = 99  # of the ridges along the border: the ground's own grain or ruling
_LEAST_RIDGE = 0.05  # the contrast of a stalk on a ground without grain

# The overview. Sizes are in its pixels.
_OVERVIEW_SIZE = 280  # on the longer side
_OVERVIEW_BLUR = 0.7
_OVERVIEW_STALK_WIDTH = 5
_OVERVIEW_REACH = 9  # parts that are this close belong together
_OVERVIEW_THRESHOLD = 0.75  # as a share of Otsu's
_LEAST_CONTRAST = 0.14
_LEAST_PROMINENCE = 3.5  # a leaf's contrast over that of the border
_LEAST_LEAF = 0.001  # as a share of the photo
_OTHER_LEAF = 0.15  # a part of this share of the leaf's area is another leaf
_TABLE_SHARE = 0.6  # a part with more of itself along the border is likely the table beyond the sheet
_TABLE_WEIGHT = 0.02  # how much the area of such a part counts
_BOX_MARGIN = 0.07  # as a share of the leaf's longer side

# The part with the leaf. Sizes are in its pixels.
_DETAIL_SIZE = 560  # on the longer side
_DETAIL_BLUR = 0.8
_DETAIL_STALK_WIDTH = 9
_DETAIL_REACH = 7
_DETAIL_THRESHOLD = 0.85
_EDGE_WIDTH = 7  # of the band along the first outline, whose colours may be mixed
_DOUBT_WIDTH = 41  # of the band that the outline may move in
_LEAST_SAMPLES = 50  # pixels of the leaf and of the ground, to learn their colours from
_MOST_SAMPLES = 3000  # about
_PALETTE_SIZE = 5
_PALETTE_ROUNDS = 5
_LEAF_FAVOUR = 1.15  # a pixel is leaf up to this many times as far from the leaf's colours as from the ground's
_LEAST_HOLE = 0.0012  # as a share of the leaf


@dataclass(frozen=True, eq=False)
class Cutout:
    """The part of a photo around its leaf, at a size that is the same for every photo."""

    pixels: Pixels
    mask: Mask  # the leaf with its stalk
    box: tuple[int, int, int, int]  # left, top, right and bottom in the photo
    photo_shape: tuple[int, int]
    ground: Floats  # its mean colour, from 0 to 1
    leaves: int  # how many there seem to be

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
        whole[top:bottom, left:right] = np.asarray(image) > _HALF_COVER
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
    """The largest leaf. Where the ground is transparent, the alpha channel alone decides."""
    overview = shrink(photo, _OVERVIEW_SIZE)
    ground = None if _has_clear_ground(overview) else fit_ground(opponent_colors(overview))
    parts, areas = _find_parts(overview, ground)
    leaf = _likeliest_leaf(parts, areas)

    box = _box_around(parts == leaf, photo.shape)
    left, top, right, bottom = box
    height, width = photo.shape[:2]
    frame = tuple(np.array(box) / (width, height, width, height))
    pixels = shrink(photo[top:bottom, left:right], _DETAIL_SIZE)
    near = _enlarge(parts == leaf, frame, pixels.shape)
    if ground is None:
        mask = _main_part(pixels[..., 3] > _HALF_COVER, near)
        ground_color = np.ones(3)
    else:
        mask = _fine_mask(subtract_ground(opponent_colors(pixels), ground, frame), near)
        ground_color = np.median(overview[parts == 0][:, :3], axis=0) / 255
    return Cutout(pixels, mask, box, (height, width), ground_color, _count_leaves(parts, areas, leaf))


def _has_clear_ground(pixels: Pixels) -> bool:
    if pixels.shape[2] < 4:
        return False
    return bool(np.median(pixels[border_of(pixels.shape[:2]), 3]) < _HALF_COVER + 1)


def _find_parts(overview: Pixels, ground: Floats | None) -> tuple[Ints, Ints]:
    """An image of labels for all that stands out from the ground, and the area of each label."""
    if ground is None:
        rough = overview[..., 3] > _HALF_COVER
        stalks = overview[..., 3] > _FAINT_COVER
    else:
        contrast = contrast_of(subtract_ground(opponent_colors(overview), ground, WHOLE_PHOTO))
        contrast = ndimage.gaussian_filter(contrast, _OVERVIEW_BLUR)
        rough = _rough_mask(contrast)
        stalks = _thin_lines(contrast, _OVERVIEW_STALK_WIDTH)
    # The leaflets of a compound leaf hang together only by stalks that are too thin to stand out.
    parts, count = ndimage.label(ndimage.maximum_filter(rough, _OVERVIEW_REACH) | stalks)
    areas = np.bincount(parts[rough], minlength=count + 1)
    if areas.max() < _LEAST_LEAF * rough.size:
        raise SpecError(_NO_LEAF)
    return parts, areas


def _rough_mask(contrast: Floats) -> Mask:
    rough = contrast > max(_OVERVIEW_THRESHOLD * _otsu_threshold(contrast), _LEAST_CONTRAST)
    grain = np.median(contrast[border_of(rough.shape)])
    if not rough.any() or np.median(contrast[rough]) < _LEAST_PROMINENCE * grain:
        raise SpecError(_NO_LEAF)
    return np.asarray(rough)


def _otsu_threshold(values: Floats) -> float:
    """The value that splits these into the two most distinct groups."""
    counts, edges = np.histogram(values, _OTSU_BINS)
    below = np.cumsum(counts)[:-1]
    sums = np.cumsum(counts * (edges[1:] + edges[:-1]) / 2)
    between = (sums[-1] * below / values.size - sums[:-1]) ** 2 / np.maximum(below * (values.size - below), 1)
    best = np.flatnonzero(between >= _OTSU_PLATEAU * between.max())
    return float(edges[1 + best[len(best) // 2]])


def _thin_lines(contrast: Floats, width: int) -> Mask:
    """Those that are twice as marked as any grain or ruling of the ground."""
    ridges = ndimage.white_tophat(contrast, width)
    grain = np.percentile(ridges[border_of(ridges.shape)], _GRAIN_PERCENTILE)
    return np.asarray(ndimage.maximum_filter(ridges > max(2 * grain, _LEAST_RIDGE), 3))


def _likeliest_leaf(parts: Ints, areas: Ints) -> int:
    """The label of the largest part that does not lie mostly along the border."""
    in_border = np.bincount(parts[border_of(parts.shape)], minlength=len(areas))
    shares = in_border / np.maximum(np.bincount(parts.ravel()), 1)
    return int(np.argmax(areas * np.where(shares > _TABLE_SHARE, _TABLE_WEIGHT, 1)))


def _count_leaves(parts: Ints, areas: Ints, leaf: int) -> int:
    """The chosen leaf, and the other large parts that lie wholly in the photo."""
    is_leaf = areas > _OTHER_LEAF * areas[leaf]
    is_leaf[parts[border_of(parts.shape, depth=1)]] = False
    is_leaf[leaf] = True
    return int(is_leaf.sum())


def _box_around(part: Mask, photo_shape: tuple[int, ...]) -> tuple[int, int, int, int]:
    """In pixels of the photo, from a part of the overview."""
    rows, columns = np.nonzero(part)
    low = np.array([columns.min(), rows.min()])
    high = np.array([columns.max(), rows.max()]) + 1
    margin = _BOX_MARGIN * (high - low).max()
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


def _fine_mask(differences: Floats, near: Mask) -> Mask:
    """Each pixel goes to the leaf or to the ground, by the nearest of some colours sampled from both."""
    differences = ndimage.gaussian_filter(differences, (_DETAIL_BLUR, _DETAIL_BLUR, 0))
    contrast = contrast_of(differences)
    stalks = near & _thin_lines(contrast, _DETAIL_STALK_WIDTH)
    first = _main_part(contrast > _DETAIL_THRESHOLD * _otsu_threshold(contrast), near, stalks)
    sure_leaf = ndimage.minimum_filter(first, _EDGE_WIDTH)
    sure_ground = ~ndimage.maximum_filter(first, _EDGE_WIDTH)
    if sure_leaf.sum() < _LEAST_SAMPLES or sure_ground.sum() < _LEAST_SAMPLES:
        return first

    doubtful = ndimage.maximum_filter(first, _DOUBT_WIDTH) | near
    colors = mixing_colors(differences)
    _, from_leaf = vq(colors[doubtful], _palette(colors[sure_leaf]), check_finite=False)
    _, from_ground = vq(colors[doubtful], _palette(colors[sure_ground & doubtful]), check_finite=False)
    mask = np.zeros_like(first)
    mask[doubtful] = from_leaf < _LEAF_FAVOUR * from_ground
    return _main_part(mask, near, stalks)


def _palette(colors: Floats) -> Floats:
    """A few typical colours, by k-means from slices of lightness."""
    colors = colors[:: max(1, len(colors) // _MOST_SAMPLES)]
    ranks = np.argsort(np.argsort(colors[:, 0]))
    labels = ranks * _PALETTE_SIZE // len(colors)
    for _ in range(_PALETTE_ROUNDS):
        counts = np.bincount(labels)
        sums = np.array([np.bincount(labels, channel) for channel in colors.T])
        centres = (sums / np.maximum(counts, 1)).T[counts > 0]
        labels = vq(colors, centres.astype(colors.dtype), check_finite=False)[0]
    return np.asarray(centres, colors.dtype)


def _main_part(mask: Mask, near: Mask, stalks: Mask | bool = False) -> Mask:
    """The part that is most `near`, and any that all but touch it or share a stalk with it, without small holes."""
    parts = ndimage.label(ndimage.maximum_filter(mask, _DETAIL_REACH) | stalks)[0]
    areas = np.bincount(parts[mask & near], minlength=1)
    if not areas.any():
        raise SpecError(_NO_LEAF)
    mask = mask & (parts == areas.argmax())
    holes = ndimage.label(~mask)[0]
    is_small = np.bincount(holes.ravel()) < _LEAST_HOLE * mask.sum()
    return np.asarray(mask | is_small[holes])
