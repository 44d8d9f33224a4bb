"""Shoots fill out in the sun, lie toward their light, and hang."""

import numpy as np
import pytest
from shapes import box
from small import small_tree, small_yearly

from nervure import core
from nervure.core.arrays import row_dot, unit
from nervure.core.tree.shoots.seats import reaches_of
from nervure.core.tree.shoots.twigs import TwigPlan

PLAIN = {"flush": 0, "shingle": 0, "hang": 0}


def grown(age=25, **shoots):
    return core.grow_tree(small_yearly(age=age, shoots=PLAIN | shoots))


def reaches(tree):
    return reaches_of(tree.seats.shoots, TwigPlan.of(tree.spec))


def at_ends(tree, name):
    return tree.skeleton.attributes[name][tree.seats.lasts[tree.seats.shoots.nodes]]


def facing_out(tree):
    shoots = tree.seats.shoots
    return row_dot(shoots.axes[:, 2], unit(shoots.positions * (1, 1, 0) + 1e-9)).mean()


def test_sun_shoots_are_longer_and_shaded_ones_shorter_on_the_same_skeleton():
    plain, flushed = grown(), grown(flush=1)
    assert np.array_equal(plain.skeleton.positions, flushed.skeleton.positions)
    gains, light = reaches(flushed) / reaches(plain), at_ends(plain, "light")
    assert gains[light > 0.4].mean() > 1.3
    assert gains[light < 0.1].mean() < 0.85


def test_shears_leave_no_sun_shoots_to_spoil_their_form():
    around = core.Surroundings(crown=[box((-1, -1, 1), (1, 1, 3))])
    plain, flushed = (core.grow_tree(small_yearly(age=12, shoots={"flush": on}), around) for on in (0, 1))
    assert np.array_equal(reaches(plain), reaches(flushed))


def test_shingled_shoots_face_out_of_either_kind_of_crown():
    assert facing_out(grown()) < 0.05 < 0.25 < facing_out(grown(shingle=1))
    plain, shingled = (core.grow_tree(small_tree(leaves={"form": "shoots"}, shoots={"shingle": on})) for on in (0, 1))
    assert facing_out(plain) < 0.1 < 0.5 < facing_out(shingled)


def test_shoots_hang_but_not_the_leader_and_hardly_on_a_seedling():
    def sinking(age):
        plain, hanging = grown(age), grown(age, hang=1)
        return plain.seats.shoots.axes[:, 1, 2] - hanging.seats.shoots.axes[:, 1, 2], at_ends(plain, "leads")

    old, _ = sinking(25)
    young, leads = sinking(2)
    assert old.mean() > 0.8
    assert young.mean() < old.mean() / 2
    assert leads.any()
    assert young[leads] == pytest.approx(0)
