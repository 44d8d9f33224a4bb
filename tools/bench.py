"""Prints each speed figure beside its baseline, all from one run."""

import argparse
import subprocess
import sys
from pathlib import Path

import bpy
import numpy as np
import yardstick
from bench_interface import interface
from bench_leaves import development, leaves, photos, stems
from bench_trees import bark, exports, filled, foliage, motion, scenes, species, trees, yearly
from timing import best, in_turns, peak_megabytes, row

from nervure import core

_HUGE = """
import time, yardstick
from nervure import core
(points, step), start = yardstick.ball(300_000), time.perf_counter()
core.colonize(points, (0, 0, 0), step, 2 * step)
print(time.perf_counter() - start, int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) * 1024 / 1e6)
"""
TOOLS = Path(__file__).parent
TENFOLD = False


def engine(_y: float) -> None:
    for count, target in ((3000, 7), (30_000, 15)):
        points, step = yardstick.ball(count)

        def ours(points: np.ndarray = points, step: float = step) -> None:
            core.colonize(points, (0, 0, 0), step, 2 * step)

        def theirs(points: np.ndarray = points, step: float = step) -> None:
            yardstick.textbook(points, step)

        seconds, baseline = in_turns(ours, theirs, 10 if count == 3000 else 1, their_runs=1)
        row(f"colonize, {count:,}", f"{seconds:.3f} s", f"{baseline:.3f} s", baseline / seconds, "times", target, True)
    row("colonize, 30,000: peak allocation", "", "", peak_megabytes(ours), "MB", 500, at_least=False)
    if TENFOLD and sys.platform == "linux":
        seconds, size = map(float, subprocess.check_output([sys.executable, "-c", _HUGE], cwd=TOOLS).split())
        row("colonize, 300,000: the process at its peak", f"{seconds:.1f} s", "", size, "MB", 2000, at_least=False)


PARTS = {
    "engine": engine,
    "trees": trees,
    "yearly": yearly,
    "foliage": foliage,
    "interface": interface,
    "bark": bark,
    "leaves": leaves,
    "stems": stems,
    "development": lambda y: development(y, TENFOLD),
    "photos": photos,
    "species": species,
    "filled": filled,
    "scenes": scenes,
    "motion": motion,
    "exports": exports,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append")
    parser.add_argument(
        "--tenfold", action="store_true", help="also ten times the attractors, and of developing leaves"
    )
    options = parser.parse_args()
    chosen, TENFOLD = options.only or PARTS, options.tenfold
    unit = best(lambda: yardstick.textbook(*yardstick.ball(3000)), 10)  # a slow moment would flatter every figure
    print(f"Blender {bpy.app.version_string}, numpy {np.__version__}, Y = {unit:.3f} s")
    print(f"{'Work':46}{'Measured':>14}{'Baseline':>14}{'Figure':>9}{'Target':>15}")
    for name in chosen:
        PARTS[name](unit)
