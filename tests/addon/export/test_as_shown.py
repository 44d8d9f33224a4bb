"""An export is what the scene shows, or a message that says why not. It changes no earlier file."""

import os
import shutil
import sys
from pathlib import Path

import addon_utils
import bpy
import numpy as np
import pytest
from gltf import Glb
from scene import IMPORT, apply_transform, bounds, census, cube, edit, images_in, import_meshes, in_world, mean_color
from small import small_tree

import nervure
from nervure.core import SpecError

STORED = Path(__file__).parents[2] / "stored" / "format-1" / "trees.blend"
POSES = {"tree": {"season": 0.7}, "leaf": {"age": 0.5}, "stem": {"unroll": 1}}
BESIDE = [".obj", ".usdc"]  # these keep their images beside the file


def exported(plant, path, **options):
    nervure.export(plant, path, **options)
    return path


def bounds_in(path):
    return bounds(Glb(path).points())


def volume(obj):
    """Of the wood. It is negative if that is inside out."""
    faces = [face for face in obj.data.polygons if face.material_index == 0]
    return sum(face.area * face.normal.dot(face.center) for face in faces) * obj.matrix_world.determinant()


@pytest.mark.sweep
@pytest.mark.parametrize("suffix", BESIDE)
def test_a_second_export_changes_no_earlier_file(any_plant, suffix, tmp_path):
    nervure.export(any_plant, tmp_path / f"first{suffix}")
    before = {file: file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()}
    nervure.animate(any_plant, **POSES[nervure.spec_of(any_plant).kind])
    nervure.export(any_plant, tmp_path / f"second{suffix}")
    assert len(before) > 2
    assert {file: file.read_bytes() for file in before} == before


@pytest.mark.parametrize("suffix", IMPORT)
def test_a_mirrored_tree_is_upright_and_of_one_size_in_any_unit(tree, suffix, tmp_path):
    tree.scale = (-2, 2, 2)
    shown = bounds(in_world(tree))
    tree.location = (5, 6, 7)
    units = bpy.context.scene.unit_settings
    units.system, units.scale_length = "IMPERIAL", 0.01
    nervure.export(tree, tmp_path / f"tree{suffix}")
    assert (units.scale_length, tree.name, tree.data.name) == (pytest.approx(0.01), "tree", "tree")
    [back] = import_meshes(tmp_path / f"tree{suffix}")
    assert bounds(in_world(back)) == pytest.approx(shown, abs=1e-3)
    assert (back.name, volume(back) > 0) == ("tree", True)


@pytest.mark.sweep
def test_a_plant_exports_alike_before_and_after_its_transform_is_applied(any_plant, tmp_path):
    any_plant.scale, any_plant.rotation_euler, any_plant.location = (2, -2, 3), (0.1, 0, 1), (9, 0, 30)
    levels = (0, 4) if nervure.spec_of(any_plant).kind == "tree" else (0,)
    before = [exported(any_plant, tmp_path / f"before{level}.glb", lod=level) for level in levels]
    apply_transform(any_plant)
    after = [exported(any_plant, tmp_path / f"after{level}.glb", lod=level) for level in levels]
    for first, second in zip(before, after, strict=True):
        assert bounds_in(second) == pytest.approx(bounds_in(first), rel=2e-3, abs=1e-4)


def test_the_armature_of_a_mirrored_tree_lies_in_its_wood(tree, tmp_path):
    tree.scale = (-2, 2, 2)
    [back] = import_meshes(exported(tree, tmp_path / "a.glb", armature=True))
    points = in_world(back)
    heads = [back.parent.matrix_world @ bone.head_local for bone in back.parent.data.bones]
    assert max(np.linalg.norm(points - head, axis=1).min() for head in heads) < 0.7


MODIFIERS = ["ARRAY", "WELD", "SIMPLE_DEFORM", "REMESH"]


@pytest.mark.sweep
@pytest.mark.parametrize("modifier", MODIFIERS)
@pytest.mark.usefixtures("single_cards")
def test_a_modifier_does_in_the_file_what_it_does_in_the_scene(any_tree, modifier, tmp_path):
    any_tree.modifiers.new("Mine", modifier)
    nervure.animate(any_tree, season=0.7)
    shown = bounds(in_world(any_tree))
    assert bounds_in(exported(any_tree, tmp_path / "a.glb", shoots="cards")) == pytest.approx(shown, abs=0.06)


