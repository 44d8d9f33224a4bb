"""Export reads the facts on the mesh. So it keeps the user's edits and modifiers, and grows nothing."""

from pathlib import Path

import bmesh
import bpy
import numpy as np
import pytest
from scene import bounds, census, cube, edit, images_in, import_meshes, in_world
from scipy.spatial import cKDTree
from small import small_tree

import nervure
from nervure.addon.export import copies
from nervure.addon.scene.host import CACHE
from nervure.addon.scene.meshes import positions_of, triangles_of

STORED = Path(__file__).parents[2] / "stored" / "format-1" / "trees.blend"
LEAF_SLOT = 1
TRIANGLES_IN_A_CARD = 8


def leaf_triangles(obj):
    """Their vertices and their UVs."""
    vertices, uvs, slots = triangles_of(obj.data)
    return vertices[slots == LEAF_SLOT], uvs[slots == LEAF_SLOT]


def tiles_shown(obj, count):
    """How many triangles lie in each tile of the atlas. None may reach over into another."""
    us = leaf_triangles(obj)[1][..., 0] * count
    tiles = np.floor(us.mean(axis=1))
    assert np.abs(us - tiles[:, None] - 0.5).max() < 0.501
    return np.bincount(tiles.astype(int), minlength=count)


def bone_gaps(obj):
    """From each vertex to the bone that moves it."""
    names = [obj.vertex_groups[vertex.groups[0].group].name for vertex in obj.data.vertices]
    heads = {bone.name: obj.parent.matrix_world @ bone.head_local for bone in obj.parent.data.bones}
    points = [obj.matrix_world @ vertex.co for vertex in obj.data.vertices]
    return np.array([(point - heads[name]).length for point, name in zip(points, names, strict=True)])


@pytest.mark.parametrize("form", ["cards", "instances", "blades"])
def test_export_grows_nothing(form, tmp_path):
    tree = nervure.add_tree(small_tree(leaves={"form": form, "variants": 2}))
    CACHE.clear()
    nervure.export(tree, tmp_path / "a.glb", armature=True)
    assert CACHE.size() == 0
    [back] = import_meshes(tmp_path / "a.glb")
    assert tiles_shown(back, 2).tolist() == [150 * TRIANGLES_IN_A_CARD] * 2
    assert np.percentile(bone_gaps(back), 99) < 2


def test_instances_are_exported_as_the_cards_would_be(tmp_path):
    exports = []
    for form in ("cards", "instances", "blades"):
        tree = nervure.add_tree(small_tree(leaves={"form": form, "variants": 2}))
        nervure.animate(tree, season=0.75)
        nervure.export(tree, tmp_path / "a.fbx")
        [back] = import_meshes(tmp_path / "a.fbx")
        corners = np.array([loop.vertex_index for loop in back.data.loops])
        uvs = [np.reshape([each.vector for each in layer.uv], (-1, 2)) for layer in back.data.uv_layers]
        exports.append(np.column_stack([positions_of(back.data)[corners], *uvs]))
    cards, *others = exports
    assert cards.shape[1] == 7  # with the wind weights
    for other in others:
        assert other.shape == cards.shape
        assert cKDTree(cards).query(other)[0].max() < 1e-3


@pytest.mark.parametrize("modifier", ["TRIANGULATE", "SUBSURF", "DECIMATE", "SOLIDIFY"])
def test_each_leaf_stays_within_one_variant_under_a_modifier(modifier, tmp_path):
    tree = nervure.add_tree(small_tree(leaves={"variants": 3}))
    added = tree.modifiers.new("Mine", modifier)
    if modifier == "DECIMATE":
        added.ratio = 0.6
    nervure.export(tree, tmp_path / "a.glb")
    [back] = import_meshes(tmp_path / "a.glb")
    counts = tiles_shown(back, 3)
    assert counts.min() > 0.3 * counts.sum()


def test_instances_that_were_deleted_by_hand_stay_deleted(tmp_path):
    def delete_some(mesh):
        bmesh.ops.delete(mesh, geom=[vertex for vertex in mesh.verts if not vertex.link_edges][:100])

    tree = nervure.add_tree(small_tree(leaves={"form": "instances"}))
    edit(tree, delete_some)
    nervure.export(tree, tmp_path / "a.glb")
    assert len(leaf_triangles(import_meshes(tmp_path / "a.glb")[0])[0]) == 200 * TRIANGLES_IN_A_CARD


