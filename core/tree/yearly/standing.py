"""The wood that stands at one age, read from a tree's history, with its thickness.

As in the pipe model, every shoot adds to all the wood below it, and what it has added stays when it falls. It adds
in proportion to its lever, as a beam needs, so that a limb tapers also where it bears no branches.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, Mask
from ..growth.lineage import Lineage
from .history import History

BEAM_EXPONENT = 2.68  # the radius to this power is the sum of loads times levers
_BARK_RING = 0.00023  # metres: what wood gains in each year that its branch grows on,
_BARK_YEARS = 12  # for so many years
_BOLE = (0.86, 0.24, 2.5)  # of a palm's stem: its radius high up, so much more at the foot, and the metres to 1/e
_LEAN_YEARS = (0.025, 0.9, 0.37)  # how much those narrow it, and two counts of radians in a year


@dataclass(frozen=True, eq=False)
class Standing:
    age: int
    nodes: Ints  # in the history
    lineage: Lineage
    segments: Floats  # (3, n), as they grew
    radii: Floats
    years: Ints
    is_dead: Mask
    lost: Ints  # in the history: the first node of each branch that has fallen from this wood
    lost_radii: Floats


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
    lost = np.flatnonzero(has_fallen & ~has_fallen.take(whole.parents))
    radii, lost_radii = np.split(radii_at(history, age, np.append(nodes, lost)), [len(nodes)])
    return Standing(age, nodes, lineage, segments, radii, years, history.died.take(nodes) <= age, lost, lost_radii)


def radii_at(history: History, age: int, nodes: Ints) -> Floats:
    """A node that came later has that of a twig."""
    count = history.count_by(age)
    if girth := history.girths[count - 1]:
        return np.asarray(girth * _stem_profile(history, nodes))
    lineage = history.lineage(count)
    moments = history.lengths[:count] * lineage.carried(history.loads[:count])
    borne = np.append(lineage.carried(moments) - moments, 0)
    born = history.born[:count]
    years = np.append(lineage.carried(born, np.maximum) - born, 0).take(nodes, mode="clip")
    girths = (1 + borne.take(nodes, mode="clip")) ** (1 / BEAM_EXPONENT)
    return np.asarray(history.twig_radius * girths + _BARK_RING * years.clip(0, _BARK_YEARS))


def _stem_profile(history: History, nodes: Ints) -> Floats:
    """A stem that never thickens keeps the marks of its good and its lean years."""
    high, bole, reach = _BOLE
    years = sum(np.sin(rate * history.born.take(nodes)) for rate in _LEAN_YEARS[1:])
    return np.asarray(high + bole * np.exp(-history.ways.take(nodes) / reach) + _LEAN_YEARS[0] * years)
