import json
import struct

import bpy
import numpy as np
import pytest
from scene import IMPORT, call_operator, census, evaluated, images_in, import_meshes
from small import small_leaf, small_tree

import nervure
from nervure import core
from nervure.addon.cli.main import main

EXPORT = {".glb": "export_scene.gltf", ".fbx": "export_scene.fbx", ".usdc": "wm.usd_export", ".obj": "wm.obj_export"}


def figures(obj):
    data = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    points = evaluated(obj) @ np.array(obj.matrix_world)[:3, :3].T
    return len(data.loop_triangles), pytest.approx(np.array([points.min(axis=0), points.max(axis=0)]), abs=1e-3)


def gltf(path):
    data = path.read_bytes()
    return json.loads(data[20 : 20 + struct.unpack("<I", data[12:16])[0]])


@pytest.mark.parametrize("suffix", IMPORT)
@pytest.mark.parametrize("kind", ["tree", "leaf", "stem"])
def test_a_plant_comes_back_whole_as_it_was_posed(tmp_path, kind, suffix):
    spec, pose = {
        "tree": (small_tree(fruit={"count": 5}), {"growth": 0.9, "season": 0.7}), "leaf": (small_leaf(), {"age": 0.5}),
        "stem": (core.preset("stem", "arabidopsis").replace(radius=20, rise=4), {"unroll": 1}),
    }[kind]  # fmt: skip
    plant = getattr(nervure, f"add_{kind}")(spec, location=(5, 5, 5))
    nervure.animate(plant, **pose)
    (triangles, bounds), before = figures(plant), census()
    nervure.export(plant, tmp_path / f"a{suffix}")
    assert (census(), bpy.context.selected_objects) == (before, [plant])
    [back] = import_meshes(tmp_path / f"a{suffix}")
    assert (figures(back)[0], figures(back)[1].expected) == (triangles, bounds)
    assert back.matrix_world.translation.length == 0
    assert all(
        (images := images_in(material)) and all(image.size[0] for image in images) for material in back.data.materials
    )


@pytest.mark.parametrize("suffix", EXPORT)
def test_blenders_own_export_keeps_wood_and_leaves(tree, tmp_path, suffix):
    triangles = figures(tree)[0]
    nervure.animate(tree, render_relief=0)  # USD takes the tree as a render does
    call_operator(EXPORT[suffix], tmp_path / f"a{suffix}")
    [back] = import_meshes(tmp_path / f"a{suffix}")
    assert (figures(back)[0], len(back.data.materials), len(back.data.uv_layers)) == (triangles, 2, 1)


def test_gltf_has_cut_out_leaves_wind_weights_and_the_season(tree, tmp_path):
    def leaf_color(season):
        nervure.animate(tree, season=season)
        nervure.export(tree, tmp_path / "a.obj")
        [path] = tmp_path.glob("a_leaves_color_*")
        pixels = core.read_photo(path)
        path.unlink()
        return pixels[pixels[..., 3] > 250].mean(axis=0)

    (red, green, *_), (later_red, later_green, *_) = leaf_color(0.3), leaf_color(0.78)
    assert green > red
    assert later_red > later_green
    nervure.regrow(tree, leaves={"form": "instances"})
    nervure.export(tree, tmp_path / "a.glb")
    document = gltf(tmp_path / "a.glb")
    assert [(each.get("alphaMode"), each["doubleSided"]) for each in document["materials"]] == [
        (None, True),
        ("MASK", True),
    ]
    assert all(
        "TEXCOORD_1" in part["attributes"] and "COLOR_0" not in part["attributes"]
        for part in document["meshes"][0]["primitives"]
    )


def test_all_levels_keep_to_their_budgets_and_are_named_for_engines(tmp_path):
    tree = nervure.add_tree(small_tree(leaves={"count": 3000}, detail={"triangles": (5000, 1500, 400)}))
    nervure.export(tree, tmp_path / "elm.fbx", lod="all")
    assert b"LodGroup" in (tmp_path / "elm.fbx").read_bytes()
    levels = import_meshes(tmp_path / "elm.fbx")
    assert [obj.name for obj in levels] == [f"elm_LOD{level}" for level in range(5)]
    assert all(0.6 * most < figures(obj)[0] <= most for obj, most in zip(levels[1:], (5000, 1500, 400, 8), strict=True))


@pytest.mark.parametrize("suffix", [".glb", ".fbx"])
def test_the_armature_and_its_looping_wind_survive(tree, tmp_path, suffix):
    before = census(), len(bpy.data.actions), bpy.context.scene.frame_end
    nervure.export(tree, tmp_path / f"a{suffix}", armature=True)
    assert (census(), len(bpy.data.actions), bpy.context.scene.frame_end) == before
    [back] = import_meshes(tmp_path / f"a{suffix}")
    first, last = map(round, back.parent.animation_data.action.frame_range)
    poses = []
    for frame in (first, first + 17, last):
        bpy.context.scene.frame_set(frame)
        poses.append(evaluated(back))
    assert len(back.parent.data.bones) > 50
    assert np.abs(poses[2] - poses[0]).max() < 0.005 < 0.05 < np.abs(poses[1] - poses[0]).max()


def test_the_skeleton_as_curves_and_as_a_table(tree, tmp_path):
    grown = core.grow_tree(nervure.spec_of(tree))
    nervure.export(tree, tmp_path / "a.csv")
    assert len(np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1)) == len(grown.skeleton) - 1
    bpy.ops.nervure.skeleton_curves()
    assert len(bpy.data.hair_curves[0].curves) == (grown.skeleton.child_counts() == 0).sum()
    waves = [each.value for each in bpy.data.hair_curves[0].attributes["wave"].data]
    assert waves == grown.skeleton.attributes["wave"][grown.paths.nodes].tolist()


def test_the_export_button_writes_a_leafs_table(leaf, tmp_path):
    bpy.ops.nervure.export(filepath=str(tmp_path / "a.csv"), format=".csv", lod="3", armature=True)
    rows = np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1)
    assert len(rows) == len(core.grow_leaf(nervure.spec_of(leaf)).veins.edges)


@pytest.mark.sweep
def test_one_failure_in_a_batch_does_not_lose_the_rest(tmp_path, capfd):
    core.save_spec(small_tree(), tmp_path / "small.json")
    (tmp_path / "2.obj").mkdir()
    assert (
        main(
            ["tree", str(tmp_path / "small.json"), "--seeds", "1-4", "--jobs", "2", "-o", str(tmp_path / "{seed}.obj")]
        )
        == 1
    )
    assert sorted(path.stem for path in tmp_path.glob("*.obj") if path.is_file()) == ["1", "3", "4"]
    assert "these seeds failed: 2" in capfd.readouterr().err
