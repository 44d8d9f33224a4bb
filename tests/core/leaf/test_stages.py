"""Each stage is given only some of the settings. These tests fail if it needs one more."""

import numpy as np
import pytest
from generated import changes
from hypothesis import assume, given, settings
from small import small_leaf

from nervure import core
from nervure.core.cache import StageCache
from nervure.core.leaf.development.aging import aging_maps
from nervure.core.leaf.finish import LeafTexture
from nervure.core.leaf.outline.outline import outline_steps
from nervure.core.leaf.spec.leaf import LeafSpec
from nervure.core.leaf.stages import Leaf, grow_leaf_steps
from nervure.core.leaf.texture.maps import paint_maps_steps
from nervure.core.leaf.veins.venation import grow_veins_steps
from nervure.core.steps import complete

CACHE = StageCache()  # for all the specs, so that one with too short a key would get another's result


def assert_as_with_all_settings(spec):
    leaf = complete(grow_leaf_steps(spec, CACHE))
    outline = complete(outline_steps(spec))
    veins = complete(grow_veins_steps(spec, outline))
    plain = Leaf(spec, outline.scaled(spec.length), veins.scaled(spec.length))
    assert np.array_equal(leaf.outline.points(), plain.outline.points())
    assert np.array_equal(leaf.veins.positions, plain.veins.positions)
    assert np.array_equal(leaf.veins.widths, plain.veins.widths)

    maps = complete(paint_maps_steps(spec, plain.outline, plain.veins, plain.window, 256, np.uint8))
    painted = complete(LeafTexture.of(spec, 256).paint_steps(CACHE))
    for name, image in (maps | aging_maps(plain, maps)).items():
        assert np.array_equal(painted[name], image), name


@settings(max_examples=15)
@given(changes(LeafSpec, 0.1, leave=("resolution", "length", "leaflets")))
def test_any_leaf_is_as_it_would_be_with_all_its_settings(change):
    try:
        spec = small_leaf("oak", length=0.1).replace(**change)
        spec = spec.replace(veins={"density": min(spec.veins.density, 18)})
        complete(grow_leaf_steps(spec, CACHE))
    except core.SpecError:
        assume(False)
    assert_as_with_all_settings(spec)


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("arabidopsis", {"development": {"spacing": 0.12, "moments": 12}}),
        ("transport-example-1", {"transport": {"revenue": 3.8}}),
        ("lsystem-palmate", {}),
    ],
)
def test_so_is_a_leaf_of_each_other_model(name, change):
    assert_as_with_all_settings(small_leaf(name, length=0.1).replace(**change))
