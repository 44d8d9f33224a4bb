"""The growth rule: which way a node goes, given what pulls on it.

Runions 2008, section 3.1.2: equation 3.1 for the pulls, and 3.3 for the bias.
"""

import numpy as np

from ..arrays import Floats, Ints, column_dot

_CANCELLED = 1e-9  # a sum of pulls that is shorter is only rounding, and has no direction


def summed_pulls(offsets: Floats, distances: Floats, nodes: Ints, node_count: int) -> Floats:
    """For each node, the sum of the unit vectors toward its attractors, as (d, node_count).

    `offsets` (d, m) and `distances` (m,) lead from `nodes` (m,) to the attractors. The sum is the
    direction in which the total distance to them falls fastest.
    """
    return np.array([np.bincount(nodes, axis, node_count) for axis in offsets / distances])


def headings(pulls: Floats, bias: Floats | None = None) -> Floats:
    """Unit columns along `pulls`, turned by a (d, 1) bias; zero where the pulls cancel."""
    size = np.sqrt(column_dot(pulls, pulls))
    is_pulled = size > _CANCELLED
    directions: Floats = pulls / np.where(is_pulled, size, np.inf)
    if bias is None:
        return directions
    return headings(directions + bias * is_pulled)
