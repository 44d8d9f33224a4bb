"""Nervure grows plants in Blender. `nervure.core` holds the models, and works without Blender."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from . import core

if TYPE_CHECKING:
    import os
    from collections.abc import Mapping, Sequence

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
    "bend",
    "core",
    "draw_limb",
    "export",
    "prune",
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


def add_forest(
    preset: Source | Sequence[Source] | Mapping[str, float],
    ground: Object,
    *,
    variants: int = 5,
    shares: Sequence[float] | None = None,
    ages: int | tuple[int, int] | None = None,
    **controls: float,
) -> Object:
    """Scatter trees over a mesh, or set them along a curve, as instances of so many `variants` of each species.

    `preset` is one species, a list of them with their `shares`, or a dict of both. `ages` is a range in years. The
    controls are `closeness`, `spacing`, `variation` and `scatter`, with `slope` and `viewport_trees` on a mesh, and
    `width` along a curve.
    """
    from .addon import scripting

    return scripting.add_forest(preset, ground, variants, shares, ages, controls)


def bend(tree: Object, grab: Sequence[float], to: Sequence[float]) -> Object:
    """Take hold of the limb at one place in the world, and bend it to another."""
    from .addon import scripting

    return scripting.bend(tree, grab, to)


def draw_limb(tree: Object, points: Sequence[Sequence[float]]) -> Object:
    """Grow a limb through these places in the world, from the wood at the first."""
    from .addon import scripting

    return scripting.draw_limb(tree, points)


def prune(tree: Object, point: Sequence[float]) -> Object:
    """Cut off the branch at this place in the world."""
    from .addon import scripting

    return scripting.prune(tree, point)


def animate(plant: Object, *, frame: float | None = None, **controls: float) -> None:
    """Set the sliders that animate a plant or a forest, as in `season=1`. With a `frame`, keyframe them there."""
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
    plant: Object,
    path: str | os.PathLike[str],
    *,
    lod: int | str | None = None,
    armature: bool = False,
    shoots: str | None = None,
) -> None:
    """Write a plant or a forest with its textures, in the format of the suffix: .glb .fbx .usdz .usdc or .obj.

    For a tree, `lod` is a level from 0 to 4 or "all", and otherwise its own. `armature` adds bones with a looping wind,
    and .csv writes its cylinder table. `shoots` is "instances" or "cards", and otherwise what suits the format.
    """
    from .addon import scripting
    from .addon.export.contents import Options

    scripting.export(plant, path, Options(lod, armature, shoots))
