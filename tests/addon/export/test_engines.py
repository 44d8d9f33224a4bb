"""What a game engine needs of a file, as other people's programs judge it."""

import struct

import bpy
import numpy as np
import pytest
from gltf import Glb
from outside import arkit_faults, browse, khronos_faults, pixars
from PIL import Image
from scene import import_meshes, mean_color, seen_colors
from scipy.spatial import cKDTree
from small import PLANTS, small_tree, small_yearly

import nervure

LIGHT = {"triangles": (3000, 1500, 600)}
TRANSMISSION = "KHR_materials_diffuse_transmission"


def exported(spec, path, **options):
    nervure.export(getattr(nervure, f"add_{spec.kind}")(spec), path, **options)
    return path


@pytest.mark.parametrize(
    ("spec", "options"),
    [
        (small_yearly(fruit={"count": 5}), {}),
        (small_yearly("scots-pine"), {}),
        (small_yearly(detail=LIGHT), {"lod": "all", "armature": True}),
        (small_tree(), {}),
        (PLANTS["leaf"], {}),
        (PLANTS["stem"], {}),
    ],
    ids=["oak", "pine", "levels with bones", "filled", "leaf", "stem"],
)
def test_khronos_validator_has_no_error_and_no_warning(spec, options, tmp_path):
    assert khronos_faults(exported(spec, tmp_path / "a.glb", **options)) == []


def test_the_validator_does_fault_blenders_own_file(tree, tmp_path):
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "a.glb"))
    assert any("TANGENT_SPACE" in fault for fault in khronos_faults(tmp_path / "a.glb"))


@pytest.mark.parametrize("kind", ["yearly", "blades", "leaf", "stem"])
def test_usdz_passes_pixars_checker_for_arkit(kind, tmp_path):
    assert arkit_faults(exported(PLANTS[kind], tmp_path / "é.usdz")) == []


def test_the_checker_does_fault_a_point_instancer(tmp_path):
    assert any("PointInstancer" in fault for fault in arkit_faults(exported(small_yearly(), tmp_path / "a.usdc")))


def test_the_tangents_are_those_that_blender_would_find(tmp_path):
    ours = Glb(exported(small_tree(), tmp_path / "a.glb"))
    import_meshes(tmp_path / "a.glb")
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "b.glb"), export_tangents=True)
    blenders = Glb(tmp_path / "b.glb")
    first, second = (
        np.hstack([each.of_vertices(0, name) for name in ("POSITION", "TEXCOORD_0")]) for each in (ours, blenders)
    )
    tangents, expected = (
        ours.of_vertices(0, "TANGENT"),
        blenders.of_vertices(0, "TANGENT")[cKDTree(second).query(first)[1]],
    )
    assert ((tangents * expected)[:, :3].sum(axis=1) > 0.95).mean() > 0.9
    assert (tangents[:, 3] == expected[:, 3]).mean() > 0.99


def test_all_levels_are_one_tree_with_one_bark_and_leaves_that_pass_light(tmp_path):
    document = Glb(exported(small_yearly(detail=LIGHT, wood={"lichen": 1}), tmp_path / "elm.glb", lod="all"))
    nodes = document["nodes"]
    [root] = document["scenes"][0]["nodes"]
    [first] = nodes[root]["children"]
    levels = [first, *nodes[first]["extensions"]["MSFT_lod"]["ids"]]
    assert [nodes[level]["name"] for level in levels] == [f"elm_LOD{level}" for level in range(5)]
    passes = {each["name"]: TRANSMISSION in each.get("extensions", ()) for each in document["materials"]}
    assert [name for name, does in passes.items() if not does] in (
        ["Bark baked", "Stalks baked"],
        ["Stalks baked", "Bark baked"],
    )
    assert sum(not each.get("doubleSided") for each in document["materials"]) == 1  # the billboard's level card


def test_usd_shows_one_level_at_a_time(tmp_path):
    pxr = pixars()
    stage = pxr.Usd.Stage.Open(str(exported(small_tree(detail=LIGHT), tmp_path / "elm.usdc", lod="all")))

    def shown():
        meshes = [prim for prim in stage.Traverse() if prim.GetTypeName() == "Mesh"]
        return [each.GetName() for each in meshes if pxr.UsdGeom.Imageable(each).ComputeVisibility() != "invisible"]

    assert shown() == ["elm_LOD0"]
    stage.GetPrimAtPath("/root/elm").GetVariantSet("LOD").SetVariantSelection("LOD3")
    assert shown() == ["elm_LOD3"]


