import numpy as np
import pytest
from scipy.sparse import csgraph
from small import grow_preset, small_tree

from nervure import core
from nervure.core.geometry.graph import adjacency


def test_thin_wood_has_fewer_sides_and_the_section_can_be_oval():
    tree = core.grow_tree(small_tree(wood={"sides": 32, "flatten": 0.5, "flare": 0}))
    sides_at_tips = np.bincount(tree.wood.corners[np.repeat(tree.wood.face_sizes == 3, tree.wood.face_sizes)][2::3])
    assert sides_at_tips.max() == 32
    assert np.median(sides_at_tips[sides_at_tips > 0]) <= 12
    foot = np.linalg.norm(tree.wood.positions, axis=1)
    ring = np.sort(foot)[:32]
    assert ring[0] == pytest.approx(tree.skeleton.radii[0] * np.sqrt(0.5), rel=1e-3)


@pytest.mark.parametrize("kind", ["furrowed", "plated", "smooth", "papery"])
def test_bark_tiles(kind):
    for image in map(np.atleast_3d, bark_maps(kind, (0.4, 0.4, 0.3), (0.3, 0.3, 0.2)).values()):
        for axis in (0, 1):
            steps = np.abs(image - np.roll(image, 1, axis)).mean(axis=(1 - axis, 2))
            assert steps[0] <= steps[1:].max()


@pytest.mark.parametrize(
    ("name", "bodies"), [("oak", 1), ("spruce", 1), ("shrub", 1), ("ivy", 1), ("willow", 1), ("hedge", 9)]
)
def test_solid_wood_is_one_closed_oriented_surface_for_each_trunk(name, bodies):
    wood = grow_preset(name, wood={"solid": True}, leaves={"count": 0}).wood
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
