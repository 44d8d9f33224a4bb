import numpy as np
import pytest
from small import grow_preset
from stored_skeletons import assert_same_as_released

from nervure import core
from nervure.core.tree.metrics import cylinders_of, tree_figures


@pytest.mark.parametrize("name", ["oak", "beech", "maple", "ash", "sweetgum"])
@pytest.mark.parametrize("seed", [0, 1, 77])
def test_the_upright_broadleaves_branch_like_scanned_trees(name, seed):
    figures = tree_figures(*cylinders_of(grow_preset(name, seed=seed, leaves={"count": 0}).skeleton))
    assert 2.8 <= figures.bifurcation_ratio <= 3.8
    assert 45 <= figures.branch_angle <= 70


@pytest.mark.sweep
@pytest.mark.parametrize("name", [name for name in core.presets("tree") if not core.preset("tree", name).is_yearly])
@pytest.mark.parametrize("seed", [0, 1, 2])
def test_presets_fill_their_crown_and_obey_the_pipe_model(name, seed):
    spec = core.preset("tree", name).replace(seed=seed)
    skeleton = core.grow_tree(spec).skeleton
    assert skeleton.positions[:, 2].max() == pytest.approx(spec.height, rel=0.25)
    assert np.ptp(skeleton.positions[:, 0]) > 0.6 * spec.crown.width
    areas = skeleton.radii**spec.shaping.pipe_exponent
    inner = skeleton.child_counts() > 0
    np.testing.assert_allclose(np.bincount(skeleton.parents + 1, areas, len(areas) + 1)[1:][inner], areas[inner])
    assert 2 * skeleton.radii.max() == pytest.approx(spec.trunk.diameter)
    if seed == core.preset("tree", name).seed:
        assert_same_as_released(name, skeleton)
