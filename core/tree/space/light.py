"""How much light reaches each point of a crown: the Beer-Lambert law along the axes of a coarse grid."""

import numpy as np
from scipy import ndimage

from ...arrays import Floats

_CELLS = 22  # along each axis
_BLUR = 0.8  # in cells
_CELL_DEPTH = 0.3  # the optical depth of a cell with the mean number of points


def light_at(points: Floats) -> Floats:
    """What gets past the other points, from above and from four sides."""
    shares = (points - points.min(axis=0)) / (np.ptp(points, axis=0) + 1e-9)
    cells = tuple((shares * (_CELLS - 1)).round().astype(int).T)
    counts = np.zeros((_CELLS,) * 3)
    np.add.at(counts, cells, 1)
    density = ndimage.gaussian_filter(counts, _BLUR) * (_CELL_DEPTH / counts[counts > 0].mean())
    east, north, sky = (np.flip(np.cumsum(np.flip(density, axis), axis), axis) for axis in range(3))
    west = density.cumsum(axis=0)
    south = density.cumsum(axis=1)
    depths = np.array([east, north, sky, sky, west, south])  # the sky counts twice
    return np.asarray(np.exp(-depths).sum(axis=0)[cells])
