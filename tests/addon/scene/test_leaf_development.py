import csv

import bpy
import numpy as np
import pytest
from photos import saved
from PIL import Image
from scene import evaluated, reopen
from small import small_leaf

import nervure
from nervure import core
from nervure.addon.cli.main import main
from nervure.addon.studio import rendering, stage

TABLE = "day;length;width\n0;0,6;0,4\n3;1,5;0,9\n6;2,9;1,8\n9;4,2;2,7\n14;5,1;3,3\n"


def test_the_age_is_keyframed_and_plays_without_the_add_on(leaf, tmp_path):
    grown = np.ptp(evaluated(leaf)[:, 1])
    nervure.animate(leaf, age=0, frame=1)
    nervure.animate(leaf, age=1, frame=21)
    nervure.unregister()
    reopen(tmp_path / "a.blend")
    lengths = []
    for frame in (21, 1, 9):
        bpy.context.scene.frame_set(frame)
        lengths.append(np.ptp(evaluated(bpy.data.objects[0])[:, 1]) / grown)
    assert lengths[1] < 0.2 < lengths[2] < 0.9 < lengths[0] == pytest.approx(1)


def test_young_leaves_lack_their_late_veins_and_their_late_tissue(tmp_path):
    def seen(spec, age):
        bpy.ops.wm.read_homefile(use_empty=True)
        leaf = nervure.add_leaf(spec)
        stage.stage(leaf, (96, 96), 4, "table", backlit=True)
        nervure.animate(leaf, age=age)
        bpy.context.scene.cycles.use_denoising = False
        rendering.render(tmp_path / "a.png")
        return np.asarray(Image.open(tmp_path / "a.png"), float)[..., :3]

    still = {"delay": -99}
    veined = small_leaf(
        growing={"length": still, "width": still}, surface={"vein_color": (1, 0, 0)}, veins={"thickness": 0.03}
    )
    red = [(image[..., 0] > image[..., 1] + 10).sum() for image in (seen(veined, 0.1), seen(veined, 1))]
    assert red[0] < red[1] / 2
    cells = core.preset("leaf", "transport-example-1").replace(resolution=256)
    assert 0 < (seen(cells, 0.4)[..., 1] > 80).sum() < (seen(cells, 1)[..., 1] > 80).sum() / 2


def test_a_table_is_loaded_and_fitted_again(leaf, tmp_path):
    (tmp_path / "t.csv").write_text(TABLE)
    bpy.ops.nervure.load_measurements(filepath=str(tmp_path / "t.csv"))
    bpy.ops.nervure.fit_curves(curve="gompertz")
    spec = nervure.spec_of(leaf)
    assert (spec.growing.length.kind, spec.growing.duration, spec.length) == (
        "gompertz",
        14,
        pytest.approx(0.051, rel=0.03),
    )


def test_a_grammar_comes_from_a_text_block(leaf):
    bpy.ops.nervure.edit_grammar()
    [text] = bpy.data.texts
    text.from_string("axiom: {.[+(30)F(1).][F(1.2).][-(30)F(1).]}")
    bpy.ops.nervure.use_grammar(text=text.name)
    before = nervure.spec_of(leaf)
    assert before.outline.shape == "lsystem"
    text.from_string("axiom: F(\n")
    with pytest.raises(RuntimeError, match="Line 1, column 10"):
        bpy.ops.nervure.use_grammar(text=text.name)
    assert nervure.spec_of(leaf) == before


@pytest.mark.parametrize("show", ["development", "variations"])
def test_a_row_is_leaves_of_their_own(leaf, show):
    bpy.ops.nervure.leaf_row(show=show, count=3)
    assert len({round(float(np.ptp(evaluated(obj)[:, 0])), 5) for obj in bpy.data.objects if obj != leaf}) == 3


def test_a_photo_becomes_a_leaf_that_a_tree_wears(tree, tmp_path):
    path = str(saved(tmp_path / "mine.png"))
    bpy.ops.nervure.leaf_from_photo(filepath=path, length=0.07)
    leaf = bpy.context.active_object
    assert nervure.spec_of(leaf).length == pytest.approx(0.07, rel=0.1)
    bpy.context.view_layer.objects.active = tree
    bpy.ops.nervure.wear_leaf(leaf="mine")
    assert nervure.spec_of(tree).leaf == nervure.spec_of(leaf)
    with pytest.raises(RuntimeError, match="Cannot read"):
        bpy.ops.nervure.leaf_from_photo(filepath=path + "x")


def test_the_commands_write_sheets_plots_and_tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.csv").write_text(TABLE)
    assert main(["leaf", "arabidopsis", "--stages", "3", "-o", "stages.png"]) == 0
    assert Image.open("stages.png").size == (1200, 400)
    assert main(["leaf", "soybean", "--table", "t.csv", "--plot", "plot.png"]) == 0
    assert Image.open("plot.png").size == (640, 640)

    (tmp_path / "photos").mkdir()
    saved(tmp_path / "photos/=cmd.png")
    (tmp_path / "photos/bad.jpg").write_text("no")
    assert main(["measure", "photos", "-o", "m.csv"]) == 1
    good, bad = csv.DictReader((tmp_path / "m.csv").read_text("utf-8-sig").splitlines())
    assert (good["file"], good["kind"], good["error"]) == ("'=cmd.png", "simple", "")
    assert "not a JPEG" in bad["error"]
    assert main(["fit", "photos/=cmd.png", "-o", "leaf.json"]) == 0
    assert core.load_spec("leaf.json").teeth.count > 10
