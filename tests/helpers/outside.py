"""Other people's programs that judge an export: Khronos' validator, Pixar's checker, and a browser."""

import json
import shutil
import subprocess
from pathlib import Path

import bpy
import pytest

SCRIPTS = Path(__file__).parent / "web"
EXAMPLE = Path(__file__).parents[2] / "examples" / "three"


def _program(name):
    return shutil.which(name) or pytest.skip(f"This test needs {name}.")


def _run(script, *arguments):
    if not all((folder / "node_modules").is_dir() for folder in (SCRIPTS, EXAMPLE)):
        pytest.skip("This test needs npm, with which `tools/dev.py test` installs its packages.")
    command = [_program("node"), SCRIPTS / script, *arguments]
    return json.loads(subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE).stdout)


def khronos_faults(path):
    return [f"{each['code']} {each.get('pointer', '')}" for each in _run("validate.js", path)]


def browse(path, shots, size=200):
    """Each shot may have a level, a wind, a time and an eye. It gets a picture beside the file."""
    shots = [shot | {"path": str(path.with_name(f"{path.stem}-{number}.png"))} for number, shot in enumerate(shots)]
    report = _run("browse.js", _program("chromium"), EXAMPLE, path, size, json.dumps(shots))
    return report | {"pictures": [Path(shot["path"]) for shot in shots]}


def pixars():
    bpy.utils.expose_bundled_modules()
    import pxr.Sdr
    import pxr.UsdGeom
    import pxr.UsdUtils

    return pxr


def arkit_faults(path):
    checker = pixars().UsdUtils.ComplianceChecker(arkit=True)
    checker.CheckCompliance(str(shutil.copy(path, path.with_stem("checked"))))  # on Windows, it needs ASCII
    faults = checker.GetErrors() + checker.GetFailedChecks() + checker.GetWarnings()
    # The `bpy` for Windows lacks the definitions of USD's shaders, and so calls them all invalid.
    knows_shaders = pixars().Sdr.Registry().GetShaderNodeByIdentifier("UsdPreviewSurface")
    return [fault for fault in faults if knows_shaders or "has invalid shader node" not in fault]
