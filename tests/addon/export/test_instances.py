"""Shoots and leaves as instances, and forests."""

import bpy
import numpy as np
import pytest
from gltf import INSTANCING, Glb
from outside import arkit_faults, khronos_faults, pixars
from scene import bounds, census, cube, edit, import_meshes, in_world, mean_color, select_only
from scipy.spatial import cKDTree
from small import small_tree, small_yearly

import nervure
from nervure.addon.cli.main import main
from nervure.addon.export import forests, staging
from nervure.addon.scene.meshes import positions_of
from nervure.core import SpecError, save_spec
from nervure.core.plant.applied import transform_points


def gap(first, second):
    """The farthest that a point of either is from the other."""
    return max(cKDTree(first).query(second)[0].max(), cKDTree(second).query(first)[0].max())


def in_place(obj):
    return transform_points(np.array(obj.matrix_world), positions_of(obj.data))


def usd_points(path):
    pxr = pixars()
    stage = pxr.Usd.Stage.Open(str(path))
    [instancer] = [
        pxr.UsdGeom.PointInstancer(prim) for prim in stage.Traverse() if prim.GetTypeName() == "PointInstancer"
    ]

    def points_in(prim):
        return np.array(
            next(each for each in prim.GetChildren() if each.GetTypeName() == "Mesh").GetAttribute("points").Get()
        )

    models = [points_in(stage.GetPrimAtPath(target)) for target in instancer.GetPrototypesRel().GetTargets()]
    matrices = np.array(instancer.ComputeInstanceTransformsAtTime(0, 0))
    numbers = instancer.GetProtoIndicesAttr().Get()
    placed = [models[number] @ matrix[:3, :3] + matrix[3, :3] for number, matrix in zip(numbers, matrices, strict=True)]
    return np.vstack([points_in(instancer.GetPrim().GetParent()), *placed])


@pytest.mark.parametrize(
    "pose", [{}, {"season": 0.15}, {"season": 0.85}, {"season": 1}, {"growth": 0.8}], ids=lambda pose: str(pose)
)
def test_the_shoots_in_a_file_are_those_of_a_render(pose, tmp_path):
    tree = nervure.add_tree(small_yearly(age=4, fruit={"count": 5}))
    tree.scale = (-2, 2, 2)
    nervure.animate(tree, viewport_shoots=1, **pose)
    shown, before = in_world(tree), census()
    nervure.animate(tree, viewport_shoots=0)
    for name in ("a.glb", "a.usdc"):
        nervure.export(tree, tmp_path / name)
    assert census() == before
    assert gap(Glb(tmp_path / "a.glb").points(), shown) < 0.002
    assert gap(usd_points(tmp_path / "a.usdc"), shown) < 0.005
    assert gap(in_world(tree), shown) > 0.02  # the cards would not pass


@pytest.mark.parametrize("modifier", ["ARRAY", "TRIANGULATE"])
def test_shoots_follow_a_modifier_as_in_a_render(modifier, tmp_path):
    tree = nervure.add_tree(small_yearly(age=4))
    tree.modifiers.new("Mine", modifier)
    nervure.animate(tree, viewport_shoots=1)
    nervure.export(tree, tmp_path / "a.glb")
    assert gap(Glb(tmp_path / "a.glb").points(), in_world(tree)) < 0.002


def test_a_shoot_goes_out_as_two_cards_at_a_right_angle(tmp_path):
    grown = nervure.add_tree(small_yearly(age=4))
    grown.modifiers.new("Mine", "ARRAY")
    nervure.export(grown, tmp_path / "a.obj")
    [tree] = import_meshes(tmp_path / "a.obj")
    cards = [face for face in tree.data.polygons if face.material_index]
    normals, areas = (np.array([getattr(face, name) for face in cards]) for name in ("normal", "area"))
    first, second = np.split(np.arange(len(cards)), 2)
    assert len(first) > 5
    assert areas[first] == pytest.approx(areas[second], rel=0.05)
    assert np.abs((normals[first] * normals[second]).sum(axis=1)).max() < 0.05


def test_a_tree_that_was_joined_into_another_object_goes_out_with_cards(tmp_path):
    tree = nervure.add_tree(small_yearly(age=4))
    block = cube()
    tree.select_set(True)
    bpy.ops.object.join()
    nervure.export(block, tmp_path / "a.glb")
    assert len(Glb(tmp_path / "a.glb")["meshes"]) == 1
    assert Glb(tmp_path / "a.glb").points()[:, 2].max() > 1.5


def test_blender_reads_the_instances_back_in_the_colours_of_autumn(tmp_path):
    tree = nervure.add_tree(small_yearly())
    nervure.animate(tree, season=0.62, viewport_shoots=1)
    shown = in_world(tree)
    nervure.export(tree, tmp_path / "a.glb")
    objects = import_meshes(tmp_path / "a.glb")
    assert bounds(np.vstack([in_place(obj) for obj in objects])) == pytest.approx(bounds(shown), abs=0.01)
    leaves = {
        each: (obj, slot) for obj in objects for slot, each in enumerate(obj.data.materials) if "Leaves" in each.name
    }
    reds = sorted(color[0] / color[1] for color in (mean_color(*place) for place in leaves.values()))
    assert len(reds) == 3
    assert reds[0] < 1 < reds[-1]


