"""Bark from a photo. Its maps count as the user's own images, and so they stay whenever the tree regrows."""

from dataclasses import replace
from typing import Any

from ...core.io.png import png_bytes
from ...core.photo.for_trees.bark import FittedBark
from ...core.plant.finished import Material
from .changes import holds_work
from .images import DATA_MAPS, packed_image
from .making import discard, dress, maps_of

_PHOTO = "nervure_bark_photo"  # on each of its images: the photo's name
_BARK_SLOT = 0
_LONGEST_NAME = 40  # characters


def photo_worn(obj: Any) -> str | None:
    """The name of the photo that a tree's bark is from."""
    material = obj.material_slots[_BARK_SLOT].material if obj.material_slots else None
    image = maps_of(material).get("color") if material else None
    return image.get(_PHOTO) if image else None


def _images_of(photo: FittedBark) -> dict[str, Any]:
    images = {}
    word = "".join(letter if letter.isalnum() else "_" for letter in photo.name)[:_LONGEST_NAME]
    for map_name, pixels in photo.bark.maps.items():
        image = packed_image(f"{word}_{map_name}", png_bytes(pixels), is_data=map_name in DATA_MAPS)
        image.filepath_raw = f"//textures/{image.name}.png"  # Blender has made its name unique
        image[_PHOTO] = photo.name
        images[map_name] = image
    return images


def wear(obj: Any, bark: Material, photo: FittedBark | None = None) -> None:
    """In a new material. The earlier one stays in the file if it holds any of the user's work, a photo included."""
    slot = obj.material_slots[_BARK_SLOT]
    earlier = slot.material
    slot.material = dress(None, replace(bark, own_maps=_images_of(photo)) if photo else bark)
    if earlier and not earlier.users and holds_work(earlier):
        earlier.use_fake_user = True
    discard(earlier)
