"""Running out of memory is told to the user in words, and not as a traceback."""

from collections.abc import Callable
from typing import Any

import bpy

OUT_OF_MEMORY = "There is not enough memory. Lower the counts or the resolution, or close other programs."


def guard(operator: type[bpy.types.Operator]) -> None:
    """Make the operator report it and cancel."""
    for name, wrap in (("execute", _guarded), ("invoke", _guarded_with_event), ("modal", _guarded_with_event)):
        if hasattr(operator, name):
            setattr(operator, name, wrap(getattr(operator, name)))


# Blender counts the arguments of an operator's methods, so each form has a wrapper of its own.
def _guarded(method: Callable[..., Any]) -> Callable[..., Any]:
    return lambda operator, context: _call(method, operator, context)


def _guarded_with_event(method: Callable[..., Any]) -> Callable[..., Any]:
    return lambda operator, context, event: _call(method, operator, context, event)


def _call(method: Callable[..., Any], operator: bpy.types.Operator, *arguments: object) -> Any:
    try:
        return method(operator, *arguments)
    except MemoryError:
        operator.report({"ERROR"}, OUT_OF_MEMORY)
        return {"CANCELLED"}
