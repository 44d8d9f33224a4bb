import bpy
import numpy as np
import pytest
from PIL import Image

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


def test_without_a_preset_it_lists_them(capsys):
    assert main(["tree"]) == 0
    assert capsys.readouterr().out.split() == core.presets("tree")
