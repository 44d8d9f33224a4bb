"""What can be measured on a photographed leaf."""

import functools
import os
from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy import ndimage

from ..arrays import Floats, Mask, lengths
from ..errors import SpecError
from ..geometry.polygons import rings_of
from ..spec.settings import DEGREES, METRES, Number, SettingError
from . import terms
from .anatomy import Anatomy, anatomy_of
from .finding.doubts import doubts_about
from .finding.segmenting import Cutout, cut_out
from .lobing import FEWEST_LOBES, lobe_tips
from .pixels import Pixels, validate_pixels
from .reading import open_photo
from .teeth import measure_teeth
from .veins.graph import FoundVeins, join_veins
from .veins.major import MIDRIB, Vein, find_veins, runs_backward, shows_side_veins

_OPTIONS = {
    "angle": Number("", "", -360, 360, DEGREES),
    "dpi": Number("", "", 1, 100_000),
    "length": Number("", "", 0.001, 20, METRES),
}
MM_PER_METRE = 1000
_MM_PER_INCH = 25.4

_PALMATE_TURN = 95  # degrees from the axis: a lobe that points farther back makes a leaf palmate
_PALMATE_BREADTH = 0.9  # width over length: so does a broader blade, unless its apex is notched

_COLOR_INSET = 7  # pixels: the window that must lie in the blade, to keep the ground's colour out
_BOLD_STRETCH = 0.6  # of the midrib, from its base: where it is broad enough to show its own colour


@dataclass(frozen=True, eq=False)
class Measurement:
    """Sizes are in `unit`. Points are (x, y) in pixels of the photo, from its top left corner."""

    kind: str  # "simple", "pinnate-lobed", "palmate-lobed" or "compound"
    lobes: int  # 1 if there are none; the leaflets of a compound leaf
    teeth: int
    unit: str  # "px" or "mm"
    length: float  # along the axis, basal lobes included
    width: float
    ratio: float
    area: float
    perimeter: float
    widest_fifth: int  # 1 at the base, to 5 at the apex
    shape_class: str
    apex_shape: str
    base_shape: str
    color: tuple[float, ...]  # sRGB, from 0 to 1
    vein_color: tuple[float, ...]
    note: str
    base: Floats = field(repr=False)
    apex: Floats = field(repr=False)
    lobe_tips: Floats = field(repr=False)
    rings: list[Floats] = field(repr=False)
    cutout: Cutout = field(repr=False)
    anatomy: Anatomy = field(repr=False)
    tooth_depth: float = field(repr=False)  # as a share of a tooth's length
    vein_lines: list[Vein] = field(repr=False)  # in pixels of the cutout

    @functools.cached_property
    def veins(self) -> FoundVeins:
        """The midrib, the other primaries and the secondaries. It is empty where none can be seen."""
        graph = join_veins(self.vein_lines)
        return replace(graph, positions=self.cutout.to_photo(graph.positions))

    @property
    def shows_side_veins(self) -> bool:
        return shows_side_veins(self.vein_lines)

    @functools.cached_property
    def mask(self) -> Mask:
        """The blade in the photo, without its stalk."""
        return self.cutout.in_photo(self.anatomy.blade)


def measure_leaf(
    pixels: ArrayLike,
    *,
    flip: bool = False,
    angle: float | None = None,
    dpi: float | None = None,
    length: float | None = None,
) -> Measurement:
    """Measure the largest leaf in (h, w, 3 or 4) uint8 pixels, top row first.

    `flip` swaps base and apex, and `angle` sets the way from one to the other, in degrees clockwise from the top.
    Sizes are in millimetres if you give the photo's `dpi`, or the leaf's `length` in metres.
    """
    _check_options(angle, dpi, length)
    cutout = cut_out(validate_pixels(pixels))
    anatomy, veins = _anatomy_and_veins(cutout, flip, angle)
    upright = shapely.transform(anatomy.shape, anatomy.upright)
    left, bottom, right, top = upright.bounds
    wide = right - left
    tall = top - bottom
    scale = _units_per_pixel(cutout, tall, dpi, length)
    axis_length = float(lengths(anatomy.apex - anatomy.base))
    kind, tips = _kind_and_tips(anatomy, wide / tall, terms.has_wide_notch(upright, axis_length))
    fifth, shape_class = terms.classify_shape(upright)
    teeth = measure_teeth(anatomy.shape, anatomy.base, len(tips))
    color, vein_color = _colors(cutout.pixels, anatomy.blade, veins)
    return Measurement(
        kind=kind,
        lobes=len(tips),
        teeth=teeth.count,
        unit="mm" if dpi or length else "px",
        length=scale * tall,
        width=scale * wide,
        ratio=tall / wide,
        area=scale**2 * upright.area,
        perimeter=scale * upright.length,
        widest_fifth=fifth,
        shape_class=shape_class,
        apex_shape=terms.apex_shape(upright, axis_length),
        base_shape=terms.base_shape(upright, axis_length),
        color=color,
        vein_color=vein_color,
        note=" ".join(filter(None, [*doubts_about(cutout, anatomy.blade), teeth.note, _vein_note(veins)])),
        base=cutout.to_photo(anatomy.base),
        apex=cutout.to_photo(anatomy.apex),
        lobe_tips=cutout.to_photo(tips),
        rings=[cutout.to_photo(ring) for ring in rings_of(anatomy.shape)],
        cutout=cutout,
        anatomy=anatomy,
        tooth_depth=teeth.depth,
        vein_lines=veins,
    )


