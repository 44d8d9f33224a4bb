import numpy as np
import pytest
from scipy.spatial import KDTree

from nervure import core
from nervure.core.cache import StageCache
from nervure.core.steps import complete
from nervure.core.tree.handwork.limbs import is_drawn
from nervure.core.tree.skeletons import whole_steps

CACHE = StageCache()
OAK = core.preset("tree", "oak").replace(branches={"points": 1500}, twigs={"points": 2000})
YEARLY = core.preset("tree", "red-oak").replace(age=16)
SHARES = np.linspace(0, 1, 12)


def skeleton(spec, *guides):
    around = core.Surroundings(guides=[spec.height * line for line in guides])
    return complete(whole_steps(spec, CACHE, around)).skeleton


def gaps(points, tree):
    return KDTree(tree.positions).query(points)[0]


@pytest.mark.parametrize("way", [1, -1], ids=["from the trunk", "toward it"])
@pytest.mark.parametrize("spec", [OAK, YEARLY], ids=["filled", "yearly"])
def test_a_guide_adds_a_limb_and_leaves_the_others_as_they_are(spec, way):
    line = np.column_stack([0.7 * SHARES, 0 * SHARES, 0.15 + 0.1 * SHARES])
    plain, guided = skeleton(spec), skeleton(spec, line[::way])
    assert gaps(plain.positions, guided).max() < 1e-9
    assert gaps(spec.height * line[1:], guided).max() < 0.03 * spec.height
    assert (is_drawn(guided) & (guided.child_counts() == 0)).sum() > 30
    assert guided.positions[is_drawn(guided).argmax(), 0] < 0.1 * spec.height


def test_guides_alone_take_the_place_of_the_main_limbs():
    line = np.column_stack([0.7 * SHARES, 0 * SHARES, 0.15 + 0.1 * SHARES])
    plain = skeleton(OAK)
    main_limbs = plain.positions[plain.radii > 0.25 * plain.radii[0]]
    assert np.median(gaps(main_limbs, skeleton(OAK.replace(guiding="alone"), line))) > 0.01 * OAK.height


@pytest.mark.parametrize("spec", [OAK, YEARLY, core.preset("tree", "coconut-palm")], ids=["filled", "yearly", "palm"])
def test_a_guide_from_the_foot_leads_the_trunk_which_keeps_its_limbs(spec):
    line = np.column_stack([0.12 * np.sin(4 * SHARES), 0 * SHARES, 0.45 * SHARES])
    plain, guided = skeleton(spec), skeleton(spec, line)
    assert np.array_equal(guided.parents, plain.parents)
    assert gaps(spec.height * line, guided).max() < 0.03 * spec.height < gaps(spec.height * line, plain).max()


def test_too_many_guides_are_refused():
    with pytest.raises(core.SpecError, match="101 guides"):
        skeleton(OAK, *[np.eye(3)] * 101)
