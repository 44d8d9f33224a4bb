"""The command gives the same with any startup file, code page or crash of a process."""

import io
import os
import sys
from pathlib import Path

import addon_utils
import bpy
import numpy as np
import pytest
from PIL import Image
from small import small_leaf

from nervure import core
from nervure.addon import scripting
from nervure.addon.cli.main import main

# Python runs this as it starts, and so does each process of a batch. Windows ends a crash with a positive code.
CRASH_ON_SEED_1 = """
import os, sys

def crash(event, arguments):
    if event == "open" and str(arguments[0]).endswith("leaf-1.json"):
        os._exit(5)

sys.addaudithook(crash)
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    core.save_spec(small_leaf(), "leaf.json")


@pytest.fixture
def startup_file():
    path = Path(bpy.utils.user_resource("CONFIG", create=True), "startup.blend")
    yield path
    path.unlink(missing_ok=True)


def test_the_users_startup_file_changes_nothing(startup_file):
    def results():
        assert main(["leaf", "leaf.json", "--render", "a.png", "--size", "16", "--samples", "1"]) == 0
        scene = bpy.context.scene
        return np.asarray(Image.open("a.png")).tolist(), scene.unit_settings.scale_length, scene.frame_current

    wanted = results()
    scene = bpy.context.scene
    scene.unit_settings.scale_length = 0.01
    scene.view_settings.exposure = 2
    scene.frame_current = 40
    scene.render.film_transparent = True
    if bpy.app.version >= (5, 0):
        scene.render.image_settings.media_type = "VIDEO"
    scene.render.image_settings.file_format = "FFMPEG"
    bpy.ops.wm.save_as_mainfile(filepath=str(startup_file), copy=True)
    assert results() == wanted


def test_add_ons_that_are_off_are_used_and_the_preferences_not_saved(startup_file):
    for name in ("io_scene_fbx", "io_scene_gltf2", "cycles"):
        addon_utils.disable(name, default_set=True)
    render = ["--render", "a.png", "--size", "8", "--samples", "1"]
    assert main(["leaf", "leaf.json", "-o", "a.fbx", "-o", "a.glb", *render]) == 0
    assert {path.suffix for path in Path().glob("a.*")} == {".fbx", ".glb", ".png"}
    assert not startup_file.with_name("userpref.blend").exists()


@pytest.mark.parametrize(("batch", "code"), [([], 2), (["--seeds", "1-2"], 1)])
def test_running_out_of_memory_gets_a_message(monkeypatch, capsys, batch, code):
    monkeypatch.setattr(scripting, "finish_steps", lambda *_: np.empty(2**60, np.uint8))
    assert main(["leaf", "leaf.json", *batch, "-o", "{seed}.json"]) == code
    assert capsys.readouterr().err.count("not enough memory") == (2 if batch else 1)


def windows_stdout(monkeypatch, code_page):
    printed = io.BytesIO()
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(printed, code_page, newline="\r\n", write_through=True))
    return printed


@pytest.mark.parametrize("code_page", ["cp1252", "cp437", "cp932"])
def test_a_name_outside_the_code_page_stops_nothing(monkeypatch, code_page):
    printed = windows_stdout(monkeypatch, code_page)
    assert main(["leaf", "leaf.json", "-o", "ő.json", "-o", "last.json"]) == 0
    assert b"Wrote \\u0151.json" in printed.getvalue()
    assert Path("last.json").exists()


def test_a_printed_csv_has_every_row_and_no_empty_one(monkeypatch):
    Path("ő.jpg").write_text("no photo")
    printed = windows_stdout(monkeypatch, "cp1252")
    assert main(["measure", "ő.jpg"]) == 1
    assert [line.split(b",")[0] for line in printed.getvalue().splitlines()] == [b"file", b"\\u0151.jpg"]


def test_a_batch_goes_on_after_a_crash_and_gives_a_reason_for_each_seed(tmp_path, monkeypatch, capfd):
    Path("sitecustomize.py").write_text(CRASH_ON_SEED_1)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    Path("leaf-0.json").mkdir()
    assert main(["leaf", "leaf.json", "--seeds", "0,4,1,5,2", "--jobs", "2", "-o", "leaf-{seed}.json"]) == 1
    assert {core.load_spec(path).seed for path in Path().glob("leaf-*") if path.is_file()} == {2, 4, 5}
    said = capfd.readouterr().err
    assert said.count("seed 0: leaf-0.json is a folder") == 1
    assert "seed 1: Its process died, with the exit code 5" in said
    assert "these seeds failed: 0, 1" in said


def test_a_batch_that_would_lose_seeds_is_refused(capsys):
    assert main(["leaf", "leaf.json", "--seeds", "1-2", "--set", "seed=3", "-o", "{seed}.json"]) == 2
    assert "alike" in capsys.readouterr().err
    with pytest.raises(SystemExit):
        main(["leaf", "leaf.json", "--seeds", "1,9-5", "-o", "{seed}.json"])
