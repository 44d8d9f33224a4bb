"""Each stage is given only some of the settings. These tests fail if it needs one more."""

import numpy as np
import pytest
from small import small_leaf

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


# For each setting of a leaf: a preset on which it has an effect, and a change.
CHANGES = {
    "seed": ("oak", 5),
    "outline": ("oak", {"width": 0.9}),
    "lobes": ("oak", {"count": 5}),
    "teeth": ("ovate", {"count": 9}),
    "stalk": ("ovate", {"length": 0.6}),
    "ribs": ("oak", {"primaries": 3}),
    "veins": ("ovate", {"pattern": "open"}),
    "surface": ("oak", {"season": 0.7}),
    "blade": ("oak", {"fold": 40}),
    "growing": ("oak", {"duration": 9}),
    "lsystem": ("lsystem-palmate", {"parts": 3}),
    "transport": ("transport-example-1", {"revenue": 3.8}),
    "development": ("arabidopsis", {"spacing": 0.12, "moments": 12}),
}


@pytest.mark.sweep
@pytest.mark.parametrize("setting", sorted(LeafSpec.settings().keys() - {"length", "resolution", "leaflets"}))
def test_a_leaf_is_as_it_would_be_with_all_its_settings(setting):
    preset, change = CHANGES[setting]
    assert_as_with_all_settings(small_leaf(preset, length=0.1).replace(**{setting: change}))


def test_a_compound_leaf_and_its_maps_follow_its_leaflets():
    for count in (3, 5):
        spec = small_leaf("ash", length=0.1, leaflets={"count": count})
        leaf = complete(grow_leaf_steps(spec, CACHE))
        painted = complete(LeafTexture.of(spec, 256).paint_steps(CACHE))
        assert len(leaf.outline.rings) == count
        np.testing.assert_allclose(painted["color"] / 255, leaf.maps(256)["color"], atol=1 / 255)
