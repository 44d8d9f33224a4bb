"""The trees and forests that were saved with release 0.2 open whole, and regrow as they were."""

from pathlib import Path

import bpy
import numpy as np
import pytest
from scene import at_frame, evaluated, in_world

import nervure
from nervure.addon.materials.changes import has_own_nodes
from nervure.addon.materials.making import maps_of, role_of
from nervure.addon.scene.forests.forest import Forest
from nervure.addon.scene.plant import Plant

FOLDER = Path(__file__).parents[1] / "stored" / "format-1-release-0.2"


@pytest.fixture
def objects():
    bpy.ops.wm.open_mainfile(filepath=str(FOLDER / "plants.blend"))
    return bpy.data.objects


def test_every_tree_regrows_the_same_skeleton_and_none_counts_as_edited(objects, tmp_path):
    stored = np.load(FOLDER / "tree-cylinders.npz")
    assert len(stored) >= 10
    for name, cylinders in stored.items():
        nervure.export(objects[name], tmp_path / "tree.csv")
        now = np.loadtxt(tmp_path / "tree.csv", delimiter=",", skiprows=1)
        np.testing.assert_allclose(now, cylinders, atol=1e-4, err_msg=name)
        assert not Plant.of(objects[name]).was_edited()
    assert not any(role_of(each) and has_own_nodes(each) for each in bpy.data.materials)


def test_growth_plays_and_shoots_show_before_and_after_a_regrow(objects):
    tree = objects["history"]
    for _ in ("as stored", "regrown"):
        assert at_frame(tree, 1)[:, 2].max() < 0.6 * at_frame(tree, 50)[:, 2].max()
        nervure.animate(tree, viewport_shoots=1)
        assert len(in_world(tree)) > 5 * len(evaluated(tree))
        nervure.animate(tree, viewport_shoots=0)
        nervure.regrow(tree)


def test_a_lighter_level_keeps_its_seasons(objects):
    in_winter = len(evaluated(objects["level"]))
    nervure.animate(objects["level"], season=0.3)
    assert in_winter < len(evaluated(objects["level"])) < len(objects["level"].data.vertices)


def test_bark_from_a_photo_outlasts_a_regrow(objects):
    before = maps_of(objects["photo bark"].data.materials[0])["color"].packed_file.data
    assert maps_of(nervure.regrow(objects["photo bark"], seed=5).data.materials[0])["color"].packed_file.data == before
    assert maps_of(objects["by hand"].data.materials[0])["color"].packed_file.data != before


def test_the_forests_keep_their_mix_and_export(objects, tmp_path):
    forest = Forest.of(objects["forest"])
    assert (list(forest.shares.values()), forest.stand.ages, forest.season) == ([2, 1], (4, 6), pytest.approx(0.76))
    for name in ("forest", "avenue"):
        nervure.export(objects[name], tmp_path / f"{name}.glb")
        assert (tmp_path / f"{name}.glb").stat().st_size > 100_000
