"""From a photo of bark to maps that tile, with its relief and without its lighting. The method is our own.

Broad light is divided out. What is left is read as a relief that is darker where it is deep, and paler where it slopes
toward the light. That makes the steps in brightness lopsided, so the light's direction is the one that evens them.
"""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, ndimage

from ...arrays import Floats, lengths, smoothstep
from ...errors import SpecError
from ...imaging.shading import resize, to_linear, to_srgb
from ...plant.materials import Maps
from ...spec.base import tidy_length
from ...spec.settings import METRES, Number, Setting, SettingError
from ...steps import complete
from ...tree.bark.kinds import BARKS
from ...tree.bark.maps import SIZE, relief_maps_steps, rounded
from ...tree.spec.parts import Wood
from ...tree.spec.tree import TreeSpec
from ..pixels import LEAST_SIDE, Pixels, shrink, validate_pixels
from ..reading import COARSE_TEETH, open_photo

KIND = "furrowed"  # the bark whose depth and younger ages a photo takes
_SIZES = Number("", "", 0.001, 20, METRES)
_OVERLAP = 128  # pixels of the tile, in which its two edges are woven together
_WEAVING = (2.5, 0.25)  # in spreads of the relief: the lead of each edge at its side, and the width of a seam
_SURVEY_SIZE = 128  # pixels, at which a trunk is told from what is behind it
_SURVEY_BLUR = 2.5
_SURELY_BARK = 0.08  # of the width, either way from the middle
_FOREIGN_ROWS = 0.3  # the share of a column that may look like something else
# On log red, green and blue: redness, blueness and brightness, each in the difference that marks something else.
_TRAITS = np.array([(1, -1, 0), (0, -1, 1), (1 / 3, 1 / 3, 1 / 3)]) / np.array([[0.3], [0.5], [1.15]])
_MASK_SIZE = 256  # pixels, at which the opaque part is found
_OPAQUE = 250
_DARKEST = 0.004  # linear; added before the logarithm
_LUMA = np.array([0.2126, 0.7152, 0.0722], np.float32)

# As shares of the tile.
_BROAD_LIGHT = 0.06  # what changes over more than this is light, and not bark
_SLANTS = np.linspace(-0.012, 0.012, 13)  # the lengths of shadows that are tried
_FINEST_RELIEF = 0.0013
_COARSE_RELIEF = 0.006

_STUDY_SIZE = 256  # pixels, at which the light is sought
_CONTRAST_RANGE = (0.6, 1.7)  # how far that of one part is evened with the rest
_HOLLOW_SHADE = 0.35  # the share of the darkness in hollows that is shadow, and goes
_HEIGHT_SPREAD = 0.2
_FAINTEST = 0.25  # the spread of log brightness, below which a photo has less than the full relief
_BLANK = 0.004


@dataclass(frozen=True, eq=False)
class PhotoBark:
    maps: Maps  # as bytes: `color`, `normal`, `height` and `roughness`, and the shader's own two
    color: tuple[float, ...]  # the usual one, in sRGB
    share: float  # of the width of the bark in the photo, that one tile covers
    filling: float  # the share of the photo's width that was taken for bark


