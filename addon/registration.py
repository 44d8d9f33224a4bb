"""Adds all of Nervure to Blender, and takes it out again."""

import atexit
from typing import Any

import bpy

from . import memory
from .cli.main import main
from .scene.host import CACHE
from .ui import adding, cage, gallery, handlers, operators, panels, pictures, properties
from .ui.hand import operators as hand
from .ui.tools import bark, exporting, forests, leaf_growth, leaves, photos, seeds, surroundings, weather

_MODULES = (gallery, pictures, adding, cage, seeds, handlers)
_WITH_CLASSES = (
    adding,
    operators,
    hand,
    leaves,
    leaf_growth,
    photos,
    surroundings,
    bark,
    seeds,
    weather,
    forests,
    exporting,
    panels,
)
_CLASSES = [each for module in _WITH_CLASSES for each in module.CLASSES]
_commands: list[Any] = []

for _class in _CLASSES:
    if issubclass(_class, bpy.types.Operator):
        memory.guard(_class)


def register() -> None:
    if _commands:
        return
    for module in _MODULES:
        module.register()
    of_session = weather.scene_wind_properties() | {"forest_slope": forests.slope_property()}
    properties.register(of_session, forests.forest_properties())
    for each in _CLASSES:
        bpy.utils.register_class(each)
    _commands.append(bpy.utils.register_cli_command("nervure", main))
    # The bpy module of Blender 4.5 crashes if a draw handler outlives Python.
    atexit.register(unregister)


def unregister() -> None:
    if not _commands:
        return
    atexit.unregister(unregister)
    bpy.utils.unregister_cli_command(_commands.pop())
    for each in reversed(_CLASSES):
        bpy.utils.unregister_class(each)
    properties.unregister()
    for module in reversed(_MODULES):
        module.unregister()
    CACHE.clear()
