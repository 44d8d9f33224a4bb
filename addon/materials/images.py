"""The images of plants. One that Nervure has made carries the key of its texture and the name of its map."""

import os
from typing import Any

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.errors import SpecError
from ...core.imaging.shading import to_srgb
from ...core.plant.finished import Material

_KEY = "nervure_key"
_MAP = "nervure_map"
DATA_MAPS = ("normal", "roughness", "height", "age", "wear", "ageing", "cover", "timing")  # these hold no colours
_SECOND_CHUNK = slice(37, 41)  # of a PNG file: the bytes of its name


def key_of(image: Any) -> str | None:
    """None for a user's own image."""
    return image.get(_KEY)


def set_key(image: Any, key: str) -> None:
    image[_KEY] = key


def disown(image: Any) -> None:
    """From now on it counts as the user's."""
    del image[_KEY]


def images_of(key: str) -> dict[str, bpy.types.Image]:
    """Those of this file, by the name of their map."""
    return {image[_MAP]: image for image in bpy.data.images if key_of(image) == key and not image.library}


def new_image(material: Material, map_name: str) -> bpy.types.Image:
    name = f"{material.role.lower()}_{map_name}_{material.key[:6]}"
    image = packed_image(name, material.pngs[map_name], is_data=map_name in DATA_MAPS)
    image[_MAP] = map_name
    set_key(image, material.key)
    return image


def packed_image(name: str, data: bytes, is_data: bool, suffix: str = ".png") -> Any:
    image: Any = bpy.data.images.new(name, 1, 1, alpha=True, is_data=is_data)
    image.filepath_raw = f"//textures/{name}{suffix}"
    image.pack(data=data, data_len=len(data))
    image.source = "FILE"
    return image


def has_been_painted(image: Any) -> bool:
    """Whether an image of ours may hold the user's work. Our PNG files have no metadata, and Blender's have some."""
    return image.is_dirty or not image.packed_file or image.packed_file.data[_SECOND_CHUNK] != b"IDAT"


def is_missing(image: Any) -> bool:
    """Whether it was unpacked, and its file has moved since."""
    return not (image.packed_file or image.has_data or os.path.isfile(bpy.path.abspath(image.filepath_raw)))


def restore_missing(material: Material) -> None:
    for name, image in images_of(material.key).items():
        if is_missing(image) and name in material.pngs:
            image.pack(data=material.pngs[name], data_len=len(material.pngs[name]))
            image.reload()


def remove_if_unused(image: Any) -> None:
    """A user's own image stays. So does one that they have painted, which returns with the settings that it shows."""
    if not image or not key_of(image) or image.users:
        return
    if image.is_dirty or (image.packed_file and has_been_painted(image)):
        image.use_fake_user = True
    else:
        bpy.data.images.remove(image)


def pixels_of(image: Any) -> Floats:
    """(h, w, 4) with the top row first, as a PNG file would hold them, from an image of any source and depth."""
    width, height = image.size
    if not width * height:
        raise SpecError(f"The image {image.name!r} cannot be read from {image.filepath!r}. Has its file moved?")
    values = np.empty((height, width, image.channels), np.float32)
    image.pixels.foreach_get(values.ravel())
    pixels = np.ones((height, width, 4), np.float32)
    pixels[..., : max(image.channels, 3)] = values[::-1]
    if image.is_float and not image.colorspace_settings.is_data:
        if image.alpha_mode != "CHANNEL_PACKED":  # Blender holds floats multiplied by their alpha
            pixels[..., :3] /= np.maximum(pixels[..., 3:], 1e-6)
        pixels[..., :3] = to_srgb(pixels[..., :3])
    return pixels.clip(0, 1)


def loaded_image(name: str) -> bpy.types.Image | None:
    """An image of this file, by its name or its path."""
    path = bpy.path.abspath(name)
    return bpy.data.images.get(name) or next((each for each in bpy.data.images if each.filepath == path), None)


def own_image(name: str) -> bpy.types.Image:
    """An image of this file by its name, or a file on disk, which is then packed."""
    if image := loaded_image(name):
        return image
    path = bpy.path.abspath(name)
    if not os.path.isfile(path):
        raise SpecError(f"leaves.image: there is no image named {name!r}, in this file or on disk.")
    image = bpy.data.images.load(path)
    if not min(image.size):
        bpy.data.images.remove(image)
        raise SpecError(f"leaves.image: Blender cannot read {name!r} as an image.")
    image.pack()
    return image
