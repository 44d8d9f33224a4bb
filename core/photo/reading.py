"""Reads a photo upright, in sRGB and with square pixels."""

import os
import struct
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image, UnidentifiedImageError

from ..errors import SpecError
from .files.profiles import to_srgb
from .files.tags import read_tags, scan_resolution, turn_upright
from .pixels import MAX_PIXELS, Pixels, check_size

FORMATS = ("JPEG", "PNG", "TIFF", "WEBP", "BMP")
SUFFIXES = (".jpg", ".jpeg", ".jpe", ".jfif", ".png", ".tif", ".tiff", ".webp", ".bmp")
# Most of these begin like a TIFF, of which Pillow would read only the thumbnail.
_RAW_SUFFIXES = (".dng", ".cr2", ".cr3", ".nef", ".arw", ".orf", ".raf", ".rw2")
UNREAD_SUFFIXES = (".heic", ".heif", ".avif", ".gif", ".jxl", *_RAW_SUFFIXES)

COARSE_TEETH = "The JPEG is so heavily compressed that the teeth may be miscounted."

_HEAD_BYTES = 12
_HEIF_MARKS = (b"ftyphei", b"ftyphev", b"ftypmif", b"ftypmsf", b"ftypavi")  # from the fifth byte on
_COARSEST_STEP = 120  # of a JPEG's table for lightness, on average: that of a quality of about 24
_SQUARE_TOLERANCE = 0.005  # by this share, the two resolutions of square pixels may differ


@dataclass(frozen=True, eq=False)
class Photo:
    pixels: Pixels
    dpi: float | None  # only that of a scan
    scale_note: str  # what was made of the file's resolution
    notes: list[str]  # on all else that the user should know of the file


def read_photo(path: str | os.PathLike[str]) -> Pixels:
    """(h, w, 3 or 4) in sRGB, upright by its EXIF, with the top row first."""
    return open_photo(path).pixels


def open_photo(path: str | os.PathLike[str]) -> Photo:
    path = Path(path)
    try:
        # Pillow warns of large images and of odd tags. The limit and the notes here stand in for that.
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            if _is_heif(file.read(_HEAD_BYTES)):
                raise SpecError("this is a HEIC or AVIF file, which Nervure cannot read. Save it as JPEG or PNG.")
            if path.suffix.lower() in _RAW_SUFFIXES:
                raise SpecError("this is a camera's raw file, which Nervure cannot read. Save it as JPEG or PNG.")
            return _decode(Image.open(file, formats=FORMATS))
    except SpecError as error:
        raise SpecError(f"{path.name}: {error}") from None
    except UnidentifiedImageError as error:
        raise SpecError(f"{path.name} is not a JPEG, PNG, TIFF, WebP or BMP image, or it is cut off.") from error
    except Image.DecompressionBombError as error:
        raise SpecError(f"{path.name} is past the limit of {MAX_PIXELS // 10**6} megapixels.") from error
    except (OSError, SyntaxError, ValueError, EOFError, TypeError, LookupError, OverflowError, struct.error) as error:
        cause = getattr(error, "strerror", None) or f"it is cut off or damaged ({error})"
        raise SpecError(f"Cannot read {path.name}: {cause}.") from error


def may_be_photo(path: Path) -> bool:
    """By its suffix, or else by its content. Reading it gives its pixels or the reason why not."""
    if path.is_dir():
        return False
    if path.suffix.lower() in (*SUFFIXES, *UNREAD_SUFFIXES):
        return True
    if not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError:
        return True
    return head.startswith((b"\xff\xd8\xff", b"\x89PNG", b"II*\0", b"MM\0*")) or _is_other_image(head)


def _is_other_image(head: bytes) -> bool:
    is_bitmap = head.startswith(b"BM") and head[6:10] == bytes(4)
    return is_bitmap or head[8:] == b"WEBP" or _is_heif(head)


def _is_heif(head: bytes) -> bool:
    return head[4:].startswith(_HEIF_MARKS)


def _decode(image: Image.Image) -> Photo:
    check_size(*image.size)
    image.load()
    tags, notes = read_tags(image)
    resolution, scale_note = scan_resolution(image, tags)
    colors, color_note = to_srgb(image, tags)
    if color_note:
        notes.append(color_note)
    if np.mean(getattr(image, "quantization", {}).get(0, 0)) > _COARSEST_STEP:
        notes.append(COARSE_TEETH)
    dpi = None
    if resolution:
        dpi = min(resolution)
        if max(resolution) > (1 + _SQUARE_TOLERANCE) * dpi:
            width, height = np.rint(np.array(image.size) * dpi / resolution).astype(int).tolist()
            colors = colors.resize((width, height), Image.Resampling.BILINEAR)
            notes.append(f"The file has {resolution[0]:g} by {resolution[1]:g} dpi, and was evened to {dpi:g}.")
    return Photo(np.asarray(turn_upright(colors, tags)), dpi, scale_note, notes)
