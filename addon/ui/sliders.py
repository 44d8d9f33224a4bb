"""The range of a setting's slider, and the rate at which it moves."""

import math
from typing import Any

from ...core.spec.base import PlantSpec, length_kind
from ...core.spec.settings import DEGREES, METRES, Count, Number, Setting

_PIXELS = 100  # of a drag that changes a number by its usual value, or by half of its range if that is less
_STEPS_IN_ONE = 100  # Blender counts a slider's step in hundredths for each pixel
_USUAL_LENGTH = 0.1  # of the plant's size, for a length that is 0 by default
_MANY = 300  # a count whose slider goes beyond this is a bar, since a number moves by only one for each pixel


def is_bar(setting: Setting) -> bool:
    """A bar spans its whole range."""
    if isinstance(setting, Count):
        return setting.soft is not None and setting.soft[1] > _MANY
    return isinstance(setting, Number) and not (setting.unit or length_kind(setting))


def number_options(kind: Number, default: float, plant: type[PlantSpec]) -> dict[str, Any]:
    """The range, the step and the unit, as Blender takes them."""
    soft_low, soft_high = kind.soft or (kind.low, kind.high)
    if isinstance(kind, Count):
        return {"min": int(kind.low), "max": int(kind.high), "soft_min": int(soft_low), "soft_max": int(soft_high)}
    if length_kind(kind):
        sizes: Any = plant.settings()[plant.size_setting]
        usual = abs(default) or _USUAL_LENGTH * plant().size
        low = min(kind.low * sizes.low, kind.low * sizes.high)
        return {"min": low, "max": kind.high * sizes.high, "unit": "LENGTH", "step": _step(usual), "precision": 3}
    factor = math.radians(1) if kind.unit == DEGREES else 1
    limits = {"min": kind.low, "max": kind.high, "soft_min": soft_low, "soft_max": soft_high}
    options: dict[str, Any] = {name: limit * factor for name, limit in limits.items()}
    half = (soft_high - soft_low) / 2
    if kind.unit == DEGREES:
        return options | {"unit": "ROTATION", "step": _step(min(half, 90)), "precision": 4}
    usual = min(abs(default), half) if kind.unit == METRES and default else half
    return options | {
        "unit": "LENGTH" if kind.unit == METRES else "NONE",
        "step": _step(usual),
        "precision": 3 if usual < 0.1 else 2,
    }


def _step(usual: float) -> float:
    return min(usual / _PIXELS * _STEPS_IN_ONE, _STEPS_IN_ONE)
