"""Age, and what the years do to the wood."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from yearly import OAK, carried, living_tips, skeleton

from nervure import core
from nervure.core.cache import StageCache
from nervure.core.geometry.skeleton import sum_from_tips
from nervure.core.steps import complete
from nervure.core.tree.growth.lineage import Lineage
from nervure.core.tree.spec.habit import BUDS
from nervure.core.tree.stages import grow_tree_steps, preview_tree_steps
from nervure.core.tree.yearly import life

pytestmark = pytest.mark.sweep


def in_both(young, old):
    return np.intersect1d(young.attributes["serial"], old.attributes["serial"], return_indices=True)[1:]


def test_a_younger_tree_is_the_past_of_an_older_one():
    upright = OAK.replace(habit={"sag": 0})
    young, old, other = skeleton(upright), skeleton(upright.replace(age=35)), skeleton(upright.replace(age=35, seed=1))
    then, now = in_both(young, old)
    assert len(now) == (old.years <= 20).sum() > 1000
    assert (young.years[then] == old.years[now]).all()
    assert np.linalg.norm(young.positions[then] - old.positions[now], axis=1).max() < 0.5
    then, now = in_both(young, other)
    assert np.median(np.linalg.norm(young.positions[then] - other.positions[now], axis=1)) > 2


BRANCHING = [buds for buds in BUDS if buds != "none"]  # test_fronds.py has the stem of a palm


@settings(max_examples=12)
@given(
    st.integers(0, 999_999), st.integers(1, 14), st.integers(1, 5), st.sampled_from(BRANCHING), st.floats(0, 1),
    st.floats(0, 1),
)  # fmt: skip
def test_any_tree_is_sound_and_its_wood_never_shrinks(seed, age, more, buds, leader, forest):
    spec = OAK.replace(seed=seed, age=age, forest=forest, habit={"buds": buds, "leader": leader})
    young, old = skeleton(spec), skeleton(spec.replace(age=age + more))
    then, now = in_both(young, old)
    assert (old.radii[now] >= young.radii[then]).all()
    assert old.radii[0] > young.radii[0]
    parents = old.parents[1:]
    assert (parents < np.arange(1, len(old))).all()
    assert (old.years[1:] >= old.years[parents]).all()
    assert old.years.max() == age + more
    assert (old.radii[1:] <= old.radii[parents] + 1e-12).all()
    assert (old.positions[1:, 2] > 0).all()
    assert not (old.attributes["dead"][parents] & ~old.attributes["dead"][1:]).any()


def test_an_age_is_the_same_whether_it_is_grown_to_or_gone_back_to():
    cache = StageCache()
    complete(grow_tree_steps(OAK.replace(age=30), cache))
    labels = []
    again = complete(grow_tree_steps(OAK, cache), lambda progress: labels.append(progress.label)).skeleton
    assert not any(label.startswith("Year") for label in labels)
    np.testing.assert_array_equal(again.positions, skeleton().positions)
    np.testing.assert_array_equal(again.radii, skeleton().radii)


def test_a_year_that_was_broken_off_is_not_built_on(monkeypatch):
    cache = StageCache()
    with monkeypatch.context() as patch:
        patch.setattr(life, "shed_branches", lambda *_: np.empty(2**60, np.uint8))
        with pytest.raises(MemoryError):
            complete(grow_tree_steps(OAK, cache))
    np.testing.assert_array_equal(complete(grow_tree_steps(OAK, cache)).skeleton.positions, skeleton().positions)


def test_previews_show_an_ever_older_tree():
    cache = StageCache()
    ages = [complete(preview_tree_steps(OAK, cache, core.Surroundings())).spec.age for _ in range(3)]
    assert 5 < ages[0] < ages[1] < ages[2] <= OAK.age


def test_shaded_branches_die_linger_and_fall():
    now, later = skeleton(OAK.replace(age=30)), skeleton(OAK.replace(age=42))
    is_dead = now.attributes["dead"]
    middle = living_tips(now).mean(axis=0)
    assert is_dead.sum() > 200
    to_dead = np.linalg.norm(now.positions[is_dead] - middle, axis=1)
    assert np.median(to_dead) < 0.85 * np.median(np.linalg.norm(living_tips(now) - middle, axis=1))
    assert np.isin(now.attributes["serial"][is_dead], later.attributes["serial"]).mean() < 0.05


@pytest.mark.parametrize(("form", "least"), [("cards", 10_000), ("shoots", 2000)])
def test_dead_wood_bears_no_leaves(form, least):
    tree = core.grow_tree(OAK.replace(age=30, leaves={"count": 50_000, "form": form}))
    assert len(tree.organs) > least
    assert not tree.skeleton.attributes["dead"][tree.organs.nodes].any()


def test_old_limbs_sink_while_their_ends_keep_pointing_up():
    stiff, sagging = (skeleton(OAK.replace(age=40, habit={"sag": sag})) for sag in (0, 1))
    np.testing.assert_array_equal(stiff.parents, sagging.parents)
    loss = (stiff.segments() - sagging.segments())[1:, 2] / stiff.segment_lengths()[1:]
    is_limb = (carried(stiff)[1:] > 20) & (stiff.radii[1:] < 0.2 * stiff.radii[0])
    assert loss[is_limb].mean() > 0.1
    assert abs(loss[stiff.years[1:] >= 39].mean()) < 0.03


def test_long_shoots_take_one_year_and_short_ones_several():
    tree = skeleton(OAK.replace(age=30))
    spans, lengths = tree.attributes["span"], tree.segment_lengths()
    assert min((spans == 1).mean(), (spans >= 4).mean()) > 0.1
    assert (lengths / spans)[spans == 1].mean() > 4 * (lengths / spans)[spans >= 4].mean()


def test_width_and_trunk_reshuffle_nothing_and_leave_the_twigs():
    whole = skeleton()
    changed = skeleton(OAK.replace(crown={"width": 0.9 * OAK.crown.width}, trunk={"diameter": 2 * OAK.trunk.diameter}))
    np.testing.assert_allclose(changed.positions, whole.positions * (0.9, 0.9, 1))
    assert changed.radii[0] == pytest.approx(2 * whole.radii[0], rel=0.01)
    assert changed.radii.min() == whole.radii.min()


def test_a_low_tree_is_a_young_one_with_leaves_of_true_size():
    mature = core.preset("tree", "red-oak")
    young, older = core.grow_tree(mature.replace(height=4)), core.grow_tree(mature.replace(age=20))
    assert young.skeleton.years.max() == young.spec.age < 6
    assert young.skeleton.positions[:, 2].max() == pytest.approx(4, abs=0.6)
    assert young.organs.sizes.mean() == pytest.approx(older.organs.sizes.mean(), rel=0.05)
    assert 20 < len(young.organs) < len(older.organs) / 10
    assert young.skeleton.radii.min() == older.skeleton.radii.min()
    assert young.spec.wood.bark_size == mature.wood.bark_size


def test_three_hundred_years_leave_a_living_tree_with_fine_twigs():
    spec = OAK.replace(age=300, habit={"height": 10, "twigs": 0.2})
    tree = skeleton(spec)
    assert len(living_tips(tree)) > 1000
    assert tree.positions[:, 2].max() == pytest.approx(spec.height, rel=0.2)
    assert np.median(tree.radii[tree.child_counts() == 0]) < 0.002


def test_the_slowest_dwarf_reaches_its_height_too():
    spec = OAK.replace(age=40, habit={"height": 1, "slow_start": 1})
    assert skeleton(spec).positions[:, 2].max() == pytest.approx(spec.height, rel=0.25)


def test_a_lineage_sums_as_any_skeleton_does():
    rng = np.random.default_rng(0)
    rounds = np.append(0, np.sort(rng.integers(1, 30, 500)))
    parents = (rng.random(501) * np.searchsorted(rounds, rounds)).astype(int)
    values = rng.random(501)
    np.testing.assert_allclose(
        Lineage.of(parents, rounds).carried(values), sum_from_tips(np.append(-1, parents[1:]), values)
    )
