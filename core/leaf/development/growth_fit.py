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
_INKS = {"length": (0, 114, 178), "width": (213, 94, 0)}


def fit_growth(spec: LeafSpec, measurements: Floats, curve: str = "best") -> LeafSpec:
    """The leaf with these growth curves, and with the length and the width of the last day."""
    duration, curves, sizes = measurements[:, 0].max(initial=0), {}, {}
    for name in _COLUMNS:
        days, values = _measured(measurements, name)
        if len(np.unique(days)) < LEAST_DAYS:
            raise SpecError(f"A curve needs a {name} on at least {LEAST_DAYS} days. Load a table first.")
        fit = fit_curve(days, values, curve)
        curves[name], sizes[name] = fit.curve, fit.limit * float(share_at(fit.curve, duration))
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
    final = spec.length * (blade_width(spec) if name == "width" else 1)
    return np.asarray(
        final * share_at(curve, days) / max(float(share_at(curve, np.array(spec.growing.duration))), 1e-30)
    )


def fit_errors(spec: LeafSpec) -> dict[str, float]:
    """The root mean square miss of the leaf's length and width, in metres."""
    measured = {name: _measured(np.reshape(spec.growing.measurements, (-1, 3)), name) for name in _COLUMNS}
    return {
        name: float(np.sqrt(np.mean((sizes_at(spec, name, days) - values) ** 2)))
        for name, (days, values) in measured.items()
        if len(days)
    }


def fit_summary(spec: LeafSpec) -> str:
    errors = fit_errors(spec).items()
    return "; ".join(
        f"{name}: {getattr(spec.growing, name).kind}, error {1000 * error:.2f} mm" for name, error in errors
    )


def growth_plot(spec: LeafSpec, size: int = 640) -> Image.Image:
    """Both curves over the measurements, with their errors."""
    table = np.reshape(spec.growing.measurements, (-1, 3))
    days = np.linspace(0, spec.growing.duration, 120)
    curves = {name: sizes_at(spec, name, days) for name in _COLUMNS}
    errors = fit_errors(spec)
    top = 1.05 * max(table[:, 1:].max(initial=0), *(curve.max() for curve in curves.values()))
    image = Image.new("RGB", (1200, 1200), "white")
    draw, font = ImageDraw.Draw(image), ImageFont.load_default(54)

    def place(day: Floats, value: Floats) -> Floats:
        return np.column_stack([150 + 1000 * day / days[-1], 1060 - 860 * value / top])

    draw.line([150, 200, 150, 1060, 1150, 1060], "black", 4)
    for at, text, anchor in (
        ((135, 200), f"{100 * top:.3g}", "rm"), ((135, 630), "cm", "rm"), ((135, 1075), "0", "rt"),
        ((650, 1085), "days", "mt"), ((1170, 1085), f"{days[-1]:.4g}", "rt"),
    ):  # fmt: skip
        draw.text(at, text, "black", font, anchor)
    for row, (name, ink) in enumerate(_INKS.items()):
        draw.line(place(days, curves[name]).ravel().tolist(), ink, 8, "curve")
        for x, y in place(*_measured(table, name)):
            draw.circle((x, y), 12, outline=ink, width=5)
        error = f", error {1000 * errors[name]:.2f} mm" if name in errors else ""
        draw.text((150, 30 + 70 * row), f"{name.title()}: {getattr(spec.growing, name).kind}{error}", ink, font)
    return image.resize((size, size), Image.Resampling.LANCZOS)


def _measured(table: Floats, name: str) -> tuple[Floats, Floats]:
    rows = table[table[:, _COLUMNS[name]] > 0]
    return rows[:, 0], rows[:, _COLUMNS[name]]
