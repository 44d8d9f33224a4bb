import numpy as np
import pytest
from scipy.sparse import csgraph
from small import small_tree

from nervure import core
from nervure.core.geometry.graph import adjacency
from nervure.core.geometry.skeleton import sum_from_tips
from nervure.core.tree.metrics import cylinder_csv, cylinders_of, read_cylinders, tree_figures
from nervure.core.tree.motion.bones import MOST_BONES, rig_of


def grown(name, **changes):
    return core.grow_tree(core.preset("tree", name).replace(**changes))


@pytest.mark.parametrize("name", ["oak", "beech", "maple", "ash", "sweetgum"])
@pytest.mark.parametrize("seed", [0, 1, 77])
def test_the_upright_broadleaves_branch_like_scanned_trees(name, seed):
    figures = tree_figures(*cylinders_of(grown(name, seed=seed, leaves={"count": 0}).skeleton))
    assert 2.8 <= figures.bifurcation_ratio <= 3.8
    assert 45 <= figures.branch_angle <= 70


def test_the_figures_of_a_tree_that_always_forks_in_two():
    parents = (np.arange(31) - 1) // 2
    segments = np.where(np.arange(31)[:, None] % 2, (0, 0, 1.0), (0.01, 0, 0.01))
    figures = tree_figures(parents, segments)
    assert (figures.strahler_counts, figures.bifurcation_ratio) == ((16, 8, 4, 2, 1), pytest.approx(2))


def test_the_cylinder_table_reads_back(tmp_path):
    skeleton = core.grow_tree(small_tree()).skeleton
    (tmp_path / "a.csv").write_text(cylinder_csv(skeleton))
    for written, own in zip(read_cylinders(tmp_path / "a.csv"), cylinders_of(skeleton), strict=True):
        np.testing.assert_allclose(written, own, atol=1e-5)


@pytest.mark.parametrize(
    ("name", "bodies"), [("oak", 1), ("spruce", 1), ("shrub", 1), ("ivy", 1), ("willow", 1), ("hedge", 9)]
)
def test_solid_wood_is_one_closed_oriented_surface_for_each_trunk(name, bodies):
    wood = grown(name, wood={"solid": True}, leaves={"count": 0}).wood
    following = np.arange(len(wood.corners)) + 1
    following[wood.face_starts + wood.face_sizes - 1] = wood.face_starts
    tails = wood.corners.astype(np.int64)
    heads = wood.corners[following].astype(np.int64)
    forward = np.sort(tails << 32 | heads)
    assert np.diff(forward).all()
    assert np.array_equal(forward, np.sort(heads << 32 | tails))
    assert (
        csgraph.connected_components(adjacency(np.column_stack([tails, heads]), len(wood.positions)), directed=False)[0]
        == bodies
    )
    assert len(wood.positions) - len(tails) // 2 + len(wood.face_sizes) == 2 * bodies


def test_the_controls_of_form_do_what_they_say():
    def tips(**changes):
        skeleton = grown("dead", **changes).skeleton
        ends = skeleton.child_counts() == 0
        return skeleton.positions[ends], skeleton.segments()[ends, 2] / skeleton.segment_lengths()[ends]

    places, rises = tips(shaping={"upturn": 0})
    assert tips(shaping={"upturn": 1})[1].mean() > rises.mean() + 0.3
    assert tips(shaping={"upturn": 0, "sag": 1})[1].mean() < rises.mean() - 0.3
    assert np.median(tips(shaping={"hang": 3, "hanging": 1})[1]) < -0.95
    assert len(tips(shaping={"shed": 1})[0]) < 0.8 * len(places)
    angles = [
        tree_figures(
            *cylinders_of(grown("dead", shaping={"sprigs": 0}, branches={"fork_angle": angle}).skeleton)
        ).branch_angle
        for angle in (25, 80)
    ]
    assert angles[0] < angles[1] - 20


def test_opposite_leaves_come_in_pairs_on_both_sides():
    organs = core.grow_tree(small_tree(leaves={"whorl": 2, "variation": 0, "horizontal": 0, "angle": 90})).organs
    assert np.array_equal(organs.nodes[::2], organs.nodes[1::2])
    np.testing.assert_allclose(organs.axes[::2, 1], -organs.axes[1::2, 1], atol=1e-4)


def test_a_cut_takes_one_branch_and_lasts():
    spec = small_tree()
    whole = core.grow_tree(spec).skeleton
    loads = sum_from_tips(whole.parents, np.ones(len(whole)))
    node = np.abs(loads - len(whole) / 5).argmin()
    pruned = spec.replace(cuts=[whole.positions[node] / spec.height])
    for later in (
        pruned,
        pruned.replace(
            height=4, trunk={"diameter": 0.5}, leaves={"count": 9}, wood={"solid": True}, shaping={"pipe_exponent": 3}
        ),
    ):
        assert len(core.grow_tree(later).skeleton) == len(whole) - loads[node] + 2  # the cut node, and the face
    before, after = (set(map(tuple, core.grow_tree(each).organs.positions)) for each in (spec, pruned))
    assert after < before


def test_bones_follow_the_wood():
    skeleton = grown("apple").skeleton
    rig = rig_of(skeleton)
    bones = rig.bones
    assert 100 < len(bones.parents) <= MOST_BONES
    np.testing.assert_allclose(bones.heads[bones.parents > 0], bones.tails[bones.parents[bones.parents > 0]])
    assert np.median(np.linalg.norm(bones.tails[rig.of_nodes] - skeleton.positions, axis=1)) < 0.6
