import numpy as np
from small import grow_preset, small_tree

from nervure import core
from nervure.core.geometry.skeleton import sum_from_tips
from nervure.core.tree.metrics import cylinders_of, tree_figures


def test_the_controls_of_form_do_what_they_say():
    def tips(**changes):
        skeleton = grow_preset("dead", **changes).skeleton
        ends = skeleton.child_counts() == 0
        return skeleton.positions[ends], skeleton.segments()[ends, 2] / skeleton.segment_lengths()[ends]

    places, rises = tips(shaping={"upturn": 0})
    assert tips(shaping={"upturn": 1})[1].mean() > rises.mean() + 0.3
    assert tips(shaping={"upturn": 0, "sag": 1})[1].mean() < rises.mean() - 0.3
    assert np.median(tips(shaping={"hang": 3, "hanging": 1})[1]) < -0.95
    assert len(tips(shaping={"shed": 1})[0]) < 0.8 * len(places)
    angles = [
        tree_figures(
            *cylinders_of(grow_preset("dead", shaping={"sprigs": 0}, branches={"fork_angle": angle}).skeleton)
        ).branch_angle
        for angle in (25, 80)
    ]
    assert angles[0] < angles[1] - 20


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
