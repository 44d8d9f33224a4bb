"""The outline models worth trying on a measured leaf, each with a start and the numbers to optimise."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats, lengths
from ..leaf.spec.leaf import LeafSpec
from ..leaf.spec.named_shapes import SHAPES
from ..spec.base import Path
from .measure import Measurement

_PLAIN = LeafSpec().replace(outline={"variation": 0})


def _points(side: str) -> list[Path]:
    return [("outline", side, row, at) for row in ("along", "across") for at in range(4)]


def _of(group: str, names: str) -> list[Path]:
    return [(group, name) for name in names.split()]


_BEND, _FAN = _of("outline", "curve lopsided"), _of("outline", "width spread taper")
_LOBES = _of("lobes", "depth pointed fullness sharp_gaps reach crowding stagger")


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
    breadth = float(np.ptp(anatomy.upright(np.argwhere(anatomy.blade)[::7, ::-1].astype(float))[:, 0]) / length)
    turn = float(np.degrees(np.abs(np.arctan2(*tips.T)).max()))
    if found.kind == "compound":
        return _compound(found.lobes, tips, turn)
    if found.kind == "simple":
        bezier = [
            Candidate("bezier", _bezier(name, breadth), _points("right") + _BEND[:1], tuple(_points("left")))
            for name in ("ovate", "elliptical", "cordate", "obcordate")
        ]
        fan = _PLAIN.replace(outline={"shape": "fan", "spread": 150, "width": min(4, breadth / 1.6)})
        strap = _PLAIN.replace(outline={"shape": "strap", "taper": 0.4, "width": min(4, breadth / 0.08)})
        return [
            *bezier,
            Candidate("fan", fan, _FAN + _BEND + _of("outline", "notch")),
            Candidate("strap", strap, _of("outline", "width taper") + _BEND),
            _lsystem("pinnate", "width widest angle", width=float(np.clip(breadth / 2, 0.02, 1.5))),
        ]
    return _lobed(found, breadth, turn)


def _bezier(name: str, breadth: float, **more: Any) -> LeafSpec:
    """A named shape as control points, at this width over length."""
    shape = SHAPES[name]
    across = np.array(shape.across) * breadth / (2 * np.dot(shape.across, (5, 10, 10, 5)) / 30)
    return _PLAIN.replace(outline={"right": {"along": shape.along, "across": across.clip(-1, 3)}}, **more)


def _lsystem(template: str, names: str, **sliders: Any) -> Candidate:
    spec = _PLAIN.replace(outline={"shape": "lsystem"}, lsystem={"template": template, "veins": 6, **sliders})
    return Candidate(f"lsystem {template}", spec, _of("lsystem", names))


def _lobed(found: Measurement, breadth: float, turn: float) -> list[Candidate]:
    count, options = min(found.lobes, 29), []
    # The count that was measured may be off by one: a small lobe is easily missed, or a large tooth taken for one.
    for lobes in (
        (count,)
        if count % 2 and found.kind == "palmate-lobed"
        else dict.fromkeys((count, count + 1, max(3, count - 1)))
    ):
        if found.kind == "palmate-lobed":
            settings = {
                "count": lobes,
                "layout": "palmate",
                "pointed": 0.7,
                "depth": 0.45,
                "fullness": 0.7,
                "reach": 0.95,
            }
            for spread in (2 * turn * lobes / max(lobes - 1, 1), 320):
                fan = _PLAIN.replace(
                    outline={"shape": "fan", "spread": np.clip(spread, 60, 345), "taper": 0.5}, lobes=settings
                )
                options.append(Candidate("palmate lobes on a fan", fan, _FAN + _LOBES + _BEND))
            heart = _bezier("cordate", breadth, lobes=settings)
            options.append(
                Candidate("palmate lobes", heart, _points("right") + _LOBES + _BEND[:1], tuple(_points("left")))
            )
            egg = _bezier("ovate", breadth, lobes=settings | {"fullness": 0.9, "pointed": 0.3, "depth": 0.3})
            options.append(
                Candidate("palmate lobes", egg, _points("right") + _LOBES + _BEND[:1], tuple(_points("left")))
            )
            continue
        for name in ("elliptical", "ovate", "oblong"):
            spec = _bezier(name, breadth, lobes={"count": lobes, "pointed": 0.5, "depth": 0.4, "reach": 0.8})
            free = _points("right") + _LOBES + _of("lobes", "angle") + _BEND[:1]
            options.append(Candidate("pinnate lobes", spec, free, tuple(_points("left"))))
    if found.kind == "palmate-lobed":
        return [
            *options,
            _lsystem("palmate", "width widest spread shrink", parts=count, spread=np.clip(2 * turn, 60, 340)),
        ]
    return [
        *options,
        _lsystem("tulip" if count == 4 else "pinnately-lobed", "width widest spread size shrink", parts=count),
    ]


def _compound(count: int, middles: Floats, turn: float) -> list[Candidate]:
    options, count = [], min(count, 29)
    for leaflets in (count, count + 1):
        for spread in (np.clip(2 * turn, 60, 340), 270):
            spec = _bezier("elliptical", 0.42, leaflets={"count": leaflets, "layout": "palmate", "spread": spread})
            options.append(
                Candidate("palmate leaflets", spec, _points("right") + _of("leaflets", "spread shrink lean stalk"))
            )
        pairs = max(leaflets // 2 - 1, 1)
        spacing = float(np.clip(np.ptp(middles[:, 1]) / pairs / (2.2 * np.abs(middles[:, 0]).mean() + 0.02), 0.1, 2))
        spec = _bezier("elliptical", 0.38, leaflets={"count": leaflets, "spacing": spacing})
        free = _points("right") + _of("leaflets", "angle fanning spacing stagger shrink lean stalk")
        options.append(Candidate("pinnate leaflets", spec, free))
    template = "palmately-compound" if np.ptp(lengths(middles)) < 0.4 else "pinnately-compound"
    return [*options, _lsystem(template, "width widest spread size shrink", parts=count)]
