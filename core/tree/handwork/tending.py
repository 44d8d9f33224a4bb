"""In the years after an edit, the tree must not shed the limb that was shaped, nor shade it out."""

from collections.abc import Sequence

import numpy as np

from ...geometry.skeleton import ThickSkeleton
from ..yearly.life import Life
from .bends import Bend
from .grafts import Graft
from .limbs import SERIAL, Limbs, nodes_of
from .plans import Plan

_MOST_FAVOURED = 0.25  # of the tree's wood; a greater limb looks after itself


def tend(life: Life, skeleton: ThickSkeleton, plans: Sequence[Plan], has_models: bool) -> None:
    """`skeleton` is the tree of this year. If it `has_models`, the drawn limbs are copies of its own."""
    limbs = Limbs(skeleton)
    serials = skeleton.attributes[SERIAL]
    for plan in plans:
        if isinstance(plan, Graft):
            life.keep(serials[nodes_of(skeleton, np.array([plan.bearer]))])
        named = (
            plan.serials if isinstance(plan, Bend) else plan.model if isinstance(plan, Graft) and has_models else None
        )
        if named is None or not len(line := nodes_of(skeleton, named)):
            continue
        life.keep(serials[limbs.tips[line[-1:]]])
        if limbs.carried[line[0]] < _MOST_FAVOURED * limbs.carried[0]:
            life.favour(int(named[0]))
