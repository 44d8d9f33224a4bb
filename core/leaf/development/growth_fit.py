"""A leaf fitted to measurements, and the plot of that fit."""

import functools

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ...arrays import Floats
from ...errors import SpecError
from ..spec.development import Growing
from ..spec.leaf import LeafSpec
from ..stages import outline_of
from .growth_curves import LEAST_DAYS, fit_curve, share_at

_COLUMNS = {"length": 1, "width": 2}
_MM = 1000  # in a metre
_CM = 100

# The plot is drawn large and then reduced. Its places are in the pixels of that canvas.
_CANVAS = 1200
_LEFT = 150
_RIGHT = 1150
_TOP = 200
_BOTTOM = 1060
_SIZE_LABELS_RIGHT = 135
_ZERO_LABEL_TOP = 1075
_DAY_LABELS_TOP = 1085
_LAST_DAY_RIGHT = 1170
_LEGEND_TOP = 30
_LEGEND_SPACING = 70
_FONT_SIZE = 54
_AXIS_WIDTH = 4
_CURVE_WIDTH = 8
_DOT_RADIUS = 12
_DOT_WIDTH = 5
_CURVE_POINTS = 120
_HEADROOM = 1.05  # the top of the axis, over the largest size
_INKS = {"length": (0, 114, 178), "width": (213, 94, 0)}


def fit_growth(spec: LeafSpec, measurements: Floats, curve: str = "best") -> LeafSpec:
    """The leaf with these growth curves, and with the length and the width of the last day."""
    duration = measurements[:, 0].max(initial=0)
    curves = {}
    sizes = {}
    for name in _COLUMNS:
        days, values = _days_and_sizes(measurements, name)
        if len(np.unique(days)) < LEAST_DAYS:
            raise SpecError(f"A curve needs a {name} on at least {LEAST_DAYS} days. Load a table first.")
        fit = fit_curve(days, values, curve)
        curves[name] = fit.curve
        sizes[name] = fit.limit * float(share_at(fit.curve, duration))
    widening = sizes["width"] / sizes["length"] / blade_width(spec)
    growing = {"duration": duration, "measurements": measurements, **curves}
    return spec.replace(length=sizes["length"], outline={"width": spec.outline.width * widening}, growing=growing)


def blade_width(spec: LeafSpec) -> float:
    """As a share of the length."""
    return _blade_width(spec.replace(length=1, growing=Growing()))


@functools.lru_cache(maxsize=4)
def _blade_width(spec: LeafSpec) -> float:
    return float(np.ptp(np.vstack(outline_of(spec).rings)[:, 0]))


def sizes_at(spec: LeafSpec, name: str, days: Floats) -> Floats:
    """The leaf's length or width, in metres."""
    curve = getattr(spec.growing, name)
    final = spec.length * blade_width(spec) if name == "width" else spec.length
    final_share = float(share_at(curve, np.array(spec.growing.duration)))
    return np.asarray(final * share_at(curve, days) / max(final_share, 1e-30))


def fit_errors(spec: LeafSpec) -> dict[str, float]:
    """The root mean square miss of the leaf's length and width, in metres."""
    table = np.reshape(spec.growing.measurements, (-1, 3))
    errors = {}
    for name in _COLUMNS:
        days, sizes = _days_and_sizes(table, name)
        if len(days):
            errors[name] = float(np.sqrt(np.mean((sizes_at(spec, name, days) - sizes) ** 2)))
    return errors


def fit_summary(spec: LeafSpec) -> str:
    return "; ".join(f"{name}: {_describe_curve(spec, name, error)}" for name, error in fit_errors(spec).items())


def growth_plot(spec: LeafSpec, size: int = 640) -> Image.Image:
    """Both curves over the measurements, with their errors."""
    table = np.reshape(spec.growing.measurements, (-1, 3))
    days = np.linspace(0, spec.growing.duration, _CURVE_POINTS)
    curves = {name: sizes_at(spec, name, days) for name in _COLUMNS}
    errors = fit_errors(spec)
    top = _HEADROOM * max(table[:, 1:].max(initial=0), curves["length"].max(), curves["width"].max())

    def place(day: Floats, value: Floats) -> Floats:
        return np.column_stack([_LEFT + (_RIGHT - _LEFT) * day / days[-1], _BOTTOM - (_BOTTOM - _TOP) * value / top])

    image = Image.new("RGB", (_CANVAS, _CANVAS), "white")
    draw = ImageDraw.Draw(image)
    font = ImageFont.load_default(_FONT_SIZE)
    _draw_axes(draw, font, days[-1], top)
    for row, (name, ink) in enumerate(_INKS.items()):
        draw.line(place(days, curves[name]).ravel().tolist(), ink, _CURVE_WIDTH, "curve")
        for x, y in place(*_days_and_sizes(table, name)):
            draw.circle((x, y), _DOT_RADIUS, outline=ink, width=_DOT_WIDTH)
        legend = f"{name.title()}: {_describe_curve(spec, name, errors.get(name))}"
        draw.text((_LEFT, _LEGEND_TOP + _LEGEND_SPACING * row), legend, ink, font)
    return image.resize((size, size), Image.Resampling.LANCZOS)


def _draw_axes(
    draw: ImageDraw.ImageDraw, font: ImageFont.FreeTypeFont | ImageFont.ImageFont, last_day: float, top: float
) -> None:
    draw.line([_LEFT, _TOP, _LEFT, _BOTTOM, _RIGHT, _BOTTOM], "black", _AXIS_WIDTH)
    draw.text((_SIZE_LABELS_RIGHT, _TOP), f"{_CM * top:.3g}", "black", font, anchor="rm")
    draw.text((_SIZE_LABELS_RIGHT, (_TOP + _BOTTOM) / 2), "cm", "black", font, anchor="rm")
    draw.text((_SIZE_LABELS_RIGHT, _ZERO_LABEL_TOP), "0", "black", font, anchor="rt")
    draw.text(((_LEFT + _RIGHT) / 2, _DAY_LABELS_TOP), "days", "black", font, anchor="mt")
    draw.text((_LAST_DAY_RIGHT, _DAY_LABELS_TOP), f"{last_day:.4g}", "black", font, anchor="rt")


def _describe_curve(spec: LeafSpec, name: str, error: float | None) -> str:
    kind: str = getattr(spec.growing, name).kind
    return kind if error is None else f"{kind}, error {_MM * error:.2f} mm"


def _days_and_sizes(table: Floats, name: str) -> tuple[Floats, Floats]:
    """Of the rows that have this size."""
    rows = table[table[:, _COLUMNS[name]] > 0]
    return rows[:, 0], rows[:, _COLUMNS[name]]
