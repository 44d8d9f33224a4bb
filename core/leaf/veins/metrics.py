"""Figures of a vein graph that do not depend on its scale, for comparing grown leaves with real ones."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.optimize import minimize_scalar
from scipy.sparse import csgraph

from ...arrays import Floats, Ints
from ...geometry.graph import VeinGraph, adjacency

_EXPONENT_RANGE = (0.5, 12)  # where Murray's exponent is looked for


@dataclass(frozen=True)
class VeinFigures:
    areoles: int
    free_endings: float  # for each areole
    junction_angles: tuple[float, ...]  # medians of the smallest, middle and largest, in degrees
    murray_exponent: float
    density: float  # vein length for each area, times the root of the mean area of an areole


def areole_areas(graph: VeinGraph) -> Floats:
    faces = shapely.polygonize(shapely.linestrings(graph.positions[graph.edges]))
    return np.asarray(shapely.area(shapely.get_parts(faces)))


def vein_figures(graph: VeinGraph, length: float | None = None) -> VeinFigures:
    """`length` is that of all the veins, for a graph whose edges stand for curves."""
    degrees = graph.degrees()
    loops = graph.cycle_count()
    free_endings = np.nan
    density = np.nan
    if loops:
        free_endings = float((degrees == 1).sum() / loops)
        density = float((length or graph.edge_lengths().sum()) / np.sqrt(areole_areas(graph).sum() * loops))
    angles, exponent = _junction_figures(graph, degrees)
    return VeinFigures(loops, free_endings, angles, exponent, density)


def _junction_figures(graph: VeinGraph, degrees: Ints) -> tuple[tuple[float, ...], float]:
    """The median angles and Murray's exponent, where three veins meet."""
    # Half-edge 2e starts at the tail of edge e, and 2e + 1 at its head.
    starts = graph.edges.ravel()
    order = np.argsort(starts, kind="stable")
    arms = order[degrees[starts[order]] == 3].reshape(-1, 3)
    if not len(arms):
        return (np.nan, np.nan, np.nan), np.nan
    chords = graph.positions[_next_junctions(starts, order, degrees)[arms]] - graph.positions[starts[arms]]
    bearings = np.sort(np.degrees(np.arctan2(chords[..., 1], chords[..., 0])), axis=1)
    angles = np.sort(np.diff(bearings, axis=1, append=bearings[:, :1] + 360), axis=1)
    widths = np.sort(graph.widths[arms // 2], axis=1)
    return tuple(np.median(angles, axis=0).tolist()), _murray_exponent(widths)


def _next_junctions(starts: Ints, order: Ints, degrees: Ints) -> Ints:
    """For each half-edge, the junction or free end that its vein leads to."""
    passing = order[degrees[starts[order]] == 2].reshape(-1, 2)
    chains = csgraph.connected_components(adjacency(passing // 2, len(starts) // 2), directed=False)[1]
    chain = np.repeat(chains, 2)
    is_end = degrees[starts] != 2
    # The numbers of a chain's two ends add up, so taking one away leaves the other.
    both_ends = np.bincount(chain[is_end], starts[is_end], chains.max() + 1).astype(int)
    return np.asarray(both_ends[chain] - starts)


def _murray_exponent(widths: Floats) -> float:
    """The n at which, in the median junction, the two thinner veins to the n add up to the thickest."""
    shares = widths[:, :2] / widths[:, 2:]

    def miss(exponent: float) -> float:
        return float(abs(np.median((shares**exponent).sum(axis=1)) - 1))

    return float(minimize_scalar(miss, bounds=_EXPONENT_RANGE).x)
