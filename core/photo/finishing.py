"""Gives a fitted outline the rest of a leaf: the photo's teeth, stalk and colours, and veins that suit its shape."""

from typing import Any

import numpy as np

from ..arrays import lengths
from ..leaf.spec.leaf import LeafSpec
from .measure import Measurement

_DECIMALS = 4  # of the fitted numbers
_COLOR_DECIMALS = 3
_NOT_FITTED = ("rings", "grammar")  # settings that keep their defaults

_FEWEST_TEETH = 4  # on each side of a blade or a leaflet
_MOST_TEETH = 200
_MOST_TOOTH_DEPTH = 0.35  # as a share of a tooth's length
_STALK_RANGE = (0.05, 3)  # as shares of the axis's length

# The veins are not measured, but chosen by the outline.
_MINOR_VEINS = {"density": 80, "start": 0.2}
_FAN_RIBS = {"primaries": 15, "spread": 0.7, "converge": 0, "right": {"count": 0}}
_HEART_RIBS = {
    "primaries": 7,
    "spread": 0.8,
    "converge": 0.25,
    "right": {"count": 4, "gaps": [1.8, 1, 0.8, 1], "angles": [44, 36]},
}
_RIBS_TO_TEETH = {"ends": "teeth", "straightness": 0.999, "right": {"count": 7, "angles": [52, 48, 44, 40]}}
_DEEP_TEETH = 0.12  # as a share of their length: ribs run into deeper ones
_FEWEST_PAIRS = 4  # of ribs in any other blade, which gets more by its length over its width
_PAIRS_PER_RATIO = 2
_RATIO_RANGE = (1, 5)

# In sRGB. A grey ground is taken for white paper in poor light, if the leaf is too dark to be true.
_GREY_SPREAD = 0.2  # the most by which the channels of a grey differ
_DARKEST_PAPER = 0.25
_DARKEST_LEAF = 0.25
_WHITE_PAPER = 0.85
_MOST_GAIN = 2.5
_VEIN_GAIN = 1.3  # veins are at least this many times as bright as the blade,
_VEIN_LIFT = 0.08  # and this much more


def finish_spec(outline: LeafSpec, found: Measurement) -> LeafSpec:
    spec = LeafSpec().replace(**_tidy(outline.to_dict()))
    return spec.replace(
        teeth=_teeth(found, spec.leaflets.count),
        ribs=_ribs(found, spec),
        veins=_MINOR_VEINS,
        stalk=_stalk(found),
        surface=_colors(found),
    )


def _tidy(value: Any) -> Any:
    """The settings with their numbers rounded, and without those that the fit has no say in."""
    if isinstance(value, dict):
        kept = {name: each for name, each in value.items() if name not in _NOT_FITTED}
        if value.get("mirrored"):
            kept.pop("left", None)
        return {name: _tidy(each) for name, each in kept.items()}
    if isinstance(value, tuple | list):
        return [_tidy(each) for each in value]
    if isinstance(value, float):
        return round(value, _DECIMALS)
    return value


def _teeth(found: Measurement, leaflets: int) -> dict[str, Any]:
    on_each_side = round(found.teeth / 2 / max(leaflets, 1))
    count = min(on_each_side, _MOST_TEETH) if on_each_side >= _FEWEST_TEETH else 0
    return {"count": count, "depth": round(min(found.tooth_depth, _MOST_TOOTH_DEPTH), 2)}


def _ribs(found: Measurement, spec: LeafSpec) -> dict[str, Any]:
    if spec.outline.shape == "fan" and spec.lobes.count == 1:
        return _FAN_RIBS
    if spec.lobes.count > 1 or found.tooth_depth > _DEEP_TEETH:
        return _RIBS_TO_TEETH
    if found.base_shape == "cordate" and spec.leaflets.count == 1:
        return _HEART_RIBS
    ratio = float(np.clip(found.ratio, *_RATIO_RANGE))
    return {"right": {"count": round(_FEWEST_PAIRS + _PAIRS_PER_RATIO * ratio)}}


def _stalk(found: Measurement) -> dict[str, Any]:
    anatomy = found.anatomy
    share = anatomy.stalk_length / lengths(anatomy.apex - anatomy.base)
    return {"length": round(float(np.clip(share, *_STALK_RANGE)), 2)}


def _colors(found: Measurement) -> dict[str, Any]:
    ground = found.cutout.ground
    gain = np.ones(3)
    if np.ptp(ground) < _GREY_SPREAD and ground.min() > _DARKEST_PAPER and max(found.color) < _DARKEST_LEAF:
        gain = np.clip(_WHITE_PAPER / ground, 1, _MOST_GAIN)
    blade = np.clip(gain * found.color, 0, 1)
    veins = np.clip(np.maximum(gain * found.vein_color, _VEIN_GAIN * blade + _VEIN_LIFT), 0, 1)
    return {"color": blade.round(_COLOR_DECIMALS), "vein_color": veins.round(_COLOR_DECIMALS)}
