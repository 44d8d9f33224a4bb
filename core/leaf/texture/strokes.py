"""Veins as an image."""

import numpy as np

from ...arrays import Floats
from ...geometry.graph import VeinGraph
from ...imaging.raster import Window, stroke_lines

_NARROWEST_END = 0.75  # of an edge's width


def stroke_veins(veins: VeinGraph, window: Window, shape: tuple[int, int]) -> tuple[Floats, Floats]:
    """The share of each pixel that veins cover, and their height. Each edge narrows toward the widest that follows."""
    tails, heads = veins.edges.T
    onward = np.zeros(len(veins.positions))
    np.maximum.at(onward, tails, veins.widths)
    ends = np.clip(onward[heads], _NARROWEST_END * veins.widths, veins.widths)
    points = window.pixels(veins.positions, shape)
    radii = np.column_stack([veins.widths, ends]) * (shape[1] / window.width / 2)
    return stroke_lines(points[tails], points[heads], radii, shape)
