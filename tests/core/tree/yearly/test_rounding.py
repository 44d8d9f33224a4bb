"""Processors round the last digit of a power or a product differently. A stored tree must regrow the same on all."""

import numpy as np
import pytest
from shapes import ball, box
from yearly import OAK, placed, skeleton

from nervure import core
from nervure.core.tree.space import sky
from nervure.core.tree.yearly import grove, shoots, vigour

PLACES = {
    "open": ({}, {}),
    "forest": ({"forest": 0.7}, {}),
    "pruned": ({"cuts": [(0, 0, 0.3, 10)]}, {}),
    "wall": ({}, {"obstacles": [box((2, -30, 0), (2.5, 30, 20))]}),
    "shears": ({}, {"crown": [ball((0, 0, 5), 3)]}),
    "grove": ({}, {"neighbours": [(core.preset("tree", "norway-spruce").replace(age=20), placed(4))]}),
}


@pytest.mark.parametrize("place", PLACES)
def test_no_choice_in_a_trees_life_hangs_on_the_last_digits(place, monkeypatch):
    changes, around = PLACES[place]
    exact = skeleton(OAK.replace(**changes), **around)
    for module, name in ((sky, "_YEARLY_TURN"), (shoots, "_MEMORY"), (vigour, "_LIGHT_EXPONENT")):
        monkeypatch.setattr(module, name, getattr(module, name) * (1 + 1e-14))
    grove.grove_of.cache_clear()
    nudged = skeleton(OAK.replace(**changes), **around)
    assert nudged is not exact
    np.testing.assert_array_equal(nudged.parents, exact.parents)
    np.testing.assert_allclose(nudged.positions, exact.positions, atol=1e-4)
