"""The outline models worth trying on a measured leaf, each with a start and the numbers to optimise."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats, lengths
from ..leaf.spec.leaf import LeafSpec
from ..leaf.spec.named_shapes import SHAPES
from ..spec.base import Path
from .lobing import FEWEST_LOBES
from .measure import Measurement, widest_turn


def _paths(group: str, names: str) -> list[Path]:
    return [(group, name) for name in names.split()]


def _control_points(side: str) -> list[Path]:
    return [("outline", side, row, at) for row in ("along", "across") for at in range(4)]


# Sets of numbers to optimise.
_RIGHT_SIDE = _control_points("right")
_LEFT_SIDE = tuple(_control_points("left"))
_CURVE = _paths("outline", "curve")
_BEND = _paths("outline", "curve lopsided")
_FAN = _paths("outline", "width spread taper")
_LOBES = _paths("lobes", "depth pointed fullness sharp_gaps reach crowding stagger")

# The settings that the models start from.
_PLAIN = LeafSpec().replace(outline={"variation": 0})
_FAN_START = {"shape": "fan", "spread": 150}
_LOBED_FAN_START = {"shape": "fan", "taper": 0.5}
_STRAP_START = {"shape": "strap", "taper": 0.4}
_PALMATE_LOBES_START = {"layout": "palmate", "pointed": 0.7, "depth": 0.45, "fullness": 0.7, "reach": 0.95}
_BLUNT_LOBES_START = {"fullness": 0.9, "pointed": 0.3, "depth": 0.3}
_PINNATE_LOBES_START = {"pointed": 0.5, "depth": 0.4, "reach": 0.8}
_LSYSTEM_START = {"veins": 6}

# A breadth is a width over a length.
_FAN_BREADTH = 1.6  # at a width setting of 1
_STRAP_BREADTH = 0.08
_PALMATE_LEAFLET_BREADTH = 0.42
_PINNATE_LEAFLET_BREADTH = 0.38
_CONTROL_WEIGHTS = (5, 10, 10, 5)  # of a side's four control points, at the middle of its curve
_BREADTH_STRIDE = 7  # pixels of the blade

# Spreads are in degrees. A wide one is tried beside the measured one.
_WIDE_LOBE_SPREAD = 320
_WIDE_LEAFLET_SPREAD = 270
_FAN_SPREAD_RANGE = (60, 345)
_SPREAD_RANGE = (60, 340)

_LEAFLET_LENGTH = 2.2  # in distances of its middle from the axis
_SHORTEST_LEAFLET = 0.02  # added to that, as a share of the leaf's length
_PALMATE_SCATTER = 0.4  # in leaf lengths: palmate leaflets differ by less in their distance from the base
_TULIP_LOBES = 4

# Limits that keep a start within the range of its setting.
_MOST_PARTS = 29
_MOST_WIDTH = 4
_ACROSS_RANGE = (-1, 3)
_LSYSTEM_WIDTH_RANGE = (0.02, 1.5)
_SPACING_RANGE = (0.1, 2)


@dataclass(frozen=True)
class Candidate:
    template: str
    spec: LeafSpec
    free: list[Path]
    later: tuple[Path, ...] = ()  # freed only in the best candidates; the left side is then set free of the right


def candidates(found: Measurement) -> list[Candidate]:
    anatomy = found.anatomy
    length = float(lengths(anatomy.apex - anatomy.base))
    tips = anatomy.upright((found.lobe_tips - found.cutout.box[:2]) / found.cutout.scale) / length
    samples = anatomy.upright(np.argwhere(anatomy.blade)[::_BREADTH_STRIDE, ::-1].astype(float))
    breadth = float(np.ptp(samples[:, 0]) / length)
    spread = 2 * widest_turn(tips)
    count = min(found.lobes, _MOST_PARTS)
    if found.kind == "compound":
        return _compound_models(count, tips, spread)
    if found.kind == "palmate-lobed":
        return _palmate_models(count, breadth, spread)
    if found.kind == "pinnate-lobed":
        return _pinnate_models(count, breadth)
    return _simple_models(breadth)


def _simple_models(breadth: float) -> list[Candidate]:
    beziers = [
        Candidate("bezier", _bezier_spec(name, breadth), _RIGHT_SIDE + _CURVE, _LEFT_SIDE)
        for name in ("ovate", "elliptical", "cordate", "obcordate")
    ]
    fan = _PLAIN.replace(outline={**_FAN_START, "width": min(_MOST_WIDTH, breadth / _FAN_BREADTH)})
    strap = _PLAIN.replace(outline={**_STRAP_START, "width": min(_MOST_WIDTH, breadth / _STRAP_BREADTH)})
    return [
        *beziers,
        Candidate("fan", fan, _FAN + _BEND + _paths("outline", "notch")),
        Candidate("strap", strap, _paths("outline", "width taper") + _BEND),
        _lsystem_model("pinnate", "width widest angle", width=float(np.clip(breadth / 2, *_LSYSTEM_WIDTH_RANGE))),
    ]


def _palmate_models(measured: int, breadth: float, spread: float) -> list[Candidate]:
    """`spread` is the angle between the tips of the outermost lobes."""
    # A palmate leaf has a middle lobe, so an odd count is trusted.
    counts = [measured] if measured % 2 else _likely_counts(measured)
    models = []
    for count in counts:
        lobes = {"count": count, **_PALMATE_LOBES_START}
        edge_to_edge = spread * count / max(count - 1, 1)
        for degrees in (edge_to_edge, _WIDE_LOBE_SPREAD):
            outline = {**_LOBED_FAN_START, "spread": np.clip(degrees, *_FAN_SPREAD_RANGE)}
            fan = _PLAIN.replace(outline=outline, lobes=lobes)
            models.append(Candidate("palmate lobes on a fan", fan, _FAN + _LOBES + _BEND))
        heart = _bezier_spec("cordate", breadth, lobes=lobes)
        egg = _bezier_spec("ovate", breadth, lobes=lobes | _BLUNT_LOBES_START)
        for spec in (heart, egg):
            models.append(Candidate("palmate lobes", spec, _RIGHT_SIDE + _LOBES + _CURVE, _LEFT_SIDE))
    sliders = {"parts": measured, "spread": np.clip(spread, *_SPREAD_RANGE)}
    return [*models, _lsystem_model("palmate", "width widest spread shrink", **sliders)]


def _pinnate_models(measured: int, breadth: float) -> list[Candidate]:
    free = _RIGHT_SIDE + _LOBES + _paths("lobes", "angle") + _CURVE
    models = []
    for count in _likely_counts(measured):
        for name in ("elliptical", "ovate", "oblong"):
            spec = _bezier_spec(name, breadth, lobes={"count": count, **_PINNATE_LOBES_START})
            models.append(Candidate("pinnate lobes", spec, free, _LEFT_SIDE))
    template = "tulip" if measured == _TULIP_LOBES else "pinnately-lobed"
    return [*models, _lsystem_model(template, "width widest spread size shrink", parts=measured)]


def _compound_models(measured: int, middles: Floats, spread: float) -> list[Candidate]:
    """`middles` are those of the leaflets, upright and in lengths of the leaf."""
    palmate_free = _RIGHT_SIDE + _paths("leaflets", "spread shrink lean stalk")
    pinnate_free = _RIGHT_SIDE + _paths("leaflets", "angle fanning spacing stagger shrink lean stalk")
    models = []
    for count in (measured, measured + 1):
        for degrees in (np.clip(spread, *_SPREAD_RANGE), _WIDE_LEAFLET_SPREAD):
            leaflets = {"count": count, "layout": "palmate", "spread": degrees}
            spec = _bezier_spec("elliptical", _PALMATE_LEAFLET_BREADTH, leaflets=leaflets)
            models.append(Candidate("palmate leaflets", spec, palmate_free))
        leaflets = {"count": count, "spacing": _pair_spacing(middles, count)}
        spec = _bezier_spec("elliptical", _PINNATE_LEAFLET_BREADTH, leaflets=leaflets)
        models.append(Candidate("pinnate leaflets", spec, pinnate_free))
    template = "palmately-compound" if np.ptp(lengths(middles)) < _PALMATE_SCATTER else "pinnately-compound"
    return [*models, _lsystem_model(template, "width widest spread size shrink", parts=measured)]


def _likely_counts(measured: int) -> list[int]:
    """A small lobe is easily missed, or a large tooth taken for one."""
    counts = [measured, measured + 1]
    if measured > FEWEST_LOBES:
        counts.append(measured - 1)
    return counts


def _pair_spacing(middles: Floats, count: int) -> float:
    """From one pair of leaflets to the next, in lengths of a leaflet."""
    gaps = max(count // 2 - 1, 1)
    leaflet_length = _LEAFLET_LENGTH * np.abs(middles[:, 0]).mean() + _SHORTEST_LEAFLET
    return float(np.clip(np.ptp(middles[:, 1]) / gaps / leaflet_length, *_SPACING_RANGE))


def _bezier_spec(name: str, breadth: float, **more: Any) -> LeafSpec:
    """A named shape as control points, at this breadth."""
    shape = SHAPES[name]
    own_breadth = 2 * np.dot(shape.across, _CONTROL_WEIGHTS) / sum(_CONTROL_WEIGHTS)
    across = np.array(shape.across) * breadth / own_breadth
    return _PLAIN.replace(outline={"right": {"along": shape.along, "across": across.clip(*_ACROSS_RANGE)}}, **more)


def _lsystem_model(template: str, free: str, **sliders: Any) -> Candidate:
    spec = _PLAIN.replace(outline={"shape": "lsystem"}, lsystem={"template": template, **_LSYSTEM_START, **sliders})
    return Candidate(f"lsystem {template}", spec, _paths("lsystem", free))
