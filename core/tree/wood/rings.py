"""Wood as rings of vertices, before it has faces."""

import functools
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...geometry.welding import Rims
from .surface import Places

PEELED = 0.6  # the share of its bark that dead wood has lost


@dataclass(frozen=True, eq=False)
class Rings:
    """Tubes, ring by ring. Each begins with a rim on its hosts, or else with a point, and ends in a point."""

    counts: Ints  # of rings, in each tube
    ranks: Ints  # of each tube: it stands on those of a lower one
    bodies: Ints  # of each tube: the first of all that are welded together with it, which is itself if its rim is open
    sides: Ints  # of each ring
    # All others are for each vertex.
    places: Places  # on the limb whose bark it has
    hosts: Places  # in a collar, that of its line on the rim; elsewhere the same
    positions: Floats
    uvs: Floats
    repeats: Floats  # by which its U grows in a turn around its ring
    nodes: Ints
    radii: Floats  # of the wood whose age its bark has
    rough: Floats  # from 0 to 1: on the ridge of a fork, or around a scar
    damp: Floats  # from 0 to 1: where rain runs down from one of those
    bare: Floats  # the share of its bark that is gone
    bearer_bark: Floats  # (n, 3)

    @functools.cached_property
    def tubes(self) -> Ints:
        """The one that each vertex is on."""
        return np.repeat(np.arange(len(self.counts)), self.counts).repeat(self.sides)

    @property
    def rim_sizes(self) -> Ints:
        """For each tube; 0 for a trunk."""
        sizes = self.sides[np.cumsum(self.counts) - self.counts]
        return np.where(sizes > 1, sizes, 0)

    @property
    def is_welded(self) -> Mask:
        return np.asarray(self.bodies != np.arange(len(self.bodies)))

    def rims(self, of_tubes: Mask) -> Rims:
        return Rims(np.searchsorted(self.tubes, np.flatnonzero(of_tubes)), self.rim_sizes[of_tubes])

    def joined(self, other: "Rings") -> "Rings":
        def both(first: Any, second: Any) -> Any:
            return Places(*map(both, first, second)) if isinstance(first, Places) else np.concatenate([first, second])

        return Rings(*(both(getattr(self, field.name), getattr(other, field.name)) for field in fields(self)))
