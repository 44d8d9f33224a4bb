"""A palm: its one stem, and its head of fronds."""

import numpy as np
import pytest
from generated import changes
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from small import small_tree

from nervure import core
from nervure.core.arrays import lengths
from nervure.core.kinds import finish_steps
from nervure.core.plant.finished import MODEL
from nervure.core.plant.request import Request
from nervure.core.steps import complete
from nervure.core.tree.metrics import tree_size
from nervure.core.tree.shoots.fronds.models import GREEN_STAGES, VARIANTS, leaflet_mesh, stalks_of
from nervure.core.tree.spec.fronds import Fronds

PALM = core.preset("tree", "coconut-palm")


def leaflets_of(tree):
    """All their vertices, where they stand on the tree."""
    mesh = leaflet_mesh(tree.spec.fronds, 600, 0.5, 0.5)
    models = np.zeros(len(mesh.positions), int)
    models[mesh.corners] = mesh.face_attributes[MODEL].repeat(4) - 1
    fronds = tree.organs
    placed = zip(fronds.positions, fronds.axes, fronds.sizes, fronds.models, strict=True)
    return np.vstack([foot + size * mesh.positions[models == model] @ axes for foot, axes, size, model in placed])


@pytest.mark.parametrize("name", ["coconut-palm", "date-palm"])
@pytest.mark.parametrize("age", [1, 3, 9, 40, 300])
def test_a_palm_is_one_stem_whose_fronds_reach_its_size_and_stay_off_the_ground(name, age):
    tree = core.grow_tree(core.preset("tree", name).replace(age=age, seed=age))
    assert tree.skeleton.child_counts().max() == 1
    size = tree_size(tree)
    assert size.height == pytest.approx(tree.spec.height, rel=0.15)
    assert size.width == pytest.approx(tree.spec.crown.width, rel=0.4 if age < 9 else 0.15)
    assert leaflets_of(tree)[:, 2].min() > -0.02 * tree.spec.crown.width


def test_its_stem_hardly_tapers_or_thickens_where_that_of_a_tree_does():
    def radii(spec):
        young, old = (core.grow_tree(spec.replace(age=age)).skeleton for age in (15, 40))
        heights = old.positions[:, 2]
        return old.radii[heights > 0.8 * heights.max()].max() / old.radii[0], young.radii[0] / old.radii[0]

    assert min(radii(PALM)) > 0.7
    assert max(radii(PALM.replace(habit={"buds": "whorled", "leader": 1}))) < 0.6


def test_older_fronds_sit_lower_and_lean_further_out():
    fronds = core.grow_tree(PALM).organs
    green = fronds.keeping(fronds.models // VARIANTS < GREEN_STAGES)
    assert len(green) == PALM.fronds.count
    assert np.corrcoef(green.positions[:, 2], green.axes[:, 1, 2])[0, 1] > 0.85
    assert green.axes[0, 1, 2] > 0.9
    assert green.axes[-1, 1, 2] < -0.3
    bearings = np.sort(np.arctan2(*green.axes[:, 1, :2].T))
    assert np.diff(bearings).max() < 0.8
    np.testing.assert_allclose(np.linalg.det(fronds.axes), 1, atol=1e-6)


def test_droop_lets_the_leaflets_hang_and_a_keel_lifts_them():
    def rise(**fronds):
        mesh = leaflet_mesh(Fronds(twist=0, **fronds), 1200, 0, 0)
        return mesh.attributes["offset"][:, 2].mean()

    assert rise(keel=0, droop=1) < rise(keel=0, droop=0) < rise(keel=60, droop=0)


def test_a_frond_is_1_long_and_ends_on_its_card():
    stalks = stalks_of(Fronds(arch=1))
    grown = slice(2 * VARIANTS, GREEN_STAGES * VARIANTS)
    np.testing.assert_allclose(np.linalg.norm(np.diff(stalks.points[grown], axis=1), axis=2).sum(axis=1), 1)
    np.testing.assert_allclose(np.einsum("ij,ij->i", stalks.points[:, -1], stalks.cards[:, 2]), 0, atol=1e-9)


def test_only_a_palm_with_a_stem_bears_fruit_and_that_hangs_in_its_head():
    assert not len(core.grow_tree(PALM.replace(age=1)).fruit)
    tree = core.grow_tree(PALM)
    assert len(tree.fruit) == PALM.fruit.count
    assert lengths(tree.fruit.positions - tree.skeleton.positions[-1]).max() < 0.6


@pytest.mark.parametrize("years_since", [0, 5])
def test_a_palm_that_is_cut_never_sprouts(years_since):
    middle = core.grow_tree(PALM).skeleton.positions[30] / PALM.height
    tree = core.grow_tree(PALM.replace(cuts=[tuple(middle)]).replace(age=PALM.age + years_since))
    assert tree.skeleton.positions[:, 2].max() < middle[2] * PALM.height + 0.3
    assert not len(tree.organs)
    assert complete(finish_steps(tree.spec, Request())).parts[0].geometry.triangle_count()


def test_with_its_history_it_has_a_head_at_every_time():
    cards = complete(finish_steps(PALM.replace(history=True), Request())).parts[3].geometry.attributes
    for time in np.linspace(0.1, 0.99, 30):
        fronds = ((cards["times"][:, 2] <= time) & (cards["fate"][:, 0] > time)).sum() / 4
        assert 10 <= fronds <= 2.2 * len(core.grow_tree(PALM).organs)


def test_each_trunk_of_a_filled_crown_gets_a_head():
    spec = small_tree(leaves={"form": "shoots", "foliage": "fronds"}, trunk={"count": 3})
    assert (core.grow_tree(spec).organs.models // VARIANTS == 0).sum() == 3


def test_too_many_leaflets_are_refused():
    with pytest.raises(core.SpecError, match="the limit is 3,000,000"):
        complete(finish_steps(PALM.replace(leaves={"count": 2_000_000}), Request()))


@pytest.mark.sweep
@settings(max_examples=25)
@given(changes(Fronds, 10), st.integers(1, 60))
def test_any_fronds_give_a_sound_mesh(fronds, age):
    try:
        spec = PALM.replace(fronds=fronds, age=age, leaves={"count": 300})
    except core.SpecError:
        reject()
    tree = core.grow_tree(spec)
    assert np.isfinite(leaflets_of(tree)).all()
