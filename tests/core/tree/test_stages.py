import itertools

import numpy as np
import pytest
from generated import changes
from hypothesis import given, settings
from scipy.spatial import cKDTree
from shapes import ball, box
from small import small_tree

from nervure import core
from nervure.core.cache import StageCache
from nervure.core.geometry.skeleton import Skeleton
from nervure.core.steps import Progress, complete
from nervure.core.tree.spec.preview import preview_spec
from nervure.core.tree.spec.tree import TreeSpec
from nervure.core.tree.stages import grow_tree_steps

OAK = core.preset("tree", "oak")


def test_stages_are_independent_and_repeatable():
    tree = core.grow_tree(small_tree())
    other_leaves = core.grow_tree(small_tree(leaves={"count": 7, "angle": 20}))
    assert np.array_equal(other_leaves.wood.positions, tree.wood.positions)
    assert len(other_leaves.organs) == 7
    assert len(core.grow_tree(small_tree(seed=1)).skeleton) != len(tree.skeleton)
    np.testing.assert_allclose(core.grow_tree(small_tree(height=23)).skeleton.positions, 2.3 * tree.skeleton.positions)


@pytest.mark.sweep
@settings(max_examples=120)
@given(changes(TreeSpec, 10, leave=("height",)))
def test_any_spec_is_refused_or_sound_and_the_cache_changes_nothing(change):
    cache = StageCache()
    complete(grow_tree_steps(small_tree(), cache))
    try:
        spec = small_tree(**change)
        tree = core.grow_tree(spec)
    except core.SpecError:
        return
    for values in (tree.wood.positions, tree.wood.uvs, tree.organs.positions, tree.organs.axes, tree.skeleton.radii):
        assert np.isfinite(values).all()
    assert tree.wood.corners.max() == len(tree.wood.positions) - 1
    cached = complete(grow_tree_steps(spec, cache))
    assert np.array_equal(cached.wood.positions, tree.wood.positions)
    assert np.array_equal(cached.organs.axes, tree.organs.axes)


def test_a_preview_is_light_and_has_the_same_main_limbs():
    full, preview = core.grow_tree(OAK), core.grow_tree(preview_spec(OAK))
    limbs = full.skeleton.positions[full.skeleton.radii > 0.15 * full.skeleton.radii.max()]
    assert cKDTree(preview.skeleton.positions).query(limbs)[0].max() < 0.025 * OAK.height
    assert len(preview.wood.positions) < len(full.wood.positions) / 3


def beside(spec, x):
    matrix = np.eye(4)
    matrix[0, 3] = x
    return spec, matrix


@pytest.mark.sweep
def test_one_cache_serves_all_surroundings_and_heights():
    """The surroundings come in pairs that differ in one thing, and so do their trees."""
    spec = small_tree(wood={"roots": 3})
    wall = box((1, -9, 0), (1.2, 9, 9))
    line = np.array([(0, 0, 0), (1, 0, 3.0), (0, 1, 6)])
    cloud = np.random.default_rng(0).normal((0, 0, 6), 1.5, (200, 3))
    surroundings = [
        {},
        {"obstacles": [wall]},
        {"obstacles": [wall + (0.5, 0, 0)]},
        {"cutouts": [wall + (0.5, 0, 0)]},
        {"supports": [wall]},
        {"crown": [ball((0, 0, 6), 3)]},
        {"guides": [line]},
        {"guides": [line * (-1, 1, 1)]},
        {"cloud": [cloud]},
        {"neighbours": [beside(spec, 3)]},
        {"neighbours": [beside(spec, 4)]},
        {"neighbours": [beside(spec.replace(crown={"width": 3}), 3)]},
    ]
    cache = StageCache()
    shapes = set()
    for given_around, height in itertools.product(surroundings, (10, 8)):
        around = core.Surroundings(**given_around)
        cached = complete(grow_tree_steps(spec.replace(height=height), cache, around))
        fresh = core.grow_tree(spec.replace(height=height), around)
        assert np.array_equal(cached.wood.positions, fresh.wood.positions)
        assert np.array_equal(cached.organs.positions, fresh.organs.positions)
        shapes.add(fresh.wood.positions.tobytes())
    assert len(shapes) == 2 * len(surroundings)


def test_a_change_reruns_only_the_stages_after_it():
    cache = StageCache()
    first = complete(grow_tree_steps(small_tree(), cache))

    def kept(**changes):
        tree = complete(grow_tree_steps(small_tree(**changes), cache))
        same_growth = tree.skeleton.parents is first.skeleton.parents
        return same_growth, tree.wood is first.wood, tree.organs is first.organs

    assert kept(leaves={"count": 7}) == (True, True, False)
    assert kept(wood={"sides": 5}) == (True, False, True)
    assert kept(height=4) == kept(trunk={"diameter": 0.1}) == (True, False, False)
    assert kept(seed=9) == (False, False, False)


def fan_steps(_spec, _site, _cache):
    """A trunk and five straight limbs. Each node knows its limb, and on the trunk that is -1."""
    yield Progress(0)
    rises = np.linspace(0, 0.4, 21)
    bearings = np.arange(5) * 2 * np.pi / 5
    ways = np.column_stack([np.cos(bearings), np.sin(bearings), np.ones(5)])
    limbs = (0, 0, 0.4) + ways[:, None] * rises[1:, None]
    parents = np.arange(121) - 1
    parents[21::20] = 20
    positions = np.vstack([np.outer(rises, (0, 0, 1)), limbs.reshape(-1, 3)])
    return Skeleton(positions, parents, attributes={"limb": np.append(np.full(21, -1), np.arange(5).repeat(20))})


def test_another_way_to_grow_is_shaped_and_pruned_with_its_attributes():
    shaping = {"decimation": 2, "subdivision": 1, "sprigs": 2, "sag": 0.2, "gnarl": 0.2, "hang": 1, "shed": 0.5}
    spec = small_tree(shaping=shaping)
    whole = complete(grow_tree_steps(spec, StageCache(), growth=fan_steps)).skeleton
    cut = whole.positions[whole.attributes["limb"] == 3][4] / spec.height
    tree = complete(grow_tree_steps(spec.replace(cuts=[cut]), StageCache(), growth=fan_steps))

    x, y, _ = tree.skeleton.positions.T
    limbs = tree.skeleton.attributes["limb"]
    is_out = np.hypot(x, y) > 0.5
    assert np.array_equal(np.round(np.arctan2(y, x) * 5 / (2 * np.pi))[is_out] % 5, limbs[is_out])
    assert np.hypot(x, y)[limbs < 0].max() < 0.2
    counts = np.bincount(limbs[limbs >= 0])
    assert counts[3] == 6
    assert np.delete(counts, 3).min() > 30
    assert len(tree.organs) > 100
