"""A leaf's photo that has no alpha is cut out, into an image of its own. The user's image stays as it is."""

from typing import Any

import bpy
import numpy as np

from ...core.digests import stable_digest
from ...core.errors import SpecError
from ...core.io.png import png_bytes
from ...core.photo.for_trees.cutting import upright_leaf
from .images import packed_image, pixels_of

_CUT_FROM = "nervure_cut_from"  # on a cutout: the digest of the photo's pixels
_LONGEST_NAME = 40  # characters
# What has been found of an image: the digest of its cutout if it has one, and a note. Reading it takes long.
_known: dict[tuple[Any, ...], tuple[str, str]] = {}


def as_leaf(image: Any) -> tuple[Any, str]:
    """The image to put on a card, and what the user should know of it."""
    key = (image.session_uid, tuple(image.size), image.filepath, image.packed_file and image.packed_file.size)
    digest, note = _known.get(key, ("", ""))
    if key not in _known or image.is_dirty or (digest and not _cutout_of(digest)):
        digest, note = _known[key] = _cut_out(image)
    return _cutout_of(digest) if digest else image, note


def _cutout_of(digest: str) -> Any:
    return next((each for each in bpy.data.images if each.get(_CUT_FROM) == digest and not each.library), None)


def _cut_out(image: Any) -> tuple[str, str]:
    pixels = pixels_of(image)
    if pixels[..., 3].min() < 0.5:
        return "", ""
    photo = (255 * pixels[..., :3] + 0.5).astype(np.uint8)
    digest = stable_digest(photo)
    if not _cutout_of(digest):
        try:
            leaf: Any = upright_leaf(photo)
        except SpecError as error:
            return "", f"{image.name!r} has no alpha and could not be cut out, so each leaf is a rectangle. {error}"
        word = "".join(letter if letter.isalnum() else "_" for letter in image.name)[:_LONGEST_NAME]
        packed_image(f"{word}_cut_{digest[:6]}", png_bytes(leaf), is_data=False)[_CUT_FROM] = digest
    return digest, ""