def bark_from_photo(pixels: ArrayLike, relief: float = 1) -> PhotoBark:
    """The wood runs up the photo. The largest square of bark is used. `relief` is a factor on the depth."""
    relief = _checked("relief", Wood.settings()["bark_relief"], relief)
    photo = validate_pixels(pixels)
    bark = _without_background(photo)
    square = _opaque_square(bark)
    logs = np.log(to_linear(shrink(square[..., :3], SIZE + _OVERLAP) / np.float32(255)) + _DARKEST)
    usual = np.median(logs[::4, ::4], axis=(0, 1))
    detail = _evened(logs)
    contrast = float((detail @ _LUMA).std())
    if contrast < _BLANK:
        raise SpecError("the middle of this picture is one plain colour, and shows no bark.")
    for axis in (0, 1):
        detail = _woven(detail, contrast, axis)

    detail, heights = _without_side_light(detail)
    coarse = _blurred(heights, _COARSE_RELIEF)
    detail -= _HOLLOW_SHADE * np.minimum(coarse, 0)[..., None]
    detail -= np.median(detail[::4, ::4] @ _LUMA)
    heights = _blurred(heights, _FINEST_RELIEF) + coarse
    heights = 0.55 + _HEIGHT_SPREAD * min(contrast / _FAINTEST, 1) * heights / heights.std()
    maps = complete(relief_maps_steps(heights, replace(BARKS[KIND], depth=relief * BARKS[KIND].depth)))
    maps["color"] = to_srgb(np.exp(usual + detail) - _DARKEST)
    color = to_srgb(np.exp(usual) - _DARKEST).astype(float).round(3)
    share = len(square) / bark.shape[1] * SIZE / (SIZE + _OVERLAP)
    return PhotoBark(rounded(maps), tuple(color.tolist()), share, bark.shape[1] / photo.shape[1])


@dataclass(frozen=True, eq=False)
class FittedBark:
    bark: PhotoBark
    spec: TreeSpec  # with the size and the colour of that
    name: str  # of the file
    notes: list[str]  # on what the user should know of it


def read_bark_photo(spec: Any, path: Path, size: float, relief: float) -> FittedBark:
    """For a tree. `size` is the width in metres of the bark in the photo."""
    size = _checked("size", _SIZES, size)
    relief = _checked("relief", Wood.settings()["bark_relief"], relief)
    photo = open_photo(path)
    try:
        bark = bark_from_photo(photo.pixels, relief)
    except SpecError as error:
        raise SpecError(f"{path.name}: {error}") from None
    wood = {"bark": KIND, "bark_size": tidy_length(size * bark.share), "bark_relief": relief}
    spec = spec.replace(wood=wood | {"color": bark.color, "young_color": bark.color})
    notes = [note for note in photo.notes if note != COARSE_TEETH]
    if bark.filling < 1:
        notes.append(f"Only {bark.filling:.0%} of the picture's width was taken for bark. Crop it if that is wrong.")
    return FittedBark(bark, spec, path.name, notes)


def _checked(name: str, setting: Setting, value: object) -> Any:
    try:
        return setting.validate(value)
    except SettingError as error:
        raise error.within(name) from None


