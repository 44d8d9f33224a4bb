"""Tells a leaf from the plain ground that it lies on, under uneven light and beside its own shadow."""

from dataclasses import dataclass

import numpy as np
from PIL import Image
from scipy import ndimage
from scipy.cluster.vq import vq

from ..arrays import Floats, Mask, lengths, product
from ..errors import SpecError
from .reading import Pixels, shrink

_OVERVIEW, _DETAIL = 280, 560  # pixels on the longer side: of the whole photo, and of the part with the leaf
_DARK = 14.0  # added before taking logs, so that noise in the blacks stays small
_NO_LEAF = "There is no leaf in the photo: nothing stands out from a plain ground."
# From log RGB to lightness and two hues. A shadow changes the lightness alone, so the hues count for more.
_OPPONENTS = np.array([(1 / 3, 1 / 3, 1 / 3), (2.2, -2.2, 0), (0.9, 0.9, -1.8)], np.float32).T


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
        return np.asarray(np.array([self.box[2] - self.box[0], self.box[3] - self.box[1]]) / self.mask.shape[::-1])

    def to_photo(self, points: Floats) -> Floats:
        return np.asarray(points * self.scale + self.box[:2])

    def in_photo(self, cover: Floats | Mask) -> Mask:
        left, top, right, bottom = self.box
        whole = np.zeros(self.photo_shape, bool)
        image = Image.fromarray((255 * cover).astype(np.uint8)).resize(
            (right - left, bottom - top), Image.Resampling.BILINEAR
        )
        whole[top:bottom, left:right] = np.asarray(image) > 127
        return whole

    def rim(self) -> Mask:
        """The pixels that lie on the edge of the photo."""
        rim, (left, top, right, bottom) = np.zeros_like(self.mask), self.box
        rim[:, 0], rim[:, -1] = left == 0, right == self.photo_shape[1]
        rim[0], rim[-1] = top == 0, bottom == self.photo_shape[0]
        return rim


def cut_out(photo: Pixels) -> Cutout:
    overview = shrink(photo, _OVERVIEW)
    is_clear = photo.shape[2] == 4 and np.median(overview[_border(overview.shape[:2]), 3]) < 128
    if is_clear:
        rough, stalks, ground = overview[..., 3] > 127, overview[..., 3] > 30, None
    else:
        features = _features(overview)
        ground = _ground(features)
        strength = _strength(features - _lit(ground, features.shape[:2], (0, 0, 1, 1)).reshape(features.shape))
        strength = ndimage.gaussian_filter(strength, 0.7)
        rough, stalks = _standing_out(strength), _thin_lines(strength, 5)
    # The leaflets of a compound leaf hang together only by stalks that are too thin to stand out.
    parts, count = ndimage.label(ndimage.maximum_filter(rough, 9) | stalks)
    areas = np.bincount(parts[rough], minlength=count + 1)
    if areas.max() < 0.001 * rough.size:
        raise SpecError(_NO_LEAF)
    chosen = _most_central(parts, areas)
    box = _box_around(parts == chosen, photo.shape)
    pixels = shrink(photo[box[1] : box[3], box[0] : box[2]], _DETAIL)
    share = np.array(box) / np.tile(photo.shape[1::-1], 2)
    near = (
        np.asarray(
            Image.fromarray(np.uint8(parts == chosen)).resize(
                pixels.shape[1::-1], 0, tuple(share * np.tile(rough.shape[::-1], 2))
            )
        )
        > 0
    )
    if ground is None:
        mask = _largest(pixels[..., 3] > 127, near)
    else:
        mask = _refined(_features(pixels) - _lit(ground, near.shape, tuple(share)).reshape(*near.shape, 3), near)
    others = (areas > 0.15 * areas[chosen]) & ~np.isin(np.arange(count + 1), parts[_border(rough.shape, 1)])
    others[chosen] = True
    color = np.ones(3) if is_clear else np.median(overview[parts == 0][:, :3], axis=0) / 255
    return Cutout(pixels, mask, box, (photo.shape[0], photo.shape[1]), color, int(others.sum()))


def _features(pixels: Pixels) -> Floats:
    logs = np.log(np.arange(256, dtype=np.float32) + np.float32(_DARK))[pixels[..., :3]]
    return product(logs.reshape(-1, 3), _OPPONENTS).reshape(logs.shape)


