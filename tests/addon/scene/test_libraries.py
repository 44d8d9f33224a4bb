"""Trees that are appended, linked or overridden from other files."""

import shutil
from pathlib import Path

import bpy
import numpy as np
import pytest
from gltf import Glb
from scene import import_meshes, in_world, reopen, select_only
from small import TREES, small_tree

import nervure
from nervure.addon.nodes.weather import scene_wind

STORED = Path(__file__).parents[2] / "stored" / "format-1" / "trees.blend"


def library(path, spec=None, **wind):
    """A file with the object Tree in the collection Trees."""
    bpy.ops.wm.read_homefile(use_empty=True)
    tree = nervure.add_tree(spec or small_tree())
    tree.name = "Tree"
    if wind:
        nervure.animate(tree, **wind)
    bpy.data.collections.new("Trees").objects.link(tree)
    bpy.context.scene.collection.children.link(bpy.data.collections["Trees"])
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    bpy.ops.wm.read_homefile(use_empty=True)
    return path


def append(path):
    bpy.ops.wm.append(directory=str(path / "Object"), filename="Tree")


def link(path):
    bpy.ops.wm.link(directory=str(path / "Object"), filename="Tree", instance_object_data=False)


def override(path):
    link(path)
    next(obj for obj in bpy.context.scene.objects if obj.library).override_create(remap_local_usages=True)


def bring_collection(operator, is_instance):
    return lambda path: getattr(bpy.ops.wm, operator)(
        directory=str(path / "Collection"), filename="Trees", instance_collections=is_instance
    )


WAYS = {
    "append": append,
    "link": link,
    "override": override,
    "linked collection": bring_collection("link", is_instance=False),
    "linked instance": bring_collection("link", is_instance=True),
    "appended instance": bring_collection("append", is_instance=True),
}


def motions(objects=None):
    """How far each object of the scene moves between two frames."""
    objects = objects or list(bpy.context.scene.objects)
    poses = []
    for frame in (60, 90):
        bpy.context.scene.frame_set(frame)
        poses.append([in_world(obj) for obj in objects])
    return [np.abs(later - first).max() for first, later in zip(*poses, strict=True)]


@pytest.mark.parametrize("way", WAYS)
def test_one_wind_moves_trees_from_several_files(way, tmp_path):
    for path in [library(tmp_path / "a.blend", wind=0), library(tmp_path / "b.blend")]:
        WAYS[way](path)
    assert motions() == [0, 0]
    bpy.ops.nervure.scene_wind()
    reopen(tmp_path / "scene.blend")
    first, second = motions()
    assert min(first, second) > 0.02
    scene_wind().nodes["wind"].outputs[0].default_value = 0
    assert motions() == [0, 0]


def test_a_tree_that_is_appended_into_a_wind_takes_it_at_once(tmp_path):
    path = library(tmp_path / "a.blend", wind=0)
    nervure.add_tree(small_tree())
    bpy.ops.nervure.scene_wind()
    append(path)
    assert min(motions()) > 0.02


@pytest.mark.sweep
@pytest.mark.parametrize("kind", TREES)
def test_an_override_animates_and_exports_and_says_why_it_cannot_regrow(kind, tmp_path):
    override(library(tmp_path / "a.blend", TREES[kind]))
    [tree] = bpy.context.scene.objects
    select_only(tree)
    bpy.ops.nervure.add_motion(name="Nervure Wind")
    nervure.animate(tree, wind=2, season=0.7)
    assert 0.02 < motions()[0] < 2
    with pytest.raises(nervure.core.SpecError, match="linked from another file"):
        nervure.regrow(tree, seed=1)
    bpy.ops.nervure.export(filepath=str(tmp_path / "a.glb"), lod="4")
    nervure.export(tree, tmp_path / "b.glb")
    assert [len(Glb(tmp_path / name).points()) > 100 for name in ("a.glb", "b.glb")] == [False, True]


def test_a_linked_tree_exports_and_says_why_it_cannot_be_animated(tmp_path):
    link(library(tmp_path / "a.blend", wind=1))
    [tree] = bpy.context.scene.objects
    with pytest.raises(nervure.core.SpecError, match="library override"):
        nervure.animate(tree, wind=2)
    nervure.export(tree, tmp_path / "Tree.fbx")
    assert [obj.name for obj in import_meshes(tmp_path / "Tree.fbx")] == ["Tree"]


def test_a_forest_from_the_first_release_keeps_its_places_and_takes_the_wind(tmp_path):
    def matrices():
        instances = bpy.context.evaluated_depsgraph_get().object_instances
        trees = (each for each in instances if each.parent and each.parent.name == "forest")
        return np.array([np.array(each.matrix_world) for each in trees])

    bpy.ops.wm.open_mainfile(filepath=shutil.copy(STORED, str(tmp_path / "a.blend")))
    before = matrices()
    bpy.ops.nervure.scene_wind()
    after = matrices()
    assert after[:, :, 3] == pytest.approx(before[:, :, 3], abs=1e-4)
    assert 0.003 < np.abs(after - before).max() < 0.1
