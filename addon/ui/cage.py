"""The crown as a wire cage. It is drawn over the viewport, so no render or export can pick it up."""

import functools
from typing import Any

import bpy
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader

from ...core.arrays import Floats
from ...core.plant.applied import transform_points
from ...core.tree.space.crown import crown_volume
from ...core.tree.spec.tree import TreeSpec
from ..scene.applied import grown_to_world
from ..scene.plant import Plant
from .properties import session

_handlers: list[Any] = []


@functools.lru_cache(maxsize=1)
def cage_lines(spec: TreeSpec) -> Floats:
    """The ends of each line in turn, (2n, 3)."""
    unit = spec.at_unit_size()
    return (crown_volume(unit.crown, 1, spec.seed).cage().reshape(-1, 3) * spec.height).astype(np.float32)


def _draw() -> None:
    obj = bpy.context.active_object
    plant = Plant.tree(obj)
    if not (session().show_crown and plant and plant.spec.applies("crown")):
        return
    shader = gpu.shader.from_builtin("UNIFORM_COLOR")
    shader.uniform_float("color", (0.3, 0.85, 1, 0.8))
    gpu.state.blend_set("ALPHA")
    place = np.array(grown_to_world(obj), np.float32)
    ends: Any = transform_points(place, cage_lines(plant.spec))
    batch_for_shader(shader, "LINES", {"pos": ends}).draw(shader)
    gpu.state.blend_set("NONE")


def register() -> None:
    _handlers.append(bpy.types.SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_VIEW"))


def unregister() -> None:
    bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")
