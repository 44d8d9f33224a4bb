import bpy
import numpy as np
import pytest
from scene import census, cube, evaluated, shape
from small import small_tree

import nervure
from nervure import core
from nervure.addon.scene.plant import Plant
from nervure.addon.ui import live


def test_a_moved_mirrored_and_modified_mesh_is_filled_as_it_is_seen():
    block = cube(location=(10, 0, 4), rotation=(0, 0, 0.5))
    block.scale = (-1, 1, 1)
    block.modifiers.new("Array", "ARRAY").relative_offset_displace = (0, 0, 1)
    tree = nervure.add_tree(small_tree(leaves={"count": 0}), location=(10, 0, 0), using={"crown": block})
    points = evaluated(tree)
    assert nervure.spec_of(tree).height == 7
    assert points[:, 2].max() == pytest.approx(7, abs=0.4)
    assert np.abs(points[:, :2]).max() < 1.6


def test_moving_an_obstacle_offers_a_regrow_and_deleting_it_leaves_the_tree(tree):
    free, wall = shape(tree), cube(location=(2.5, 0, 6), scale=(1, 6, 6))
    tree.select_set(True)
    bpy.context.view_layer.objects.active = tree
    bpy.ops.nervure.use_objects(role="obstacles")
    plant, walled = Plant(tree.data), shape(tree)
    assert (walled != free, plant.scene_news()) == (True, None)
    wall.name, wall.location.x = "Renamed", 3
    bpy.context.view_layer.update()
    assert "changed" in plant.scene_news()
    bpy.ops.nervure.regrow()
    moved = shape(tree)
    assert (moved != walled, plant.scene_news()) == (True, None)

    bpy.data.objects.remove(wall)
    tree.data.nervure.tree.seed = 5
    assert (shape(tree), "was deleted" in live.message_for(plant)) == (moved, True)
    bpy.ops.nervure.drop_object(role="obstacles", index=0)
    assert shape(tree) == free


def test_a_mesh_that_cannot_serve_changes_nothing(tree):
    before = shape(tree), nervure.spec_of(tree)
    bpy.ops.mesh.primitive_plane_add(location=(0, 0, 5))
    bpy.context.view_layer.objects.active = tree
    bpy.ops.nervure.use_objects(role="crown")
    assert "flat" in live.message_for(Plant(tree.data))
    assert (shape(tree), nervure.spec_of(tree), Plant(tree.data).links) == (*before, {})


def test_selected_trees_grow_together(tree):
    other = nervure.add_tree(small_tree(seed=1), location=(2, 0, 0))
    tree.select_set(True)
    bpy.ops.nervure.grow_together()
    assert np.percentile(evaluated(tree)[:, 0], 95) < 1.3
    assert np.percentile(evaluated(other)[:, 0], 5) > -1.3
    assert Plant(tree.data).scene_news() is None


def test_pruning_at_a_place(tree):
    whole = len(tree.data.vertices)
    skeleton = core.grow_tree(nervure.spec_of(tree)).skeleton
    bpy.ops.nervure.prune(location=skeleton.positions[np.abs(skeleton.radii - skeleton.radii.max() / 3).argmin()])
    assert len(tree.data.vertices) < whole
    bpy.ops.nervure.prune(restore=True)
    assert len(tree.data.vertices) == whole


def test_an_object_is_borne_with_its_own_material_and_taken_off_again(tree):
    fruit = cube()
    fruit.data.materials.append(gold := bpy.data.materials.new("Gold"))
    before, faces = census(), len(tree.data.polygons)
    nervure.regrow(tree, using={"fruit": fruit}, fruit={"count": 10})
    assert (tree.data.materials[-1], len(tree.data.polygons)) == (gold, faces + 120)
    nervure.regrow(tree, using={"fruit": None})
    assert tree.data.materials[-1].name == "Fruit"
    nervure.regrow(tree, fruit={"count": 0})
    assert (len(tree.data.materials), census()) == (2, before)


def test_a_forest_keeps_its_spacing_and_off_steep_ground():
    ground = cube(size=60, location=(0, 0, -30))
    forest = nervure.add_forest(small_tree(), ground, variants=3, spacing=6)
    trees = [
        (each.object.original.name, each.matrix_world.translation.copy())
        for each in bpy.context.evaluated_depsgraph_get().object_instances
        if each.is_instance and each.parent.original == forest
    ]
    places = np.array([place for _, place in trees])
    assert len({name for name, _ in trees}) == 3
    assert 30 < len(places) < 120
    np.testing.assert_allclose(places[:, 2], 0, atol=1e-3)
    assert np.sort(np.linalg.norm(places[:, None] - places, axis=2), axis=1)[:, 1].min() > 5.99
