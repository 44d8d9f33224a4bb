"""Builds the extension: one zip for each platform, with the wheels for each Python that Blender has there."""

import argparse
import importlib.util
import json
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CONTENT = ("__init__.py", "core", "addon", "assets", "LICENSE")
# These run on Blender 4.5's numpy 1.26 and on later ones. Blender brings numpy itself.
LIBRARIES = ("scipy==1.17.1", "pillow==12.0.0", "shapely==2.2.0", "contourpy==1.3.3")


@dataclass(frozen=True)
class Platform:
    wheel_tags: tuple[str, ...]
    pythons: tuple[str, ...] = ("3.11", "3.13")


PLATFORMS = {
    "linux-x64": Platform(("manylinux_2_28_x86_64", "manylinux2014_x86_64")),
    "windows-x64": Platform(("win_amd64",)),
    "windows-arm64": Platform(("win_arm64",)),
    "macos-arm64": Platform(("macosx_12_0_arm64",)),
    "macos-x64": Platform(("macosx_11_0_x86_64",), pythons=("3.11",)),  # Blender 4.5 is the last for Intel Macs
}


def build(platform: str, out: Path) -> Path:
    wheels = _wheels(platform)
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "source")
        copy_source(source)
        (source / "wheels").mkdir()
        for wheel in wheels:
            shutil.copy(wheel, source / "wheels")
        listed = json.dumps([f"./wheels/{wheel.name}" for wheel in wheels])
        change_manifest(source, "wheels = []", f"wheels = {listed}")
        change_manifest(source, json.dumps(list(PLATFORMS)), json.dumps([platform]))
        _blender_builder("build", "--split-platforms", "--source-dir", source, "--output-dir", folder)
        [built] = Path(folder).glob("*.zip")
        _blender_builder("validate", built)
        return Path(shutil.move(built, out / built.name))


def copy_source(target: Path) -> None:
    """The files that make up the extension, without any wheels."""
    target.mkdir(parents=True)
    for name in (*CONTENT, "blender_manifest.toml"):
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, target / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, target)


def change_manifest(source: Path, old: str, new: str) -> None:
    manifest = source / "blender_manifest.toml"
    text = manifest.read_text("utf-8")
    if old not in text:
        raise SystemExit(f"blender_manifest.toml must contain {old}.")
    manifest.write_text(text.replace(old, new), "utf-8")


def _wheels(platform: str) -> list[Path]:
    tags = [word for tag in PLATFORMS[platform].wheel_tags for word in ("--platform", tag)]
    wheels = []
    for python in PLATFORMS[platform].pythons:
        cache = ROOT / ".cache" / "wheels" / "-".join([platform, python, *LIBRARIES]).replace("==", "-")
        if len(list(cache.glob("*.whl"))) < len(LIBRARIES):
            download = ["download", "--quiet", "--no-deps", "--only-binary=:all:", "--python-version", python]
            subprocess.run([sys.executable, "-m", "pip", *download, *tags, "--dest", cache, *LIBRARIES], check=True)
        wheels += sorted(cache.glob("*.whl"))
    return wheels


def _blender_builder(*arguments: object) -> None:
    package = Path(importlib.util.find_spec("bpy").origin).parent
    [script] = package.glob("*/scripts/addons_core/bl_pkg/cli/blender_ext.py")
    subprocess.run([sys.executable, script, *map(str, arguments)], check=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--platform", choices=PLATFORMS, action="append", help="default: all")
    parser.add_argument("--out", type=Path, default=ROOT / "dist")
    options = parser.parse_args()
    for name in options.platform or PLATFORMS:
        print(f"Wrote {build(name, options.out)}", flush=True)
