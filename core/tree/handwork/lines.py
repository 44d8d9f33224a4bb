"""The broad course of a limb or a stroke, without its kinks."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...arrays import Floats, unit

_SMOOTHING = 0.08  # of the line's points


def smoothed(line: Floats) -> Floats:
    """Its ends stay where they are."""
    reach = len(line) - 1
    extended = np.pad(line, ((reach, reach), (0, 0)), "reflect", reflect_type="odd")
    return np.asarray(gaussian_filter1d(extended, _SMOOTHING * len(line), axis=0)[reach : reach + len(line)])


def headings(line: Floats) -> Floats:
    return unit(np.asarray(np.gradient(smoothed(line), axis=0)))