def measure_photo(
    path: str | os.PathLike[str],
    *,
    flip: bool = False,
    angle: float | None = None,
    dpi: float | None = None,
    length: float | None = None,
) -> Measurement:
    """Measure the leaf in a file. Without a `dpi` or a `length`, a scan's own resolution gives the sizes."""
    photo = open_photo(path)
    notes = photo.notes
    if dpi is None and length is None:
        dpi = photo.dpi
        notes = [*notes, photo.scale_note]
    elif dpi and photo.dpi and round(dpi, 0) != round(photo.dpi, 0):
        notes = [*notes, f"Sizes follow the given {dpi:g} dpi, though the file states {photo.dpi:g}."]
    found = measure_leaf(photo.pixels, flip=flip, angle=angle, dpi=dpi, length=length)
    return replace(found, note=" ".join(filter(None, [found.note, *notes])))


def widest_turn(upright_points: Floats) -> float:
    """The most that any of them is turned from the axis, as seen from the base, in degrees."""
    x, y = upright_points.T
    return float(np.degrees(np.abs(np.arctan2(x, y)).max()))


def _check_options(angle: float | None, dpi: float | None, length: float | None) -> None:
    for name, value in {"angle": angle, "dpi": dpi, "length": length}.items():
        if value is None:
            continue
        try:
            _OPTIONS[name].validate(value)
        except SettingError as error:
            raise error.within(name) from None
    if dpi and length:
        raise SpecError("Give the dpi or the length, not both.")


def _anatomy_and_veins(cutout: Cutout, flip: bool, angle: float | None) -> tuple[Anatomy, list[Vein]]:
    """Where no stalk shows the base, the midrib may overrule the guess at it."""
    anatomy = anatomy_of(cutout, angle)
    veins = find_veins(cutout.pixels, anatomy)
    is_guess = angle is None and not anatomy.stalk_length and not len(anatomy.leaflets)
    is_backward = is_guess and bool(veins) and runs_backward(veins[0], cutout.pixels)
    if flip == is_backward:
        return anatomy, veins
    anatomy = anatomy.flipped()
    return anatomy, find_veins(cutout.pixels, anatomy)


def _units_per_pixel(cutout: Cutout, tall: float, dpi: float | None, length: float | None) -> float:
    """Millimetres, or else pixels of the photo, for each pixel of the cutout. The blade is `tall` such pixels long."""
    if length:
        return MM_PER_METRE * length / tall
    photo_pixels = float(np.sqrt(cutout.scale.prod()))
    return photo_pixels * (_MM_PER_INCH / dpi) if dpi else photo_pixels


def _kind_and_tips(anatomy: Anatomy, breadth: float, is_notched: bool) -> tuple[str, Floats]:
    if len(anatomy.leaflets):
        return "compound", anatomy.leaflets.middles
    tips = lobe_tips(anatomy.shape, anatomy.base, anatomy.apex if is_notched else None)
    if len(tips) < FEWEST_LOBES:
        return "simple", anatomy.apex[None]
    if widest_turn(anatomy.upright(tips)) > _PALMATE_TURN or (breadth > _PALMATE_BREADTH and not is_notched):
        return "palmate-lobed", tips
    return "pinnate-lobed", tips


def _vein_note(veins: list[Vein]) -> str:
    if not veins:
        return "No veins can be seen, so the fit chooses them by the outline."
    return "" if shows_side_veins(veins) else "No side veins can be seen, so the fit chooses them by the outline."


def _colors(pixels: Pixels, blade: Mask, veins: list[Vein]) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Of the blade, and of the midrib. Where none can be seen, it has the colour of the blade."""
    inner = ndimage.minimum_filter(blade, _COLOR_INSET)
    color = np.median(pixels[inner if inner.any() else blade][:, :3], axis=0)
    bold = [vein.points[1 : 2 + int(_BOLD_STRETCH * len(vein.points))] for vein in veins if vein.order == MIDRIB]
    vein_color = color
    if bold:
        x, y = np.vstack(bold).astype(int).T
        samples = pixels[y, x, :3]
        contrasts = lengths(samples - color)
        vein_color = np.median(samples[contrasts >= np.median(contrasts)], axis=0)  # the others lie half beside it
    return tuple((color / 255).tolist()), tuple((vein_color / 255).tolist())
