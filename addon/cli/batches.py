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

    def note_done(seed: object) -> None:
        done.append(str(seed))
        show_progress(Progress(len(done) / len(options.seeds), f"{len(done)} of {len(options.seeds)}"))

    if options.jobs > 1:
        shares = [options.seeds[job :: options.jobs] for job in range(options.jobs)]
        with ThreadPoolExecutor(options.jobs) as pool:
            list(pool.map(lambda seeds: _grow_in_process(options, seeds, note_done), shares))
    else:
        _grow_here(options, grow_one, note_done)
    show_progress(None)
    if failed := [str(seed) for seed in options.seeds if str(seed) not in done]:
        print(f"nervure: these seeds failed: {', '.join(failed)}", file=sys.stderr)
    return int(bool(failed))


def _grow_here(
    options: argparse.Namespace, grow_one: Callable[[argparse.Namespace], object], note_done: Callable[[object], None]
) -> None:
    for seed in options.seeds:
        own = {
            "seed": seed,
            "seeds": None,
            "output": [_name_for(path, seed) for path in options.output],
            "render": options.render and _name_for(options.render, seed),
        }
        try:
            grow_one(argparse.Namespace(**vars(options) | own))
        except (SpecError, OSError, RuntimeError) as error:
            print(f"nervure: seed {seed}: {error}", file=sys.stderr)
        else:
            print(_DONE, seed, flush=True)
            note_done(seed)


def _name_for(path: Path, seed: int) -> Path:
    return Path(str(path).replace("{seed}", str(seed)))


def _grow_in_process(options: argparse.Namespace, seeds: list[int], note_done: Callable[[object], None]) -> None:
    """If the process dies, a new one goes on after the seed that it died on."""
    is_extension = (__package__ or "").startswith("bl_ext.")
    command = [bpy.app.binary_path, "-c", "nervure"] if is_extension else [sys.executable, "-m", "nervure"]
    while seeds:
        own = ["--seeds", ",".join(map(str, seeds)), "--jobs", "1"]
        last = -1
        with subprocess.Popen(
            [*command, *options.arguments, *own], stdout=subprocess.PIPE, text=True, errors="replace"
        ) as process:
            for line in process.stdout:
                if line.startswith(_DONE):
                    seed = int(line.split()[-1])
                    note_done(seed)
                    last = seeds.index(seed)
        seeds = seeds[last + 2 :] if process.returncode < 0 else []
