"""What each setting of a habit does. Each figure is measured on the grown wood."""

import numpy as np
import pytest
from scipy.spatial import cKDTree
from yearly import BROADLEAVES, OAK, carried, crown_base, living_tips, skeleton

from nervure import core
from nervure.core.arrays import row_dot, unit
from nervure.core.geometry.skeleton import main_children
from nervure.core.tree import metrics
from nervure.core.tree.spec.habit import Habit


def rise_of(tree, chosen):
    return unit(tree.segments())[chosen, 2].mean()


def bends(tree):
    """Between a segment and the next along the same branch."""
    onward = main_children(tree.parents, carried(tree))
    nodes = np.flatnonzero((onward > 0) & (tree.parents >= 0))
    ways = unit(tree.segments())
    return np.arccos(row_dot(ways[nodes], ways[onward[nodes]]).clip(-1, 1))


def even_forks(tree):
    weights = carried(tree)
    is_side = main_children(tree.parents, weights)[tree.parents] != np.arange(len(tree))
    return (weights > 0.3 * weights[tree.parents])[is_side & (weights[tree.parents] > 1)].mean()


def top_heaviness(tree):
    x, y, z = living_tips(tree).T
    return np.hypot(x, y)[z > 0.65 * z.max()].mean() / np.hypot(x, y).mean()


def crosses(tree, height):
    heights = tree.positions[:, 2]
    return (heights >= height) & (heights[tree.parents_or_self()] < height)


def limbs_at_first_forks(tree):
    """Those that lead out of a ball around them, and bear at least 20 m of wood."""
    is_out = np.linalg.norm(tree.positions - (0, 0, 4.5), axis=1) > 2.5
    return (is_out & ~is_out[tree.parents_or_self()] & (carried(tree) > 20)).sum()


def inner_twigs(tree):
    tips = living_tips(tree)
    return (np.linalg.norm((tips - tips.mean(axis=0)) / tips.std(axis=0), axis=1) < 1.2).sum()


# By setting: values over its range, and a figure that must rise with them.
STEADY = {
    "height": ((8, 20, 32), lambda tree: tree.positions[:, 2].max()),
    "vigour": ((0.2, 0.6, 1.2), lambda tree: tree.positions[:, 2].max()),
    "slow_start": ((0, 0.5, 1), lambda tree: -tree.positions[:, 2].max()),
    "stoutness": ((0.2, 1, 3), lambda tree: tree.radii[0]),
    "spread": ((0.15, 0.7, 1.5), lambda tree: metrics.size_figures(tree).width),
    "lean": (
        (0, 20, 45),
        lambda tree: np.hypot(*tree.positions[crosses(tree, 2) & tree.attributes["leads"], :2].T).sum(),
    ),
    "bare_trunk": ((0, 2, 5), crown_base),
    "top_heavy": ((-1, 0, 1), top_heaviness),
    "shoulders": ((-1, 0, 1), top_heaviness),
    "lift": ((0, 0.55, 0.85), crown_base),
    "boughs": ((0, 0.5, 1), lambda tree: -len(living_tips(tree)) / metrics.size_figures(tree).width ** 2),
    "thinning": ((0, 0.4, 1), lambda tree: -limbs_at_first_forks(tree)),
    "billows": ((0, 0.5, 1), lambda tree: -len(living_tips(tree))),
    "leader": ((0, 0.5, 1), lambda tree: -top_heaviness(tree)),
    "forking": ((0, 0.5, 1), even_forks),
    "masses": ((0, 0.5, 1), lambda tree: -len(living_tips(tree))),
    "angle": ((15, 55, 100), lambda tree: metrics.tree_figures(*metrics.cylinders_of(tree)).branch_angle),
    "rise": ((-1, 0, 1), lambda tree: rise_of(tree, carried(tree) > 2)),
    "twig_rise": ((-1, 0, 1), lambda tree: rise_of(tree, carried(tree) < 0.3)),
    "sprays": ((0, 0.5, 1), lambda tree: -np.abs(unit(tree.segments())[:, 2]).mean()),
    "crookedness": ((0, 0.5, 1), lambda tree: bends(tree).mean()),
    "sag": ((0, 0.5, 1), lambda tree: -tree.positions[:, 2].mean()),
    "shade": ((0, 0.5, 1), inner_twigs),
    "twigs": ((0, 0.5, 1), lambda tree: len(living_tips(tree))),
    "twig_diameter": ((0.0005, 0.003, 0.01), lambda tree: metrics.size_figures(tree).twig),
}


