"""From a spec to all that a plant's mesh needs. Nothing here changes the scene."""

from collections.abc import Callable
from typing import Any

from ...core.spec.base import PlantSpec
from ...core.steps import Steps
from .leaf_model import leaf_model
from .leaf_motion import LEAF_MOTION
from .model import Model
from .motion import Motion
from .stem_model import stem_model
from .stem_motion import STEM_MOTION
from .tree_model import tree_model

_MODELLERS: dict[str, Callable[[Any, bool], Steps[Model]]] = {
    "tree": tree_model,
    "leaf": leaf_model,
    "stem": stem_model,
}
MOTIONS: dict[str, Motion] = {"leaf": LEAF_MOTION, "stem": STEM_MOTION}


def modelling(spec: PlantSpec, preview: bool = False) -> Steps[Model]:
    return _MODELLERS[spec.kind](spec, preview)