def _border(shape: tuple[int, ...], depth: int | None = None) -> Mask:
    depth = depth or max(2, min(shape) // 14)
    border = np.ones(shape, bool)
    border[depth:-depth, depth:-depth] = False
    return border


def _terms(shape: tuple[int, ...], share: tuple[float, ...]) -> Floats:
    """A cubic's terms at each pixel of this part of the photo."""
    x, y = (np.linspace(2 * share[at] - 1, 2 * share[at + 2] - 1, shape[1 - at], dtype=np.float32) for at in (0, 1))
    powers = [(a, b) for a in range(3) for b in range(3) if a + b <= 3]
    return np.stack([np.outer(y**b, x**a).ravel() for a, b in powers]).T


def _lit(ground: Floats, shape: tuple[int, ...], share: tuple[float, ...]) -> Floats:
    return product(_terms(shape, share), ground)


def _ground(features: Floats) -> Floats:
    """A smooth colour that fits the border first, and then all that is close to it."""
    shape = features.shape[:2]
    terms = _terms(shape, (0, 0, 1, 1))[::5]
    colors = features.reshape(-1, 3)[::5]
    border = _border(shape).ravel()[::5]
    misses = lengths(colors - np.median(colors[border], axis=0))
    stiffness = np.diag([0] + [0.3] * (terms.shape[1] - 1))
    for turn in range(7):
        limit = min(max(3 * np.median(misses[border]), 0.08), 0.6 if turn < 3 else 0.3)
        plain = (misses <= max(limit, np.median(misses[border]))) & (border | (turn >= 3))
        weights = np.linalg.solve(terms[plain].T @ terms[plain] + stiffness, terms[plain].T @ colors[plain])
        misses = lengths(colors - terms @ weights)
    return np.asarray(weights, np.float32)


def _strength(differences: Floats) -> Floats:
    """How unlike the ground each pixel is. The first bit of darkness may be a shadow."""
    light = differences[..., 0]
    light = np.maximum(light, np.maximum(-light - 0.25, -0.4 * light))
    return np.asarray(np.sqrt(light * light + np.square(differences[..., 1]) + np.square(differences[..., 2])))


def _threshold(values: Floats) -> float:
    """Otsu's: the value that splits these into the two most distinct groups."""
    counts, edges = np.histogram(values, 96)
    below = np.cumsum(counts)[:-1]
    sums = np.cumsum(counts * (edges[1:] + edges[:-1]) / 2)
    between = (sums[-1] * below / values.size - sums[:-1]) ** 2 / np.maximum(below * (values.size - below), 1)
    best = np.flatnonzero(between >= 0.995 * between.max())
    return float(edges[1 + best[len(best) // 2]])


def _thin_lines(strength: Floats, width: int) -> Mask:
    """Those that are more marked than any grain or ruling of the ground, as seen along the border."""
    ridges = ndimage.white_tophat(strength, width)
    least = max(2 * np.percentile(ridges[_border(ridges.shape)], 99), 0.05)
    return np.asarray(ndimage.maximum_filter(ridges > least, 3))


def _standing_out(strength: Floats) -> Mask:
    rough = strength > max(0.75 * _threshold(strength), 0.14)
    if not rough.any() or np.median(strength[rough]) < 3.5 * np.median(strength[_border(rough.shape)]):
        raise SpecError(_NO_LEAF)
    return np.asarray(rough)


def _most_central(parts: np.ndarray, areas: np.ndarray) -> int:
    """The largest part. One that lies mostly along the border is more likely the table beyond the sheet."""
    along_border = np.bincount(parts[_border(parts.shape)], minlength=len(areas)) / np.maximum(
        np.bincount(parts.ravel()), 1
    )
    return int(np.argmax(areas * np.where(along_border > 0.6, 0.02, 1)))


def _box_around(part: Mask, photo_shape: tuple[int, ...]) -> tuple[int, int, int, int]:
    rows, columns = np.nonzero(part)
    low = np.array([columns.min(), rows.min()])
    high = np.array([columns.max(), rows.max()]) + 1
    margin, size = 0.07 * (high - low).max(), np.array(photo_shape[1::-1])
    (left, top), (right, bottom) = (
        np.clip(corner * size / part.shape[::-1], 0, size).astype(int).tolist()
        for corner in (low - margin, high + margin + 1)
    )
    return left, top, right, bottom


def _refined(differences: Floats, near: Mask) -> Mask:
    """Each pixel goes to the leaf or to the ground, by the nearest of some colours sampled from both."""
    differences = ndimage.gaussian_filter(differences, (0.8, 0.8, 0))
    strength = _strength(differences)
    stalks = near & _thin_lines(strength, 9)
    mask = _largest(strength > 0.85 * _threshold(strength), near, stalks)
    inner, outer = ndimage.minimum_filter(mask, 7), ~ndimage.maximum_filter(mask, 7)
    if inner.sum() < 50 or outer.sum() < 50:
        return mask
    unsure = ndimage.maximum_filter(mask, 41) | near
    # Mixed pixels split evenly in linear light, not in its log.
    colors = np.exp(0.6 * product(differences.reshape(-1, 3), np.linalg.inv(_OPPONENTS))) @ _OPPONENTS
    colors = colors.reshape(differences.shape)
    leaf, ground = (
        vq(colors[unsure], _palette(colors[sure]), check_finite=False)[1] for sure in (inner, outer & unsure)
    )
    refined = np.zeros_like(mask)
    refined[unsure] = leaf < 1.15 * ground
    return _largest(refined, near, stalks)


def _palette(colors: Floats) -> Floats:
    """Five typical colours, by k-means from slices of lightness."""
    colors = colors[:: max(1, len(colors) // 3000)]
    labels = np.argsort(np.argsort(colors[:, 0])) * 5 // len(colors)
    for _ in range(5):
        counts = np.bincount(labels)
        centres = (np.array([np.bincount(labels, channel) for channel in colors.T]) / np.maximum(counts, 1)).T[
            counts > 0
        ]
        labels = vq(colors, centres.astype(colors.dtype), check_finite=False)[0]
    return np.asarray(centres, colors.dtype)


def _largest(mask: Mask, near: Mask, stalks: Mask | bool = False) -> Mask:
    """The part that is most `near`, and any that all but touch it or share a stalk with it, without small holes."""
    parts = ndimage.label(ndimage.maximum_filter(mask, 7) | stalks)[0]
    if not (areas := np.bincount(parts[mask & near], minlength=1)).any():
        raise SpecError(_NO_LEAF)
    mask = mask & (parts == areas.argmax())
    holes = ndimage.label(~mask)[0]
    return np.asarray(mask | (np.bincount(holes.ravel()) < 0.0012 * mask.sum())[holes])
