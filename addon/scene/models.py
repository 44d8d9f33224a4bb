"""From a spec to all that a plant's mesh needs. Nothing here changes the scene."""

from typing import Any

from ...core.steps import Steps
from ..nodes.leaf_modifier import LEAF_AGE
from ..nodes.modifier import Modifier
from ..nodes.stem_modifier import STEM_VIEW
from ..nodes.tree_modifiers import LIFE, WIND
from .leaf_model import leaf_model
from .links import NO_SCENE, Scene
from .model import Model
from .stem_model import stem_model
from .tree_model import tree_model

MOTIONS: dict[str, list[Modifier]] = {"tree": [LIFE, WIND], "leaf": [LEAF_AGE], "stem": [STEM_VIEW]}


def modelling(spec: Any, preview: bool = False, scene: Scene = NO_SCENE) -> Steps[Model]:
    if spec.kind == "tree":
        return tree_model(spec, preview, scene)
    return leaf_model(spec, preview) if spec.kind == "leaf" else stem_model(spec, preview)
