import csv
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock

import bpy
import pytest
from photos import photo, saved
from PIL import Image
from scene import reopen

import nervure
from nervure import core
from nervure.addon.cli.main import main
from nervure.addon.scene.plant import Plant
from nervure.addon.ui.tools import photos as panel


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("one", "two", "empty"):
        Path(name).mkdir()


def test_each_file_of_a_batch_gets_a_result_or_a_reason(capsys):
    image = Image.fromarray(photo()[0])
    image.save("one/leaf.jpg")
    image.save("two/leaf.jpg", dpi=(300, 300))
    image.save("two/bare", "JPEG")
    Path("one/cut.jfif").write_bytes(Path("two/bare").read_bytes()[:5000])
    Path("one/notes.txt").write_text("Oak")
    assert main(["measure", "one", "two", "empty", "one/leaf.jpg", "-o", "m.csv", "--overlays", "found"]) == 1

    rows = list(csv.DictReader(Path("m.csv").read_text("utf-8-sig").splitlines()))
    assert [(Path(row["file"]).as_posix(), row["unit"], bool(row["error"])) for row in rows] == [
        ("cut.jfif", "", True),
        ("one/leaf.jpg", "px", False),
        ("bare", "px", False),
        ("two/leaf.jpg", "mm", False),
        ("empty", "", True),
    ]
    assert {path.name for path in Path("found").iterdir()} == {"one_leaf.jpg.png", "two_leaf.jpg.png", "bare.png"}
    said = capsys.readouterr().err
    assert "notes.txt: Left out" in said
    assert "300 dpi" in said
    assert "300 dpi" in rows[3]["note"]


@pytest.mark.parametrize(
    "words",
    [
        "fit one/leaf.png -o two/../one/leaf.png",
        "measure one/leaf.csv -o one/leaf.csv",
        "measure one/leaf one/leaf.png --overlays one",
        "measure one --overlays one",
    ],
)
def test_no_output_lands_on_or_among_the_photos(words, capsys):
    data = saved(Path("one/leaf.png")).read_bytes()
    for name in ("one/leaf.csv", "one/leaf"):
        Path(name).write_bytes(data)
    assert main(words.split()) == 2
    assert "Choose another" in capsys.readouterr().err
    assert [path.read_bytes() == data for path in Path("one").iterdir()] == [True] * 3


def test_the_panel_takes_a_scans_resolution_and_shows_the_note(monkeypatch):
    monkeypatch.setattr(
        panel.live, "change", lambda _plant, _spec: None
    )  # growing the leaf is slow, and no part of this
    Image.fromarray(photo()[0]).save("scan.png", dpi=(254, 254))
    bpy.ops.nervure.leaf_from_photo(filepath=str(Path("scan.png").absolute()))
    plant = Plant.of(bpy.context.active_object)
    assert " mm, ratio" in plant.mesh["nervure_photo"]["report"]

    notes = []
    monkeypatch.setattr(panel, "draw_note", lambda _layout, text, icon="INFO": notes.append((icon, "254 dpi" in text)))
    panel.draw_photo(MagicMock(), plant)
    assert notes == [("INFO", False), ("ERROR", True)]


def test_the_pattern_button_keeps_the_photos_colours_in_the_file(tmp_path):
    bpy.ops.nervure.leaf_from_photo(filepath=str(saved(tmp_path / "mine.png")))
    leaf = bpy.context.active_object
    assert not nervure.spec_of(leaf).surface.pattern

    layout = MagicMock()
    buttons = {}
    layout.row().operator = lambda _name, text, depress: buttons.setdefault(text, SimpleNamespace())
    panel.draw_photo(layout, Plant.of(leaf))
    bpy.ops.nervure.leaf_from_photo(**vars(buttons["Pattern"]))
    pattern = nervure.spec_of(leaf).surface.pattern
    assert pattern

    assert main(["fit", "mine.png", "--pattern", "-o", "leaf.json"]) == 0
    assert core.load_spec("leaf.json").surface.pattern == pattern
    Path("mine.png").unlink()
    reopen(tmp_path / "leaf.blend")
    assert nervure.spec_of(bpy.data.objects["mine"]).surface.pattern == pattern
