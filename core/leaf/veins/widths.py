"""Vein widths by Murray's law: a width to the power n is the sum of those that it branches into.

See Runions (2008), section 4.2.5 and equation 3.5. Where veins meet, they share the load equally (section 4.3).
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ...arrays import Floats, Ints, lengths
from ...geometry.graph import adjacency
from ..spec.veins import Veins

_RIB_SPACING = 0.03  # in leaf lengths: stands for the spacing of the sources in a leaf that has only ribs


def vein_widths(points: Floats, edges: Ints, areas: Floats, veins: Veins) -> Floats:
    """`areas` is what each node drains. A free end that has none drains the room of a source."""
    spacing = 1 / veins.density if veins.is_colonized else _RIB_SPACING
    tails, heads = edges.T
    is_end = np.bincount(tails, minlength=len(points)) == 0
    drained = np.where(is_end & (areas == 0), spacing**2, areas)
    incoming_lengths = np.bincount(heads, lengths(points[heads] - points[tails]), len(points))
    by_unseen_veinlets = veins.veinlets * spacing * incoming_lengths
    carried = _flows(edges, drained + by_unseen_veinlets)
    return np.asarray(veins.thickness * (carried / carried.max()) ** (1 / veins.exponent))


def _flows(edges: Ints, demands: Floats) -> Floats:
    """What each edge carries to serve the nodes beyond it. A node draws on all its parents equally."""
    count = len(demands)
    heads = edges[:, 1]
    shares = 1 / np.bincount(heads, minlength=count)[heads]
    system = (sparse.identity(count) - adjacency(edges, count, shares)).tocsc()
    # Nodes come mostly after their parents, so the system is all but triangular as it stands.
    return np.asarray(shares * spsolve(system, demands, permc_spec="NATURAL")[heads])
