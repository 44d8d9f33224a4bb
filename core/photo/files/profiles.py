"""Brings an image of any depth and colour space to 8 bits of sRGB."""

import io

import numpy as np
from PIL import Image, ImageCms
from PIL.ExifTags import Base

from .tags import Tags

_WHITES = (1, 255, 4095, 65535)  # in deep grey: of floats, and of 8, 12 and 16 bits
_MODES = {"GRAY": "L", "RGB ": "RGB", "CMYK": "CMYK"}  # Pillow's, for each colour space of a profile
_UNCALIBRATED = 0xFFFF  # EXIF's code for any colour space but sRGB
_SRGB_GAMMA = 1 / 2.2
_GAMMA_TOLERANCE = 0.01
_NO_PROFILE = "The file is not in sRGB and has no colour profile, so the colours may be off."
_BAD_PROFILE = "The file's colour profile is damaged or does not suit it, so the colours may be off."


def to_srgb(image: Image.Image, tags: Tags) -> tuple[Image.Image, str]:
    """RGB or RGBA, and a note if the colours are in doubt."""
    plain = _as_bytes(image)
    if "icc_profile" not in image.info or image.mode == "LAB":  # Pillow converts Lab by a profile of its own
        is_foreign = image.mode == "CMYK" or tags.get(Base.ColorSpace) == _UNCALIBRATED
        return _apply_gamma(plain, image), _NO_PROFILE if is_foreign else ""
    try:
        profile = ImageCms.ImageCmsProfile(io.BytesIO(image.info["icc_profile"]))
        mode = _MODES[profile.profile.xcolor_space]
        if mode != "RGB" and Image.getmodebands(image.mode.rstrip("A")) != Image.getmodebands(mode):
            return plain, _BAD_PROFILE
        transform = ImageCms.buildTransform(profile, ImageCms.createProfile("sRGB"), mode, "RGB")
    except (OSError, TypeError, KeyError, ValueError, ImageCms.PyCMSError):
        return plain, _BAD_PROFILE
    converted = transform.apply(image if image.mode == mode else plain.convert(mode))
    if plain.mode == "RGBA":
        converted.putalpha(plain.getchannel("A"))
    return converted, ""


def _as_bytes(image: Image.Image) -> Image.Image:
    if image.mode.startswith(("I", "F")):  # Pillow would clip deep grey, not scale it
        values = np.nan_to_num(np.asarray(image, np.float32))
        white = next((level for level in _WHITES if values.max() <= level), values.max())
        image = Image.fromarray((values.clip(0) * (255 / white) + 0.5).astype(np.uint8))
    mode = "RGBA" if image.has_transparency_data else "RGB"
    return image if image.mode == mode else image.convert(mode)


def _apply_gamma(plain: Image.Image, image: Image.Image) -> Image.Image:
    """A PNG may state a gamma in place of a profile, as a linear scan does."""
    gamma = image.info.get("gamma")
    if not gamma or "srgb" in image.info or abs(gamma - _SRGB_GAMMA) < _GAMMA_TOLERANCE:
        return plain
    levels = np.rint(255 * np.linspace(0, 1, 256) ** (_SRGB_GAMMA / gamma)).astype(int).tolist()
    return plain.point(3 * levels + (list(range(256)) if plain.mode == "RGBA" else []))
