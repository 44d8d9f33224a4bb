"""The named crown shapes: evenly spaced radii from bottom to top, as shares of the widest."""

import numpy as np

_HEIGHTS = np.linspace(0, 1, 17)


def _bulge(widest_at: float, below: float, above: float) -> tuple[float, ...]:
    """Two quarters of superellipses: a power of 1 is a straight cone, 2 is round, more is boxy."""
    lower = widest_at > _HEIGHTS
    power = np.where(lower, below, above)
    distance = np.abs(_HEIGHTS - widest_at) / np.where(lower, widest_at, 1 - widest_at)
    return tuple(np.round((1 - distance**power) ** (1 / power), 3).tolist())


SHAPES: dict[str, tuple[str, tuple[float, ...]]] = {
    "round": ("A ball", _bulge(0.5, 2, 2)),
    "oval": ("An egg, widest below the middle", _bulge(0.375, 2, 1.7)),
    "dome": ("Broad and low, with a round top", _bulge(0.25, 2.4, 2.1)),
    "cone": ("Widest at the bottom, with a pointed top", _bulge(0.0625, 2, 1)),
    "flame": ("A full base that draws out to a point", _bulge(0.25, 2, 1.35)),
    "column": ("Straight sides, with round ends", _bulge(0.5, 4, 3)),
    "vase": ("A fan that widens toward the top", _bulge(0.75, 1.1, 2)),
    "umbrella": ("Flat and wide at the top", _bulge(0.8125, 0.8, 2.5)),
    "cylinder": ("Straight sides, with flat ends", (1.0, 1.0, 1.0, 1.0, 1.0)),
}
