"""Growing and measuring trees that grow by the year."""

import numpy as np
from small import PLAIN_HABIT

from nervure import core
from nervure.core.geometry.skeleton import sum_from_tips

BROADLEAVES = ("red-oak", "european-beech", "norway-maple", "white-ash")
OAK = core.preset("tree", "red-oak").replace(age=20, leaves={"count": 0}, wood={"sides": 6, "roots": 0})
OAK = OAK.replace(habit=PLAIN_HABIT, fruit={"count": 0})


def skeleton(spec=OAK, **around):
    return core.grow_tree(spec, core.Surroundings(**around)).skeleton


def living_tips(tree):
    return tree.positions[(tree.child_counts() == 0) & ~tree.attributes["dead"]]


def carried(tree):
    return sum_from_tips(tree.parents, tree.segment_lengths())


def crown_base(tree):
    return np.percentile(living_tips(tree)[:, 2], 3)


def placed(x, y=0.0, turn=0.0):
    cos, sin = np.cos(turn), np.sin(turn)
    return np.array([[cos, -sin, 0, x], [sin, cos, 0, y], [0, 0, 1, 0], [0, 0, 0, 1]])