OF_GROWN_TREES = ("leader", "masses", "shade", "top_heavy", "shoulders", "lift", "boughs", "billows", "thinning")


def test_no_setting_is_left_out():
    assert {*STEADY, "buds", "limbs", "tiers", "billow_size"} == set(Habit.settings())


@pytest.mark.sweep
@pytest.mark.parametrize("name", STEADY)
def test_each_setting_changes_the_tree_steadily(name):
    values, figure = STEADY[name]
    age = 34 if name in OF_GROWN_TREES else 16
    specs = [[OAK.replace(age=age, seed=seed, habit={name: value}) for seed in (0, 1)] for value in values]
    figures = [np.mean([figure(skeleton(spec)) for spec in row]) for row in specs]
    assert figures[0] < figures[1] < figures[2]


def test_in_a_forest_the_same_tree_is_taller_and_narrower_on_a_clear_trunk():
    trees = [skeleton(OAK.replace(age=35, forest=forest)) for forest in (0, 0.3, 0.6, 1)]
    bases = [crown_base(tree) / tree.positions[:, 2].max() for tree in trees]
    widths = [metrics.size_figures(tree).width for tree in trees]
    assert bases == sorted(bases)
    assert widths == sorted(widths, reverse=True)
    assert bases[0] < 0.3 < 0.5 < bases[-1]
    assert trees[-1].positions[:, 2].max() > 1.04 * trees[0].positions[:, 2].max()


def likeness_to_neighbours(tree, shift):
    """How many twigs stand so far from each other twig, beside those right by it."""
    tips = living_tips(tree)
    index = cKDTree(tips)
    return index.count_neighbors(cKDTree(tips + shift), 0.3) / index.count_neighbors(index, 0.3)


@pytest.mark.sweep
def test_billows_gather_the_twigs_and_tiers_flatten_them():
    even, plumes, tiers = (
        skeleton(OAK.replace(age=40, habit={"billows": billows, "tiers": tiers, "billow_size": 2.9, "sag": 0}))
        for billows, tiers in ((0, 0), (1, -1), (1, 1))
    )
    aside, up = (1.2, 0, 0), (0, 0, 1.2)
    assert likeness_to_neighbours(plumes, aside) < 0.85 * likeness_to_neighbours(even, aside)
    assert likeness_to_neighbours(tiers, up) < 0.85 * likeness_to_neighbours(even, up)
    assert likeness_to_neighbours(tiers, up) < likeness_to_neighbours(tiers, aside)
    assert likeness_to_neighbours(plumes, up) > likeness_to_neighbours(plumes, aside)


@pytest.mark.sweep
def test_larger_billows_keep_their_twigs_alike_for_further():
    small, large = (skeleton(OAK.replace(age=30, habit={"billows": 1, "billow_size": size})) for size in (1.6, 5))
    assert likeness_to_neighbours(small, (0.8, 0, 0)) < likeness_to_neighbours(large, (0.8, 0, 0))


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(4))
def test_a_trunk_divides_above_its_bare_part_and_no_lower_branch_takes_over(seed):
    def limbs(count):
        tree = skeleton(OAK.replace(seed=seed, age=25, habit={"limbs": count, "bare_trunk": 3, "forking": 0}))
        is_stout = tree.radii > 0.2 * tree.radii[0]
        return [(is_stout & crosses(tree, height)).sum() for height in (2.7, 5)], tree

    (below, above), tree = limbs(4)
    assert below == 1
    assert above >= 3
    assert tree.positions[tree.attributes["leads"], 2].max() < 4.5
    _, undivided = limbs(1)
    assert undivided.positions[undivided.attributes["leads"], 2].max() > 10


def test_thinning_spares_the_leader_of_a_tree_with_one_trunk():
    for seed in range(4):
        tree = skeleton(OAK.replace(seed=seed, habit={"thinning": 1, "leader": 0.3, "forking": 0}))
        is_leader = tree.attributes["leads"] & ~tree.attributes["dead"]
        assert tree.positions[is_leader, 2].max() > 0.93 * OAK.height


def test_thick_wood_runs_straight_from_one_elbow_to_the_next():
    tree = skeleton(OAK.replace(age=40, habit={"sag": 0, "crookedness": 1}))
    onward = main_children(tree.parents, carried(tree))
    radii = tree.radii[(onward > 0) & (tree.parents >= 0)]
    is_straight = bends(tree) < 0.01
    assert is_straight[radii > 0.04].mean() > 0.4
    assert is_straight[radii < 0.005].mean() < 0.05


