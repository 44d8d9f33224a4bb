"""The named Bézier shapes: the four inner control points of one side, along the midrib and across from it.

The names and the soybean's points are from "Leaf Shape Model and Growth Simulation", sections 4.6 and 4.5.
The other points are our own.
"""

from typing import NamedTuple


class Shape(NamedTuple):
    tip: str
    along: tuple[float, ...]
    across: tuple[float, ...]


SHAPES = {
    "lanceolate": Shape("Narrow, and widest near the base", (0.03, 0.3, 0.6, 0.82), (0.15, 0.22, 0.09, 0.03)),
    "oblong": Shape("With parallel sides", (0, 0.2, 0.85, 0.98), (0.27, 0.13, 0.15, 0.24)),
    "elliptical": Shape("Widest in the middle", (0.07, 0.35, 0.68, 0.87), (0.19, 0.33, 0.33, 0.13)),
    "ovate": Shape("An egg, widest below the middle", (-0.01, 0.25, 0.66, 0.8), (0.37, 0.5, 0.25, 0.05)),
    "cordate": Shape("A heart, with the stalk in its notch", (-0.36, -0.02, 0.88, 0.7), (0.32, 1.02, 0.3, 0.06)),
    "obcordate": Shape("A heart, with the stalk at its point", (0.25, 0.4, 1.25, 1.42), (0.06, 0.42, 0.95, 0.24)),
    "soybean": Shape("The published points of a soybean leaflet", (0.12, 0.25, 0.65, 0.7), (0.3, 0.65, 0.25, 0.05)),
}
