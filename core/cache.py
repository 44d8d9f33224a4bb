"""Remembers the results of stages, so that only the stages after a change run again."""

import dataclasses
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from .steps import Steps

T = TypeVar("T")


class StageCache:
    """Results of pure functions by their arguments. The least recently used go first."""

    def __init__(self, capacity: int = 256 * 2**20) -> None:
        self._capacity = capacity
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._entries

    def run(self, key: Hashable, stage: Callable[[], Steps[T]]) -> Steps[T]:
        """The remembered result for `key`, which must hold all that the stage depends on."""
        if key not in self._entries:
            self._store(key, (yield from stage()))
        result: T = self._recall(key)
        return result

    def call(self, key: Hashable, stage: Callable[[], T]) -> T:
        """Like `run`, for a stage that is a single step."""
        if key not in self._entries:
            self._store(key, stage())
        result: T = self._recall(key)
        return result

    def clear(self) -> None:
        self._entries.clear()

    def _recall(self, key: Hashable) -> Any:
        self._entries.move_to_end(key)
        return self._entries[key][0]

    def _store(self, key: Hashable, result: object) -> None:
        self._entries[key] = (result, _bytes_in(result))
        total = sum(size for _, size in self._entries.values())
        while total > self._capacity and len(self._entries) > 1:
            total -= self._entries.popitem(last=False)[1][1]


def _bytes_in(value: object) -> int:
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, bytes):
        return len(value)
    if dataclasses.is_dataclass(value):
        return _bytes_in(vars(value))
    if isinstance(value, dict):
        return _bytes_in(tuple(value.values()))
    return sum(map(_bytes_in, value)) if isinstance(value, tuple | list) else 64
