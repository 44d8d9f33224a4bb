"""What a cut in an earlier year took off, and where dormant buds woke below it."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Ints, lengths
from ..shaping.pruning import CUT_REACH
from .history import History
from .posture import posed
from .season import Season
from .standing import standing_at

_WAKING_REACH = 0.5  # metres below a cut,
_WAKING_RADII = 4  # and so many of the wood's radii more
_BUDS_PER_RADIUS = 40  # on each node there, for each metre of the wood's radius
_MOST_BUDS = 3  # on each node


def find_cuts(history: History, places: Sequence[Sequence[float]], season: Season, sag: float) -> tuple[Ints, Ints]:
    """The nodes that go, and those on which a bud wakes. `places` are in tree heights, on the tree of this year."""
    standing = standing_at(history, season.year)
    lineage = standing.lineage
    positions = posed(standing, sag).T / season.height
    is_cut = np.zeros(len(positions), bool)
    for place in places:
        gaps = lengths(positions[1:] - place)
        if gaps.min() < CUT_REACH:
            is_cut[1 + gaps.argmin()] = True
    is_removed = lineage.inherited(is_cut, np.logical_or).take(lineage.parents)

    radii = standing.radii
    along = lineage.inherited(lengths(standing.segments.T))
    stumps = is_cut & ~is_removed
    below = lineage.carried(stumps)
    to_cut = lineage.carried(stumps * along) / np.maximum(below, 1) - along
    wakes = (below > 0) & (to_cut < _WAKING_REACH + _WAKING_RADII * radii)
    wakes[0] = False
    counts = np.minimum(np.ceil(_BUDS_PER_RADIUS * radii[wakes]), _MOST_BUDS).astype(int)
    return standing.nodes[is_removed], np.repeat(standing.nodes[wakes], counts)
