"""What a file's tags say of its photo. Any tag may be missing, or of the wrong type."""

import math
import re
import struct
from typing import Any

from PIL import Image
from PIL.ExifTags import IFD, Base

Tags = dict[int, Any]
Resolution = tuple[float, float]  # dots per inch, across and down

_TURNS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}
_INCH = 2  # the code of the unit that holds where none is given
_UNITS_PER_INCH: dict[float, float] = {_INCH: 1, 3: 2.54}
_WHOLE_DPI_TOLERANCE = 0.05  # PNG and BMP store whole dots per metre
_SCREEN_DPIS = (72, 96, 120, 144, 192)  # programs write these without knowing any size
_DPI_RANGE = (75, 20_000)  # of scanners
_LONGEST_SCAN = 36  # inches
_CAMERA_TAGS = (Base.ExposureTime, Base.FNumber, Base.FocalLength, Base.ISOSpeedRatings, Base.LensModel)
# A maker or a model that is named without any of these words is taken for a camera's.
_SCANNER_WORDS = re.compile(
    r"scan|lide|epson|brother|xerox|fujitsu|plustek|mustek|microtek|kyocera|lexmark|hewlett|\bhp\b|pixma|series|mfp",
    re.IGNORECASE,
)


def read_tags(image: Image.Image) -> tuple[Tags, list[str]]:
    """With a note if they are damaged."""
    tags: Tags = {}
    try:
        exif = image.getexif()
        tags.update(exif)
        tags.update(exif.get_ifd(IFD.Exif))
    except (OSError, SyntaxError, ValueError, TypeError, LookupError, OverflowError, struct.error):
        return tags, ["The file's EXIF tags are damaged, so the photo may lie turned."]
    return tags, []


def turn_upright(image: Image.Image, tags: Tags) -> Image.Image:
    """Pillow's `exif_transpose` also writes all tags anew, and fails on any that is odd."""
    orientation = _number(tags.get(Base.Orientation))
    return image.transpose(_TURNS[int(orientation)]) if orientation in _TURNS else image


def scan_resolution(image: Image.Image, tags: Tags) -> tuple[Resolution | None, str]:
    """The resolution if it tells true sizes, as a scanner's does and a camera's does not, and a note on that."""
    stated = [each for each in _stated_resolutions(image, tags) if all(map(_is_scanner_dpi, each))]
    if not stated or any(tag in tags for tag in _CAMERA_TAGS):
        return None, ""
    dpi = min(stated[0])
    device = f"{tags.get(Base.Make, '')} {tags.get(Base.Model, '')}".strip(" \0")
    is_camera = device and not _SCANNER_WORDS.search(device)
    if is_camera or max(image.size) > _LONGEST_SCAN * max(stated[0]):
        return None, f"The file states {dpi:g} dpi, but seems to be no scan. If it is one, give that dpi."
    return stated[0], f"Sizes follow the file's own {dpi:g} dpi, which holds only for a scan."


def _stated_resolutions(image: Image.Image, tags: Tags) -> list[Resolution]:
    """That of the file's header, and that of its tags."""
    across, down = image.info.get("dpi", (None, None))
    in_header = (_tidy(_number(across)), _tidy(_number(down)))
    per_inch = _UNITS_PER_INCH.get(_number(tags.get(Base.ResolutionUnit, _INCH)), math.nan)
    across = tags.get(Base.XResolution)
    down = tags.get(Base.YResolution, across)
    in_tags = (_tidy(per_inch * _number(across)), _tidy(per_inch * _number(down)))
    # For a JPEG whose header names no unit, Pillow copies the tag for x to both directions.
    return [in_tags] if image.info.get("jfif_unit", 0) == 0 and image.format == "JPEG" else [in_header, in_tags]


def _is_scanner_dpi(dpi: float) -> bool:
    return _DPI_RANGE[0] <= dpi <= _DPI_RANGE[1] and all(abs(dpi - screen) > 1 for screen in _SCREEN_DPIS)


def _tidy(dpi: float) -> float:
    return round(dpi, 0) if abs(dpi - round(dpi, 0)) < _WHOLE_DPI_TOLERANCE else dpi


def _number(value: Any) -> float:
    """NaN for all that is no number, nor one written as text."""
    try:
        return float(value)
    except (TypeError, ValueError, ZeroDivisionError):
        return math.nan
