from pathlib import Path

import numpy as np
import pytest
from generated import changes
from hypothesis import given, settings
from scipy.spatial import cKDTree
from small import small_tree

from nervure import core
from nervure.core.cache import StageCache
from nervure.core.geometry.skeleton import nearest_marked, sum_from_root
from nervure.core.steps import complete
from nervure.core.tree.spec.preview import preview_spec
from nervure.core.tree.spec.tree import TreeSpec
from nervure.core.tree.stages import grow_tree_steps
from nervure.core.tree.wood.bark import bark_maps

OAK = core.preset("tree", "oak")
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


@pytest.mark.parametrize("name", core.presets("tree"))
@pytest.mark.parametrize("seed", [0, 1, 2])
def test_presets_fill_their_crown_and_obey_the_pipe_model(name, seed):
    spec = core.preset("tree", name).replace(seed=seed)
    skeleton = core.grow_tree(spec).skeleton
    assert skeleton.positions[:, 2].max() == pytest.approx(spec.height, rel=0.25)
    assert np.ptp(skeleton.positions[:, 0]) > 0.6 * spec.crown.width
    areas = skeleton.radii**spec.shaping.pipe_exponent
    inner = skeleton.child_counts() > 0
    np.testing.assert_allclose(np.bincount(skeleton.parents + 1, areas, len(areas) + 1)[1:][inner], areas[inner])
    assert 2 * skeleton.radii.max() == pytest.approx(spec.trunk.diameter)
    if seed == core.preset("tree", name).seed:
        assert_same_as_released(name, skeleton)


def assert_same_as_released(name, skeleton):
    """Each release stored some rows of each preset's skeleton: node, parent, x, y, z and radius."""
    stored = [np.load(path) for path in (Path(__file__).parents[2] / "stored").glob("format-*/preset-skeletons.npz")]
    for rows in [each[name] for each in stored if name in each]:
        nodes = rows[:, 0].astype(int)
        assert len(skeleton) == nodes[-1] + 1
        now = np.column_stack([skeleton.parents[nodes], skeleton.positions[nodes], skeleton.radii[nodes]])
        np.testing.assert_allclose(now, rows[:, 1:], atol=1e-4)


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


def test_stages_are_independent_and_repeatable():
    tree = core.grow_tree(small_tree())
    other_leaves = core.grow_tree(small_tree(leaves={"count": 7, "angle": 20}))
    assert np.array_equal(other_leaves.wood.positions, tree.wood.positions)
    assert len(other_leaves.organs) == 7
    assert len(core.grow_tree(small_tree(seed=1)).skeleton) != len(tree.skeleton)
    np.testing.assert_allclose(core.grow_tree(small_tree(height=23)).skeleton.positions, 2.3 * tree.skeleton.positions)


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


def test_thin_wood_has_fewer_sides_and_the_section_can_be_oval():
    tree = core.grow_tree(small_tree(wood={"sides": 32, "flatten": 0.5, "flare": 0}))
    sides_at_tips = np.bincount(tree.wood.corners[np.repeat(tree.wood.face_sizes == 3, tree.wood.face_sizes)][2::3])
    assert sides_at_tips.max() == 32
    assert np.median(sides_at_tips[sides_at_tips > 0]) <= 12
    foot = np.linalg.norm(tree.wood.positions, axis=1)
    ring = np.sort(foot)[:32]
    assert ring[0] == pytest.approx(tree.skeleton.radii[0] * np.sqrt(0.5), rel=1e-3)


def test_leaves_sit_on_the_wood_and_level_out():
    tree = core.grow_tree(small_tree(leaves={"horizontal": 1, "variation": 0}))
    organs, skeleton = tree.organs, tree.skeleton
    start, way = skeleton.positions[skeleton.parents[organs.nodes]], skeleton.segments()[organs.nodes]
    along = np.clip(((organs.positions - start) * way).sum(axis=1) / (way * way).sum(axis=1), 0, 1)
    assert (
        np.linalg.norm(start + along[:, None] * way - organs.positions, axis=1) <= skeleton.radii[organs.nodes]
    ).all()
    np.testing.assert_allclose(np.linalg.det(organs.axes), 1, atol=1e-4)
    assert organs.axes[:, 2, 2].min() > 0.999
    assert core.grow_tree(small_tree(leaves={"horizontal": 0})).organs.axes[:, 2, 2].min() < 0


@pytest.mark.parametrize("kind", ["furrowed", "plated", "smooth", "papery"])
def test_bark_tiles(kind):
    for image in map(np.atleast_3d, bark_maps(kind, (0.4, 0.4, 0.3), (0.3, 0.3, 0.2)).values()):
        for axis in (0, 1):
            steps = np.abs(image - np.roll(image, 1, axis)).mean(axis=(1 - axis, 2))
            assert steps[0] <= steps[1:].max()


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
        ({"branches": {"influence": 0.401}}, "dies out"),
    ],
)
def test_what_cannot_grow_is_refused(change, message):
    with pytest.raises(core.SpecError, match=message):
        core.grow_tree(small_tree(**change))


def test_a_million_attractors_are_allowed():
    steps = grow_tree_steps(core.preset("tree", "thesis-autumn").replace(branches={"points": 1_000_000}), StageCache())
    assert [next(steps).label for _ in range(5)][-1] == "Branches"