def test_a_narrow_crown_has_branches_up_to_the_top_of_its_leaning_leader():
    tree = skeleton(core.preset("tree", "italian-cypress").replace(age=14, leaves={"count": 0}, habit={"lean": 12}))
    assert tree.positions[~tree.attributes["leads"], 2].max() > 0.88 * tree.positions[:, 2].max()


CONIFER = {"leader": 1, "forking": 0, "buds": "whorled", "bare_trunk": 0, "spread": 0.6, "masses": 0.3}


def test_boughs_keep_their_side_branches_short():
    def longest_side_branches(boughs):
        tree = skeleton(OAK.replace(habit=CONIFER | {"boughs": boughs}))
        is_side = main_children(tree.parents, carried(tree))[tree.parents_or_self()] != np.arange(len(tree))
        return np.sort(carried(tree)[is_side & ~tree.attributes["leads"][tree.parents_or_self()]])[-20:].mean()

    assert longest_side_branches(1) < longest_side_branches(0) / 2


def test_only_a_conifer_that_bears_shade_has_shoots_between_its_whorls():
    def branching_nodes(shade):
        tree = skeleton(OAK.replace(age=5, habit=CONIFER | {"shade": shade}))
        return (tree.attributes["leads"] & (tree.child_counts() > 1)).sum()

    assert 4 <= branching_nodes(0.3) < branching_nodes(0.9) / 2


def order_of_buds(tree):
    """Read from the side shoots of a straight young trunk."""
    onward = main_children(tree.parents, carried(tree))
    trunk = [0]
    while onward[trunk[-1]] > 0:
        trunk.append(onward[trunk[-1]])
    bearings = [
        np.degrees(
            np.arctan2(*tree.segments()[(tree.parents == node) & (np.arange(len(tree)) != onward[node])].T[1::-1])
        )
        for node in trunk[1:]
    ]
    counts = np.array([len(each) for each in bearings])
    if counts.max() >= 4:
        return "whorled"
    if (counts == 2).sum() > 0.15 * (counts > 0).sum():
        return "opposite"
    turns = [(b[0] - a[0]) % 360 for a, b in zip(bearings, bearings[1:], strict=False) if len(a) == len(b) == 1]  # noqa: RUF007
    return "spiral" if abs(np.median(turns) - 137.5) < 12 else "two-ranked" if np.median(turns) > 170 else None


@pytest.mark.parametrize("buds", ["spiral", "opposite", "two-ranked", "whorled"])
def test_side_shoots_stand_in_the_order_of_the_buds(buds):
    straight = {"leader": 1, "forking": 0, "crookedness": 0, "bare_trunk": 0, "sag": 0}
    assert order_of_buds(skeleton(OAK.replace(age=5, habit=straight | {"buds": buds}))) == buds


def form_of(tree):
    wood = metrics.scanned_wood(tree)
    return metrics.form_figures(wood), metrics.tree_figures(*metrics.cylinders_of(wood))


@pytest.mark.parametrize(("name", "seed"), list(zip(BROADLEAVES, (5, 60, 700, 8000), strict=True)))
def test_mature_broadleaves_have_the_form_of_scanned_trees(name, seed):
    form, forks = form_of(skeleton(core.preset("tree", name).replace(seed=seed, leaves={"count": 0})))
    assert form.detour <= 1.25
    assert form.inward <= 0.08
    assert form.downward <= 0.17
    assert 2.8 <= forks.bifurcation_ratio <= 3.8
    assert 45 <= forks.branch_angle <= 70


def test_a_filled_crown_fails_that_test():
    form, _ = form_of(skeleton(core.preset("tree", "beech").replace(leaves={"count": 0})))
    assert form.inward > 0.08
    assert form.downward > 0.17


def test_a_spruce_keeps_one_trunk_to_its_top():
    tree = skeleton(core.preset("tree", "norway-spruce").replace(age=40, leaves={"count": 0}))
    assert np.hypot(*tree.positions[tree.positions[:, 2].argmax(), :2]) < 0.5
    assert np.hypot(*tree.positions[tree.radii > 0.3 * tree.radii[0], :2].T).max() < 0.5
    assert top_heaviness(tree) < 0.6 < top_heaviness(skeleton())
