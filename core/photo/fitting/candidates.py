"""The outline models worth trying on a measured leaf, each with a start and the numbers to optimise."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...arrays import lengths
from ...leaf.spec.leaf import LeafSpec
from ...leaf.spec.named_shapes import SHAPES
from ...leaf.spec.outline import EachLeaflet
from ...spec.base import Path
from ..anatomy import Anatomy
from ..lobing import FEWEST_LOBES
from ..measure import Measurement, widest_turn
from .arranging import arrange_leaflets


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
_LEAFLET_RULES = {"palmate": "spread shrink lean stalk", "pinnate": "angle fanning spacing stagger shrink lean stalk"}

# The settings that the models start from.
_PLAIN = LeafSpec().replace(outline={"variation": 0})
_FAN_START = {"shape": "fan", "spread": 150}
_LOBED_FAN_START = {"shape": "fan", "taper": 0.5}
_STRAP_START = {"shape": "strap", "taper": 0.4}
_PALMATE_LOBES_START = {"layout": "palmate", "pointed": 0.7, "depth": 0.45, "fullness": 0.7, "reach": 0.95}
_BLUNT_LOBES_START = {"fullness": 0.9, "pointed": 0.3, "depth": 0.3}
_PINNATE_LOBES_START = {"pointed": 0.5, "depth": 0.4, "reach": 0.8}
_DEEP_LOBES_START = {"pointed": 0.8, "depth": 0.8, "reach": 0.85, "fullness": 0.3}
_PINNATE_STARTS = (
    ("elliptical", _PINNATE_LOBES_START),
    ("ovate", _PINNATE_LOBES_START),
    ("oblong", _PINNATE_LOBES_START),
    ("elliptical", _DEEP_LOBES_START),
    ("ovate", _DEEP_LOBES_START | {"crowding": 0.7}),
)
_LSYSTEM_START = {"veins": 6}

# A breadth is a width over a length.
_FAN_BREADTH = 1.6  # at a width setting of 1
_STRAP_BREADTH = 0.08
_CONTROL_WEIGHTS = (5, 10, 10, 5)  # of a side's four control points, at the middle of its curve
_BREADTH_STRIDE = 7  # pixels of the blade

# Spreads are in degrees. A wide one is tried beside the measured one.
_WIDE_LOBE_SPREAD = 320
_FAN_SPREAD_RANGE = (60, 345)
_SPREAD_RANGE = (60, 340)

_MOST_FREE_LEAFLETS = 11  # more would take too long to move one by one
_END_LOBE_REACH = 0.15  # in leaf lengths: a lobe whose tip is this near to the apex is the one at the end
_TULIP_LOBES = 4

# Limits that keep a start within the range of its setting.
_MOST_PARTS = 29
_MOST_WIDTH = 4
_ACROSS_RANGE = (-1, 3)
_LSYSTEM_WIDTH_RANGE = (0.02, 1.5)


@dataclass(frozen=True)
class Candidate:
    template: str
    spec: LeafSpec
    free: list[Path]
    later: tuple[Path, ...] = ()  # freed only in the best candidates; the left side is then set free of the right
    pose: tuple[float, ...] = (0, 0, 0, 0)


def candidates(found: Measurement) -> list[Candidate]:
    """An L-system draws its own ribs, so it is no candidate where the photo shows others."""
    models = _models(found)
    return [each for each in models if each.spec.draws_ribs] if found.shows_side_veins else models


def _models(found: Measurement) -> list[Candidate]:
    anatomy = found.anatomy
    length = float(lengths(anatomy.apex - anatomy.base))
    tips = anatomy.upright((found.lobe_tips - found.cutout.box[:2]) / found.cutout.scale) / length
    samples = anatomy.upright(np.argwhere(anatomy.blade)[::_BREADTH_STRIDE, ::-1].astype(float))
    breadth = float(np.ptp(samples[:, 0]) / length)
    spread = 2 * widest_turn(tips)
    count = min(found.lobes, _MOST_PARTS)
    if found.kind == "compound":
        return _compound_models(anatomy)
    counts = _likely_counts(count, has_end_lobe=bool(lengths(tips - (0, 1)).min() < _END_LOBE_REACH))
    if found.kind == "palmate-lobed":
        return _palmate_models(counts, breadth, spread)
    if found.kind == "pinnate-lobed":
        return _pinnate_models(counts, breadth)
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


def _palmate_models(counts: list[int], breadth: float, spread: float) -> list[Candidate]:
    """`spread` is the angle between the tips of the outermost lobes."""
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
    sliders = {"parts": counts[0], "spread": np.clip(spread, *_SPREAD_RANGE)}
    return [*models, _lsystem_model("palmate", "width widest spread shrink", **sliders)]


def _pinnate_models(counts: list[int], breadth: float) -> list[Candidate]:
    free = _RIGHT_SIDE + _LOBES + _paths("lobes", "angle") + _CURVE
    models = []
    for count in counts:
        for name, lobes in _PINNATE_STARTS:
            spec = _bezier_spec(name, breadth, lobes={"count": count, **lobes})
            models.append(Candidate("pinnate lobes", spec, free, _LEFT_SIDE))
    template = "tulip" if counts[0] == _TULIP_LOBES else "pinnately-lobed"
    return [*models, _lsystem_model(template, "width widest spread size shrink", parts=counts[0])]


def _compound_models(anatomy: Anatomy) -> list[Candidate]:
    """Each leaflet is laid where it lies in the photo, so only their common shape is left to find.

    Where they overlap too much to be told apart, the rule alone may fit better.
    """
    leaflets, breadth, pose = arrange_leaflets(anatomy)
    count = leaflets.count
    each = tuple(("leaflets", "each", name, at) for name in leaflets.each.settings() for at in range(count))
    later = each if count <= _MOST_FREE_LEAFLETS else ()
    spec = _bezier_spec("elliptical", breadth, leaflets=leaflets)
    model = Candidate(f"{leaflets.layout} leaflets", spec, _RIGHT_SIDE + _BEND, later, pose)
    regular = replace(model, spec=spec.replace(leaflets={"each": EachLeaflet()}), later=())
    regular = replace(regular, free=model.free + _paths("leaflets", _LEAFLET_RULES[leaflets.layout]), pose=(0, 0, 0, 0))
    template = f"{leaflets.layout}ly-compound"
    return [model, regular, _lsystem_model(template, "width widest spread size shrink", parts=min(count, _MOST_PARTS))]


def _likely_counts(measured: int, has_end_lobe: bool) -> list[int]:
    """A model has as many lobes on one side as on the other, so it cannot have every count that a photo has."""
    if measured % 2 == has_end_lobe:
        return [measured]
    return [count for count in (measured + 1, measured - 1) if count >= FEWEST_LOBES]


def _bezier_spec(name: str, breadth: float, **more: Any) -> LeafSpec:
    """A named shape as control points, at this breadth."""
    shape = SHAPES[name]
    own_breadth = 2 * np.dot(shape.across, _CONTROL_WEIGHTS) / sum(_CONTROL_WEIGHTS)
    across = np.array(shape.across) * breadth / own_breadth
    return _PLAIN.replace(outline={"right": {"along": shape.along, "across": across.clip(*_ACROSS_RANGE)}}, **more)


def _lsystem_model(template: str, free: str, **sliders: Any) -> Candidate:
    spec = _PLAIN.replace(outline={"shape": "lsystem"}, lsystem={"template": template, **_LSYSTEM_START, **sliders})
    return Candidate(f"lsystem {template}", spec, _paths("lsystem", free))
