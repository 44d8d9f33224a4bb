"""Makes the project's own virtual environments. It must start on any Python 3, to say which one is needed."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PYTHONS = {(3, 11): "4.5", (3, 13): "5.2"}
DEBIAN_PACKAGES = "libgl1 libx11-6 libxext6 libxfixes3 libxi6 libxrender1 libxkbcommon0 libsm6 libice6"
WEB_FOLDERS = (ROOT / "examples" / "three", ROOT / "tests" / "helpers" / "web")
# Kept apart from bpy, since these would pull in a numpy that bpy 4.5 cannot load.
_LINTERS = ("ruff==0.17.*", "mypy==2.5.*", "fake-bpy-module-4.5", "numpy==2.3.*", "pillow")


class SetupError(Exception):
    pass


def with_blender(extras: tuple[str, ...] = ()) -> Path:
    """The Python of an environment with bpy, the project itself, and these extras."""
    if sys.version_info[:2] not in PYTHONS:
        choices = " or ".join(f"Python {a}.{b} (Blender {blender})" for (a, b), blender in PYTHONS.items())
        raise SetupError(
            f"This is Python {sys.version_info[0]}.{sys.version_info[1]}, for which Blender has no bpy module. "
            f"Install {choices} from python.org, and run this again with it."
        )
    python = _environment(f".venv-{sys.version_info[0]}.{sys.version_info[1]}")
    for extra in ("blender", *extras):
        _install(python, extra, "--editable", f"{ROOT}[{','.join({'blender', extra})}]")
    loaded = python.parent / "bpy-loads"
    if not loaded.exists():
        check_bpy(python)
        loaded.touch()
    return python


def for_linting() -> Path:
    python = _environment(".venv-lint")
    _install(python, "linters", *_LINTERS)
    return python


def install_web_packages() -> None:
    """For the tests that need a browser or Khronos' validator. Without npm, those are skipped."""
    npm = shutil.which("npm")
    for folder in WEB_FOLDERS if npm else ():
        stamp = folder / "node_modules" / "installed-for"
        wanted = (folder / "package.json").read_bytes()
        if stamp.exists() and stamp.read_bytes() == wanted:
            continue
        if subprocess.run(
            [str(npm), "install", "--no-package-lock", "--no-audit", "--no-fund"], cwd=folder, check=False
        ).returncode:
            raise SetupError("npm failed; its message is above.")
        stamp.write_bytes(wanted)


def check_bpy(python: Path) -> None:
    result = subprocess.run([str(python), "-c", "import bpy"], capture_output=True, text=True, check=False)
    if result.returncode:
        raise SetupError(advice_for(result.stderr))


def advice_for(import_error: str) -> str:
    missing = re.search(r"(lib[\w.+-]+): cannot open shared object", import_error)
    if not missing:
        return f"Blender's bpy module does not load:\n{import_error}"
    return (
        f"Blender needs the system library {missing[1]}. On Debian or Ubuntu, run:\n"
        f"  sudo apt-get install {DEBIAN_PACKAGES}\n"
        "On other systems, install the OpenGL, X11 and xkbcommon libraries."
    )


def _environment(name: str) -> Path:
    folder = ROOT / name
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    made = folder / "made-for"
    if not (python.exists() and made.exists() and made.read_text(encoding="utf-8") == str(ROOT)):
        if subprocess.run([sys.executable, "-m", "venv", "--clear", str(folder)], check=False).returncode:
            raise SetupError("Python cannot make an environment. On Debian or Ubuntu, install python3-venv.")
        made.write_text(str(ROOT), encoding="utf-8")
    return python


def _install(python: Path, name: str, *requirements: str) -> None:
    """Run pip, unless it has run for the same project file before."""
    stamp = python.parent / f"installed-{name}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + repr(sorted(_LINTERS)).encode()).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing {name} into {python.parent.parent.name} ...", flush=True)
    if subprocess.run([str(python), "-m", "pip", "install", "--quiet", *requirements], check=False).returncode:
        raise SetupError("pip failed; its message is above. bpy needs 64-bit Linux, Windows or macOS.")
    stamp.write_text(wanted)
