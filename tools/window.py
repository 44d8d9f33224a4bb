"""Runs tests/window/walk.py in a real Blender with a window, in a profile of its own."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from build import PLATFORMS, ROOT, build, change_manifest, copy_source
from PIL import Image

_IN_THE_MANUAL = ("yearly", "presets", "seeds", "wall", "photo", "bend", "prune", "forest")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--blender", required=True, help="the Blender executable")
    parser.add_argument(
        "--platform", choices=PLATFORMS, help="install this platform's zip; without it, Blender must have the libraries"
    )
    parser.add_argument("--shots", type=Path, default=ROOT / "out" / "window", help="for screenshots, taken by scrot")
    parser.add_argument("--pictures", action="store_true", help="put the manual's screenshots in docs/images")
    parser.add_argument("scenes", nargs="*", help="the scenes of the walk to play (default: all)")
    options = parser.parse_args()
    options.shots.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as profile:
        package = build(options.platform, Path(profile)) if options.platform else _without_wheels(Path(profile))
        passed = Path(profile, "passed")
        walk = ["--python", ROOT / "tests" / "window" / "walk.py", "--", package, options.shots, passed]
        command = [options.blender, "--enable-event-simulate", *walk, *options.scenes]
        subprocess.run(command, env=os.environ | {"BLENDER_USER_RESOURCES": profile}, check=False, timeout=3000)
        print("The walk passed." if passed.exists() else "The walk FAILED.")
        if passed.exists() and options.pictures:
            _save_pictures(options.shots)
        return 0 if passed.exists() else 1


def _save_pictures(shots: Path) -> None:
    for name in (name for name in _IN_THE_MANUAL if (shots / f"{name}.png").exists()):
        shot = Image.open(shots / f"{name}.png").convert("RGB")
        viewport = np.multiply((0.125, 0.06, 0.825, 0.8), 2 * shot.size).round()  # in the default layout
        shot.crop(tuple(viewport)).save(ROOT / "docs" / "images" / f"window-{name}.jpg", quality=75)


def _without_wheels(folder: Path) -> Path:
    """For a Linux distribution's Blender, which uses the system's Python and may be older than 4.5."""
    copy_source(folder / "source")
    change_manifest(folder / "source", '"4.5.0"', '"4.3.0"')
    return Path(shutil.make_archive(str(folder / "nervure"), "zip", folder / "source"))


if __name__ == "__main__":
    sys.exit(main())
