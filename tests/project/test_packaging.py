"""The zip and the wheel, each used as a stranger would: with nothing from this checkout or environment."""

import importlib.metadata
import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
HERE = {"linux": "linux-x64", "win32": "windows-x64"}.get(sys.platform) or (
    "macos-arm64" if platform.machine() == "arm64" else "macos-x64"
)
INSTALL_AND_GROW = """
import importlib.util, sys
import bpy
assert importlib.util.find_spec("scipy") is None and importlib.util.find_spec("nervure") is None
bpy.ops.extensions.package_install_files(filepath=sys.argv[1], repo="user_default", enable_on_install=True)
from bl_ext.user_default import nervure
bpy.ops.nervure.add_tree(preset="oak")
print("grew", nervure.spec_of(bpy.context.active_object).kind, len(bpy.context.active_object.data.vertices) > 10_000)
bpy.ops.preferences.addon_disable(module=nervure.__name__)
"""


def run(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=600, **options)
    return result.returncode, result.stdout + result.stderr


def only(folder, *distributions):
    """An environment in which `python -S` sees these installed distributions and no others."""
    folder.mkdir(exist_ok=True)
    names = {file.parts[0] for name in distributions for file in importlib.metadata.files(name)} - {".."}
    for name in names:
        (folder / name).symlink_to(Path(sysconfig.get_path("platlib"), name))
    return os.environ | {"PYTHONPATH": str(folder)}


def test_the_zip_installs_into_an_empty_profile_without_scipy(tmp_path):
    code, output = run(sys.executable, ROOT / "tools/build.py", "--platform", HERE, "--out", tmp_path)
    assert code == 0, output
    [package] = tmp_path.glob("*.zip")
    wheels = [name for name in zipfile.ZipFile(package).namelist() if name.startswith("wheels/scipy")]
    assert sorted(name.split("-")[2] for name in wheels) == ["cp311", "cp313"]
    (tmp_path / "profile").mkdir()
    blender = only(tmp_path / "site", "bpy", "numpy") | {"BLENDER_USER_RESOURCES": str(tmp_path / "profile")}
    code, output = run(sys.executable, "-S", "-c", INSTALL_AND_GROW, package, env=blender, cwd=tmp_path)
    assert "grew tree True" in output, output


def test_the_wheel_is_whole_and_its_core_works_without_blender(tmp_path):
    source = shutil.copytree(ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "dist", "out", "build"))
    code, output = run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", tmp_path / "site", source)
    assert code == 0, output
    wanted = {path.relative_to(ROOT) for folder in ("core", "addon", "assets") for path in (ROOT / folder).rglob("*.*")}
    assert [path for path in wanted if path.suffix != ".pyc" and not (tmp_path / "site/nervure" / path).exists()] == []

    plain = only(tmp_path / "site", "numpy", "scipy", "pillow", "shapely", "contourpy")
    grow = "from nervure import core; print(len(core.grow_tree(core.preset('tree', 'oak')).organs) > 10_000)"
    assert run(sys.executable, "-S", "-c", grow, env=plain, cwd=tmp_path) == (0, "True\n")
    [command] = (tmp_path / "site/bin").glob("nervure*")
    code, output = run(sys.executable, "-S", command, "tree", "oak", "-o", "a.blend", env=plain, cwd=tmp_path)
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