def test_the_wind_weights_rise_from_the_foot_to_the_leaves(tmp_path):
    document = Glb(exported(small_tree(), tmp_path / "a.glb"))
    wood, leaves = (each["attributes"] for each in document.primitives())
    weights, heights = document.array(wood["TEXCOORD_1"]), document.array(wood["POSITION"])[:, 1]
    assert weights[heights < 0.2].max() < 0.01
    assert document.array(leaves["TEXCOORD_1"]).max(axis=0) == pytest.approx((1, 1), abs=0.05)


def test_the_wind_clip_is_named_starts_at_0_and_does_not_stall_at_its_seam(tmp_path):
    bpy.context.scene.render.fps = 60
    document = Glb(exported(small_tree(), tmp_path / "a.glb", armature=True))
    [clip] = document["animations"]
    samplers = [clip["samplers"][each["sampler"]] for each in clip["channels"] if each["target"]["path"] == "rotation"]
    moving = [each for each in samplers if len(document.array(each["input"])) > 2]
    times = document.array(moving[0]["input"]).ravel()
    turns = np.hstack([document.array(each["output"]) for each in moving])
    speeds = np.linalg.norm(np.diff(turns, axis=0), axis=1)
    assert (clip["name"], times[0], times[-1], bpy.context.scene.render.fps) == ("Wind", 0, pytest.approx(4), 60)
    assert turns[-1] == pytest.approx(turns[0], abs=1e-5)
    assert min(speeds[0], speeds[-1]) > 0.7 * np.median(speeds)


def test_fbx_keeps_its_lod_group_with_an_armature(tmp_path):
    path = exported(small_tree(detail=LIGHT), tmp_path / "elm.fbx", lod="all", armature=True)
    assert b"S" + struct.pack("<I", 8) + b"LodGroup" in path.read_bytes()
    assert b"Wind\x00\x01AnimStack" in path.read_bytes()
    assert bpy.context.scene.name == "Scene"
    levels = import_meshes(path)
    assert [[modifier.type for modifier in level.modifiers] for level in levels] == [["ARMATURE"]] * 5


def test_a_lighter_level_goes_out_in_its_season(tmp_path):
    tree = nervure.add_tree(small_yearly(age=12, detail={"level": 3}))
    for season in (0.3, 0.62, 1):
        nervure.animate(tree, season=season)
        nervure.export(tree, tmp_path / f"{season}.glb")
    red, green, _ = mean_color(*import_meshes(tmp_path / "0.3.glb"))
    assert green > red
    autumn = seen_colors(*import_meshes(tmp_path / "0.62.glb"))
    assert 0.1 < np.greater(*autumn[autumn[:, 3] > 0, :2].T).mean() < 0.9  # some have turned, and some not
    winter = seen_colors(*import_meshes(tmp_path / "1.glb"))
    assert set(winter[:, 3]) == {0, 1}
    assert np.greater(*winter[winter[:, 3] > 0, :2].T).mean() > 0.9


def test_the_example_page_shows_each_level_and_sways_the_crown(tmp_path):
    def changed(first, second):
        return np.abs(pictures[first] - pictures[second]).max(axis=2) > 30

    path = exported(small_yearly(age=4, leaves={"count": 40_000}, detail=LIGHT), tmp_path / "a.glb", lod="all")
    windy = [{"level": level, "wind": 3, "time": 1} for level in (0, 1)]
    calm = [{"level": 0}, {"level": 1}, {"level": 0, "time": 1}, {"level": 4}]
    report = browse(path, [*windy, *calm, {"eye": (0, 1, 2)}, {"eye": (0, 1, 15)}, {"eye": (0, 1, 900)}])
    pictures = [np.asarray(Image.open(each).convert("RGB"), int) for each in report["pictures"]]
    assert report["problems"] == []
    *chosen, near, middle, far = (int(text[-1]) for text in report["said"])
    assert chosen == [0, 1, 0, 1, 0, 4]
    assert 0 == near < middle < far == 4
    assert not changed(2, 4).any()
    assert min(changed(*pair).sum() for pair in ((0, 2), (1, 3), (2, 3), (3, 5))) > 100


def test_the_example_page_says_when_a_file_does_not_load(tmp_path):
    (tmp_path / "a.glb").write_text("no tree")
    assert browse(tmp_path / "a.glb", [])["status"].startswith("That file did not load")
