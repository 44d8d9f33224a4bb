import itertools

import numpy as np
import pytest
from small import small_tree

from nervure import core
from nervure.core.cache import StageCache
from nervure.core.geometry.skeleton import nearest_marked, sum_from_root
from nervure.core.steps import complete
from nervure.core.tree.stages import grow_tree_steps

# Influence and kill distance in steps (0 is unlimited), points, vertical bias, pipe exponent.
TABLE_3_1 = {
    "large-influence": (0, 10, 2500, 0, 2.5),
    "small-influence": (8, 5, 2500, 0, 2.5),
    "columnar": (0, 20, 6000, 0.4, 2.3),
    "conical": (0, 5, 6500, 0.995, 2.0),
    "mature": (0, 5, 5000, 0.35, 2.2),
    "upward-tropism": (0, 3, 2000, 0.9, 2.0),
    "downward-tropism": (30, 10, 650, -0.7, 2.5),
    "two-trees": (0, 2, 4000, 0, 2.5),
    "hedge": (60, 5, 12000, 0.2, 2.2),
    "skeleton": (30, 15, 4500, 0, 2.5),
    "birch": (0, 15, 5000, -0.2, 2.1),
    "autumn": (0, 2, 2200, 0.1, 2.5),
    "oak": (13, 8, 8000, -0.1, 1.7),
}


def thesis(name, **changes):
    return core.grow_tree(core.preset("tree", f"thesis-{name}").replace(**changes)).skeleton


@pytest.mark.parametrize("name", TABLE_3_1)
def test_thesis_presets_hold_the_published_values(name):
    spec = core.preset("tree", f"thesis-{name}")
    growth = spec.branches
    held = (growth.influence / growth.step, growth.kill_distance / growth.step, growth.points, growth.bias[2])
    assert (*held, spec.shaping.pipe_exponent) == pytest.approx(TABLE_3_1[name])


def test_a_small_influence_gnarls():
    def winding(skeleton):
        tips = skeleton.child_counts() == 0
        travelled = sum_from_root(skeleton.parents, skeleton.segment_lengths())
        return np.median(travelled[tips] / np.linalg.norm(skeleton.positions[tips], axis=1))

    assert winding(thesis("small-influence")) > 1.15 * winding(thesis("large-influence"))


def test_a_strong_upward_bias_makes_tips_hang():
    def hanging(skeleton):
        """The share of the wood that points steeply down."""
        sizes = skeleton.segment_lengths()
        return sizes[skeleton.segments()[:, 2] < -0.7 * sizes].sum() / sizes.sum()

    assert hanging(thesis("upward-tropism")) > 1.5 * hanging(thesis("upward-tropism", branches={"bias": (0, 0, 0)}))


def test_neighbours_give_way_to_each_other():
    skeleton = thesis("two-trees")
    right = skeleton.positions[nearest_marked(skeleton.parents, skeleton.parents < 0), 0] > 0
    assert ((skeleton.positions[:, 0] > 0) == right).mean() > 0.95


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"branches": {"points": 0}}, "Nothing can grow"),
        ({"branches": {"points": 2_000_000, "step": 0.002, "kill_distance": 0.002}}, "branches.step"),
        (
            {"branches": {"points": 1_000_000, "step": 0.03, "kill_distance": 0.03}, "shaping": {"subdivision": 4}},
            "segments",
        ),
        ({"crown": {"profiles": [{"radii": [0, 0]}]}}, "crown is empty"),
        ({"branches": {"kill_distance": 10}, "crown": {"width": 1}}, "Nothing grew"),
        ({"branches": {"influence": 0.401}}, "dies out.*Raise the sight"),
        ({"branches": {"influence": 0.1}}, r"influence \(Sight\) must be 0 or more"),
    ],
)
def test_what_cannot_grow_is_refused(change, message):
    with pytest.raises(core.SpecError, match=message):
        core.grow_tree(small_tree(**change))


def test_a_million_attractors_are_allowed_and_growth_can_be_stopped():
    spec = core.preset("tree", "thesis-autumn").replace(branches={"points": 1_000_000})
    steps = grow_tree_steps(spec, StageCache())
    scattered = 0.08  # of the whole work
    shares = [progress.share for progress in itertools.takewhile(lambda each: each.share <= scattered, steps)]
    assert len(set(shares)) > 20
    assert scattered < next(steps).share < 0.5


def test_progress_rises_in_small_steps_through_every_stage():
    seen = []
    complete(grow_tree_steps(core.preset("tree", "oak"), StageCache()), seen.append)
    shares = np.array([progress.share for progress in seen])
    labels = [label for label, _ in itertools.groupby(progress.label for progress in seen if progress.label)]
    assert labels == ["Limbs", "Branches", "Twigs", "Shaping", "Wood", "Leaves"]
    assert shares[0] == 0
    assert 0.9 < shares[-1] <= 1
    assert np.diff(shares).min() > -1e-9
    assert np.diff(shares).max() < 0.2


def test_each_node_knows_its_wave():
    spec = small_tree(trunk={"height": 3}, limbs={"points": 20}, twigs={"points": 300, "kill_distance": 0.15})
    skeleton = core.grow_tree(spec).skeleton
    waves = skeleton.attributes["wave"]
    assert set(waves) == {0, 1, 2, 3}
    assert (waves[skeleton.parents_or_self()] <= waves).all()
    assert skeleton.positions[waves == 0, 2].max() == pytest.approx(3, abs=0.2)
