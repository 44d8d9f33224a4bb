import numpy as np
from small import small_tree

from nervure import core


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


def test_opposite_leaves_come_in_pairs_on_both_sides():
    organs = core.grow_tree(small_tree(leaves={"whorl": 2, "variation": 0, "horizontal": 0, "angle": 90})).organs
    assert np.array_equal(organs.nodes[::2], organs.nodes[1::2])
    np.testing.assert_allclose(organs.axes[::2, 1], -organs.axes[1::2, 1], atol=1e-4)
