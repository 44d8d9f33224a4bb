"""How a material looks, as pictures: for the cards of lighter levels, and for files that hold no nodes."""

from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.imaging.shading import autumn_colors, resize
from ...core.plant.finished import Material
from ...core.plant.request import Look
from .changes import has_own_nodes
from .images import pixels_of
from .making import discard, dress, maps_of, role_of, wears_own_image
from .slots import USERS, Wardrobe
from .surfaces import surface_alpha, surface_colors

_SMALL = (384, 384)  # pixels; a leaf on a card has far fewer


def colors_of(material: Any, size: tuple[int, int]) -> Floats:
    """(h, w, 4) in sRGB, as the plant is set."""
    maps = maps_of(material) if role_of(material) else {}
    if "color" not in maps:
        return np.dstack([surface_colors(material, size), surface_alpha(material, size)])
    colors = resize(pixels_of(maps["color"]), size)
    if has_own_nodes(material):
        colors[..., :3] = surface_colors(material, size)
    return colors


def has_seasons(material: Any) -> bool:
    return bool(role_of(material)) and ("color_autumn" in maps_of(material) or wears_own_image(material))


def autumn_of(material: Any, colors: Floats) -> Floats:
    """(h, w, 3): what its `colors` turn into."""
    size = (colors.shape[1], colors.shape[0])
    if not has_seasons(material):
        return colors[..., :3]
    if has_own_nodes(material):
        return surface_colors(material, size, turned=1)
    if wears_own_image(material):
        return autumn_colors(colors[..., :3])
    return resize(pixels_of(maps_of(material)["color_autumn"]), size)[..., :3]


def look_of(wanted: Material, wardrobe: Wardrobe) -> Look:
    """Of the material that the full plant would wear for this one."""
    if own := wanted.own or wardrobe.get((wanted.role, USERS)):
        return _look(own)
    material = dress(wardrobe.get((wanted.role, wanted.shader)), wanted)
    try:
        return _look(material)
    finally:
        discard(material)


def _look(material: Any) -> Look:
    colors = colors_of(material, _SMALL)
    return Look(colors, autumn_of(material, colors))
