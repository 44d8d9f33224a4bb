"""Nervure grows plants in Blender. `nervure.core` holds the models, and works without Blender."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from . import core

if TYPE_CHECKING:
    import os
    from collections.abc import Sequence

    from bpy.types import Object

    from .core.spec.base import PlantSpec

    Source = str | os.PathLike[str] | PlantSpec

__all__ = [
    "add_forest",
    "add_leaf",
    "add_stem",
    "add_tree",
    "animate",
    "bark_from_photo",
    "core",
    "export",
    "register",
    "regrow",
    "spec_of",
    "unregister",
]

# Each function imports the add-on itself, so that importing this package needs no bpy.


def register() -> None:
    """Add the panels, menus and operators to Blender. Blender calls this for the installed extension."""
    from .addon import registration

    registration.register()


def unregister() -> None:
    """Take out all that `register` added."""
    from .addon import registration

    registration.unregister()


def add_tree(preset: Source = "oak", *, location: Sequence[float] = (0, 0, 0), **settings: Any) -> Object:
    """Grow a tree from a preset's name, a JSON file or a spec, with any settings changed.

    `using` names the objects that shape it, as in `using={"obstacles": [wall]}`.
    """
    from .addon import scripting

    return scripting.add_plant("tree", preset, location, settings)


def add_leaf(preset: Source = "maple", *, location: Sequence[float] = (0, 0, 0), **settings: Any) -> Object:
    """Grow a leaf, as `add_tree` does a tree. `outline` may also be a curve or a text object."""
    from .addon import scripting

    return scripting.add_plant("leaf", preset, location, settings)


def add_stem(preset: Source = "arabidopsis", *, location: Sequence[float] = (0, 0, 0), **settings: Any) -> Object:
    """Grow the vasculature of a stem, as `add_tree` does a tree."""
    from .addon import scripting

    return scripting.add_plant("stem", preset, location, settings)


def add_forest(preset: Source, ground: Object, *, variants: int = 5, **controls: float) -> Object:
    """Scatter variants of a tree over a mesh, as instances.

    The controls are `spacing`, `slope`, `variation` and `scatter`.
    """
    from .addon import scripting

    return scripting.add_forest(preset, ground, variants, controls)


def animate(plant: Object, *, frame: float | None = None, **controls: float) -> None:
    """Set the sliders of a plant's Animation panel, as in `unroll=1`. With a `frame`, keyframe them there."""
    from .addon import scripting

    scripting.animate(plant, controls, frame)


def regrow(plant: Object, *, erase_edits: bool = False, **settings: Any) -> Object:
    """Change a plant in place. A nested setting is a dict, as in `crown={"width": 8}`.

    A mesh that was edited by hand is refused, unless `erase_edits` is true.
    """
    from .addon import scripting

    return scripting.regrow(plant, settings, erase_edits)


def bark_from_photo(tree: Object, path: str | os.PathLike[str] | None, *, size: float = 0.5, relief: float = 1) -> None:
    """Give a tree the bark in a photo, which shows a width of `size` metres. A `path` of None takes it off again.

    A `relief` of 1 is as deep as an oak's bark.
    """
    from .addon import scripting

    scripting.bark_from_photo(tree, path, size, relief)


def spec_of(plant: Object) -> PlantSpec:
    """The settings that a plant holds."""
    from .addon import scripting

    return scripting.spec_of(plant)


def export(
    plant: Object, path: str | os.PathLike[str], *, lod: int | str | None = None, armature: bool = False
) -> None:
    """Write a plant with its textures, in the format of the suffix: .glb .fbx .usdz .usdc or .obj.

    For a tree, `lod` is a level from 0 to 4 or "all", and otherwise its own. `armature` adds bones with a looping wind,
    and .csv writes its cylinder table.
    """
    from .addon import scripting

    scripting.export(plant, path, lod, armature)
