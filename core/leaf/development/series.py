"""Rows of related leaves: steps of development, the change from one spec to another, and random variations."""

from typing import Any

import numpy as np

from ...randomness import stream
from ...spec.base import Group, Items, Spec
from ...spec.settings import Count, Number, Numbers
from ..outline.from_lsystem import derivation_range
from ..spec.leaf import LeafSpec
from ..spec.named_shapes import SHAPES
from ..stages import check_count

_SHAPE_GROUPS = ("outline", "lobes", "teeth", "leaflets", "lsystem")


def development(spec: LeafSpec, count: int) -> list[tuple[LeafSpec, float]]:
    """Each leaf with its age. An L-system develops by its steps, and every other leaf by its age."""
    check_count(count)
    if spec.outline.shape != "lsystem":
        return [(spec, (index + 1) / count) for index in range(count)]
    first, last = derivation_range(spec.lsystem)
    steps = np.unique(np.linspace(last, first, count).round().astype(int))
    return [(spec.replace(lsystem={"steps": step}), 1) for step in steps.tolist()]


def morph(start: LeafSpec, end: LeafSpec, count: int) -> list[LeafSpec]:
    """Numbers blend. What cannot blend switches halfway."""
    check_count(count)
    first, last = _with_points(start), _with_points(end)
    between = [LeafSpec(**_blended(first, last, share)) for share in np.linspace(0, 1, count)[1:-1].tolist()]
    return [start, *between, end][:count]


def variations(spec: LeafSpec, count: int, seed: int = 0, amount: float = 0.1) -> list[LeafSpec]:
    """Each shape number moves at random, by about this share of its slider."""
    check_count(count)
    rng, spec = stream(seed, "variations"), _with_points(spec)

    def varied(part: Spec) -> dict[str, Any]:
        changes: dict[str, Any] = {}
        for name, setting in part.settings().items():
            kind = setting.each if isinstance(setting, Numbers) else setting
            value = getattr(part, name)
            if not part.applies(name) or name == "steps":
                continue
            if isinstance(setting, Group):
                changes[name] = varied(value)
            elif isinstance(kind, Number) and not isinstance(kind, Count):
                low, high = kind.soft or (kind.low, kind.high)
                moved = value + 0.5 * amount * (high - low) * rng.normal(size=np.shape(value))
                changes[name] = np.clip(moved, kind.low, kind.high).round(3).tolist()
        return changes

    groups = [name for name in _SHAPE_GROUPS if spec.applies(name)]
    return [
        spec.replace(seed=int(rng.integers(10_000)), **{name: varied(getattr(spec, name)) for name in groups})
        for _ in range(count)
    ]


def _with_points(spec: LeafSpec) -> LeafSpec:
    return spec.replace(outline={"shape": "custom"}) if spec.outline.shape in SHAPES else spec


def _blended(start: Spec, end: Spec, share: float) -> dict[str, Any]:
    values = {}
    for name, setting in start.settings().items():
        a, b = getattr(start, name), getattr(end, name)
        values[name] = a if share < 0.5 else b
        if isinstance(setting, Group) and not isinstance(setting, Items):
            values[name] = type(a)(**_blended(a, b, share))
        elif (
            isinstance(setting, Number | Numbers) and np.shape(a) == np.shape(b) and name not in ("seed", "resolution")
        ):
            mixed = np.clip(np.multiply(a, 1 - share) + np.multiply(b, share), np.minimum(a, b), np.maximum(a, b))
            values[name] = (mixed.round() if isinstance(setting, Count) else mixed).tolist()
    return values
