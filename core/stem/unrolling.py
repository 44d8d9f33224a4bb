"""The stem in the terms of its flat diagram: the angle around it from the front (-y), and heights after growth.

Both are only ways of showing the grown pattern: Runions 2008, section 6.2.2, with the unrolling of equation 6.3.
"""

import numpy as np

from ..arrays import Floats, Ints
from ..geometry.graph import VeinGraph
from .connectivity import HYPOCOTYL
from .stages import Stem

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLORS = np.array([
    (0, 114, 178), (213, 94, 0), (0, 158, 115), (230, 159, 0), (204, 121, 167), (86, 180, 233), (200, 185, 40),
]) / 255  # fmt: skip
_GROWTH_SLICES = 256  # of the stem's height, over which the elongation is summed


def angles_of(points: Floats) -> Floats:
    return np.arctan2(points[:, 0], -points[:, 1])


def grown_heights(stem: Stem, heights: Floats) -> Floats:
    """The map of internode growth. It leaves the base where it is."""
    top = stem.veins.positions[:, 2].max()
    elongation = stem.spec.display.elongation
    shares = np.linspace(0, 1, _GROWTH_SLICES + 1)
    rates = np.interp((shares[1:] + shares[:-1]) / 2, np.linspace(0, 1, len(elongation)), elongation)
    grown = np.append(0, np.cumsum(rates)) * top / _GROWTH_SLICES
    return np.asarray(np.interp(heights, top * shares, grown))


def cut_open(veins: VeinGraph) -> tuple[VeinGraph, Floats, Ints]:
    """The graph with its edges parted where they cross the back, each node's angle, and the node that it was."""
    angles = angles_of(veins.positions)
    crossing = np.abs(np.diff(angles[veins.edges], axis=1)[:, 0]) > np.pi
    tails, heads = veins.edges[crossing].T
    # Each such edge ends on a copy of its head, just past the cut, and the head itself begins a new bundle.
    edges = veins.edges.copy()
    edges[crossing, 1] = len(angles) + np.arange(len(heads))
    nodes = np.append(np.arange(len(angles)), heads)
    angles = np.append(angles, angles[heads] + 2 * np.pi * np.sign(angles[tails]))
    return VeinGraph(veins.positions[nodes], edges, veins.widths, veins.births[nodes]), angles, nodes


def palette(stem: Stem) -> Floats:
    """sRGB colours, which `shades` indexes."""
    return np.vstack([stem.spec.display.color, _COLORS])


def shades(stem: Stem) -> Ints:
    """For each node, its colour in the palette."""
    reading = stem.reading
    first, second = stem.connectivity
    if stem.spec.display.coloring == "plain" or not first:
        return np.zeros(len(reading.owners), int)
    if stem.spec.display.coloring == "family":
        return np.asarray(np.select([reading.offsets == first, reading.offsets == second], [1, 2]))
    in_family = (reading.offsets == first) & (reading.owners != HYPOCOTYL)
    parastichies = reading.owners % (first * stem.spec.whorl)
    return np.where(in_family, 1 + parastichies % len(_COLORS), 0)
