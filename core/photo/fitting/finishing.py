"""Gives a fitted outline the rest of a leaf: the photo's teeth, stalk, colours and ribs."""

from typing import Any

import numpy as np

from ...arrays import lengths
from ...leaf.spec.leaf import LeafSpec
from ...leaf.spec.veins import Ribs
from ..measure import Measurement
from .colors import surface_colors

_DECIMALS = 4  # of the fitted numbers
_NOT_FITTED = ("rings", "grammar")  # settings that keep their defaults

_FEWEST_TEETH = 4  # on each side of a blade or a leaflet
_MOST_TEETH = 200
_MOST_TOOTH_DEPTH = 0.35  # as a share of a tooth's length
_STALK_RANGE = (0.05, 3)  # as shares of the axis's length

_MINOR_VEINS = {
    "density": 80,
    "start": 0.2,
    "search": "fans",
    "endings": 0,
    "late_growth": 0.3,
}  # which a photo does not show
_FORKING_VEINS = {"pattern": "none", "front": "arc", "thickness": 0.006, "exponent": 6}  # of a blade without ribs


def finish_spec(outline: LeafSpec, found: Measurement, ribs: Ribs) -> LeafSpec:
    spec = outline.replace(
        ribs=ribs,
        veins=_MINOR_VEINS if ribs.primaries else _FORKING_VEINS,
        stalk=_stalk(found),
        surface=surface_colors(found),
    )
    return LeafSpec().replace(**_tidy(spec.to_dict()))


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


def teeth_of(found: Measurement, leaflets: int) -> dict[str, Any]:
    on_each_side = round(found.teeth / 2 / max(leaflets, 1))
    count = min(on_each_side, _MOST_TEETH) if on_each_side >= _FEWEST_TEETH else 0
    return {"count": count, "depth": round(min(found.tooth_depth, _MOST_TOOTH_DEPTH), 2)}


def _stalk(found: Measurement) -> dict[str, Any]:
    anatomy = found.anatomy
    share = anatomy.stalk_length / lengths(anatomy.apex - anatomy.base)
    return {"length": round(float(np.clip(share, *_STALK_RANGE)), 2)}
