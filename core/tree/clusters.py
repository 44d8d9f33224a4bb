"""Points in groups. Their labels count from 0, and none is missing."""

import numpy as np

from ..arrays import Floats, Ints


def group_means(values: Floats, labels: Ints) -> Floats:
    sums = np.column_stack([np.bincount(labels, axis) for axis in values.T])
    return np.asarray(sums / np.bincount(labels)[:, None])


def principal_axes(points: Floats, labels: Ints) -> Floats:
    """(groups, d, d): unit rows, from the way in which each group spreads least to that in which it spreads most."""
    offsets = points - group_means(points, labels)[labels]
    size = points.shape[1]
    products = group_means((offsets[:, :, None] * offsets[:, None]).reshape(-1, size * size), labels)
    return np.asarray(np.linalg.eigh(products.reshape(-1, size, size))[1].transpose(0, 2, 1))


def halve_groups(points: Floats, labels: Ints, most: int | None = None, least_spread: float = 1e-6) -> Ints:
    """Across the axis on which each is widest, if its standard deviation there is so much. The largest go first."""
    means = group_means(points, labels)
    variances = group_means((points - means[labels]) ** 2, labels)
    widths = variances.max(axis=1)
    halved = np.argsort(-widths * np.bincount(labels) ** 0.5, kind="stable")
    halved = halved[widths[halved] > least_spread**2][:most]
    new_labels = np.full(len(means), -1)
    new_labels[halved] = len(means) + np.arange(len(halved))
    axes = variances.argmax(axis=1)[labels]
    is_beyond = points[np.arange(len(points)), axes] > means[labels, axes]
    return np.where(is_beyond & (new_labels[labels] >= 0), new_labels[labels], labels)
