"""What can be measured on a photographed leaf."""

import functools
from dataclasses import dataclass, field

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy import ndimage
from scipy.signal import find_peaks

from ..arrays import Floats, Mask, lengths, unit
from ..errors import SpecError
from ..geometry.curves import cross
from ..geometry.polygons import polygons_in, rings_of
from ..spec.settings import DEGREES, METRES, Number, SettingError
from .anatomy import Anatomy, anatomy_of
from .lobing import lobe_tips, margin_from
from .reading import validate_pixels
from .segmenting import Cutout, cut_out

_OPTIONS = {
    "angle": Number("", "", -360, 360, DEGREES),
    "dpi": Number("", "", 1, 100_000),
    "length": Number("", "", 0.001, 20, METRES),
}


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
    for name, value in {"angle": angle, "dpi": dpi, "length": length}.items():
        try:
            _OPTIONS[name].validate(1 if value is None else value)
        except SettingError as error:
            raise error.within(name) from None
    if dpi and length:
        raise SpecError("Give the dpi or the length, not both.")
    cutout = cut_out(validate_pixels(pixels))
    anatomy = anatomy_of(cutout, flip, angle)
    upright = shapely.transform(anatomy.shape, anatomy.upright)
    left, bottom, right, top = upright.bounds
    pixel = float(np.sqrt(cutout.scale.prod()))
    size = 1000 * length / (top - bottom) if length else pixel * (25.4 / dpi if dpi else 1)
    height = float(lengths(anatomy.apex - anatomy.base))
    kind, tips = _kind(
        anatomy, (right - left) / (top - bottom), is_notched=_opening(upright, height, 0.25 * height) > 178
    )
    fifth, shape_class = shape_class_of(upright)
    teeth, tooth_depth = _teeth(anatomy, len(tips))
    return Measurement(
        kind,
        len(tips),
        teeth,
        "mm" if dpi or length else "px",
        size * (top - bottom),
        size * (right - left),
        (top - bottom) / (right - left),
        size**2 * upright.area,
        size * upright.length,
        fifth,
        shape_class,
        _end_shape(upright, height, is_apex=True),
        _end_shape(upright, height, is_apex=False),
        *_colors(cutout, anatomy),
        f"There seem to be {cutout.leaves} leaves; this is the largest." if cutout.leaves > 1 else "",
        cutout.to_photo(anatomy.base),
        cutout.to_photo(anatomy.apex),
        cutout.to_photo(tips),
        [cutout.to_photo(ring) for ring in rings_of(anatomy.shape)],
        cutout,
        anatomy,
        tooth_depth,
    )


def shape_class_of(upright: shapely.Geometry) -> tuple[int, str]:
    """The widest fifth, and the class by the rules of the Manual of Leaf Architecture."""
    left, bottom, right, top = upright.bounds
    heights = bottom + (np.arange(50) + 0.5) / 50 * (top - bottom)
    lines = shapely.linestrings([[(left - 1, y), (right + 1, y)] for y in heights])
    spans = np.nan_to_num(np.diff(shapely.bounds(shapely.intersection(lines, upright))[:, ::2])[:, 0])
    spans = ndimage.gaussian_filter1d(spans, 1.5)
    fifth = int(np.flatnonzero(spans > 0.98 * spans.max()).mean() // 10) + 1
    if top - bottom >= 10 * (right - left):
        return fifth, "linear"
    if spans[15:35].min() > 0.95 * spans.max():
        return fifth, "oblong"
    return fifth, ("ovate", "ovate", "elliptic", "obovate", "obovate")[fifth - 1]


def _kind(anatomy: Anatomy, breadth: float, is_notched: bool) -> tuple[str, Floats]:
    if len(anatomy.leaflets):
        return "compound", anatomy.leaflets
    tips = lobe_tips(anatomy.shape, anatomy.base, anatomy.apex if is_notched else None)
    if len(tips) < 3:  # a notch alone, as in a ginkgo, makes no lobes
        return "simple", anatomy.apex[None]
    x, y = anatomy.upright(tips).T
    widest_turn = np.degrees(np.abs(np.arctan2(x, y)).max())
    is_palmate = widest_turn > 95 or (breadth > 0.9 and not is_notched)
    return "palmate-lobed" if is_palmate else "pinnate-lobed", tips


def _teeth(anatomy: Anatomy, lobes: int) -> tuple[int, float]:
    size, count, depths, rim = np.sqrt(anatomy.shape.area), 0, [0.0], 0.0
    for part in polygons_in(anatomy.shape):
        ring = margin_from(part, anatomy.base, max(20, round(part.exterior.length)))
        smooth = ndimage.gaussian_filter1d(ring, 0.03 * size, axis=0, mode="wrap")
        heights = cross(ring - smooth, unit(np.gradient(smooth, axis=0)))
        found = find_peaks(heights, prominence=max(1, 0.004 * size), wlen=max(3, round(0.25 * size)))[1]["prominences"]
        count = count + len(found)
        depths = [*depths, *found]
        rim = rim + part.exterior.length
    # Every tip and corner counts once, so a few are no teeth.
    corners = 2 * lobes + 7
    return (count, float(np.median(depths) * count / rim)) if count > corners else (0, 0.0)


def _opening(upright: shapely.Geometry, height: float, radius: float) -> float:
    """How many degrees of a circle around this point of the axis lie in the blade."""
    return float(
        360 * upright.intersection(shapely.Point(0, height).buffer(radius).exterior).length / (2 * np.pi * radius)
    )


def _end_shape(upright: shapely.Geometry, height: float, is_apex: bool) -> str:
    near, far = (_opening(upright, height * is_apex, share * height) for share in (0.06, 0.22))
    if near > 195:
        return "notched" if is_apex else "cordate"
    if far > 160:
        return "truncate"
    if near < 0.75 * far and near < 90:
        return "acuminate" if is_apex else "attenuate"
    if near > 140:
        return "rounded"
    return "obtuse" if far > 90 else "acute" if is_apex else "cuneate"


def _colors(cutout: Cutout, anatomy: Anatomy) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Of the blade, and of what is brightest against its surroundings."""
    inner = ndimage.minimum_filter(anatomy.blade, 7)
    inner = inner if inner.any() else anatomy.blade
    grey = cutout.pixels[..., :3].mean(axis=2, dtype=np.float32)
    colors = cutout.pixels[inner][:, :3] / 255
    ridges = (grey - ndimage.uniform_filter(grey, 7))[inner]
    veins = colors[ridges >= np.percentile(ridges, 99)]
    return tuple(np.median(colors, axis=0).tolist()), tuple(np.median(veins, axis=0).tolist())
