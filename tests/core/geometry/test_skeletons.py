from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nervure.core.geometry.paths import branches
from nervure.core.geometry.refine import decimate, pipe_radii, relocate, subdivide
from nervure.core.geometry.skeleton import Skeleton, add_shoots, main_children, sum_from_root, sum_from_tips


@st.composite
def forests(draw):
    rng = np.random.default_rng(draw(st.integers(0, 9999)))
    count = draw(st.integers(1, 150))
    parents = np.arange(count) - np.where(rng.random(count) < 0.7, 1, rng.integers(1, 30, count))
    return Skeleton(rng.normal(size=(count, 3)), np.maximum(parents, -1))


def line(count):
    return Skeleton(np.outer(np.arange(count), (0.0, 0, 1)), np.arange(count) - 1)


@given(forests())
def test_sums_match_a_plain_walk(skeleton):
    values = skeleton.positions[:, 0]
    down, up = values.copy(), values.copy()
    for node in np.flatnonzero(skeleton.parents >= 0):
        down[node] += down[skeleton.parents[node]]
    for node in np.flatnonzero(skeleton.parents >= 0)[::-1]:
        up[skeleton.parents[node]] += up[node]
    np.testing.assert_allclose(sum_from_root(skeleton.parents, values), down, atol=1e-9)
    np.testing.assert_allclose(sum_from_tips(skeleton.parents, values), up, atol=1e-9)


@given(forests())
def test_branches_hold_every_segment_once(skeleton):
    paths = branches(skeleton, main_children(skeleton.parents, skeleton.positions[:, 0]))
    later = np.delete(np.arange(len(paths.nodes)), paths.firsts)
    assert sorted(paths.nodes[later]) == np.flatnonzero(skeleton.parents >= 0).tolist()
    assert np.array_equal(skeleton.parents[paths.nodes[later]], paths.nodes[later - 1])
    assert not skeleton.child_counts()[paths.nodes[paths.lasts]].any()


@given(forests(), st.floats(1, 4))
def test_the_pipe_model_holds_at_every_node(skeleton, exponent):
    radii = pipe_radii(skeleton, exponent, 0.5)
    carried = np.bincount(skeleton.parents + 1, radii**exponent, len(skeleton) + 1)[1:]
    inner = skeleton.child_counts() > 0
    np.testing.assert_allclose(carried[inner], radii[inner] ** exponent)
    assert np.ptp(radii[~inner]) == 0
    assert radii.max() == pytest.approx(0.5)


@given(forests(), st.integers(1, 6))
def test_refining_keeps_the_roots_and_the_order(skeleton, every):
    for refined in (decimate(skeleton, every), relocate(skeleton, 0.5), subdivide(skeleton)):
        assert (refined.parents < np.arange(len(refined))).all()
        assert np.array_equal(refined.positions[refined.parents < 0], skeleton.positions[skeleton.parents < 0])
    finer = subdivide(skeleton)
    assert len(finer) == len(skeleton) + (skeleton.parents >= 0).sum()
    assert np.array_equal(finer.positions[finer.child_counts() == 0], skeleton.positions[skeleton.child_counts() == 0])


def test_decimation_spaces_nodes_evenly_and_keeps_the_tip():
    assert decimate(line(11), 3).positions[:, 2].tolist() == [0, 3, 6, 9, 10]


def test_relocation_halves_a_right_angle():
    fork = Skeleton(np.array([[0.0, 0], [0, 1], [0, 2], [1, 1]]), np.array([-1, 0, 1, 1]))
    x, y = relocate(fork, 0.5).segments()[3]
    assert np.degrees(np.arctan2(x, y)) == pytest.approx(45)


def test_subdivision_rounds_a_corner():
    corner = Skeleton(np.array([[0.0, 0], [0, 1], [1, 1]]), np.array([-1, 0, 1]))
    x, y = subdivide(subdivide(corner)).segments()[1:].T
    assert np.degrees(np.abs(np.diff(np.arctan2(x, y)))).max() < 35


@given(forests(), st.integers(1, 4))
def test_attributes_stay_with_their_nodes(skeleton, every):
    marked = replace(skeleton, attributes={"place": skeleton.positions})
    thinned = decimate(marked, every)
    assert np.array_equal(thinned.attributes["place"], thinned.positions)
    assert np.array_equal(relocate(marked, 0.5).attributes["place"], skeleton.positions)
    halves = np.where(skeleton.parents < 0, 1, 2)
    assert np.array_equal(subdivide(marked).attributes["place"], skeleton.positions.repeat(halves, axis=0))


def test_new_shoots_take_the_attributes_of_their_bearers():
    marked = replace(line(3), attributes={"year": np.array([1, 2, 3])})
    grown = add_shoots(marked, np.array([2, 0]), np.ones((2, 3, 3)), np.array([1, 2]))
    assert grown.parents.tolist() == [-1, 0, 1, 2, 0, 4]
    assert grown.attributes["year"].tolist() == [1, 2, 3, 3, 1, 1]