def test_a_modifier_that_depends_on_the_place_works_under_a_parent(tree, tmp_path):
    tree.parent = cube(location=(10, 0, 0))
    tree.modifiers.new("Mine", "MIRROR").mirror_object = cube(location=(15, 0, 0))
    shown = bounds(in_world(tree)) - (10, 0, 0)
    assert bounds_in(exported(tree, tmp_path / "a.glb")) == pytest.approx(shown, abs=1e-3)


def rename_uv_map(tree):
    tree.data.uv_layers[0].name = "map1"


def add_light_map(tree):
    layer = tree.data.uv_layers.new(name="Light", do_init=False)
    layer.uv.foreach_set("vector", np.zeros(2 * len(layer.uv)))
    tree.data.uv_layers.active = layer


def unpack(_tree):
    bpy.ops.file.unpack_all(method="WRITE_LOCAL")


@pytest.mark.sweep
@pytest.mark.parametrize("change", [rename_uv_map, add_light_map, unpack])
def test_autumn_is_the_same_after_housekeeping(any_tree, change, tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    nervure.animate(any_tree, season=0.75)
    before = exported(any_tree, tmp_path / "before.obj")
    change(any_tree)
    after = exported(any_tree, tmp_path / "after.obj")
    nervure.export(any_tree, tmp_path / "billboard.obj", lod=4)
    red, green, blue = mean_color(import_meshes(before)[0])
    assert red > green
    assert mean_color(import_meshes(after)[0]) == pytest.approx((red, green, blue), abs=0.01)


def test_a_texture_whose_file_is_gone_is_painted_again_or_named(tree, tmp_path):
    def lose_textures():
        unpack(tree)
        shutil.rmtree(tmp_path / "textures")
        for image in bpy.data.images:
            image.reload()

    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    before = exported(tree, tmp_path / "a.glb").read_bytes()
    lose_textures()
    assert exported(tree, tmp_path / "a.glb").read_bytes() == before
    bpy.ops.nervure.freeze()
    lose_textures()
    with pytest.raises(SpecError, match=r"(bark|leaves)_color.* cannot be read"):
        nervure.export(tree, tmp_path / "a.glb")


def move_a_vertex(tree):
    edit(tree, lambda mesh: setattr(next(iter(mesh.verts)).co, "x", 9))


def join_another(tree):
    other = nervure.add_tree(nervure.spec_of(tree), location=(9, 0, 0))
    tree.select_set(True)
    bpy.context.view_layer.objects.active = tree
    bpy.ops.object.join()
    assert other is not tree


def use_a_shape_key(tree):
    tree.shape_key_add()
    key = tree.shape_key_add()
    key.data[0].co.x, key.value = 9, 1


@pytest.mark.sweep
@pytest.mark.parametrize("change", [move_a_vertex, join_another, use_a_shape_key])
@pytest.mark.usefixtures("single_cards")
def test_an_edit_is_in_the_shown_level_and_other_levels_are_refused(any_tree, change, tmp_path):
    change(any_tree)
    with pytest.raises(SpecError, match="edited by hand or joined"):
        nervure.export(any_tree, tmp_path / "a.glb", lod="all")
    assert not list(tmp_path.iterdir())
    shown = bounds(in_world(any_tree))
    assert 9 <= shown[1, 0] < 13
    assert shown[0, 0] > -4
    assert bounds_in(exported(any_tree, tmp_path / "a.glb", shoots="cards")) == pytest.approx(shown, abs=0.06)


def test_weights_bar_no_level_unless_a_modifier_reads_them(tree, tmp_path):
    tree.vertex_groups.new(name="Low").add([0], 1, "ADD")
    nervure.export(tree, tmp_path / "a.glb", lod=4)
    tree.modifiers.new("Mine", "MASK").vertex_group = "Low"
    with pytest.raises(SpecError, match="vertex group 'Low'"):
        nervure.export(tree, tmp_path / "a.glb", lod=4)


@pytest.mark.sweep
def test_a_frozen_plant_exports_as_before(any_plant, tmp_path):
    def export_all():
        for level in levels:
            bpy.ops.nervure.export(filepath=str(tmp_path / "a.glb"), lod=level)
            yield (tmp_path / "a.glb").read_bytes()

    pose = POSES[nervure.spec_of(any_plant).kind]
    levels = "04" if nervure.spec_of(any_plant).kind == "tree" else "0"
    before = list(export_all())
    bpy.ops.nervure.freeze()
    with pytest.raises(SpecError, match="frozen"):
        nervure.regrow(any_plant)
    assert list(export_all()) == before
    nervure.animate(any_plant, **pose)
    assert next(export_all()) != before[0]


def test_a_tree_that_the_first_release_froze_exports_its_leaves(tmp_path):
    bpy.ops.wm.open_mainfile(filepath=str(STORED))
    tree = bpy.data.objects["instances"]
    del tree.data["nervure_plant"]  # as that release did it
    with pytest.raises(SpecError, match="no settings left"):
        nervure.export(tree, tmp_path / "a.glb", lod=3)
    [back] = import_meshes(exported(tree, tmp_path / "a.glb"))
    assert sum(face.material_index for face in back.data.polygons) == 300 * 8


def test_a_forest_of_the_first_release_exports(tmp_path):
    bpy.ops.wm.open_mainfile(filepath=str(STORED))
    trees = import_meshes(exported(bpy.data.objects["forest"], tmp_path / "a.glb"))
    assert len(trees) > 5
    assert len({tree.data for tree in trees}) == 2


def test_a_leafs_maps_never_replace_the_image_that_it_wears(leaf, tmp_path):
    nervure.export(leaf, tmp_path / "scan.png")
    leaf.data.materials[0].node_tree.nodes["nervure_map_normal"].image = bpy.data.images.load(
        str(tmp_path / "scan_normal.png")
    )
    with pytest.raises(SpecError, match=r"scan_normal\.png is an input"):
        nervure.export(leaf, tmp_path / "scan.png")


def test_a_tree_of_another_scene_has_its_scale(tree, tmp_path):
    shown = bounds(in_world(tree))
    bpy.data.scenes.new("Other").collection.objects.link(tree)
    bpy.context.scene.collection.objects.unlink(tree)
    tree.scale = (2, 2, 2)
    assert bounds_in(exported(tree, tmp_path / "a.glb")) == pytest.approx(2 * shown, abs=1e-3)


def test_another_object_is_no_plant_even_in_our_bark(tree, tmp_path):
    fence = cube()
    fence.data.materials.append(tree.data.materials[0])
    with pytest.raises(SpecError, match="not a Nervure plant"):
        nervure.export(fence, tmp_path / "a.glb")


ODD_NAMES = ["é 葉 #1 [a]@b", "x" * 100, " lead.ing"]
if sys.platform == "linux":  # other systems allow no such file
    ODD_NAMES += ["two\nlines", os.fsdecode(b"\xe9rable")]


@pytest.mark.sweep
@pytest.mark.parametrize("suffix", IMPORT)
def test_any_name_gives_a_whole_file(suffix, tmp_path):
    tree = nervure.add_tree(small_tree(leaves={"count": 5}, branches={"points": 10}))
    paths = [exported(tree, tmp_path / f"{name}{suffix}") for name in ODD_NAMES]
    for path in paths:
        [back] = import_meshes(path.replace(tmp_path / f"plain{suffix}"))
        assert all(image.size[0] for material in back.data.materials for image in images_in(material))
        assert images_in(back.data.materials[0])


@pytest.mark.parametrize(("module", "suffix"), [("io_scene_fbx", ".fbx"), ("io_scene_gltf2", ".glb")])
def test_an_exporter_that_is_switched_off_is_named(tree, module, suffix, tmp_path):
    before = census()
    addon_utils.disable(module, default_set=True)
    try:
        with pytest.raises(SpecError, match=r"exporter is switched off\. Enable it"):
            nervure.export(tree, tmp_path / f"a{suffix}")
    finally:
        addon_utils.enable(module, default_set=True)
    assert (census(), list(tmp_path.iterdir())) == (before, [])
