"""Bending, drawing and pruning by hand, on both kinds of tree."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree
from small import small_tree, small_yearly

from nervure import core
from nervure.core.cache import StageCache
from nervure.core.geometry.skeleton import sum_from_root
from nervure.core.kinds import SPECS, finish_steps
from nervure.core.plant.request import Request
from nervure.core.plant.surroundings import NOTHING
from nervure.core.spec.document import from_json, to_json
from nervure.core.steps import complete
from nervure.core.tree.handwork.limbs import is_drawn, with_serials
from nervure.core.tree.handwork.tools import Workpiece
from nervure.core.tree.skeletons import whole_steps
from nervure.core.tree.stages import grow_tree_steps
from nervure.core.tree.yearly.life import Life

CACHE = StageCache()
OAK = core.preset("tree", "red-oak").replace(age=16, seed=2)
FILLED = small_tree(branches={"points": 1500})
BOTH = pytest.mark.parametrize(
    "spec", [OAK, FILLED, OAK.replace(crown={"width": 12})], ids=["yearly", "filled", "wide"]
)


def piece(spec, around=NOTHING):
    return Workpiece(spec, with_serials(complete(whole_steps(spec, CACHE, around)).skeleton))


def grown(spec):
    return complete(grow_tree_steps(spec, CACHE))


def low_limb(tree):
    """A node on the lowest side branch that carries some of the crown."""
    limbs, whole = tree.limbs, tree.whole
    is_side = (limbs.main[whole.parents] != np.arange(len(whole))) & (whole.parents >= 0)
    shares = limbs.carried / limbs.carried[0]
    starts = np.flatnonzero(is_side & (shares > 0.01) & (shares < 0.1))
    line = limbs.on_to_tip(starts[whole.positions[starts, 2].argmin()])
    return line[len(line) // 2]


def stroke_for(spec):
    shares = np.linspace(0, 1, 9)
    return np.column_stack([0.6 * shares, 0.1 * shares**2, 0.2 + 0.06 * np.sin(3 * shares)]) * spec.height


def with_limb(spec):
    return piece(spec).drawn_along(stroke_for(spec))


def carried_by(skeleton, node):
    return sum_from_root(skeleton.parents, np.arange(len(skeleton)) == node) > 0


def node_of(skeleton, serial):
    [node] = np.flatnonzero(skeleton.attributes["serial"] == serial)
    return node


def living_tips(skeleton):
    return (skeleton.child_counts() == 0) & ~skeleton.attributes.get("dead", np.zeros(len(skeleton), bool))


@BOTH
def test_a_bent_limb_takes_its_branches_along_and_all_else_stays(spec):
    tree = piece(spec)
    node = low_limb(tree)
    target = tree.whole.positions[node] + (0.1, 0.2, 0.3)
    bent = piece(tree.bent(node, target)).whole
    assert bent.positions[node] == pytest.approx(target, abs=0.01)
    line = tree.limbs.down_to_fork(node)
    is_carried = carried_by(bent, line[0])
    assert 5 < is_carried.sum() < len(bent) / 4
    assert np.allclose(bent.positions[~is_carried], tree.whole.positions[~is_carried], atol=1e-12)
    assert (bent.positions[is_carried] != tree.whole.positions[is_carried]).any(axis=1).all()
    is_carried[line] = False
    assert np.allclose(
        tree.limbs.skeleton.segment_lengths()[is_carried],
        Workpiece(spec, bent).limbs.skeleton.segment_lengths()[is_carried],
    )


@pytest.mark.parametrize("spec", [OAK, FILLED], ids=["shoots", "cards"])
def test_leaves_go_with_a_bent_limb_and_no_other_moves(spec):
    tree = piece(spec)
    node = low_limb(tree)
    before, after = grown(spec), grown(tree.bent(node, tree.whole.positions[node] + (0, 0, 0.5)))
    is_carried = carried_by(tree.whole, tree.limbs.down_to_fork(node)[0])
    stay = [each.organs.positions[~is_carried[each.organs.nodes]] for each in (before, after)]
    assert np.allclose(*stay, atol=1e-5)
    on_limb = after.organs.keeping(is_carried[after.organs.nodes])
    assert len(on_limb) > 3
    assert KDTree(after.skeleton.positions[is_carried]).query(on_limb.positions)[0].max() < 0.5


@BOTH
def test_a_stroke_becomes_a_limb_that_branches_and_leafs_like_the_others(spec):
    before, tree = grown(spec), grown(with_limb(spec))
    skeleton, drawn = tree.skeleton, is_drawn(tree.skeleton)
    assert np.allclose(skeleton.positions[~drawn], before.skeleton.positions, atol=1e-12)
    assert KDTree(skeleton.positions[drawn]).query(stroke_for(spec)[1:])[0].max() < 0.04 * spec.height
    assert skeleton.positions[drawn, 2].min() > 0.5 * stroke_for(spec)[:, 2].min()

    def per_metre(counted, nodes):
        return counted / skeleton.segment_lengths()[nodes].sum()

    tips = living_tips(skeleton)
    assert (tips & drawn).sum() > 20
    assert 0.6 < per_metre((tips & drawn).sum(), drawn) / per_metre((tips & ~drawn).sum(), ~drawn) < 1.6
    on_drawn = drawn[tree.organs.nodes]
    assert 0.5 < per_metre(on_drawn.sum(), drawn) / per_metre((~on_drawn).sum(), ~drawn) < 2
    assert (skeleton.radii[drawn] <= skeleton.radii[skeleton.parents[drawn]] * 1.001).all()


def test_a_twig_thickens_to_carry_a_limb_that_is_drawn_from_it():
    tree = piece(OAK)
    twig = np.flatnonzero(living_tips(tree.whole))[-1]
    shaped = piece(tree.drawn(twig, tree.whole.positions[[twig]] + (3, 0, 1))).whole
    assert shaped.radii[twig] > shaped.radii[len(tree.whole)] > 3 * tree.whole.radii[twig]
    assert shaped.radii[0] == tree.whole.radii[0]


@pytest.mark.parametrize("name", ["red-oak", "scots-pine"])
def test_a_low_limb_that_the_tree_would_shed_lives_on_once_it_is_bent(name):
    spec = core.preset("tree", name).replace(age=14, seed=2, habit={"twigs": 0.1})
    tree = piece(spec)
    node = low_limb(tree)
    serial = tree.whole.attributes["serial"][node]
    unbent = piece(spec.replace(age=45)).whole
    assert serial not in unbent.attributes["serial"][~unbent.attributes["dead"]]
    older = piece(tree.bent(node, tree.whole.positions[node] + (0, 0, 0.3)).replace(age=45)).whole
    assert older.attributes["moved"][node_of(older, serial)] == pytest.approx((0, 0, 0.3), abs=0.02)
    assert (living_tips(older) & carried_by(older, node_of(older, serial))).sum() > 20


def test_a_drawn_limb_keeps_its_course_and_grows_on_with_age():
    spec = with_limb(OAK)
    young, old = (piece(spec.replace(age=age)).whole for age in (16, 28))
    assert KDTree(old.positions[is_drawn(old)]).query(stroke_for(OAK)[1:])[0].max() < 0.5
    assert (living_tips(old) & is_drawn(old)).sum() > 1.5 * (living_tips(young) & is_drawn(young)).sum()
    assert old.radii[is_drawn(old)].max() > 1.2 * young.radii[is_drawn(young)].max()
    assert not is_drawn(piece(spec.replace(age=15)).whole).any()


def test_a_tree_is_the_same_whichever_ages_it_has_been_through():
    tree = piece(with_limb(OAK.replace(age=10)).replace(age=13))
    node = low_limb(tree)
    spec = tree.bent(node, tree.whole.positions[node] + (0, 0, 0.3))
    for age in (14, 20):
        piece(spec.replace(age=age))
    stored = from_json(to_json(spec.replace(age=17)), SPECS)
    assert np.array_equal(piece(stored).whole.positions, complete(whole_steps(stored, StageCache())).skeleton.positions)


def test_an_edit_and_changes_of_foliage_or_wood_grow_no_year_again(monkeypatch):
    piece(OAK)
    monkeypatch.setattr(Life, "grow_year", None)
    spec = with_limb(OAK)
    other = spec.replace(leaves={"count": 500}, wood={"sides": 6, "bark": "smooth"}, trunk={"diameter": 0.3})
    assert np.array_equal(grown(other).skeleton.positions, grown(spec).skeleton.positions)


@BOTH
@pytest.mark.parametrize("on", ["grown", "bent", "drawn"])
def test_a_cut_takes_off_what_was_shown_to_fall(spec, on):
    tree = piece(with_limb(spec) if on == "drawn" else spec)
    node = np.flatnonzero(is_drawn(tree.whole))[3] if on == "drawn" else low_limb(tree)
    if on == "bent":
        tree = piece(tree.bent(node, tree.whole.positions[node] + (0, 0, 1)))
    falling = tree.falling(node)
    left = with_serials(grown(tree.cut(node)).skeleton)
    assert falling.sum() > 3
    assert len(left) == len(tree.whole) - falling.sum() + 1  # one node more closes the cut
    assert KDTree(left.positions).query(tree.whole.positions[~falling])[0].max() < 1e-9


def test_a_cut_on_a_bent_limb_stays_there_with_age_and_spares_a_drawn_limb():
    tree = piece(with_limb(OAK))
    node = low_limb(piece(OAK))
    tree = piece(tree.bent(node, tree.whole.positions[node] + (0, 0, 1)))
    lost = tree.whole.attributes["serial"][tree.falling(node)]
    older = piece(tree.cut(node).replace(age=18)).whole
    assert not np.isin(lost, older.attributes["serial"]).any()
    assert tree.whole.attributes["serial"][node] in older.attributes["serial"]
    assert is_drawn(older).sum() > is_drawn(tree.whole).sum()


def test_drawn_wood_stops_at_an_obstacle():
    wall = np.array([[(3, -9, -1), (3, 9, -1), (3, 0, 30)]], float) + (0.5, 0, 0)
    thick = np.vstack([wall, wall + (0.4, 0, 0)])
    spec = with_limb(OAK)
    whole = piece(spec, core.Surroundings(obstacles=[thick])).whole
    assert 1 < whole.positions[is_drawn(whole), 0].max() < 3.9 < piece(spec).whole.positions[:, 0].max()


@pytest.mark.parametrize(
    "changes", [{"history": True}, {"detail": {"level": 3}}, {"leaves": {"form": "instances", "count": 9000}}]
)
def test_a_shaped_tree_is_finished_in_every_form(changes):
    spec = with_limb(small_yearly(age=9)).replace(age=10, **changes)
    plant = complete(finish_steps(spec, Request(CACHE)))
    points = np.vstack([part.geometry.positions for part in plant.parts])
    assert all(np.isfinite(each).all() for part in plant.parts for each in part.geometry.attributes.values())
    assert (points[:, 0] > 0.5 * small_yearly(age=9).height).sum() > 10


POINTS = st.tuples(*[st.floats(-1.5, 1.5)] * 3)
EDITS = st.one_of(
    st.fixed_dictionaries(
        {
            "tool": st.just(tool),
            "points": st.lists(POINTS, min_size=fewest, max_size=most, unique=True),
            "age": st.integers(0, 7),
        }
    )
    for tool, fewest, most in (("bend", 2, 2), ("draw", 2, 5), ("cut", 1, 1))
)


@settings(max_examples=30)
@given(st.sampled_from([small_tree(), small_yearly(), small_yearly(age=1)]), st.lists(EDITS, min_size=1, max_size=4))
def test_any_edits_give_a_sound_tree(spec, edits):
    tree = grown(spec.replace(edits=edits))
    skeleton = tree.skeleton
    assert (skeleton.parents < np.arange(len(skeleton))).all()
    assert all(np.isfinite(each).all() for each in (skeleton.positions, tree.wood.positions, tree.organs.positions))
    assert (skeleton.radii > 0).all()
    assert (skeleton.years >= skeleton.years[skeleton.parents_or_self()]).all()


@pytest.mark.parametrize(
    ("make", "told"),
    [
        (lambda: OAK.replace(edits=[{"tool": "bend", "points": [(0, 0, 1)]}]), "must be 2 for a bend"),
        (lambda: OAK.replace(edits=[{"points": [(0, 0, 1)] * 2}]), "no length"),
        (lambda: core.preset("tree", "date-palm").replace(edits=[{}]), "never branches"),
        (lambda: piece(OAK).drawn_along(np.array([(50.0, 0, 0), (51, 0, 0)])), "no branch at that place"),
        (lambda: piece(OAK).bent(5, np.array([1e4, 0, 0])), "too far from the tree"),
        (lambda: piece(OAK).drawn_along(np.array([(0, 0, 1.0), (90, 0, 1)])), "m long"),
        (lambda: Workpiece(OAK.replace(edits=[{}] * 100), piece(OAK).whole).bent(5, np.ones(3)), "the limit"),
    ],
)
def test_what_cannot_be_done_is_refused(make, told):
    with pytest.raises(core.SpecError, match=told):
        make()
