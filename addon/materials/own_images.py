"""A plant's settings name the user's image. Its mesh also points to it, so that a rename or a Save As loses nothing."""

from collections.abc import Mapping
from typing import Any

from .images import loaded_image
from .making import maps_of, wears_own_image

_OWN_IMAGE = "nervure_own_image"


def remember(mesh: Any, name: str, known: Mapping[str, Any]) -> None:
    """`name` is what the settings call it, and empty if they have none."""
    mesh.pop(_OWN_IMAGE, None)
    if name and (image := known.get(name) or loaded_image(name)):
        mesh[_OWN_IMAGE] = {"name": name, "image": image}


def recall(mesh: Any, name: str) -> dict[str, Any]:
    """The image that it has grown with, by that name."""
    if stored := mesh.get(_OWN_IMAGE):
        return {stored["name"]: stored.get("image")}
    # In the first release, only the material pointed to it.
    worn = (maps_of(each).get("color") for each in mesh.materials if each and wears_own_image(each))
    return {name: next(worn, None)}
