"""The `nervure` command: its arguments, and how it reports errors."""

import argparse
import importlib.util
import json
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...core.errors import SpecError
from ...core.kinds import KINDS, Kind
from ...core.leaf.spec.development import CURVES
from . import photos
from .terminal import FAILURES, keep_line_ends, prepare_streams, reason_for

MAX_BATCH = 10_000
MAX_JOBS = 64
MAX_RENDER_SIZE = 16_384
_NO_BLENDER = (
    "This command needs Blender's bpy module, on Python 3.11 or 3.13. In the project's folder, "
    'run: pip install ".[blender]"'
)


def main(arguments: Sequence[str] | None = None) -> int:
    prepare_streams()
    options = _parser().parse_args(arguments)
    options.arguments = list(sys.argv[1:] if arguments is None else arguments)
    try:
        return int(options.run(options))
    except FAILURES as failure:
        print(f"nervure: {reason_for(failure)}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("nervure: stopped", file=sys.stderr)
        return 130


def _grow(options: argparse.Namespace) -> int:
    if "bpy" not in sys.modules and importlib.util.find_spec("bpy") is None:
        raise SpecError(_NO_BLENDER)
    from . import plants

    return plants.run(options)


def _measure(options: argparse.Namespace) -> int:
    keep_line_ends()
    return photos.measure(options)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="nervure", description="Grow plants with Blender.")
    commands = parser.add_subparsers(dest="kind", required=True)
    for kind in KINDS.values():
        _add_plant_command(commands, kind)
    _add_photo_commands(commands)
    return parser


def _add_plant_command(commands: Any, kind: Kind) -> None:
    description = f"Grow a {kind.name}, and write or render it."
    command = commands.add_parser(kind.name, help=f"grow a {kind.name}", description=description)
    command.set_defaults(seed=None, seeds=None, table=None, morph=None, plot=None, run=_grow)
    command.set_defaults(lod=None, armature=False, shoots=None, view=kind.views[0])
    add = command.add_argument
    add("preset", nargs="?", help="a preset's name or a JSON file; leave it out to list the presets")
    if "seed" in kind.spec.settings():
        add("--seed", type=int, help="short for --set seed=SEED")
        add("--seeds", type=_seeds, metavar="1-50", help="a batch; put {seed} in each file's name")
        add("--jobs", type=int, choices=range(1, MAX_JOBS + 1), default=1, metavar="N", help="processes for a batch")
    if kind.last_level:
        add("--lod", type=_level, choices=[*range(kind.last_level + 1), "all"], help="to export")
    if kind.has_skeleton:
        add("--armature", action="store_true", help="export bones with a looping wind")
        add("--shoots", choices=["instances", "cards"], help="how foliage is exported (default: what suits the format)")
    assignments = {"type": _assignment, "action": "append", "default": [], "metavar": "NAME=VALUE"}
    add("--set", help="as in crown.width=8", **assignments)
    add("--pose", help="a slider of the Animation panel", **assignments)
    add("-o", "--output", type=Path, action="append", default=[], metavar="FILE", help="its suffix sets the format")
    add("--render", type=Path, metavar="FILE", help="render with Cycles to a .png or .jpg")
    if kind.views[1:]:
        add(
            "--view",
            choices=kind.views,
            help="of the render: the whole tree (the default), bare, from below, or a twig",
        )
    add("--backlit", action="store_true", help="light the render from behind")
    add("--size", type=_size, default=(1200, 900), metavar="WxH", help="of the render (default: 1200x900)")
    add("--samples", type=_samples, default=16, help="of the render (default: 16)")
    if "series" in kind.tools:
        _add_series_options(command)
    if "seed_sheet" in kind.tools:
        add("--variations", type=int, metavar="N", help="write a sheet of N seeds, and a JSON file for each")


