import numpy as np
import pytest
from scipy.spatial import cKDTree
from shapes import ball, box

from nervure import core

APPLE = core.preset("tree", "apple").replace(leaves={"count": 2000}, fruit={"count": 0})


def grown(spec=APPLE, **around):
    return core.grow_tree(spec, core.Surroundings(**around))


def tips(tree):
    return tree.skeleton.positions[tree.skeleton.child_counts() == 0]


@pytest.mark.parametrize(
    "spoil",
    [lambda mesh: mesh, lambda mesh: mesh[:, ::-1], lambda mesh: mesh[mesh[..., 2].min(axis=1) > 2.2]],
    ids=["clean", "inside out", "open"],
)
def test_a_mesh_is_filled_and_a_cutout_is_left_free(spoil):
    ends = tips(grown(crown=[spoil(ball((1, 0, 3.5), 1.5))], cutouts=[box((1.5, -9, 3.5), (9, 9, 9))]))
    radii = np.linalg.norm(ends - (1, 0, 3.5), axis=1)
    assert (radii < 1.75).mean() > 0.98
    assert np.percentile(radii, 90) > 1.35
    assert not ((ends[:, 0] > 1.8) & (ends[:, 2] > 3.8)).any()


def test_a_flat_mesh_is_no_crown():
    with pytest.raises(core.SpecError, match="flat or too thin"):
        grown(crown=[box((-1, -1, 2), (1, 1, 2))])


@pytest.mark.parametrize("name", ["apple", "willow", "spruce"])
def test_no_branch_or_leaf_passes_a_thin_wall_a_roof_or_the_ground(name):
    spec = core.preset("tree", name).replace(height=5, leaves={"count": 3000}, fruit={"count": 0})
    tree = grown(
        spec,
        obstacles=[
            box((0.7, -99, 0), (0.7, 99, 99)),
            box((-9, -9, 3), (-0.6, 9, 3.1)),
            box((-500, -500, -1), (500, 500, 0)),
        ],
    )
    places, starts = tree.skeleton.positions, tree.skeleton.positions - tree.skeleton.segments()
    assert max(places[:, 0].max(), tree.organs.positions[:, 0].max()) < 0.7
    assert places[:, 2].min() >= 0
    assert not (((places[:, 2] > 3.05) != (starts[:, 2] > 3.05)) & (places[:, 0] < -0.6)).any()
    assert places[:, 2].max() > 4


def test_roots_follow_a_slope():
    slope = box((-9, -9, -1), (9, 9, 0))
    slope[..., 2] += 0.3 * slope[..., 0]
    wood = grown(
        APPLE.replace(wood={"roots": 6, "root_length": 1.2}, crown={"base": 3}), obstacles=[slope]
    ).wood.positions
    roots = wood[(np.hypot(*wood[:, :2].T) > 0.6) & (wood[:, 2] < 0.7)]
    assert np.ptp(roots[:, 0]) > 1.5
    assert np.abs(roots[:, 2] - 0.3 * roots[:, 0]).max() < 0.15


def test_the_trunk_follows_a_guide_drawn_either_way():
    line = np.column_stack([0.8 * np.sin(np.linspace(0, 5, 50)), np.zeros(50), np.linspace(0, 4, 50)])
    skeleton = grown(guides=[line[::-1]]).skeleton
    assert cKDTree(skeleton.positions[skeleton.radii > 0.2 * skeleton.radii.max()]).query(line[:38])[0].max() < 0.15


def test_a_climber_hugs_its_support_and_spreads_over_it():
    tree = grown(core.preset("tree", "ivy"), supports=[ball((0, 1.2, 1.4), 1.5, 64)])
    gaps = np.linalg.norm(tips(tree) - (0, 1.2, 1.4), axis=1) - 1.5
    assert np.percentile(np.abs(gaps), 95) < 0.06
    assert (gaps > -0.02).mean() > 0.95
    assert np.ptp(tips(tree), axis=0).min() > 2.5


def test_a_cloud_is_reached():
    cloud = core.grow_tree(core.preset("tree", "ash").replace(height=16)).skeleton.positions
    assert (
        cKDTree(grown(core.preset("tree", "oak"), cloud=[cloud]).skeleton.positions).query(cloud)[0] < 0.02 * 16
    ).mean() > 0.95


def test_a_tree_gives_way_to_its_neighbour():
    beside = np.eye(4)
    beside[0, 3] = 3
    assert (
        (tips(grown(neighbours=[(APPLE, beside)]))[:, 0] > 1.9).mean()
        < 0.01
        < 0.06
        < (tips(grown())[:, 0] > 1.9).mean()
    )
