from pathlib import Path

import numpy as np
import pytest
from small import grow_preset

from nervure import core
from nervure.core.tree.metrics import cylinders_of, size_figures, tree_figures

YEARLY = {
    "red-oak": 161_636,
    "european-beech": 246_739,
    "norway-maple": 177_645,
    "white-ash": 130_247,
    "norway-spruce": 93_705,
    "scots-pine": 73_585,
    "silver-birch": 16_458,
}


@pytest.mark.parametrize("name", ["oak", "beech", "maple", "ash", "sweetgum"])
@pytest.mark.parametrize("seed", [0, 1, 77])
def test_the_upright_broadleaves_branch_like_scanned_trees(name, seed):
    figures = tree_figures(*cylinders_of(grow_preset(name, seed=seed, leaves={"count": 0}).skeleton))
    assert 2.8 <= figures.bifurcation_ratio <= 3.8
    assert 45 <= figures.branch_angle <= 70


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


@pytest.mark.parametrize("name", YEARLY)
def test_yearly_presets_grow_the_same_on_every_machine_and_in_every_release(name):
    """Growth is chaotic, so the count of nodes shows any difference. Once a tree is released, its count must stay."""
    spec = core.preset("tree", name)
    skeleton = grow_preset(name, leaves={"count": 0}).skeleton
    assert len(skeleton) == YEARLY[name]
    assert skeleton.positions[:, 2].max() == pytest.approx(spec.height, rel=0.1)
    assert size_figures(skeleton).width == pytest.approx(spec.crown.width, rel=0.2)
    assert_same_as_released(name, skeleton)


def assert_same_as_released(name, skeleton):
    """Each release stored some rows of each preset's skeleton: node, parent, x, y, z and radius."""
    stored = [np.load(path) for path in (Path(__file__).parents[2] / "stored").glob("format-*/preset-skeletons.npz")]
    for rows in [each[name] for each in stored if name in each]:
        nodes = rows[:, 0].astype(int)
        assert len(skeleton) == nodes[-1] + 1
        now = np.column_stack([skeleton.parents[nodes], skeleton.positions[nodes], skeleton.radii[nodes]])
        np.testing.assert_allclose(now, rows[:, 1:], atol=1e-4)