def _add_series_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--stages", type=int, metavar="N", help="write a sheet of N stages of development")
    add("--morph", metavar="PRESET", help="write a sheet of the change to another leaf, in --stages steps")
    add("--variations", type=int, metavar="N", help="write a sheet of N random variations, and a JSON file for each")
    add("--table", type=Path, metavar="FILE", help="fit the growth curves to a table of day, length and width")
    add("--curve", default="best", choices=["best", *CURVES], help="the family to fit (default: best)")
    add("--plot", type=Path, metavar="FILE", help="plot the growth curves to a .png")


def _add_photo_commands(commands: Any) -> None:
    measure = commands.add_parser("measure", help="measure leaves in photos, and write CSV")
    measure.set_defaults(run=_measure)
    measure.add_argument("photos", type=Path, nargs="+", metavar="PHOTO", help="a file or a folder")
    measure.add_argument("-o", "--output", type=Path, metavar="FILE", help="a .csv (default: print it)")
    measure.add_argument("--overlays", type=Path, metavar="FOLDER", help="for pictures of what was found")
    fit = commands.add_parser("fit", help="fit a leaf to a photo")
    fit.set_defaults(run=photos.fit)
    fit.add_argument("photo", type=Path)
    fit.add_argument(
        "-o",
        "--output",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="a .json for the leaf, or a .png of the fit",
    )
    fit.add_argument("--traced", action="store_true", help="write the exact outline in place of the fit")
    fit.add_argument("--pattern", action="store_true", help="keep the variegation or the autumn colours of the blade")
    for add in (measure.add_argument, fit.add_argument):
        add("--flip", action="store_true", help="swap base and apex")
        add("--angle", type=float, metavar="DEGREES", help="from base to apex, clockwise from the top")
        add("--dpi", type=float, help="the photo's resolution, for sizes in mm (default: a scan's own)")
        add("--length", type=float, metavar="METRES", help="the blade's true length, for sizes in mm")


def _assignment(text: str) -> tuple[tuple[str, ...], object]:
    """The value is JSON, numbers with commas between, or failing those a word."""
    name, equals, value = (word.strip() for word in text.partition("="))
    if not equals or not name:
        raise argparse.ArgumentTypeError(f"{text!r} must have the form NAME=VALUE")
    path = tuple(name.split("."))
    digits = value.replace("\N{MINUS SIGN}", "-").removeprefix("(").removesuffix(")").removesuffix(",")
    if re.fullmatch(r"[-+\d.\s][-+\d.eE\s,]*", digits) and re.search(r"\d", digits):
        try:
            numbers = [float(number) for number in digits.split(",")]
        except ValueError:
            raise argparse.ArgumentTypeError(f"{value!r} is not a number") from None
        return path, numbers if len(numbers) > 1 else numbers[0]
    if value[:1] in ("[", "{", '"'):
        try:
            return path, json.loads(value)
        except json.JSONDecodeError as error:
            raise argparse.ArgumentTypeError(f"{value!r} is broken JSON: {error.msg}") from None
        except RecursionError:
            raise argparse.ArgumentTypeError(f"the JSON for {name} is nested too deeply") from None
    return path, {"true": True, "false": False}.get(value.lower(), value)


def _level(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _seeds(text: str) -> list[int]:
    spans = [re.fullmatch(r"(\d{1,6})(?:-(\d{1,6}))?", piece.strip()) for piece in text.split(",")]
    runs = [range(int(span[1]), int(span[2] or span[1]) + 1) if span else range(0) for span in spans]
    if not all(runs) or sum(map(len, runs)) > MAX_BATCH:
        raise argparse.ArgumentTypeError(f"{text!r} must be like 1-50 or 3,8,20, and name at most {MAX_BATCH:,} seeds")
    return list(dict.fromkeys(seed for run in runs for seed in run))


def _size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d+)(?:[xX](\d+))?", text)
    size = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
    if not 4 <= min(size) <= max(size) <= MAX_RENDER_SIZE:
        raise argparse.ArgumentTypeError(f"{text!r} must be like 1200x900, each from 4 to {MAX_RENDER_SIZE}")
    return size


def _samples(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 65_536:
        raise argparse.ArgumentTypeError(f"{text!r} must be a whole number from 1 to 65536")
    return int(text)
