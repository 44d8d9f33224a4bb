"""The zip and the wheel, each used as a stranger would: with nothing from this checkout or environment."""

import ensurepip
import importlib.metadata
import importlib.util
import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SYSTEM = {"linux": "linux", "win32": "windows", "darwin": "macos"}[sys.platform]
HERE = f"{SYSTEM}-{'arm64' if platform.machine().lower() == 'arm64' else 'x64'}"
# An import hook, since links to the packages would need an administrator on Windows.
SEE_ONLY = """
import importlib.machinery, sys
class Chosen:
    def find_spec(name, *_):
        return importlib.machinery.PathFinder.find_spec(name, [{site!r}]) if name in {names!r} else None
sys.meta_path.append(Chosen)
"""
INSTALL_AND_GROW = """
import importlib.util, os, pathlib, sys
import bpy
libraries = ["scipy", "shapely", "PIL", "contourpy"]
assert not any(map(importlib.util.find_spec, ["nervure", *libraries]))
bpy.ops.extensions.package_install_files(filepath=sys.argv[1], repo="user_default", enable_on_install=True)
from bl_ext.user_default import nervure
bpy.ops.nervure.add_tree(preset="oak")
print("grew", nervure.spec_of(bpy.context.active_object).kind, len(bpy.context.active_object.data.vertices) > 10_000)
profile = pathlib.Path(os.environ["BLENDER_USER_RESOURCES"])
print("own wheels", all(profile in pathlib.Path(importlib.import_module(name).__file__).parents for name in libraries))
bpy.ops.nervure.export(filepath=str(profile / "oak.glb"), lod="2")
bpy.ops.preferences.addon_disable(module=nervure.__name__)
"""


def run(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, errors="replace", timeout=600, **options)
    return result.returncode, result.stdout + result.stderr


def python_with_only(distributions, code):
    """The command of a Python that sees these installed distributions and no others."""
    names = {file.parts[0] for name in distributions for file in importlib.metadata.files(name)}
    return sys.executable, "-S", "-c", SEE_ONLY.format(site=sysconfig.get_path("platlib"), names=names) + code


def with_pip():
    """An environment in which Python has pip: its own bundled one, if none is installed."""
    if importlib.util.find_spec("pip"):
        return os.environ
    [wheel] = Path(ensurepip.__file__).parent.glob("_bundled/pip-*.whl")
    return os.environ | {"PYTHONPATH": str(wheel)}


def test_the_zip_installs_into_an_empty_profile_and_grows_and_exports_with_its_own_wheels(tmp_path):
    code, output = run(sys.executable, ROOT / "tools/build.py", "--platform", HERE, "--out", tmp_path, env=with_pip())
    assert code == 0, output
    [package] = tmp_path.glob("*.zip")
    wheels = [name for name in zipfile.ZipFile(package).namelist() if name.startswith("wheels/scipy")]
    assert sorted(name.split("-")[2] for name in wheels) == (["cp311"] if HERE == "macos-x64" else ["cp311", "cp313"])
    profile = tmp_path / "Jürgen 木"
    profile.mkdir()
    blender = os.environ | {"PYTHONPATH": "", "BLENDER_USER_RESOURCES": str(profile)}
    code, output = run(*python_with_only(["bpy", "numpy"], INSTALL_AND_GROW), package, env=blender, cwd=tmp_path)
    assert "grew tree True" in output, output
    assert "own wheels True" in output, output
    assert [(file.read_bytes()[:4], file.stat().st_size > 100_000) for file in profile.glob("*.glb")] == [
        (b"glTF", True)
    ], output


@pytest.mark.parametrize(
    ("name", "tag", "pythons"), [("windows-arm64", "win_arm64", ["3.11", "3.13"]), ("macos-x64", "x86_64", ["3.11"])]
)
def test_a_zip_gets_the_wheels_of_the_pythons_that_blender_has_there(name, tag, pythons, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tools")
    build = importlib.import_module("build")
    downloads = []
    monkeypatch.setattr(build, "ROOT", tmp_path)
    monkeypatch.setattr(build.subprocess, "run", lambda command, **_: downloads.append(command))
    build._wheels(name)
    assert [command[command.index("--python-version") + 1] for command in downloads] == pythons
    assert all(command[command.index("--platform") + 1].endswith(tag) for command in downloads)
    assert tomllib.loads((ROOT / "blender_manifest.toml").read_text("utf-8"))["platforms"] == list(build.PLATFORMS)


def test_the_wheel_is_whole_and_its_core_works_without_blender(tmp_path):
    source = shutil.copytree(ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "dist", "out", "build"))
    install = ["install", "--no-deps", "--target", tmp_path / "site", source]
    code, output = run(sys.executable, "-m", "pip", *install, env=with_pip())
    assert code == 0, output
    wanted = {path.relative_to(ROOT) for folder in ("core", "addon", "assets") for path in (ROOT / folder).rglob("*.*")}
    assert [path for path in wanted if path.suffix != ".pyc" and not (tmp_path / "site/nervure" / path).exists()] == []

    libraries = ["numpy", "scipy", "pillow", "shapely", "contourpy"]
    plain = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    grow = "from nervure import core; print(len(core.grow_tree(core.preset('tree', 'oak')).organs) > 10_000)"
    assert run(*python_with_only(libraries, grow), env=plain, cwd=tmp_path) == (0, "True\n")
    [command] = (tmp_path / "site/bin").glob("nervure*")
    start = python_with_only(libraries, f"import runpy; runpy.run_path({str(command)!r}, run_name='__main__')")
    code, output = run(*start, "tree", "oak", "-o", "a.blend", env=plain, cwd=tmp_path)
    assert code == 2
    assert 'pip install ".[blender]"' in output


@pytest.fixture
def environment(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tools")
    return importlib.import_module("environment")


def test_a_wrong_python_is_told_what_to_install(environment, monkeypatch):
    monkeypatch.setattr(environment.sys, "version_info", (3, 12, 1))
    with pytest.raises(environment.SetupError, match=r"Python 3\.12.*Install Python 3\.11"):
        environment.with_blender()


def test_a_missing_library_is_told_what_to_install(environment, tmp_path, monkeypatch):
    (tmp_path / "bpy.py").write_text("raise ImportError('libXi.so.6: cannot open shared object file')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(environment.SetupError, match=r"(?s)libXi\.so\.6.*apt-get install .*libxi6"):
        environment.check_bpy(Path(sys.executable))
