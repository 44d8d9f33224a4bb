"""The wood that stands at one age, read from a tree's history, with its thickness.

The radius to a power is the sum of the pipes of all shoots that the wood has ever borne, so it never shrinks.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, Mask
from .history import History
from .lineage import Lineage

PIPE_EXPONENT = 2.25


@dataclass(frozen=True, eq=False)
class Standing:
    age: int
    nodes: Ints  # in the history
    lineage: Lineage
    segments: Floats  # (3, n), as they grew
    girths: Floats  # in radii of a twig
    years: Ints
    is_dead: Mask


def standing_at(history: History, age: int) -> Standing:
    count = history.count_by(age)
    whole = history.lineage(count)
    has_fallen = whole.inherited(history.fell[:count] <= age, np.logical_or)
    nodes = np.flatnonzero(~has_fallen)
    lineage = history.lineage_among(nodes)
    positions = history.positions.take(nodes, axis=1).astype(float)
    years = history.born.take(nodes)
    grown = np.minimum((age + 1 - years) / history.spans.take(nodes), 1)
    segments = (positions - positions.take(lineage.parents, axis=1)) * grown
    return Standing(
        age, nodes, lineage, segments, girths_at(history, age, nodes), years, history.died.take(nodes) <= age
    )


def girths_at(history: History, age: int, nodes: Ints) -> Floats:
    """In radii of a twig. A node that came later has 1."""
    count = history.count_by(age)
    own = history.pipes[:count]
    borne = np.append(history.lineage(count).carried(own) - own, 0)
    return np.asarray((1 + borne.take(nodes, mode="clip")) ** (1 / PIPE_EXPONENT))
