import numpy as np
import pytest
from yearly import OAK

from nervure import core
from nervure.core.plant.bark_ages import YOUNG

OLD = OAK.replace(age=40, wood={"sides": 24, "veteran": 0})


def grown(**wood):
    tree = core.grow_tree(OLD.replace(wood=wood))
    return tree, tree.skeleton.radii[tree.wood.nodes], tree.wood.attributes


def test_bark_ages_with_the_girth_and_is_oldest_at_the_foot():
    tree, radii, attributes = grown()
    heights = tree.wood.positions[:, 2]
    places = (radii < 0.006, (radii > 0.02) & (radii < 0.024), (radii > 0.09) & (heights > 6), heights < 0.3)
    twigs, young, mature, foot = (np.median(attributes["youth"][place]) for place in places)
    assert (twigs, young, mature) == pytest.approx((1, YOUNG, 0), abs=0.12)
    assert foot < -0.7


def test_a_sapling_has_no_old_bark_and_no_relief():
    attributes = core.grow_tree(OLD.replace(age=2)).wood.attributes
    assert np.percentile(attributes["youth"], 1) > -0.25 > -0.5 > np.percentile(grown()[2]["youth"], 1)
    assert attributes["relief"].max() < 0.002 < 0.01 < grown()[2]["relief"].max()


def test_weathering_stains_thick_wood_and_leaves_the_twigs():
    (_, radii, plain), (_, weathered_radii, weathered) = (grown(weathering=amount) for amount in (0, 1))
    assert np.median(np.abs(plain["tint"][radii > 0.1])) < 0.02
    assert weathered["tint"][weathered_radii > 0.1].std() > 0.2
    assert not np.percentile(weathered["tint"][weathered_radii < 0.004], 90)


@pytest.mark.parametrize(("setting", "sign"), [("moss", 1), ("lichen", -1)])
def test_moss_and_lichen_favour_the_foot_and_the_upper_sides(setting, sign):
    assert not grown(moss=0, lichen=0)[2]["cover"].any()
    tree, radii, attributes = grown(**{"moss": 0, "lichen": 0, setting: 0.5})
    wood = tree.wood
    cover = sign * attributes["cover"]
    normals = np.zeros((len(radii), 3))
    np.add.at(normals, wood.corners, wood.face_vectors().repeat(wood.face_sizes, axis=0))
    rises = normals[:, 2] / np.linalg.norm(normals, axis=1)
    is_limb = (radii > 0.04) & (wood.positions[:, 2] > 3)
    assert cover.min() == 0
    assert cover[is_limb & (rises > 0.5)].mean() > 2 * cover[is_limb & (rises < -0.5)].mean()
    assert cover[wood.positions[:, 2] < 0.4].mean() > 1.2 * cover[is_limb & (np.abs(rises) < 0.3)].mean()
