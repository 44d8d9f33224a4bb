"""Plants and grounds that are mirrored, turned or scaled, with the transform applied or not."""

import bpy
import numpy as np
import pytest
from scene import apply_transform, bounds, cube, edit, in_world, select_only, shape
from small import small_tree

import nervure
from nervure.addon.scene.plant import Plant

POSES = {
    "tree": {"growth": 0.85, "season": 0.1, "wind": 2},
    "leaf": {"age": 0.4},
    "stem": {"unroll": 0.6, "growth": 0.8},
}
TRANSFORMS = {
    "turned and moved": {"rotation_euler": (0.3, 0.2, 2.5), "location": (4, -3, 30), "scale": (3, 3, 3)},
    "mirrored and squashed": {"scale": (-0.1, 0.2, 0.05), "rotation_euler": (0, 0, 1)},
}


def transform(obj, name):
    for key, value in TRANSFORMS[name].items():
        setattr(obj, key, value)


@pytest.mark.parametrize("name", TRANSFORMS)
def test_applying_a_transform_moves_nothing_and_is_no_edit(any_plant, name):
    transform(any_plant, name)
    nervure.animate(any_plant, **POSES[nervure.spec_of(any_plant).kind])
    before = in_world(any_plant)
    tolerance = 2e-3 * np.ptp(before, axis=0).max()
    apply_transform(any_plant)
    assert np.abs(in_world(any_plant) - before).max() < tolerance
    nervure.regrow(any_plant)
    assert np.abs(in_world(any_plant) - before).max() < tolerance


def test_an_edit_after_applying_still_counts_and_tears_nothing(tree):
    def pull_a_leaf(mesh):
        for vertex in list(mesh.verts)[-9:]:
            vertex.co.x += 0.5

    transform(tree, "turned and moved")
    nervure.animate(tree, growth=0.5)
    before = in_world(tree)
    apply_transform(tree)
    edit(tree, pull_a_leaf)
    assert Plant(tree.data).was_edited()
    assert np.percentile(np.abs(in_world(tree) - before).max(axis=1), 95) < 0.05


def test_obstacles_and_cuts_are_where_they_were_after_applying():
    wall = cube(location=(12.5, 0, 6), scale=(1, 6, 6))
    tree = nervure.add_tree(small_tree(), location=(10, 0, 0), using={"obstacles": wall})
    before = in_world(tree)
    apply_transform(tree)
    assert Plant(tree.data).scene_news() is None
    assert bounds(in_world(nervure.regrow(tree))) == pytest.approx(bounds(before), abs=0.05)
    bpy.ops.nervure.prune(location=before[len(before) // 4])
    assert len(in_world(tree)) < len(before)


def test_a_renamed_uv_map_is_no_edit_and_keeps_its_name(any_plant):
    before = shape(any_plant)
    any_plant.data.uv_layers[0].name = "map1"
    assert (shape(nervure.regrow(any_plant)), any_plant.data.uv_layers.keys()) == (before, ["map1"])


def mean_lean(points_of, still):
    leans = []
    for frame in range(1, 220, 22):
        bpy.context.scene.frame_set(frame)
        leans.append(points_of() - still)
    return np.mean(leans, axis=0)


@pytest.mark.parametrize("scale", [(-1, 1, 1), (1, -1, 1), (-1, -2, 1)])
def test_a_mirrored_and_turned_tree_leans_with_the_wind(any_tree, scale):
    any_tree.scale = scale
    any_tree.rotation_euler.z = 2
    still = in_world(any_tree).mean(axis=0)
    nervure.animate(any_tree, wind=1, direction=30)
    x, y, _ = mean_lean(lambda: in_world(any_tree).mean(axis=0), still)
    assert np.degrees(np.arctan2(y, x)) == pytest.approx(30, abs=20)


def forest_trees(forest):
    """The matrix of each."""
    instances = bpy.context.evaluated_depsgraph_get().object_instances
    trees = (each for each in instances if each.parent and each.parent.original == forest)
    return np.array([np.array(each.matrix_world) for each in trees if each.persistent_id[1] > 2**30])


def plane(size=40):
    bpy.ops.mesh.primitive_grid_add(size=size, x_subdivisions=4, y_subdivisions=4)
    return bpy.context.active_object


@pytest.mark.parametrize("turn", [0, 2])
def test_every_tree_of_a_forest_leans_with_the_wind_and_keeps_its_foot(turn):
    forest = nervure.add_forest(small_tree(), plane(), variants=2)
    forest.rotation_euler.z = turn
    still = forest_trees(forest)
    bpy.ops.nervure.scene_wind()
    lean = mean_lean(lambda: forest_trees(forest), still)
    assert len(still) > 10
    assert np.abs(lean[:, :3, 3]).max() < 1e-4
    assert (lean[:, 0, 2] > 3 * np.abs(lean[:, 1, 2])).all()
    assert lean[:, 0, 2].min() > 0.003


def flip(share):
    def change(ground):
        def reverse(mesh):
            for face in list(mesh.faces)[: int(share * len(mesh.faces))]:
                face.normal_flip()

        edit(ground, reverse)

    return change


def mirror(scale, is_applied=False):
    def change(ground):
        ground.scale = scale
        if is_applied:
            apply_transform(ground)

    return change


GROUNDS = {
    "mirrored": mirror((-1, 1, 1)),
    "upside down": mirror((1, 1, -1)),
    "mirrored and applied": mirror((-1, 1, 1), is_applied=True),
    "flipped": flip(1),
}


@pytest.mark.parametrize("change", GROUNDS)
@pytest.mark.parametrize("is_closed", [False, True])
def test_a_forest_stands_on_top_of_a_mirrored_or_flipped_ground(change, is_closed):
    ground = cube(scale=(20, 20, 1)) if is_closed else plane()
    forest = nervure.add_forest(small_tree(), ground, variants=1, spacing=4)
    count = len(forest_trees(forest))
    GROUNDS[change](ground)
    feet = forest_trees(forest)[:, :3, 3]
    assert len(feet) == pytest.approx(count, rel=0.2)
    assert count > 40
    assert feet[:, 2] == pytest.approx(1 if is_closed else 0, abs=1e-4)


def test_a_ground_that_is_half_flipped_is_planted_all_over():
    ground = plane()
    flip(0.5)(ground)
    feet = forest_trees(nervure.add_forest(small_tree(), ground, variants=1, spacing=4))[:, :3, 3]
    assert np.histogram2d(feet[:, 0], feet[:, 1], 2)[0].min() > 6


def test_a_ground_on_which_no_tree_can_stand_is_refused():
    wall = plane()
    wall.rotation_euler.x = 1.5
    select_only(wall)
    with pytest.raises(nervure.core.SpecError, match="steeper than the slope limit"):
        nervure.add_forest(small_tree(), wall)
    assert list(bpy.data.objects) == [wall]
