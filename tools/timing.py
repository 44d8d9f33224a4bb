"""How the benchmark measures a piece of work, and prints it beside its target."""

import math
import time
import tracemalloc
from collections.abc import Callable

import numpy as np


def best(work: Callable[[], object], runs: int = 3, before: Callable[[], object] = lambda: None) -> float:
    """The shortest time of some runs, in seconds."""
    shortest = math.inf
    for _ in range(runs):
        before()
        start = time.perf_counter()
        work()
        shortest = min(shortest, time.perf_counter() - start)
    return shortest


def in_turns(ours: Callable[[], object], theirs: Callable[[], object], turns: int, their_runs: int = 3) -> list[float]:
    """The shortest time of each. They take turns, so that a slow moment of the machine hits both."""
    return np.min([(best(ours), best(theirs, their_runs)) for _ in range(turns)], axis=0).tolist()


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def row(work: str, measured: str, baseline: str, figure: float, unit: str, target: float, at_least: bool) -> None:
    verdict = "met" if (figure >= target if at_least else figure <= target) else "MISSED"
    goal = f"{'>=' if at_least else '<='} {target:g}"
    print(f"{work:46}{measured:>14}{baseline:>14}{figure:>9.3g} {unit:6}{goal:>8}  {verdict}", flush=True)


def in_y(work: str, seconds: float, y: float, target: float) -> None:
    row(work, f"{seconds:.3f} s", f"{y:.3f} s", seconds / y, "Y", target, at_least=False)


def growth_row(work: str, large: float, small: float, unit: str, target: float = 15) -> None:
    row(work, f"{large:.3g} {unit}", f"{small:.3g} {unit}", large / small, "times", target, at_least=False)