@pytest.mark.parametrize("form", ["cards", "instances"])
def test_many_single_leaves_become_instances_and_a_reshaped_one_stays(form, tmp_path, monkeypatch):
    tree = nervure.add_tree(small_tree(leaves={"form": form, "variants": 2}))
    if form == "cards":
        edit(tree, lambda mesh: setattr(list(mesh.verts)[-1].co, "x", 9))
    nervure.export(tree, tmp_path / "few.glb")
    monkeypatch.setattr(staging, "MANY_LEAVES", 250)
    nervure.export(tree, tmp_path / "many.glb")
    few, many = Glb(tmp_path / "few.glb"), Glb(tmp_path / "many.glb")
    assert "extensionsRequired" not in few
    assert INSTANCING in many["extensionsRequired"]
    assert [len(many.instanced()), sum(len(each["SCALE"]) for _, each in many.instanced())] == [
        2,
        300 - (form == "cards"),
    ]
    assert gap(many.points(), few.points()) < 0.002


def test_cards_are_for_the_asking_and_for_formats_without_instances(tmp_path):
    save_spec(small_yearly(), tmp_path / "small.json")
    assert main(["tree", str(tmp_path / "small.json"), "--shoots", "cards", "-o", str(tmp_path / "command.glb")]) == 0
    tree = bpy.context.active_object
    bpy.ops.nervure.export(filepath=str(tmp_path / "button.glb"), shoots="cards")
    bpy.ops.nervure.export(filepath=str(tmp_path / "button.fbx"), shoots="instances")  # as the dialog remembers it
    nervure.export(tree, tmp_path / "rigged.glb", armature=True)
    assert [len(Glb(tmp_path / f"{name}.glb")["meshes"]) for name in ("command", "button", "rigged")] == [1, 1, 1]
    for name, options in (("a.fbx", {}), ("a.usdz", {}), ("a.glb", {"armature": True})):
        with pytest.raises(SpecError, match=r"instances need \.glb or \.usdc, and no armature"):
            nervure.export(tree, tmp_path / name, shoots="instances", **options)
    with pytest.raises(SpecError, match="not 'card'"):
        nervure.export(tree, tmp_path / "a.glb", shoots="card")


@pytest.fixture
def wood():
    bpy.ops.mesh.primitive_plane_add(size=30, location=(40, 5, 2))
    spec = small_yearly(detail={"triangles": (900, 600, 300)})
    return nervure.add_forest(spec, bpy.context.active_object, variants=2, ages=4, spacing=6)


def crowns_of(is_shown):
    """The middle of the box around each tree's own mesh."""
    graph = bpy.context.evaluated_depsgraph_get()
    trees = [
        bounds(np.array([each.matrix_world @ vertex.co for vertex in each.object.data.vertices])).mean(axis=0)
        for each in graph.object_instances
        if each.object.type == "MESH" and each.object.data.materials and is_shown(each)
    ]
    return np.array(trees)


@pytest.mark.parametrize("suffix", [".glb", ".fbx", ".usdc", ".usdz"])
@pytest.mark.usefixtures("single_cards")
def test_a_forest_has_each_variant_once_and_its_trees_in_place(wood, suffix, tmp_path):
    shown = crowns_of(lambda each: each.is_instance)
    variants = len(bpy.data.collections[0].objects)
    nervure.animate(wood, viewport_trees=0.3, wind=2)
    before = census()
    select_only(wood)
    bpy.ops.nervure.export(filepath=str(tmp_path / f"wood{suffix}"), format=suffix)
    assert census() == before
    assert suffix != ".glb" or khronos_faults(tmp_path / "wood.glb") == []
    assert suffix != ".usdz" or arkit_faults(tmp_path / "wood.usdz") == []
    import_meshes(tmp_path / f"wood{suffix}")
    found = crowns_of(lambda _: True)
    assert 1 < len(bpy.data.meshes) <= variants < len(shown) == len(found)
    assert gap(found, shown) < 0.01
    assert sum("Bark" in material.name for material in bpy.data.materials) == 1


def test_each_tree_of_a_forest_has_its_levels_its_shoots_and_the_season(wood, tmp_path):
    count = len(crowns_of(lambda each: each.is_instance))
    nervure.animate(wood, season=1)
    nervure.export(wood, tmp_path / "wood.glb", lod="all", shoots="instances")
    document = Glb(tmp_path / "wood.glb")
    assert sum("MSFT_lod" in node.get("extensions", ()) for node in document["nodes"]) == count
    assert len(document.instanced()) > count
    worn = {each["material"] for mesh, _ in document.instanced() for each in document["meshes"][mesh]["primitives"]}
    assert {document["materials"][number]["name"] for number in worn} == {"Bark baked", "Stalks baked"}
    assert khronos_faults(tmp_path / "wood.glb") == []


def test_what_a_forest_cannot_be_is_refused(wood, tmp_path, monkeypatch):
    before = census()
    with pytest.raises(SpecError, match="share their meshes"):
        nervure.export(wood, tmp_path / "a.obj")
    with pytest.raises(SpecError, match="cannot have an armature"):
        nervure.export(wood, tmp_path / "a.glb", armature=True)
    monkeypatch.setattr(forests, "MOST_TREES", 3)
    with pytest.raises(SpecError, match="may hold 3 trees"):
        nervure.export(wood, tmp_path / "a.glb")
    assert (census(), list(tmp_path.iterdir())) == (before, [])
