"""Short names for values, which stay the same from one release to the next. Files store them."""

import dataclasses
import hashlib
from typing import Any

import numpy as np

_LENGTH = 12  # hexadecimal digits


def stable_digest(*values: object) -> str:
    """A field at its default is left out. So a release that adds a setting changes no digest."""
    return hashlib.sha256(repr(_plain(values)).encode()).hexdigest()[:_LENGTH]


def _plain(value: Any) -> object:
    """Of built-in types alone, whose text depends on no class of ours."""
    if isinstance(value, np.ndarray):
        return [value.shape, hashlib.sha256(np.ascontiguousarray(value).data).hexdigest()]
    if isinstance(value, tuple | list):
        return type(value)(_plain(item) for item in value)
    if dataclasses.is_dataclass(value):
        changed = {}
        for field in dataclasses.fields(value):
            content = getattr(value, field.name)
            if field.default is dataclasses.MISSING or content != field.default:
                changed[field.name] = _plain(content)
        return sorted(changed.items())
    if isinstance(value, int | float):
        return float(value)  # 1 and 1.0 are the same setting
    return value
