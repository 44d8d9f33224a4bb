import bpy
import numpy as np
import pytest
from mathutils import Vector
from PIL import Image
from small import small_leaf, small_yearly

import nervure
from nervure import core
from nervure.addon.cli.main import main


def test_tree_writes_and_renders(tmp_path):
    outputs = [word for name in ("a.blend", "a.glb", "new/a.json") for word in ("-o", str(tmp_path / name))]
    settings = ["--set", "crown.width=4", "--set", "height=5", "--set", "crown.shape=cone", "--set", "wood.color=1,0,0"]
    render = ["--render", str(tmp_path / "a.png"), "--size", "64x48", "--samples", "2"]
    assert main(["tree", "thesis-autumn", "--seed", "3", *settings, *outputs, *render]) == 0
    wanted = core.preset("tree", "thesis-autumn").replace(
        seed=3, height=5, crown={"width": 4, "shape": "cone"}, wood={"color": (1, 0, 0)}
    )
    assert core.load_spec(tmp_path / "new/a.json") == wanted
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    assert nervure.spec_of(bpy.data.objects["thesis-autumn"]) == wanted
    red, green, _ = np.asarray(Image.open(tmp_path / "a.png").convert("RGB"), float).transpose(2, 0, 1)
    tree = red > green + 15
    assert tree.mean() > 0.05
    assert not tree[[0, -1]].any(), "the tree must lie inside the frame"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["oka", "-o", "a.blend"], "Did you mean 'oak'"),
        (["oak", "--set", "crown.widht=3", "-o", "a.blend"], "Did you mean 'width'"),
        (["oak", "--set", "height=nan", "-o", "a.blend"], "height must be"),
        (["oak", "-o", "a.blend", "-o", "a.blnd"], "Did you mean '.blend'"),
        (["missing.json", "-o", "a.blend"], "Cannot read missing.json"),
        (["oak"], "nothing to write"),
    ],
)
def test_a_mistake_gets_one_line_and_writes_nothing(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    assert main(["tree", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("assignment", "change"),
    [
        ("length=8E-2", {"length": 0.08}),
        ("length=+.8e\N{MINUS SIGN}1", {"length": 0.08}),
        ("ribs.right.angles=45", {"ribs": {"right": {"angles": [45]}}}),
        ("ribs.right.angles=45,", {"ribs": {"right": {"angles": [45]}}}),
        ("ribs.right.angles=(4E1, 50)", {"ribs": {"right": {"angles": [40, 50]}}}),
    ],
)
def test_set_takes_numbers_as_people_write_them(tmp_path, assignment, change):
    core.save_spec(small_leaf(), tmp_path / "in.json")
    assert main(["leaf", str(tmp_path / "in.json"), "--set", assignment, "-o", str(tmp_path / "a.json")]) == 0
    assert core.load_spec(tmp_path / "a.json") == small_leaf().replace(**change)


def test_a_group_that_is_set_whole_keeps_a_part_set_before_it(tmp_path):
    core.save_spec(small_leaf(), tmp_path / "in.json")
    changes = ["--set", "veins.density=12", "--set", 'veins={"start": 0.6}']
    assert main(["leaf", str(tmp_path / "in.json"), *changes, "-o", str(tmp_path / "a.json")]) == 0
    assert core.load_spec(tmp_path / "a.json") == small_leaf(veins={"density": 12, "start": 0.6})


def test_the_command_and_the_button_say_how_a_table_was_read(leaf, tmp_path, capfd):
    table = tmp_path / "t.csv"
    table.write_text("Time (hr),Length,Width,Note\n0,1,1\n24,2,1.5\n48,3,2\n96,3.5,2.2\n")
    assert main(["leaf", "soybean", "--table", str(table), "--curve", "logistic"]) == 0
    assert "'Time (hr)' in hours, 'Length' in cm (assumed" in capfd.readouterr().out
    bpy.ops.nervure.load_measurements(filepath=str(table), curve="logistic")
    assert "Warning: Read 'Time (hr)' in hours, 'Length' in cm (assumed" in capfd.readouterr().out


def test_without_a_preset_it_lists_them(capsys):
    assert main(["tree"]) == 0
    assert capsys.readouterr().out.split() == core.presets("tree")


@pytest.mark.parametrize("view", ["winter", "under", "twig"])
def test_a_render_takes_each_view_of_a_tree_and_prints_no_log(view, tmp_path, capfd):
    core.save_spec(small_yearly(age=14), tmp_path / "oak.json")
    picture = tmp_path / "a.png"
    render = ["--render", str(picture), "--size", "32", "--samples", "1", "--view", view]
    assert main(["tree", str(tmp_path / "oak.json"), *render]) == 0
    assert capfd.readouterr().out.splitlines() == [f"Wrote {picture}"]
    camera, tree = bpy.context.scene.camera, bpy.data.objects["oak"]
    shown = tree.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    rise = (camera.rotation_euler.to_matrix() @ Vector((0, 0, -1))).z
    if view == "winter":
        assert {shown.materials[face.material_index].name for face in shown.polygons} == {"Bark", "Cards_winter"}
        assert camera.location.z == pytest.approx(1.65, abs=0.1)
    elif view == "under":
        assert (2 < camera.location.xy.length < 5.01, rise > 0.1) == (True, True)
    else:
        assert 0.3 < min((vertex.co - camera.location).length for vertex in shown.vertices) < 1.1


def test_a_view_without_a_render_is_refused(tmp_path, capsys):
    assert main(["tree", "oak", "--view", "twig", "-o", str(tmp_path / "a.glb")]) == 2
    assert "--render" in capsys.readouterr().err


def test_a_sheet_of_seeds_has_a_picture_and_a_file_for_each(tmp_path):
    assert (
        main(["tree", "red-oak", "--set", "age=8", "--seed", "4", "--variations", "2", "-o", str(tmp_path / "a.png")])
        == 0
    )
    assert [core.load_spec(tmp_path / f"a-{number}.json").seed for number in (1, 2)] == [4, 5]
    is_tree = np.asarray(Image.open(tmp_path / "a.png"))[30:, :, 2] < 180
    first, second = np.split(is_tree, 2, axis=1)
    assert 0.02 < first.mean() < 0.5
    assert (first != second).mean() > 0.02
