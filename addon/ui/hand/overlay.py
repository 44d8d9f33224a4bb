"""The lines that a tool draws over the viewport. They show through the leaves."""

from typing import Any

import bpy
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader

from ....core.arrays import Floats, Ints, Mask
from ....core.geometry.skeleton import Skeleton

_gpu: Any = gpu  # its stubs lack some results
Color = tuple[float, float, float, float]
WOOD: Color = (1, 1, 1, 0.3)
HELD: Color = (0.25, 0.75, 1, 1)
FALLING: Color = (1, 0.12, 0.08, 1)


class Overlay:
    def __init__(self, area: Any, to_world: Any) -> None:
        self._area = area
        self._to_world = to_world
        self._layers: dict[str, tuple[Floats, Color, float]] = {}
        self._batches: dict[str, Any] = {}
        self._handler = bpy.types.SpaceView3D.draw_handler_add(self._draw, (), "WINDOW", "POST_VIEW")

    def show(self, name: str, ends: Floats, color: Color, width: float = 1.5) -> None:
        """`ends` has those of each line in turn. They replace the earlier lines of this name."""
        self._layers[name] = (np.ascontiguousarray(ends, np.float32).reshape(-1, 3), color, width)
        self._batches.pop(name, None)
        self._area.tag_redraw()

    def hide(self, *names: str) -> None:
        for name in names:
            self._layers.pop(name, None)
        self._area.tag_redraw()

    def close(self) -> None:
        bpy.types.SpaceView3D.draw_handler_remove(self._handler, "WINDOW")
        self._area.tag_redraw()

    def _draw(self) -> None:
        shader: Any = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
        gpu.state.blend_set("ALPHA")
        gpu.state.depth_test_set("NONE")
        with _gpu.matrix.push_pop():
            gpu.matrix.multiply_matrix(self._to_world)
            for name, (ends, color, width) in self._layers.items():
                if name not in self._batches:
                    self._batches[name] = batch_for_shader(shader, "LINES", {"pos": ends})  # type: ignore[dict-item]
                shader.uniform_float("viewportSize", _gpu.state.viewport_get()[2:])
                shader.uniform_float("lineWidth", width * bpy.context.preferences.system.ui_scale)
                shader.uniform_float("color", color)
                self._batches[name].draw(shader)
        gpu.state.blend_set("NONE")


def segments_of(skeleton: Skeleton, nodes: Ints | Mask) -> Floats:
    """(n, 2, 3): the ends of those that lead to these nodes."""
    return np.stack([skeleton.positions[skeleton.parents[nodes]], skeleton.positions[nodes]], axis=1)


def strip(points: Floats) -> Floats:
    return np.stack([points[:-1], points[1:]], axis=1)
