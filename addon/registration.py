"""Adds all of Nervure to Blender, and takes it out again."""

import atexit
from typing import Any

import bpy

from . import memory
from .cli.main import main
from .scene.host import CACHE
from .ui import (
    adding,
    bark_tools,
    cage,
    export_tools,
    gallery,
    leaf_growth_tools,
    leaf_tools,
    live,
    operators,
    panels,
    photos,
    pictures,
    properties,
    scene_tools,
    tree_tools,
)

_MODULES = (gallery, pictures, properties, adding, cage, live, scene_tools)
_CLASSES = (
    *adding.CLASSES,
    *operators.CLASSES,
    *leaf_tools.CLASSES,
    *leaf_growth_tools.CLASSES,
    *photos.CLASSES,
    *tree_tools.CLASSES,
    *bark_tools.CLASSES,
    *scene_tools.CLASSES,
    *export_tools.CLASSES,
    *panels.CLASSES,
)
_commands: list[Any] = []

for _class in _CLASSES:
    if issubclass(_class, bpy.types.Operator):
        memory.guard(_class)


def register() -> None:
    if _commands:
        return
    for module in _MODULES:
        module.register()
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
    for module in reversed(_MODULES):
        module.unregister()
    CACHE.clear()
