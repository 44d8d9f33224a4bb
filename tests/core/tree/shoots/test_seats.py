"""Shoots take the place of the last twigs, and go on from the wood that is left."""

import numpy as np
import pytest
from scipy.spatial import cKDTree
from small import small_tree, small_yearly

from nervure import core
from nervure.core.arrays import lengths, row_dot, unit
from nervure.core.tree.shoots.seats import place_shoots, reaches_of
from nervure.core.tree.shoots.twigs import TwigPlan
from nervure.core.tree.space.site import Site

SPECS = {
    "oak": small_yearly(age=16),
    "pine": small_yearly("scots-pine", age=20),
    "filled": small_tree(leaves={"form": "shoots"}, trunk={"diameter": 0.05}),
}


@pytest.fixture(params=SPECS, scope="module")
def tree(request):
    return core.grow_tree(SPECS[request.param])


def tips_of(shoots, spec):
    return shoots.positions + reaches_of(shoots, TwigPlan.of(spec))[:, None] * shoots.axes[:, 1]


def test_the_skeleton_is_the_same_as_with_cards_and_the_wood_is_lighter(tree):
    with_cards = core.grow_tree(tree.spec.replace(leaves={"form": "cards"}))
    assert np.array_equal(tree.skeleton.positions, with_cards.skeleton.positions)
    assert len(tree.wood.positions) < (0.85 if tree.spec.is_yearly else 1) * len(with_cards.wood.positions)


def test_each_shoot_begins_on_the_wood_and_ends_near_the_twig_that_it_stands_for(tree):
    shoots, skeleton = tree.seats.shoots, tree.skeleton
    assert len(shoots) > 30
    bearers = skeleton.parents[shoots.nodes]
    assert tree.seats.is_wood[bearers].all()
    assert np.array_equal(shoots.positions, skeleton.positions[bearers])
    twigs = skeleton.positions[tree.seats.lasts[shoots.nodes]]
    assert np.median(lengths(tips_of(shoots, tree.spec) - twigs) / lengths(twigs - shoots.positions)) < 0.25
    assert np.median(row_dot(shoots.axes[:, 1], unit(skeleton.segments()[shoots.nodes]))) > 0.95
    np.testing.assert_allclose(np.linalg.det(shoots.axes), 1, atol=1e-6)


def test_a_branch_ends_as_thick_as_the_shoot_that_goes_on_from_it(tree):
    shoots, plan = tree.seats.shoots, TwigPlan.of(tree.spec)
    leaders = shoots.keeping(np.isin(shoots.nodes, tree.paths.nodes[tree.paths.lasts]))
    assert len(leaders) > 5
    wanted = leaders.sizes * plan.radius_at(reaches_of(leaders, plan) / leaders.sizes)
    gaps = cKDTree(tree.wood.positions).query(leaders.positions)[0]
    # The corners of a tube with few sides stand further out than a round one.
    assert np.percentile(gaps / wanted, [10, 90]) == pytest.approx([1.1, 1.1], abs=0.2)


def test_a_cut_changes_no_shoot_that_is_far_from_it():
    spec = SPECS["filled"]
    whole = core.grow_tree(spec)
    limb = np.argsort(whole.skeleton.radii)[-len(whole.skeleton) // 4]
    cut = core.grow_tree(spec.replace(cuts=[whole.skeleton.positions[limb] / spec.height]))
    assert len(cut.organs) < len(whole.organs)
    gaps, same = cKDTree(tips_of(whole.organs, spec)).query(tips_of(cut.organs, spec))
    assert (gaps < 1e-9).mean() > 0.95
    assert np.array_equal(cut.organs.models[gaps < 1e-9], whole.organs.models[same[gaps < 1e-9]])


@pytest.mark.parametrize("name", ["red-oak", "norway-spruce"])
@pytest.mark.parametrize("age", [1, 2, 4])
def test_a_seedling_has_foliage_up_to_its_top(name, age):
    tree = core.grow_tree(small_yearly(name, age=age))
    assert tips_of(tree.organs, tree.spec)[:, 2].max() > 0.85 * tree.skeleton.positions[:, 2].max()


def test_shoots_in_the_light_are_paler_and_neighbours_are_alike():
    shoots = core.grow_tree(small_yearly(age=30)).organs
    depths = lengths(shoots.positions - shoots.positions.mean(axis=0))
    assert np.corrcoef(depths, shoots.tints)[0, 1] > 0.3
    beside = cKDTree(shoots.positions).query(shoots.positions, [4])[1][:, 0]
    assert np.corrcoef(shoots.tints, shoots.tints[beside])[0, 1] > 0.6


def test_fruit_hangs_from_the_twigs_of_its_shoot_or_stands_on_them():
    for upright in (False, True):
        spec = SPECS["filled"].replace(fruit={"count": 200, "upright": upright})
        tree = core.grow_tree(spec)
        assert len(tree.fruit) == 200
        assert tree.fruit.axes[:, 1, 2].mean() * (1 if upright else -1) > 0.8
        seats = tree.skeleton.positions[tree.skeleton.parents[tree.fruit.nodes]]
        assert lengths(tree.fruit.positions - seats).max() < 1.3 * TwigPlan.of(spec).length


def test_a_pine_keeps_its_leader_above_a_tall_bare_trunk():
    """A leader that was weaker than its whorl once passed for a low side branch, and was shed."""
    spec = core.preset("tree", "scots-pine").replace(age=45, forest=0, habit={"forking": 0})
    for seed in range(6):
        top = core.grow_tree(spec.replace(seed=seed)).skeleton.positions[:, 2].max()
        assert top == pytest.approx(spec.height, rel=0.12)


def test_hanging_shoots_point_down_and_are_longer_on_the_same_wood():
    spec = small_yearly("silver-birch", age=18, habit={"billows": 0})
    stiff, hanging = (core.grow_tree(spec.replace(shoots={"hang": hang})) for hang in (0, 1))
    assert np.array_equal(stiff.seats.shoots.positions, hanging.seats.shoots.positions)
    assert np.median(hanging.seats.shoots.axes[:, 1, 2]) < -0.85 < -0.5 < np.median(stiff.seats.shoots.axes[:, 1, 2])
    short, long = (reaches_of(tree.seats.shoots, TwigPlan.of(spec)).mean() for tree in (stiff, hanging))
    assert long > 1.2 * short
    assert tips_of(hanging.seats.shoots, spec)[:, 2].min() > 0


def test_a_pine_has_no_tufts_on_its_limbs():
    tree = core.grow_tree(small_yearly("scots-pine", age=45))
    plan, site = TwigPlan.of(tree.spec), Site(0, tree.spec.crown, core.Surroundings(), 1)

    def tufts(leaf_years):
        shoots = place_shoots(tree.skeleton, tree.seats, plan, leaf_years, 0, site, 1)
        is_on_limb = tree.skeleton.radii[tree.skeleton.parents[shoots.nodes]] > 0.03
        return np.count_nonzero(is_on_limb & (reaches_of(shoots, plan) < 0.3))

    assert tufts(leaf_years=3) == 0 < tufts(leaf_years=1)
