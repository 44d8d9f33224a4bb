import subprocess
import sys

import bpy
import numpy as np
import pytest
from scene import census, images_in, reopen, shape
from small import small_tree

import nervure
from nervure import core
from nervure.addon.scene.meshes import positions_of


def test_the_oak_is_one_valid_smooth_object_with_wood_and_leaves():
    oak = nervure.add_tree("oak", seed=3, height=14, location=(1, 2, 0))
    assert list(bpy.data.objects) == [oak] == [bpy.context.active_object]
    assert tuple(oak.location) == (1, 2, 0)
    assert nervure.spec_of(oak) == core.preset("tree", "oak").replace(seed=3, height=14)
    assert positions_of(oak.data)[:, 2].max() == pytest.approx(14, rel=0.08)
    assert not oak.data.validate()
    assert oak.data.polygons[0].use_smooth
    assert [oak.data.polygons[index].material_index for index in (0, -1)] == [0, 1]
    assert all(image.packed_file and image.size[0] for slot in oak.material_slots for image in images_in(slot.material))


def test_a_tree_comes_from_a_file_too(tmp_path):
    core.save_spec(small_tree(), tmp_path / "mine.json")
    assert nervure.spec_of(nervure.add_tree(tmp_path / "mine.json")) == small_tree()


def test_regrowing_keeps_what_the_user_did_to_the_object(tree):
    own = tree.data.materials[0] = bpy.data.materials.new("Mine")
    tree.location.x, tree.parent = 4, bpy.data.objects.new("Parent", None)
    tree.keyframe_insert("location")
    tree.modifiers.new("Mine", "SMOOTH")
    before = shape(tree)
    assert nervure.regrow(tree, seed=4, crown={"width": 6}, wood={"color": (1, 0, 0)}) == tree
    assert shape(tree) != before
    assert nervure.spec_of(tree).crown.width == 6
    assert (tree.location.x, tree.parent.name, tree.data.materials[0]) == (4, "Parent", own)
    assert tree.animation_data.action
    assert "Mine" in tree.modifiers


def test_regrowing_leaves_nothing_behind(tree):
    before = census()
    for seed in range(8):
        nervure.regrow(tree, seed=seed, wood={"color": (seed / 10, 0.3, 0.2)})
    assert census() == before


def test_a_copy_is_independent_and_a_linked_copy_is_not(tree):
    bpy.ops.object.duplicate(linked=True)
    linked = bpy.context.active_object
    bpy.ops.object.duplicate()
    copy = bpy.context.active_object
    before = shape(tree)
    images = images_in(tree.data.materials[0])
    nervure.regrow(copy, seed=5, wood={"color": (1, 0, 0)})
    assert (shape(tree), images_in(tree.data.materials[0])) == (before, images)
    assert images_in(copy.data.materials[0]) != images
    nervure.regrow(linked, seed=6)
    assert nervure.spec_of(tree).seed == 6


def test_settings_survive_saving_and_appending(tree, tmp_path):
    name, before = tree.name, shape(tree)
    reopen(tmp_path / "a.blend")
    assert nervure.spec_of(bpy.data.objects[name]) == small_tree()
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.append(directory=str(tmp_path / "a.blend" / "Object"), filename=name)
    assert shape(nervure.regrow(bpy.data.objects[name])) == before


EDITS = {
    "move": lambda obj: setattr(obj.data.vertices[5].co, "x", 9),
    "unwrap": lambda obj: setattr(obj.data.uv_layers[0].data[3], "uv", (9, 9)),
    "paint": lambda obj: obj.data.color_attributes.new("Paint", "BYTE_COLOR", "POINT"),
    "weights": lambda obj: obj.vertex_groups.new().add([0], 1, "ADD"),
    "shape key": lambda obj: obj.shape_key_add(),
}


@pytest.mark.parametrize("edit", EDITS)
def test_edits_by_hand_are_not_erased_unasked(tree, edit):
    original = shape(tree)
    EDITS[edit](tree)
    with pytest.raises(core.SpecError, match="edited by hand"):
        nervure.regrow(tree, seed=1)
    assert shape(nervure.regrow(nervure.regrow(tree, erase_edits=True))) == original


def test_a_look_in_edit_mode_is_no_edit(tree):
    bpy.ops.object.mode_set(mode="EDIT")
    with pytest.raises(core.SpecError, match="Edit Mode"):
        nervure.regrow(tree, seed=1)
    assert nervure.add_tree(small_tree()).data.vertices
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.object.mode_set(mode="OBJECT")
    assert nervure.spec_of(nervure.regrow(tree, seed=1)).seed == 1


@pytest.mark.parametrize("change", [{"height": -1}, {"sede": 1}, {"crown": {"profiles": [{"radii": [0, 0]}]}}])
def test_bad_input_leaves_the_scene_as_it_was(tree, change):
    before = census(), shape(tree)
    for call in (lambda: nervure.regrow(tree, **change), lambda: nervure.add_tree(small_tree(), **change)):
        with pytest.raises(core.SpecError):
            call()
    assert (census(), shape(tree)) == before
    assert nervure.spec_of(tree) == small_tree()


@pytest.mark.parametrize(
    "change", [{"trunk": {"diameter": 5}}, {"height": 0.01}, {"branches": {"points": 1}}, {"leaves": {"count": 0}}]
)
def test_extremes_give_a_valid_mesh(change):
    mesh = nervure.add_tree(small_tree(**change)).data
    assert mesh.polygons
    assert not mesh.validate()
    assert np.isfinite(positions_of(mesh)).all()


def test_a_plant_is_visible_even_when_the_active_collection_is_hidden():
    hidden = bpy.data.collections.new("Hidden")
    bpy.context.scene.collection.children.link(hidden)
    bpy.context.view_layer.active_layer_collection = bpy.context.view_layer.layer_collection.children[0]
    hidden.hide_viewport = True
    assert nervure.add_tree(small_tree()).visible_get()


IMPORTERS = {
    ".glb": lambda path: bpy.ops.import_scene.gltf(filepath=path),
    ".fbx": lambda path: bpy.ops.import_scene.fbx(filepath=path),
    ".obj": lambda path: bpy.ops.wm.obj_import(filepath=path),
    ".usdc": lambda path: bpy.ops.wm.usd_import(filepath=path),
    ".usdz": lambda path: bpy.ops.wm.usd_import(filepath=path),
}


@pytest.mark.parametrize("suffix", IMPORTERS)
def test_an_export_holds_the_one_plant_whole(tree, tmp_path, suffix):
    nervure.add_tree(small_tree(seed=1))
    triangles, before = len(tree.data.loop_triangles), census()
    nervure.export(tree, tmp_path / f"tree{suffix}")
    assert census() == before
    bpy.ops.wm.read_homefile(use_empty=True)
    IMPORTERS[suffix](str(tmp_path / f"tree{suffix}"))
    [mesh] = bpy.data.meshes
    assert len(mesh.loop_triangles) == triangles
    assert len(mesh.materials) == 2
    assert all(image.size[0] for image in images_in(mesh.materials[0]))
    assert images_in(mesh.materials[0])


def test_a_script_that_leaves_nervure_registered_ends_cleanly(tmp_path):
    script = "import bpy, nervure; nervure.register()"
    ended = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (ended.returncode, ended.stderr) == (0, "")
