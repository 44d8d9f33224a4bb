"""Long work as a generator: it yields its progress, and returns its result.

The name of a function that returns such a generator ends in `_steps`.
"""

from collections.abc import Callable, Generator
from typing import NamedTuple, TypeAlias, TypeVar

T = TypeVar("T")


class Progress(NamedTuple):
    share: float  # 0 to 1
    label: str = ""
    has_more_to_show: bool = False  # a preview would now show how far the work has come


Steps: TypeAlias = Generator[Progress, None, T]


def complete(steps: Steps[T], report: Callable[[Progress], None] | None = None) -> T:
    """Run the work to its end."""
    while True:
        try:
            progress = next(steps)
        except StopIteration as end:
            result: T = end.value
            return result
        if report:
            report(progress)


def sub_steps(steps: Steps[T], start: float, stop: float, label: str = "") -> Steps[T]:
    """Run `steps` as the stretch from `start` to `stop` of a longer job."""
    yield Progress(start, label)
    while True:
        try:
            progress = next(steps)
        except StopIteration as end:
            result: T = end.value
            return result
        yield progress._replace(share=start + (stop - start) * progress.share, label=label or progress.label)
