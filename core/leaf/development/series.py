"""Rows of related leaves: steps of development, the change from one spec to another, and random variations."""

from typing import Any

import numpy as np

from ...randomness import stream
from ...spec.base import Group, Items, Spec, replace_within_range
from ...spec.settings import Count, Number, Numbers
from ..outline.from_lsystem import derivation_range, length_after
from ..spec.leaf import LeafSpec
from ..spec.named_shapes import SHAPES
from ..stages import check_count

_SHAPE_GROUPS = ("outline", "lobes", "teeth", "leaflets", "lsystem")
_NOT_BLENDED = ("seed", "resolution")
_SEEDS = 10_000
_DECIMALS = 3


def development(spec: LeafSpec, count: int) -> list[tuple[LeafSpec, float]]:
    """Each leaf with its age. An L-system develops by its steps, and every other leaf by its age."""
    check_count(count)
    if spec.outline.shape != "lsystem":
        return [(spec, (index + 1) / count) for index in range(count)]
    first, last = derivation_range(spec.lsystem)
    steps = np.unique(np.linspace(last, first, count).round().astype(int))
    changes = [
        {"lsystem": {"steps": step}, "length": spec.length * length_after(spec.lsystem, step)}
        for step in steps.tolist()
    ]
    return [(replace_within_range(spec, change), 1) for change in changes]


def morph(start: LeafSpec, end: LeafSpec, count: int) -> list[LeafSpec]:
    """Numbers blend. What cannot blend switches halfway."""
    check_count(count)
    first = _expose_control_points(start)
    last = _expose_control_points(end)
    between = [LeafSpec(**_blend(first, last, share)) for share in np.linspace(0, 1, count)[1:-1].tolist()]
    return [start, *between, end][:count]


def variations(spec: LeafSpec, count: int, seed: int = 0, amount: float = 0.1) -> list[LeafSpec]:
    """Each shape number moves at random, by about this share of its slider."""
    check_count(count)
    rng = stream(seed, "variations")
    spec = _expose_control_points(spec)
    groups = [name for name in _SHAPE_GROUPS if spec.applies(name)]
    leaves = []
    for _ in range(count):
        own_seed = int(rng.integers(_SEEDS))
        changes = {name: _vary(getattr(spec, name), amount, rng) for name in groups}
        leaves.append(spec.replace(seed=own_seed, **changes))
    return leaves


def _expose_control_points(spec: LeafSpec) -> LeafSpec:
    """A named shape becomes a custom one, which is all numbers."""
    return spec.replace(outline={"shape": "custom"}) if spec.outline.shape in SHAPES else spec


def _vary(part: Spec, amount: float, rng: np.random.Generator) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    for name, setting in part.settings().items():
        if not part.applies(name) or name == "steps":
            continue
        kind = setting.each if isinstance(setting, Numbers) else setting
        value = getattr(part, name)
        if isinstance(setting, Group):
            changes[name] = _vary(value, amount, rng)
        elif isinstance(kind, Number) and not isinstance(kind, Count):
            low, high = kind.soft or (kind.low, kind.high)
            moved = value + 0.5 * amount * (high - low) * rng.normal(size=np.shape(value))
            changes[name] = np.clip(moved, kind.low, kind.high).round(_DECIMALS).tolist()
    return changes


def _blend(start: Spec, end: Spec, share: float) -> dict[str, Any]:
    values = {}
    for name, setting in start.settings().items():
        a = getattr(start, name)
        b = getattr(end, name)
        if isinstance(setting, Group) and not isinstance(setting, Items):
            values[name] = type(a)(**_blend(a, b, share))
        elif isinstance(setting, Number | Numbers) and np.shape(a) == np.shape(b) and name not in _NOT_BLENDED:
            mixed = np.multiply(a, 1 - share) + np.multiply(b, share)
            mixed = np.clip(mixed, np.minimum(a, b), np.maximum(a, b))  # rounding must not leave the setting's range
            values[name] = (mixed.round() if isinstance(setting, Count) else mixed).tolist()
        else:
            values[name] = a if share < 0.5 else b
    return values
