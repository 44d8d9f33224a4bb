import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from nervure.core import Skeleton, SpecError, colonize
from nervure.core.colonization.colony import Colony
from nervure.core.colonization.headings import summed_pulls


def by_the_book(attractors, roots, step, kill, influence, bias, steps=math.inf):
    """Equations 3.1 and 3.3 with every distance measured. Stops before the first balanced pull."""
    nodes = np.array(roots, float)
    parents = [-1] * len(roots)
    earlier = {}
    for taken in itertools.count():
        distances = cdist(attractors, nodes)
        live = distances.min(axis=1) > kill
        attractors = attractors[live]
        distances = distances[live]
        nearest = np.where(distances.min(axis=1) < influence, distances.argmin(axis=1), -1)
        children = {}
        for node in np.unique(nearest[nearest >= 0]):
            ways = attractors[nearest == node] - nodes[node]
            way = (ways / np.linalg.norm(ways, axis=1, keepdims=True)).sum(axis=0)
            way = way / np.linalg.norm(way) + bias
            children[node] = nodes[node] + step * way / np.linalg.norm(way)
        balanced = any(
            node in earlier and np.allclose(earlier[node], at, 0, 1e-6 * step) for node, at in children.items()
        )
        if balanced or not children or taken == steps:
            break
        nodes = np.vstack([nodes, *children.values()])
        earlier = children
        parents += list(children)
    return nodes, parents, taken


def ball(count, dimensions=3, seed=0):
    points = np.random.default_rng(seed).uniform(-1, 1, (4 * count, dimensions))
    return points[np.linalg.norm(points, axis=1) < 1][:count] + np.eye(dimensions)[-1] * 1.2


def assert_sound(skeleton, step, tolerance=1e-6):
    grown = skeleton.parents >= 0
    assert (skeleton.parents < np.arange(len(skeleton))).all()
    np.testing.assert_allclose(skeleton.segment_lengths()[grown], step, rtol=tolerance)
    assert not cKDTree(skeleton.positions).query_pairs(0.9e-6 * step)


def farthest(attractors, skeleton):
    return cKDTree(skeleton.positions).query(attractors)[0].max()


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize(
    ("count", "kill", "influence", "lift", "roots"),
    [(40, 0.15, math.inf, 0, 1), (2500, 0.1, math.inf, 0, 1), (2500, 0.1, 0.5, 0.3, 1), (900, 0.08, 0.9, -0.2, 3)],
)
def test_follows_the_thesis_node_for_node(dimensions, count, kill, influence, lift, roots):
    compared = 0
    for seed in range(4):
        attractors = ball(count, dimensions, seed)
        bias = np.eye(dimensions)[-1] * lift
        starts = np.outer(np.arange(roots) * 0.3, np.eye(dimensions)[0])
        nodes, parents, steps = by_the_book(attractors, starts, 0.02, kill, influence, bias)
        skeleton = colonize(attractors, starts, 0.02, kill, influence, bias, max_steps=steps)
        np.testing.assert_allclose(skeleton.positions, nodes, atol=1e-9)
        assert skeleton.parents.tolist() == parents
        compared += len(nodes)
    assert compared > 150


@pytest.mark.parametrize(("influence", "bias"), [(np.inf, None), (0.3, None), (np.inf, np.array([0.3, 0, 0.2]))])
def test_every_attractor_knows_its_true_nearest_node_through_a_whole_run(influence, bias):
    colony = Colony(Skeleton.of_roots(np.array([(0, 0, 0.0), (0.2, 0, 0.5)])), 0.02, 0.03, influence, bias)
    colony.attract(ball(4000))
    for step in itertools.count():
        if step == 60:
            colony.attract(ball(1500, seed=1))
        if not colony.grow():
            break
        known = colony._attractors.distances
        true = cKDTree(colony.skeleton().positions).query(colony.attractors())[0]
        np.testing.assert_allclose(known[known >= 0] * 0.02, np.minimum(true, influence), atol=1e-9)
    assert step > 80
    assert colony.attractor_count == 0


@pytest.mark.parametrize("dimensions", [2, 3])
def test_theorem_1_the_pull_is_the_steepest_descent_of_total_distance(dimensions):
    attractors = ball(30, dimensions)
    node = np.full(dimensions, 0.1)
    offsets = (attractors - node).T
    pull = summed_pulls(offsets, np.linalg.norm(offsets, axis=0), np.zeros(30, int), 1)[:, 0]
    nudges = np.eye(dimensions) * 1e-6
    gradient = (cdist(node + nudges, attractors).sum(axis=1) - cdist(node - nudges, attractors).sum(axis=1)) / 2e-6
    np.testing.assert_allclose(pull, -gradient, rtol=1e-6)
    first = colonize(attractors, node, 0.01, 0.02, max_steps=1).segments()[1]
    np.testing.assert_allclose(first / 0.01, -gradient / np.linalg.norm(gradient), atol=1e-6)


