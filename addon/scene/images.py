"""The images of plants. One that Nervure has made carries the key of its texture and the name of its map."""

from pathlib import Path
from typing import Any

import bpy

from ...core.errors import SpecError
from ...core.plant.finished import Material

_KEY = "nervure_key"
_MAP = "nervure_map"
_DATA_MAPS = ("normal", "roughness", "height", "age")  # these hold no colours


def key_of(image: Any) -> str | None:
    """None for a user's own image."""
    return image.get(_KEY)


def set_key(image: Any, key: str) -> None:
    image[_KEY] = key


def images_of(key: str) -> dict[str, bpy.types.Image]:
    """Those of this file, by the name of their map."""
    return {image[_MAP]: image for image in bpy.data.images if key_of(image) == key and not image.library}


def new_image(material: Material, map_name: str) -> bpy.types.Image:
    name = f"{material.role.lower()}_{map_name}_{material.key[:6]}"
    image = packed_image(name, material.pngs[map_name], is_data=map_name in _DATA_MAPS)
    image[_MAP] = map_name
    set_key(image, material.key)
    return image


def packed_image(name: str, png: bytes, is_data: bool) -> Any:
    image: Any = bpy.data.images.new(name, 1, 1, alpha=True, is_data=is_data)
    image.filepath_raw = f"//textures/{name}.png"
    image.pack(data=png, data_len=len(png))
    image.source = "FILE"
    return image


def remove_if_unused(image: Any) -> None:
    """A user's own image stays."""
    if image and key_of(image) and not image.users:
        bpy.data.images.remove(image)


def own_image(name: str) -> bpy.types.Image:
    """An image of this file by its name, or a file on disk, which is then packed."""
    path = Path(bpy.path.abspath(name))
    image = bpy.data.images.get(name) or next((each for each in bpy.data.images if each.filepath == str(path)), None)
    is_new = image is None
    if image is None:
        if not path.is_file():
            raise SpecError(f"leaves.image: there is no image named {name!r}, in this file or on disk.")
        image = bpy.data.images.load(str(path))
    if not min(image.size):
        if is_new:
            bpy.data.images.remove(image)
        raise SpecError(f"leaves.image: Blender cannot read {name!r} as an image.")
    if is_new:
        image.pack()
    return image
