"""Parts a compound leaf into its leaflets: thick parts of its silhouette that hang together only by thin ones."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..arrays import Floats, Ints, lengths, row_dot, unit
from ..geometry.curves import cross, turn_left

_STRIDE = 2  # pixels
# A pixel's depth is its distance to the ground. These are shares of the greatest.
_COMPOUND_NECK = 0.25  # a leaf that does not come apart at this depth is simple
_NECKS = (0.75, 0.62, 0.5, 0.42, 0.35, 0.25, 0.18, 0.1, 0)  # the depths at which leaflets may come apart
_LEAST_LEAFLET = 0.33
_SWELL = 1.3  # a leaflet is this many times as deep as its neck
_FEWEST_LEAFLETS = 3
_HUB_REACH = 0.4  # of the longest leaflet: palmate ones all begin this near to one place
_BASE_PULL = 0.5  # how much the distance to the base counts toward a leaflet's inner end, beside that to the axis


@dataclass(frozen=True, eq=False)
class Leaflets:
    labels: Ints  # an image: each leaflet's number from 1 up, and 0 for the ground
    middles: Floats  # (k, 2)
    bases: Floats
    apexes: Floats
    areas: Floats

    def __len__(self) -> int:
        return len(self.middles)

    def hub(self) -> Floats | None:
        """The place that all the leaflets set out from, if there is one."""
        spans = self.apexes - self.bases
        across = turn_left(unit(spans)) * np.sqrt(self.areas)[:, None]
        hub = np.linalg.lstsq(across, row_dot(across, self.middles), rcond=None)[0]
        gaps = np.minimum(lengths(self.bases - hub), lengths(self.apexes - hub))
        return hub if gaps.max() < _HUB_REACH * lengths(spans).max() else None


def label_leaflets(depths: Floats) -> Ints:
    """From each pixel's depth in the silhouette. A simple leaf is all 0."""
    coarse = depths[::_STRIDE, ::_STRIDE] / depths.max()
    labels = np.zeros(coarse.shape, int)
    if len(_deep_parts(coarse, _COMPOUND_NECK)[1]) >= _FEWEST_LEAFLETS:
        # Flood from the deepest places. A leaflet begins as a lake, and takes the nearest shore as the level falls.
        for neck in _NECKS:
            parts, deep = _deep_parts(coarse, neck)
            for part in np.setdiff1d(deep, parts[labels > 0]):
                labels[parts == part] = labels.max() + 1
            if labels.any():
                nearest = tuple(
                    ndimage.distance_transform_edt(labels == 0, return_distances=False, return_indices=True)
                )
                labels = np.where((parts > 0) & (parts[nearest] == parts), labels[nearest], labels)
    height, width = depths.shape
    return labels.repeat(_STRIDE, axis=0).repeat(_STRIDE, axis=1)[:height, :width]


def measure_leaflets(labels: Ints, base: Floats, apex: Floats) -> Leaflets:
    """`base` and `apex` are those of the whole leaf."""
    rows = []
    for number in np.unique(labels[labels > 0]):
        points = np.argwhere(labels == number)[:, ::-1] + 0.5
        middle = points.mean(axis=0)
        long_way = np.linalg.eigh((points - middle).T @ (points - middle))[1][:, 1]
        along = (points - middle) @ long_way
        ends = points[[along.argmin(), along.argmax()]]
        remoteness = np.abs(cross(unit(apex - base), ends - base)) + _BASE_PULL * lengths(ends - base)
        rows.append([*middle, *ends[np.argsort(remoteness)].ravel(), len(points)])
    table = np.reshape(rows, (-1, 7))
    return Leaflets(labels, table[:, 0:2], table[:, 2:4], table[:, 4:6], table[:, 6])


def _deep_parts(depths: Floats, neck: float) -> tuple[Ints, Ints]:
    """An image of labels for what is deeper than the neck, and the labels that are deep enough for leaflets."""
    parts, count = ndimage.label(depths > neck)
    peaks = np.zeros(count + 1)
    np.maximum.at(peaks, parts[parts > 0], depths[parts > 0])
    return parts, np.flatnonzero(peaks > max(_SWELL * neck, _LEAST_LEAFLET))
