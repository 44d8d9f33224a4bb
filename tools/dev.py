"""Nervure's one tool for set-up, tests and builds. It needs only Python 3.11 or 3.13."""

import argparse
import os
import subprocess
import sys

import environment
from environment import ROOT, SetupError

COMMANDS = {
    "demo": "grow a red oak, and write out/oak.blend and out/oak.png",
    "test": "run the tests against the real bpy; more arguments go to pytest",
    "lint": "run ruff and mypy",
    "build": "write the extension's zips into dist/",
    "bench": "print each speed figure beside its baseline",
    "evaluate": "measure plants against real ones: trees, foliage, creases, clouds, levels, veins, photos or stems",
    "window": "click through the panels in a real Blender, given as --blender PATH",
    "pictures": "render the thumbnails and the pictures of the docs",
    "gallery": "render the species for their page of the manual: NAME ... and --view VIEW choose some",
    "strips": "render a strip of pictures for each main setting, and write their page: NAME ... choose some",
    "tutorials": "follow the steps of the tutorials, and render their pictures: NAME ... choose some",
    "fuzz": "grow many random specs, and report any that fail: --count N",
    "reference": "write docs/settings.md from the specs",
    "store": "write the files that a release leaves for later ones to open, into the FOLDER given",
}


def demo(extra: list[str]) -> None:
    out = ROOT / "out"
    print("Growing and rendering a red oak. After the install, this takes under two minutes.", flush=True)
    files = ["-o", out / "oak.blend", "--render", out / "oak.png"]
    _in_blender("-m", "nervure", "tree", "red-oak", *files, "--samples", 10, *extra)


def test(extra: list[str]) -> None:
    """On every core, up to a few: each process holds a Blender. `-n 0` among the arguments runs them in one."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the cores are in use already
    for limit in ("MALLOC_MMAP_THRESHOLD_", "MALLOC_TRIM_THRESHOLD_"):
        os.environ.setdefault(limit, str(2**30))  # glibc then reuses the memory of large arrays, which is faster
    environment.install_web_packages()
    in_parallel = ["-n", "auto", "--maxprocesses", "4", "--dist", "worksteal"]
    _in_blender("-m", "pytest", *in_parallel, *extra, needs=("test",))


def lint(extra: list[str]) -> None:
    python = environment.for_linting()
    _run(python, "-m", "ruff", "check", ".", *extra)
    _run(python, "-m", "ruff", "format", "--check", ".")
    # mypy takes a package's name from its folder, which for a checkout may be anything.
    link = python.parent.parent / "source" / "nervure"
    link.parent.mkdir(exist_ok=True)
    link.unlink(missing_ok=True)
    link.symlink_to(ROOT, target_is_directory=True)
    source = [link / name for name in ("__init__.py", "__main__.py", "core", "addon")]
    _run(python, "-m", "mypy", "--config-file", ROOT / "pyproject.toml", *source, cwd=link.parent)


def _in_blender(*arguments: object, needs: tuple[str, ...] = ()) -> None:
    _run(environment.with_blender(needs), *arguments)


def _run(*command: object, cwd: os.PathLike[str] = ROOT) -> None:
    subprocess.run([str(word) for word in command], cwd=cwd, check=True)


def main() -> int:
    listing = "\n".join(f"  {name:10} {text}" for name, text in COMMANDS.items())
    parser = argparse.ArgumentParser(
        description=f"{__doc__}\n\n{listing}", formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("command", choices=COMMANDS, metavar="COMMAND")
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="passed on to the command")
    options = parser.parse_args()
    try:
        if own := {"demo": demo, "test": test, "lint": lint}.get(options.command):
            own(options.arguments)
        else:
            _in_blender(ROOT / "tools" / f"{options.command}.py", *options.arguments)
    except SetupError as error:
        print(error, file=sys.stderr)
        return 1
    except subprocess.CalledProcessError as error:
        return error.returncode
    return 0


if __name__ == "__main__":
    sys.exit(main())
