import numpy as np
from yearly import OAK

from nervure import core

OLD = OAK.replace(age=45, wood={"sides": 32, "flare": 0, "ridges": 0})


def radii_at(tree, low, high):
    """Of the trunk's vertices, as shares of the skeleton's."""
    wood, skeleton = tree.wood, tree.skeleton
    chosen = (wood.positions[:, 2] > low) & (wood.positions[:, 2] < high) & (skeleton.radii[wood.nodes] > 0.25)
    nodes = wood.nodes[chosen]
    return np.linalg.norm((wood.positions[chosen] - skeleton.positions[nodes])[:, :2], axis=1) / skeleton.radii[nodes]


def test_weathering_roughens_and_stains_thick_wood_and_leaves_the_twigs():
    plain, weathered = (core.grow_tree(OLD.replace(wood={"weathering": amount})) for amount in (0, 1))
    np.testing.assert_array_equal(plain.skeleton.positions, weathered.skeleton.positions)
    assert radii_at(plain, 1, 2).std() < 0.02 < 0.04 < radii_at(weathered, 1, 2).std()
    assert radii_at(plain, -0.05, 0.1).max() < 1.1 < 1.3 < radii_at(weathered, -0.05, 0.1).max()
    stains = weathered.wood.attributes["stain"]
    radii = weathered.skeleton.radii[weathered.wood.nodes]
    assert stains[radii > 0.1].std() > 0.2
    assert not stains[radii < 0.02].any()
    assert "stain" not in plain.wood.attributes
