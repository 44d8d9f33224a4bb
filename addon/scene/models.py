"""From a spec to all that a plant's mesh needs. Nothing here changes the scene."""

from typing import Any

from ...core.steps import Steps
from .leaf_model import leaf_model
from .leaf_motion import LEAF_MOTION
from .links import NO_SCENE, Scene
from .model import Model
from .motion import Motion
from .stem_model import stem_model
from .stem_motion import STEM_MOTION
from .tree_model import tree_model
from .tree_motion import LIFE, WIND

MOTIONS: dict[str, list[Motion]] = {"tree": [LIFE, WIND], "leaf": [LEAF_MOTION], "stem": [STEM_MOTION]}


def modelling(spec: Any, preview: bool = False, scene: Scene = NO_SCENE) -> Steps[Model]:
    if spec.kind == "tree":
        return tree_model(spec, preview, scene)
    return leaf_model(spec, preview) if spec.kind == "leaf" else stem_model(spec, preview)
