"""`--seeds`: many plants, shared out among a few processes."""

import argparse
import re
import subprocess
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from pathlib import Path

import bpy

from ...core.errors import SpecError
from ...core.steps import Progress
from .terminal import FAILURES, reason_for, show_progress

_DONE = "Finished seed"
_FAILED = "Failed seed"
_OUTCOME = re.compile(rf"({_DONE}|{_FAILED}) (\d+)\r?\n")
_PAUSE = 0.05  # seconds between looks at the processes
_MOST_AT_ONCE = 1000  # seeds for one process, since Windows limits the length of a command


def options_by_seed(options: argparse.Namespace) -> list[argparse.Namespace]:
    """The options that grow each plant of a batch on its own."""
    paths = [*options.output, *filter(None, [options.render])]
    if not paths or any("{seed}" not in str(path) for path in paths):
        raise SpecError('With --seeds, each file needs {seed} in its name, as in -o "oak-{seed}.glb".')
    return [_options_for(options, seed) for seed in options.seeds]


def run_batch(options: argparse.Namespace, grow_one: Callable[[argparse.Namespace], object]) -> int:
    """A seed that fails is reported, and makes the exit code 1."""
    done: set[int] = set()

    def note_done(seed: int) -> None:
        done.add(seed)
        show_progress(Progress(len(done) / len(options.seeds), f"{len(done)} of {len(options.seeds)}"))

    if options.jobs > 1:
        _grow_in_processes(options, note_done)
    else:
        _grow_here(options, grow_one, note_done)
    show_progress(None)
    if failed := [str(seed) for seed in options.seeds if seed not in done]:
        print(f"nervure: these seeds failed: {', '.join(failed)}", file=sys.stderr)
    return int(bool(failed))


def _options_for(options: argparse.Namespace, seed: int) -> argparse.Namespace:
    own = {
        "seed": seed,
        "seeds": None,
        "output": [_name_for(path, seed) for path in options.output],
        "render": options.render and _name_for(options.render, seed),
        "plot": options.plot and _name_for(options.plot, seed),
    }
    return argparse.Namespace(**vars(options) | own)


def _name_for(path: Path, seed: int) -> Path:
    return Path(str(path).replace("{seed}", str(seed)))


def _grow_here(
    options: argparse.Namespace, grow_one: Callable[[argparse.Namespace], object], note_done: Callable[[int], None]
) -> None:
    for own in options_by_seed(options):
        try:
            grow_one(own)
        except Exception as failure:  # noqa: BLE001  # not even a bug may lose the other seeds
            reason = reason_for(failure) if isinstance(failure, FAILURES) else traceback.format_exc()
            print(f"nervure: seed {own.seed}: {reason}", file=sys.stderr)
            print(_FAILED, own.seed, flush=True)
        else:
            print(_DONE, own.seed, flush=True)
            note_done(own.seed)


def _grow_in_processes(options: argparse.Namespace, note_done: Callable[[int], None]) -> None:
    with tempfile.TemporaryDirectory(prefix="nervure-", ignore_cleanup_errors=True) as folder:
        workers = [
            _Worker(options.arguments, options.seeds[job :: options.jobs], Path(folder, f"{job}.log"))
            for job in range(options.jobs)
        ]
        try:
            while busy := [worker for worker in workers if worker.is_busy]:
                for worker in busy:
                    worker.poll(note_done)
                time.sleep(_PAUSE)
        finally:
            for worker in workers:
                worker.stop()


class _Worker:
    """Grows its seeds in another process. If that dies, a new one goes on after the seed that it died on."""

    def __init__(self, arguments: list[str], seeds: list[int], log: Path) -> None:
        self._arguments = arguments
        self._waiting = seeds
        self._given: list[int] = []  # those that the process has, and has not reported on
        self._log = log  # a file, since a pipe cannot be polled on Windows
        self._bytes_read = 0
        self._process: subprocess.Popen[bytes] | None = None

    @property
    def is_busy(self) -> bool:
        return bool(self._process or self._waiting)

    def poll(self, note_done: Callable[[int], None]) -> None:
        self._process = self._process or self._start()
        code = self._process.poll()  # before the log is read, so that its last lines are not missed
        for outcome, number in _OUTCOME.findall(self._new_lines()):
            if int(number) in self._given:
                self._given.remove(int(number))
                if outcome == _DONE:
                    note_done(int(number))
        if code is None:
            return
        self._process = None
        if self._given:  # the code cannot tell a crash: on Windows, it is positive like any other
            lost, *rest = self._given
            print(f"nervure: seed {lost}: Its process died, with the exit code {code}.", file=sys.stderr)
            self._waiting = rest + self._waiting

    def stop(self) -> None:
        if self._process:
            self._process.terminate()
            self._process.wait()

    def _start(self) -> subprocess.Popen[bytes]:
        self._given = self._waiting[:_MOST_AT_ONCE]
        self._waiting = self._waiting[_MOST_AT_ONCE:]
        self._bytes_read = 0
        is_extension = (__package__ or "").startswith("bl_ext.")
        command = [bpy.app.binary_path, "-c", "nervure"] if is_extension else [sys.executable, "-m", "nervure"]
        own = ["--seeds", ",".join(map(str, self._given)), "--jobs", "1"]
        end = self._arguments.index("--") if "--" in self._arguments else len(self._arguments)  # of the flags
        with self._log.open("wb") as log:
            return subprocess.Popen([*command, *self._arguments[:end], *own, *self._arguments[end:]], stdout=log)

    def _new_lines(self) -> str:
        with self._log.open("rb") as log:
            log.seek(self._bytes_read)
            text = log.read()
        whole_lines = text[: text.rfind(b"\n") + 1]
        self._bytes_read += len(whole_lines)
        return whole_lines.decode(errors="replace")