def test_very_many_instances_become_single_quads_and_more_are_refused(tmp_path, monkeypatch):
    tree = nervure.add_tree(small_tree(leaves={"form": "instances"}))
    before = census()
    monkeypatch.setattr(copies, "MOST_VERTICES", 4 * 299)
    with pytest.raises(nervure.core.SpecError, match="300 leaves, and the limit is 299"):
        nervure.export(tree, tmp_path / "a.glb")
    assert (census(), list(tmp_path.iterdir())) == (before, [])
    nervure.export(tree, tmp_path / "billboard.glb", lod=4)

    monkeypatch.setattr(copies, "MOST_VERTICES", 4 * 300)
    shown = bounds(in_world(tree))
    nervure.export(tree, tmp_path / "a.glb")
    [back] = import_meshes(tmp_path / "a.glb")
    assert len(leaf_triangles(back)[0]) == 2 * 300
    assert bounds(in_world(back)) == pytest.approx(shown, abs=0.1)


def test_a_leaf_that_was_moved_keeps_its_bone_and_new_faces_take_the_nearest(tmp_path):
    def bones_of_last(tree, *vertices):
        places = [tree.data.vertices[vertex].co.copy() for vertex in vertices]
        nervure.export(tree, tmp_path / "a.fbx", armature=True)
        [back] = import_meshes(tmp_path / "a.fbx")
        found = cKDTree(positions_of(back.data)).query(places)[1]
        return [back.vertex_groups[back.data.vertices[vertex].groups[0].group].name for vertex in found]

    def move_a_leaf_and_add_a_nest(mesh):
        bmesh.ops.translate(mesh, verts=list(mesh.verts)[-9:], vec=(0, 0, -50))
        corners = [mesh.verts.new(place) for place in ((0.3, 0, 0.6), (0.3, 0.1, 0.6), (0.3, 0, 0.7))]
        mesh.faces.new(corners)

    [own] = bones_of_last(nervure.add_tree(small_tree()), -1)
    tree = nervure.add_tree(small_tree())
    edit(tree, move_a_leaf_and_add_a_nest)
    assert own != "bone_1"
    assert bones_of_last(tree, -4, -1) == [own, "bone_1"]


def test_the_bones_are_those_that_the_tree_grew_with(tmp_path):
    wall = cube(location=(3, 0, 6), scale=(1, 6, 6))
    tree = nervure.add_tree(small_tree(detail={"triangles": (900, 600, 300)}), using={"obstacles": wall})
    wall.location.x = -3
    with pytest.raises(nervure.core.SpecError, match="would be of another tree"):
        nervure.export(tree, tmp_path / "a.glb", lod="all", armature=True)
    nervure.export(tree, tmp_path / "a.glb", armature=True)
    nervure.export(nervure.regrow(tree), tmp_path / "b.glb", lod="all", armature=True)
    assert np.percentile(bone_gaps(import_meshes(tmp_path / "a.glb")[0]), 99) < 2
    assert all(vertex.groups for level in import_meshes(tmp_path / "b.glb") for vertex in level.data.vertices)


@pytest.mark.parametrize(("name", "leaves"), [("wind", 300), ("instances", 300), ("blades", 300), ("edited mesh", 150)])
def test_a_tree_from_the_first_release_exports_whole(name, leaves, tmp_path):
    bpy.ops.wm.open_mainfile(filepath=str(STORED))
    bpy.context.scene.frame_set(50)
    tree = bpy.data.objects[name]
    attributes = tree.data.attributes.keys()
    nervure.export(tree, tmp_path / "a.glb", armature=True)
    assert tree.data.attributes.keys() == attributes
    [back] = import_meshes(tmp_path / "a.glb")
    assert tiles_shown(back, 2) / TRIANGLES_IN_A_CARD == pytest.approx([leaves / 2] * 2, rel=0.15)
    assert np.percentile(bone_gaps(back), 99) < 2
    assert images_in(back.data.materials[LEAF_SLOT])