LATTICE = np.array(list(itertools.product(range(-3, 4), range(-3, 4), range(1, 6))), float)
AWKWARD = {
    "opposite": np.array([[1.0, 0, 0], [-1, 0, 0]]),
    "doubled": np.repeat(ball(60) * 3, 3, axis=0),
    "lattice": LATTICE,
    "flat lattice": LATTICE[LATTICE[:, 2] == 1][:, :2],
    "ring": 2 * np.column_stack([np.cos(np.arange(12) * np.pi / 6), np.sin(np.arange(12) * np.pi / 6)]),
    "on the root": np.zeros((3, 3)),
}


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize(("step", "kill"), [(0.25, 0.126), (0.5, 0.5), (1, 0.51), (0.1, 0.2)])
def test_awkward_attractors_are_all_reached(name, step, kill):
    attractors = AWKWARD[name]
    skeleton = colonize(attractors, np.zeros(attractors.shape[1]), step, kill)
    assert_sound(skeleton, step)
    assert farthest(attractors, skeleton) <= kill + 1e-9


def test_roots_that_meet_head_on_share_no_node():
    assert_sound(colonize([[0, 0.9], [0, -0.9]], [[-1, 0], [1, 0], [1, 0]], 0.25, 0.13), 0.25)
    assert_sound(colonize([[0, 0], [0, 3]], [[-1, 0], [1, 0]], 0.5, 0.26), 0.5)


def test_a_georeferenced_scan_grows_as_well_as_one_at_the_origin():
    place = np.array([512_345.0, 5_412_345.0, 310.0])
    skeleton = colonize(ball(1500) + place, place, 0.02, 0.04)
    assert_sound(skeleton, 0.02)
    assert farthest(ball(1500) + place, skeleton) <= 0.04 + 1e-8


@pytest.mark.parametrize(
    ("place", "spacing", "copies"), [(5e5, 0.3, 2), (-5e5, 0.7, 5), (5.4e6, 0.3, 1), (5.4e6, 1e-4, 2)]
)
@pytest.mark.parametrize(("step", "kill"), [(1, 0.51), (0.25, 0.126)])
def test_rounding_far_from_the_origin_makes_no_twin_nodes(place, spacing, copies, step, kill):
    lattice = np.repeat(LATTICE[np.abs(LATTICE - (0, 0, 2)).max(axis=1) <= 2], copies, axis=0) * spacing
    skeleton = colonize(lattice + place, np.full(3, place), step * spacing, kill * spacing)
    assert not cKDTree(skeleton.positions - place).query_pairs(1e-5 * step * spacing)
    assert farthest(lattice + place, skeleton) <= 1.001 * kill * spacing


@settings(max_examples=80)
@given(
    st.integers(0, 999), st.sampled_from([2, 3]), st.integers(1, 120), st.floats(0.51, 4), st.integers(1, 4),
    st.sampled_from([math.inf, 0.4, 1.5]), st.sampled_from([0, 0, 0.5, -0.9, 0.995, 1, -1, 2]), st.booleans(),
)  # fmt: skip
def test_it_always_ends_with_a_sound_skeleton(seed, dimensions, count, kill, roots, influence, lift, rounded):
    attractors = ball(count, dimensions, seed).round(1 if rounded else 12)
    starts = np.outer(np.arange(roots) * 0.2, np.eye(dimensions)[0])
    skeleton = colonize(attractors, starts, 0.05, kill * 0.05, influence, np.eye(dimensions)[-1] * lift)
    assert_sound(skeleton, 0.05)
    if len(attractors) and influence == math.inf and not lift:
        assert farthest(attractors, skeleton) <= kill * 0.05 + 1e-9


def test_roots_compete_for_the_attractors():
    skeleton = colonize(ball(800), [[-0.5, 0, 0], [0.5, 0, 0]], 0.03, 0.06)
    root = np.arange(len(skeleton))
    while (skeleton.parents[root] >= 0).any():
        root = skeleton.parents_or_self()[root]
    assert ((skeleton.positions[:, 0] > 0) == (root == 1)).mean() > 0.93


def test_growth_goes_on_from_a_skeleton_and_leaves_it_as_it_is():
    first = colonize(ball(50), (0, 0, 0), 0.03, 0.06, max_steps=20)
    more = colonize(ball(300, seed=1), first, 0.03, 0.06)
    assert np.array_equal(more.positions[: len(first)], first.positions)
    assert np.array_equal(more.parents[: len(first)], first.parents)
    assert farthest(ball(300, seed=1), more) <= 0.06 + 1e-9


def test_nothing_grows_out_of_reach_or_without_attractors():
    assert len(colonize([[0, 0, 5]], (0, 0, 0), 0.1, 0.2, influence=1)) == 1
    assert len(colonize([], (0, 0, 0))) == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"kill_distance": 0.004}, "kill_distance .* half the step"),
        ({"step": 0}, "step"),
        ({"step": math.nan}, "step"),
        ({"influence": -1}, "influence"),
        ({"bias": (0, math.inf, 0)}, "bias"),
        ({"max_steps": -1}, "max_steps"),
        ({"attractors": [[0, 0, math.nan]]}, "attractors must be finite"),
        ({"attractors": [[0, 1]]}, "2 coordinates"),
        ({"attractors": "many"}, "attractors must be an array"),
        ({"attractors": [[0, 0, 1e9]]}, "span"),
        ({"attractors": np.zeros((2_000_001, 3))}, "limit is 2,000,000"),
        ({"attractors": ball(200_000), "step": 1e-4, "kill_distance": 2e-4}, "would grow about"),
        ({"roots": []}, "roots"),
        ({"roots": Skeleton(np.eye(3), np.array([-1, 2, 0]))}, "parent"),
    ],
)
def test_bad_input_is_refused_by_name(arguments, cause):
    with pytest.raises(SpecError, match=cause):
        colonize(**{"attractors": ball(10), "roots": (0, 0, 0)} | arguments)
