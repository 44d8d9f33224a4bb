"""No command loses an input, and no name gives a traceback."""

import os
import sys
from pathlib import Path
from xml.etree import ElementTree

import bpy
import pytest
from PIL import Image
from small import small_leaf, small_tree

from nervure import core
from nervure.addon import presets
from nervure.addon.cli.main import main

TABLE = "day,length,width\n0,1,1\n1,2,1.5\n2,3,2\n4,3.5,2.2\n"
TINY = ["--size", "8", "--samples", "1"]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="other systems do not allow these names")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    core.save_spec(small_leaf(), "leaf.json")


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("leaf leaf.json --table g.csv -o first.svg -o g.csv", "g.csv is an input"),
        ("leaf leaf.json --table g.csv -o new/../g.csv", "g.csv is an input"),
        ("leaf leaf.json --table g_normal.png -o g.png", "g_normal.png is an input"),
        ("leaf leaf.json --table g_normal.png --plot g_normal.png", "g_normal.png is an input"),
        ("leaf s-2.json --variations 2 -o s.png", "s-2.json is an input"),
        ("leaf leaf.json --morph preset.png --stages 2 -o preset.png", "preset.png is an input"),
        ("leaf preset.png -o preset.png", "preset.png is an input"),
        ("leaf s-2.json --seeds 1-3 -o s-{seed}.json", "s-2.json is an input"),
        ("tree tree.json --render own.png", "own.png is an input"),
        ("leaf leaf.json -o a.png --render a.png", "would both write a.png"),
        ("leaf leaf.json -o a.png --plot a_height.png", "would both write a_height.png"),
        ("leaf leaf.json -o a.png -o a_normal.png", "would both write a_normal.png"),
        ("leaf leaf.json --stages 2 --plot leaf-sheet.png", "would both write leaf-sheet.png"),
        ("leaf leaf.json --seeds 1,11 -o {seed}.svg -o 1{seed}.svg", "would both write 11.svg"),
        ("leaf leaf.json --plot p.png -o a.blnd", "Did you mean '.blend'"),
        ("leaf leaf.json -o a.svg -o g.csv/a.svg", "g.csv is not a folder"),
    ],
)
def test_a_clash_is_refused_before_any_file_is_written(command, message, capsys):
    for name in ("g.csv", "g_normal.png"):
        Path(name).write_text(TABLE)
    for name in ("s-2.json", "preset.png"):
        core.save_spec(small_leaf(), name)
    Image.new("RGBA", (8, 8), "green").save("own.png")
    core.save_spec(small_tree(leaves={"image": "own.png"}), "tree.json")
    before = contents()
    assert main([*command.split(), *TINY]) == 2
    assert message in capsys.readouterr().err
    assert contents() == before


def test_a_preset_file_can_be_edited_in_place_and_all_written_files_are_named(capsys):
    assert main(["leaf", "leaf.json", "--seed", "7", "-o", "leaf.json", "-o", "a.png"]) == 0
    assert core.load_spec("leaf.json").seed == 7
    said = capsys.readouterr().out
    assert [path for path in contents() if str(path) not in said] == []


@on_linux
@pytest.mark.parametrize(("stem", "name"), [(b"\xe9rable", "érable"), (b"two\nlines\x01", "two lines ")])
def test_any_preset_file_gives_its_plant_a_usable_name(stem, name):
    path = os.fsdecode(stem + b".json")
    os.rename("leaf.json", path)
    assert main(["leaf", path, "-o", "a.svg"]) == 0
    assert ElementTree.parse("a.svg").find("{*}title").text == name


@on_linux
def test_a_saved_preset_with_a_latin_1_name_is_in_the_menu():
    core.save_spec(small_leaf(), presets.user_folder("leaf") / os.fsdecode(b"\xe9rable.json"))
    bpy.ops.nervure.add_leaf(preset="érable")
    assert bpy.context.active_object.name == "érable"


@on_linux
@pytest.mark.parametrize(
    "stem", ["#/a##{x}\n\udce9", "x" * 249, "/".join(["deep" * 50] * 6), "/{here}/a"], ids=["odd", "long", "deep", "//"]
)
def test_a_scene_and_a_render_are_written_under_any_name(stem, tmp_path):
    stem = stem.replace("{here}", str(tmp_path))
    assert main(["leaf", "leaf.json", "-o", f"{stem}.blend", "--render", f"{stem}.png", *TINY]) == 0
    assert Image.open(f"{stem}.png").size == (8, 8)
    assert Path(f"{stem}.blend").stat().st_size
    assert len(contents()) == 3
