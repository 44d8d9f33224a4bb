"""Builds the extension: one zip for each platform, with the wheels of both Pythons."""

import argparse
import importlib.util
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CONTENT = ("__init__.py", "core", "addon", "assets", "LICENSE")
PYTHONS = ("3.11", "3.13")
# These run on Blender 4.5's numpy 1.26 and on later ones. Blender brings numpy itself.
LIBRARIES = ("scipy==1.17.1", "pillow==12.0.0", "shapely==2.1.2", "contourpy==1.3.3")
PLATFORMS = {
    "linux-x64": ("manylinux_2_28_x86_64", "manylinux2014_x86_64"),
    "windows-x64": ("win_amd64",),
    "macos-arm64": ("macosx_12_0_arm64",),
    "macos-x64": ("macosx_11_0_x86_64",),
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
        manifest = source / "blender_manifest.toml"
        listed = json.dumps([f"./wheels/{wheel.name}" for wheel in wheels])
        manifest.write_text(manifest.read_text().replace("wheels = []", f"wheels = {listed}"))
        _set_platform(manifest, platform)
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


def _set_platform(manifest: Path, platform: str) -> None:
    manifest.write_text(manifest.read_text().replace(json.dumps(list(PLATFORMS)), json.dumps([platform])))


def _wheels(platform: str) -> list[Path]:
    cache = ROOT / ".cache" / "wheels" / "-".join([platform, *LIBRARIES]).replace("==", "-")
    if len(list(cache.glob("*.whl"))) < len(PYTHONS) * len(LIBRARIES):
        tags = [word for tag in PLATFORMS[platform] for word in ("--platform", tag)]
        for python in PYTHONS:
            download = ["download", "--quiet", "--no-deps", "--only-binary=:all:", "--python-version", python]
            subprocess.run([sys.executable, "-m", "pip", *download, *tags, "--dest", cache, *LIBRARIES], check=True)
    return sorted(cache.glob("*.whl"))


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
