"""Makes Blender's undo restore all that a plant's growth writes to.

An undo keeps each data-block as it is in memory if two steps hold the same copy of it. But growth ends after the step
of its change was stored. So an object or a material would be kept with a pointer to a helper or an image that the undo
frees, and Blender would crash. While a plant grows, a mark that keeps changing makes all the copies differ.
"""

import itertools
from collections.abc import Iterable

import bpy

from ..materials.slots import shelved
from .plant import Plant

_MARK = "nervure_growing"
_counts = itertools.count()


def mark(plants: Iterable[Plant]) -> None:
    count = next(_counts)
    for plant in plants:
        for block in (plant.mesh, *plant.objects(), *plant.mesh.materials, *shelved(plant.mesh)):
            if block and not block.library:
                block[_MARK] = count


def clear_marks() -> None:
    for block in (*bpy.data.meshes, *bpy.data.objects, *bpy.data.materials):
        if not block.library:
            block.pop(_MARK, None)
