"""On Windows, numpy 1's integers have 32 bits. The product of two indices must not wrap around there."""

import numpy as np
import pytest

from nervure.core.colonization.neighbourhoods import Relative
from nervure.core.colonization.patches import RelativeByPatches
from nervure.core.geometry.proximity import GrowingIndex


@pytest.mark.parametrize("search", [Relative, RelativeByPatches])
def test_each_of_many_sources_pulls_on_its_nearest_among_many_nodes(search):
    rng = np.random.default_rng(0)
    sources = rng.random((25_000, 2))
    live = np.arange(len(sources))
    nodes = GrowingIndex(rng.random((10, 2)))
    neighbourhood = search(exact=False)
    neighbourhood.pairs(sources, live, nodes)
    nodes.add(rng.random((100_000, 2)))  # times the sources, this is over 2**31
    owners, near = neighbourhood.pairs(sources, live, nodes)
    pulls_on_nearest = near == nodes.nearest(sources)[1][owners]
    np.testing.assert_array_equal(np.sort(owners[pulls_on_nearest]), live)
