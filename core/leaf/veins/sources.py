"""Where and when sources appear: dart throwing in a blade that grows.

The darts, and marginal and isogonic growth, follow Runions (2008), section 4.2.3. The rule for when to stop is our own.
"""

import functools
import math

import numpy as np

from ...arrays import Floats
from ...colonization.network import Network
from ...geometry.curves import cross, interpolate
from ...geometry.polygons import Region
from ...geometry.proximity import quick_tree, space_out
from ..spec.veins import Veins

_SATURATED = 0.04  # the share of darts that still find room in a full blade
_MOST_LIVE = 0.15  # sources for each square spacing that may still be waiting for a vein when the darts stop
_RECENT_DARTS = 0.25  # for each square spacing: how far back the share that found room is followed
_STRIP_THROWS = 4  # a new strip gets darts only once, so it gets those of this many steps


class Darts:
    """Isogonic growth is followed in the frame of the grown leaf, where it is the birth distances that shrink."""

    def __init__(self, veins: Veins, region: Region, base: Floats, rng: np.random.Generator) -> None:
        self._veins = veins
        self._region = region
        self._base = base
        self._rng = rng
        self.step = 1 / veins.density / veins.steps
        self.size = 1.0 if veins.growth == "none" else veins.start  # of the blade, as a share of the final one
        self._owed = 0.0  # darts, in blades full at the spacing of the moment
        self._recent = 1.0  # the share of the recent darts that found room
        self._waited = math.inf  # since the last throw, in steps that lengthen with the spacing
        self._strip_start = 0.0  # the size at the last throw
        self.is_over = False

    @property
    def spacing(self) -> float:
        """The birth distance between sources, now."""
        final = 1 / self._veins.density
        return final / self.size if self._veins.growth == "isogonic" else final

    def advance(self, network: Network) -> None:
        """One step of time."""
        veins = self._veins
        coarseness = self.spacing * veins.density  # the spacing, over the final one
        self._owed += veins.darts / coarseness
        self._waited += 1 / coarseness
        if veins.growth == "marginal" and veins.edge_only:
            self._throw_at_edge(network)
        elif self._waited >= 1:
            self._throw_all_over(network)
        if veins.growth == "isogonic":
            self.size = 1 / max(1, coarseness - veins.pace / veins.steps)
        else:
            self.size = min(1, self.size + veins.pace * self.step)

    def _throw_at_edge(self, network: Network) -> None:
        self._place(network, self._darts_in_new_strip())
        self._strip_start = self.size
        self.is_over = self.size == 1

    def _throw_all_over(self, network: Network) -> None:
        darts = self._darts_in_blade()
        share = self._place(network, darts) / max(len(darts), 1)
        if self.size == 1:
            self._recent += (share - self._recent) * min(1, self._owed / _RECENT_DARTS)
            room = self._region.shape.area / self.spacing**2
            self.is_over = self._recent < _SATURATED and len(network.live) <= _MOST_LIVE * room
        self._owed = 0
        self._waited = 0

    def _darts_in_blade(self) -> Floats:
        low, high = self._region.bounds
        extent = self.size if self._veins.growth == "marginal" else 1
        count = self._rng.poisson(self._owed * np.prod(high - low) * (extent / self.spacing) ** 2)
        darts = self._rng.uniform(low, high, (count, 2))
        return self._base + extent * (darts[self._region.contains(darts)] - self._base)

    def _darts_in_new_strip(self) -> Floats:
        """Evenly spread: by the area that a ray from the base sweeps, and by the square of the scale."""
        rim = self._rim
        swept = np.cumsum(np.abs(cross(rim[:-1], rim[1:]))) / 2
        area = swept[-1] * (self.size**2 - self._strip_start**2)
        count = self._rng.poisson(_STRIP_THROWS * self._veins.darts * area / self.spacing**2)
        scales = np.sqrt(self._rng.uniform(self._strip_start**2, self.size**2, (count, 1)))
        on_rim = interpolate(self._rng.uniform(0, swept[-1], count), np.append(0, swept), rim)
        return np.asarray(self._base + scales * on_rim)

    @functools.cached_property
    def _rim(self) -> Floats:
        return np.asarray(np.array(self._region.shape.geoms[0].exterior.coords) - self._base)

    def _place(self, network: Network, darts: Floats) -> int:
        """Make sources of the darts that have room, and count them."""
        spacing = self.spacing
        darts = darts[self._region.contains(darts)]
        clearance = max(self._veins.clearance * spacing, network.kill_distance)
        # Each search gives an infinite distance where nothing is near.
        to_vein = network.nodes.nearest(darts, clearance)[0]
        free = darts[np.isinf(to_vein)]
        to_source = quick_tree(network.sources[network.live]).query(free, distance_upper_bound=spacing)[0]
        free = free[np.isinf(to_source)]
        free = free[space_out(free, spacing)]
        network.attract(free)
        return len(free)
