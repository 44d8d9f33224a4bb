"""What differs between Blender's versions."""

from typing import Any

import bpy


def node_tree_of(owner: Any) -> bpy.types.NodeTree:
    """The node tree of a material or a world."""
    if bpy.app.version < (5, 0, 0):
        owner.use_nodes = True
    return owner.node_tree


def modifier_input(modifier: Any, identifier: str) -> tuple[Any, str]:
    """The owner and the name of the property that holds an input of a geometry-nodes modifier."""
    if hasattr(modifier, "properties"):
        return getattr(modifier.properties.inputs, identifier), "value"
    return modifier, f'["{identifier}"]'


def read_input(owner: Any, key: str) -> float:
    return owner.path_resolve(key)


def write_input(owner: Any, key: str, value: object) -> None:
    if key.startswith("["):
        owner[key.strip('[]"')] = value
    else:
        setattr(owner, key, value)


def paint_weight(context: Any) -> tuple[Any, str]:
    """The owner and the name of the property that holds the weight which the brush paints."""
    paint = context.tool_settings.weight_paint
    unified = getattr(paint, "unified_paint_settings", None) or context.tool_settings.unified_paint_settings
    return unified if unified.use_unified_weight or not paint.brush else paint.brush, "weight"
