"""A rough estimate of what it takes to grow veins, so that too much can be refused before it begins."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, lengths
from ...geometry.polygons import Region
from ...geometry.proximity import quick_tree
from ..spec.veins import Veins

_LEAST_ROOM = 0.5  # in source spacings: veins pack no closer, however small the clearance
_DARTS_TO_FILL = 2  # for each square spacing
_SMALL_START = 0.3  # of the final size: an isogonic blade that starts smaller has veins all over from early on
_WAY_TO_NEAR_VEIN = 3  # in source spacings
_FAR_SOURCE_WAYS = 3  # with no vein near, this many mean ways to a source span the blade
_ISOGONIC_THROWS = 20  # beside those that the pace adds
_LOOKS_PER_DART = 0.25
_FAR_LOOKS = 0.4  # far from a rib, a source waits longer, and its fan has more nodes
_PROBES = 24  # on a side of the grid that finds the mean way to a rib


@dataclass(frozen=True)
class Workload:
    nodes: float
    steps: float
    looks: float  # sources or darts, times the steps that each is looked at


def estimate_workload(veins: Veins, region: Region, has_ribs: bool, first_nodes: Floats) -> Workload:
    sources = region.shape.area * veins.density**2
    nodes = sources * veins.steps / max(veins.clearance, veins.kill_distance, _LEAST_ROOM)

    steps_across = float(lengths(region.bounds[1] - region.bounds[0])) * veins.density * veins.steps
    steps = max(_time_to_full_size(veins, steps_across), _DARTS_TO_FILL / veins.darts)
    if not has_ribs:
        steps = max(steps, steps_across)

    is_isogonic = veins.growth == "isogonic"
    has_near_veins = has_ribs or (is_isogonic and veins.start < _SMALL_START)
    wait = _WAY_TO_NEAR_VEIN * veins.steps if has_near_veins else steps_across / _FAR_SOURCE_WAYS
    if has_ribs and veins.pattern != "open" and veins.search == "fans":
        way = _mean_way(region, first_nodes) * veins.density - _time_to_full_size(veins, steps_across) / veins.steps
        wait += _FAR_LOOKS * veins.steps * max(way, 0) ** 2
    throws = _ISOGONIC_THROWS + veins.steps / veins.pace if is_isogonic else steps
    return Workload(nodes, steps, sources * (wait + veins.darts * throws * _LOOKS_PER_DART))


def _mean_way(region: Region, nodes: Floats) -> float:
    """From a place in the blade to the nearest node."""
    low, high = region.bounds
    probes = np.stack(np.meshgrid(*np.linspace(low, high, _PROBES).T), axis=2).reshape(-1, 2)
    ways = quick_tree(nodes).query(probes[region.contains(probes)])[0]
    return float(ways.sum() / max(len(ways), 1))


def _time_to_full_size(veins: Veins, steps_across: float) -> float:
    """In steps of the veins."""
    if veins.growth == "isogonic":
        return (1 / veins.start - 1) * veins.steps / veins.pace
    if veins.growth == "marginal":
        return (1 - veins.start) * steps_across / veins.pace
    return 0