def _without_background(photo: Pixels) -> Pixels:
    """The columns around the middle that are of about its colour. Light changes brightness far more than tint."""
    if photo.shape[2] == 4 and photo[..., 3].min() < _OPAQUE:
        columns = np.flatnonzero((photo[..., 3] >= _OPAQUE).any(axis=0))  # the user has cut it out
        return photo[:, columns[0] : columns[-1] + 1] if len(columns) else photo
    small = to_linear(shrink(photo[..., :3], _SURVEY_SIZE) / np.float32(255))
    logs = np.log(ndimage.gaussian_filter(small, (_SURVEY_BLUR, 1, 0)) + 4 * _DARKEST)
    traits = logs @ _TRAITS.T
    width = traits.shape[1]
    middle = width // 2
    reach = max(1, round(_SURELY_BARK * width))
    usual = np.median(traits[:, middle - reach : middle + reach], axis=(0, 1))
    is_foreign = (lengths(traits - usual) > 1).mean(axis=0) > _FOREIGN_ROWS
    is_foreign[middle - reach : middle + reach] = False
    left = np.flatnonzero(is_foreign[:middle]).max(initial=-2) + 2
    right = middle - 1 + np.flatnonzero(is_foreign[middle:]).min(initial=width - middle + 1)
    bark = photo[:, left * photo.shape[1] // width : right * photo.shape[1] // width]
    return bark if bark.shape[1] >= LEAST_SIDE else photo


def _opaque_square(photo: Pixels) -> Pixels:
    height, width = photo.shape[:2]
    side = min(height, width)
    middle = np.array([height, width]) / 2
    if photo.shape[2] == 4 and photo[..., 3].min() < _OPAQUE:
        stride = max(1, side // _MASK_SIZE)
        room = ndimage.distance_transform_cdt(np.pad(photo[::stride, ::stride, 3] >= _OPAQUE, 1))[1:-1, 1:-1]
        middle = stride * np.array(np.unravel_index(room.argmax(), room.shape))
        side = 2 * stride * (int(room.max()) - 1)
        if side < LEAST_SIDE:
            raise SpecError(f"this picture has no opaque square of {LEAST_SIDE} pixels to take the bark from.")
    top, left = (middle - side / 2).astype(int)
    return photo[top : top + side, left : left + side]


def _broad(image: Floats) -> Floats:
    """What changes slowly in (h, w, channels)."""
    small = resize(image, (_STUDY_SIZE // 2,) * 2)
    reach = _BROAD_LIGHT * len(small)
    return resize(ndimage.gaussian_filter(small, (reach, reach, 0), mode="nearest"), image.shape[1::-1])


def _evened(logs: Floats) -> Floats:
    """With the same brightness, tint and contrast all over. The second pass takes what the first left at the edges."""
    detail = logs - _broad(logs)
    detail -= _broad(detail)
    spreads = np.sqrt(_broad((detail @ _LUMA)[..., None] ** 2).clip(1e-12))
    return np.asarray(detail * (np.median(spreads[::8, ::8]) / spreads).clip(*_CONTRAST_RANGE))


def _woven(detail: Floats, contrast: float, axis: int) -> Floats:
    """Its far edge is laid over its near one. Whichever is paler, and so higher, shows: a fade would blur both."""
    detail = np.moveaxis(detail, axis, 0)
    near, far = detail[:_OVERLAP], detail[SIZE:]
    lead, seam = np.multiply(_WEAVING, contrast)
    higher = ndimage.gaussian_filter((near - far) @ _LUMA, _COARSE_RELIEF * SIZE / 2, mode="wrap")
    leads = np.linspace(-1, 1, _OVERLAP, dtype=np.float32)[:, None]
    shares = smoothstep(-seam, seam, higher * (1 - leads**2) + lead * leads)[..., None].astype(np.float32)
    band = far + shares * (near - far)
    band -= ndimage.gaussian_filter1d(band.mean(axis=1), _OVERLAP / 16, axis=0)[:, None]  # or it would be paler
    return np.moveaxis(np.concatenate([band, detail[_OVERLAP:SIZE]]), 0, axis)


def _lighting(size: int, down: float, across: float) -> Floats:
    """What a light that throws shadows so far does to the spectrum of a relief."""
    rates = down * fft.fftfreq(size, 1 / size)[:, None] + across * fft.rfftfreq(size, 1 / size)
    return np.asarray(1 + 2j * np.pi * rates, np.complex64)


def _without_side_light(detail: Floats) -> tuple[Floats, Floats]:
    """The colours, and the relief."""
    study = fft.rfft2(resize((detail @ _LUMA)[..., None], (_STUDY_SIZE,) * 2)[..., 0])

    def lopsidedness(axis: int, slant: float) -> float:
        relief = fft.irfft2(study / _lighting(_STUDY_SIZE, slant * (axis == 0), slant * (axis == 1)))
        steps = relief - np.roll(relief, 1, axis)
        return float((steps**3).mean() / (steps**2).mean() ** 1.5)

    slants = []
    for axis in (0, 1):
        skews = np.abs([lopsidedness(axis, slant) for slant in _SLANTS])
        slants.append(_SLANTS[np.argmin(skews + skews[len(skews) // 2] * (_SLANTS / _SLANTS[-1]) ** 2 / 2)])
    lighting = _lighting(SIZE, *slants)
    spectrum = fft.rfft2(detail, axes=(0, 1))
    # The colours keep their fine detail, and only lose its lopsidedness.
    colors = fft.irfft2(spectrum * (np.abs(lighting) ** 0.75 / lighting)[..., None], axes=(0, 1))
    return colors, fft.irfft2(spectrum @ _LUMA / lighting)


def _blurred(image: Floats, reach: float) -> Floats:
    return np.asarray(ndimage.gaussian_filter(image, reach * SIZE, mode="wrap", truncate=3))
