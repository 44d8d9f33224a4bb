"""`--seeds`: many plants, shared out among a few processes."""

import argparse
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import bpy

from ...core.errors import SpecError
from ...core.steps import Progress
from .terminal import show_progress

_DONE = "Finished seed"


def run_batch(options: argparse.Namespace, grow_one: Callable[[argparse.Namespace], object]) -> int:
    """A seed that fails is reported, and makes the exit code 1."""
    paths = [*options.output, *filter(None, [options.render])]
    if not paths or any("{seed}" not in str(path) for path in paths):
        raise SpecError('With --seeds, each file needs {seed} in its name, as in -o "oak-{seed}.glb".')
    done: list[str] = []

    def finished(seed: object) -> None:
        done.append(str(seed))
        show_progress(Progress(len(done) / len(options.seeds), f"{len(done)} of {len(options.seeds)}"))

    if options.jobs > 1:
        with ThreadPoolExecutor(options.jobs) as pool:
            list(
                pool.map(
                    lambda job: _in_a_process(options, options.seeds[job :: options.jobs], finished),
                    range(min(options.jobs, len(options.seeds))),
                )
            )
    for seed in options.seeds if options.jobs == 1 else ():
        named = [Path(str(path).replace("{seed}", str(seed))) for path in paths]
        own = {
            "seed": seed,
            "seeds": None,
            "output": named[: len(options.output)],
            "render": options.render and named[-1],
        }
        try:
            grow_one(argparse.Namespace(**vars(options) | own))
        except (SpecError, OSError, RuntimeError) as error:
            print(f"nervure: seed {seed}: {error}", file=sys.stderr)
        else:
            print(_DONE, seed, flush=True)
            finished(seed)
    show_progress(None)
    if failed := [str(seed) for seed in options.seeds if str(seed) not in done]:
        print(f"nervure: these seeds failed: {', '.join(failed)}", file=sys.stderr)
    return int(bool(failed))


def _in_a_process(options: argparse.Namespace, seeds: list[int], finished: Callable[[object], None]) -> None:
    """If the process dies, a new one goes on after the seed that it died on."""
    is_extension = (__package__ or "").startswith("bl_ext.")
    command = [bpy.app.binary_path, "-c", "nervure"] if is_extension else [sys.executable, "-m", "nervure"]
    while seeds:
        own, last = ["--seeds", ",".join(map(str, seeds)), "--jobs", "1"], -1
        with subprocess.Popen(
            [*command, *options.arguments, *own], stdout=subprocess.PIPE, text=True, errors="replace"
        ) as process:
            for line in process.stdout:
                if line.startswith(_DONE):
                    finished(seed := int(line.split()[-1]))
                    last = seeds.index(seed)
        seeds = seeds[last + 2 :] if process.returncode < 0 else []
