"""Remembers the results of stages, so that only the stages after a change run again.

A stage is a pure function, and its arguments are its key. So a stage is given only the settings that it reads.
"""

import dataclasses
import gc
import hashlib
import itertools
import sys
import types
import weakref
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, TypeVar, TypeVarTuple

import numpy as np
import shapely
from scipy.spatial import cKDTree

from .spec.base import Spec
from .steps import Steps

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")

CAPACITY = 256 * 2**20  # bytes
# These two keep part of their data in compiled code, where Python cannot see it.
_BYTES_PER_TREE_NODE = 72
_BYTES_PER_SHAPE_POINT = 24

# What these hold lives on without the cache, or is too small to count.
_SHARED = (type, types.ModuleType, types.FunctionType, Spec)

_known_keys: weakref.WeakKeyDictionary[Any, Hashable] = weakref.WeakKeyDictionary()


class _Key:
    """A tuple that is hashed only once. A late stage's key holds the keys of all the stages before it."""

    def __init__(self, parts: Iterable[Hashable]) -> None:
        self._parts = tuple(parts)
        self._hash = hash(self._parts)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Key) and self._parts == other._parts


class StageCache:
    """Results by their stage and its arguments. Past the capacity, the least recently used go first."""

    def __init__(self, capacity: int = CAPACITY) -> None:
        self._capacity = capacity
        self._results: OrderedDict[Hashable, Any] = OrderedDict()
        self._sizes: dict[Hashable, int] = {}
        # A result can grow while it is in use, as a site does when it first needs its grid.
        self._in_use: set[Hashable] = set()
        self._preferred: set[Hashable] = set()

    def call(self, stage: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
        key = key_of((stage, arguments))
        if key not in self._results:
            self._store(key, stage(*arguments))
        result: T = self._recall(key)
        return result

    def run_steps(self, stage: Callable[[*Arguments], Steps[T]], *arguments: *Arguments) -> Steps[T]:
        """Like `call`, for a stage that takes several steps."""
        key = key_of((stage, arguments))
        if key not in self._results:
            self._store(key, (yield from stage(*arguments)))
        result: T = self._recall(key)
        return result

    def prefer(self, result: T) -> T:
        """Keep this result whatever else comes, as long as it is among the latest such results that fill half."""
        self._preferred |= {key for key, held in self._results.items() if held is result}
        return result

    def holds(self, stage: Callable[[*Arguments], object], *arguments: *Arguments) -> bool:
        return key_of((stage, arguments)) in self._results

    def size(self) -> int:
        """The bytes that the results hold."""
        for key in self._in_use & self._results.keys():
            self._sizes[key] = bytes_in(self._results[key])
        self._in_use.clear()
        return sum(self._sizes.values())

    def clear(self) -> None:
        self._results.clear()
        self._sizes.clear()
        self._in_use.clear()
        self._preferred.clear()

    def _recall(self, key: Hashable) -> Any:
        self._results.move_to_end(key)
        self._in_use.add(key)
        return self._results[key]

    def _store(self, key: Hashable, result: object) -> None:
        if _is_data(result):
            _known_keys.setdefault(result, key)  # the call that made it stands for it, and its arrays need no reading
        self._results[key] = result
        self._in_use.add(key)
        total = self.size()
        for oldest in self._by_loss(key) if total > self._capacity else ():
            del self._results[oldest]
            self._preferred.discard(oldest)
            total -= self._sizes.pop(oldest)
            if total <= self._capacity:
                break

    def _by_loss(self, newest: Hashable) -> list[Hashable]:
        """The keys of the results that may go, in their order."""
        keys = [key for key in self._results if key != newest]
        preferred = [key for key in reversed(keys) if key in self._preferred]
        totals = itertools.accumulate(self._sizes[key] for key in preferred)
        kept = {key for key, total in zip(preferred, totals, strict=True) if total <= self._capacity / 2}
        return [key for key in keys if key not in kept]


def key_of(value: Any) -> Hashable:
    """A small value that is equal only for equal contents. It holds no array."""
    if isinstance(value, np.ndarray):
        digest = hashlib.sha1(np.ascontiguousarray(value).data, usedforsecurity=False)
        return value.shape, value.dtype.str, digest.digest()
    if isinstance(value, tuple | list):
        return _Key(key_of(item) for item in value)
    if isinstance(value, Mapping):
        return key_of(list(value.items()))
    if not _is_data(value):
        plain: Hashable = value
        return plain
    # Data is frozen, so that its arrays are read once, however many stages take it.
    key = _known_keys.get(value)
    if key is None:
        key = key_of([type(value), *(getattr(value, field.name) for field in dataclasses.fields(value))])
        _known_keys[value] = key
    return key


def _is_data(value: object) -> bool:
    return dataclasses.is_dataclass(value) and not isinstance(value, Spec | type)


def bytes_in(value: object) -> int:
    """The memory that a value keeps alive. A view of an array counts as the whole array."""
    seen: set[int] = set()
    pending = [value]
    total = 0
    while pending:
        item = pending.pop()
        if id(item) in seen or isinstance(item, _SHARED):
            continue
        seen.add(id(item))
        total += sys.getsizeof(item)
        pending += gc.get_referents(item)
        if isinstance(item, np.ndarray):
            pending.append(item.base)
        elif isinstance(item, cKDTree):
            total += _BYTES_PER_TREE_NODE * item.size
        elif isinstance(item, shapely.Geometry):
            total += _BYTES_PER_SHAPE_POINT * int(shapely.get_num_coordinates(item))
    return total
