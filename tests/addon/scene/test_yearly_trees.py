"""Trees that grow by the year, in the scene and from the panel."""

import bpy
import numpy as np
import pytest
from scene import edit, evaluated, in_world, shape
from scipy.spatial import cKDTree
from small import small_yearly

import nervure
from nervure import core
from nervure.addon.scene.meshes import positions_of, values_of
from nervure.addon.scene.plant import Plant
from nervure.addon.ui import job, live

SPEC = small_yearly(age=24, leaves={"count": 8000, "form": "cards", "shoot_length": 0.25})


def shown(tree, is_leaf):
    mesh = tree.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    return positions_of(mesh)[(values_of(mesh, "organ") > 0) == is_leaf]


def share_near(points, others, distance):
    return (cKDTree(others).query(points)[0] < distance).mean()


def trunk_width(tree, age):
    """From inside, since twigs stand all around it."""
    skeleton = core.grow_tree(SPEC.replace(age=age)).skeleton
    stem = skeleton.positions[skeleton.attributes["leads"]]
    inside = stem[np.abs(stem[:, 2] - 0.8).argmin()]
    left, right = (tree.ray_cast(inside, (side, 0, 0)) for side in (-1, 1))
    assert left[0]
    assert right[0]
    return (left[1] - right[1]).length


@pytest.mark.parametrize("age", [8, 16])
def test_growth_shows_the_tree_of_each_age_with_the_branches_that_it_later_loses(age):
    young, tree = nervure.add_tree(SPEC, age=age), nervure.add_tree(SPEC)
    nervure.animate(tree, growth=age / SPEC.age)
    wood = shown(tree, is_leaf=False)
    assert share_near(shown(young, is_leaf=False), wood, 0.2) > 0.9
    assert share_near(wood, shown(young, is_leaf=False), 0.2) > 0.9
    # Leaves outlast their year a little, so that the crown is never bare between two years.
    assert 0.8 < len(shown(tree, is_leaf=True)) / len(shown(young, is_leaf=True)) < 1.7
    assert trunk_width(tree, age) == pytest.approx(trunk_width(young, age), rel=0.3)

    nervure.regrow(tree, history=False)
    assert share_near(shown(young, is_leaf=False), shown(tree, is_leaf=False), 0.2) < 0.8


@pytest.mark.parametrize("age", [8, 16])
def test_growth_shows_shoots_where_the_tree_of_each_age_has_them(age):
    young, tree = nervure.add_tree(small_yearly(age=age)), nervure.add_tree(small_yearly(age=24))
    nervure.animate(tree, growth=age / 24)
    assert share_near(shown(young, is_leaf=True), shown(tree, is_leaf=True), 0.3) > 0.9
    assert share_near(shown(tree, is_leaf=True), shown(young, is_leaf=True), 0.3) > 0.8
    nervure.regrow(tree, history=False)
    assert share_near(shown(young, is_leaf=True), shown(tree, is_leaf=True), 0.3) < 0.8


def test_limbs_sag_only_as_they_age():
    young, tree = nervure.add_tree(SPEC, age=8), nervure.add_tree(SPEC)
    nervure.animate(tree, growth=8 / SPEC.age)

    def distance():
        return cKDTree(shown(tree, is_leaf=False)).query(shown(young, is_leaf=False))[0].mean()

    as_played = distance()
    tree.data.attributes.remove(tree.data.attributes["lift"])
    assert as_played < 0.5 * distance()


@pytest.mark.parametrize("form", ["cards", "instances", "shoots"])
def test_the_lost_branches_come_on_demand_and_leave_the_grown_tree_as_it_is(form):
    tree = nervure.add_tree(SPEC, age=14, leaves={"form": form})
    before, count = in_world(tree), len(tree.data.vertices)
    nervure.animate(tree, growth=1, season=0.3)
    assert len(tree.data.vertices) == count
    nervure.animate(tree, frame=1, growth=1)
    assert len(tree.data.vertices) > 1.2 * count
    np.testing.assert_allclose(np.sort(in_world(tree), axis=0), np.sort(before, axis=0), atol=1e-4)
    assert tree.data.attributes["lost_at"]
    assert not positions_of(tree.data)[values_of(tree.data, "lost_at").any(axis=1)].any()


def test_an_edited_tree_plays_its_growth_and_keeps_its_edits():
    tree = nervure.add_tree(SPEC, age=10)
    edit(tree, lambda mesh: mesh.verts.new((9, 9, 0)))
    before = shape(tree)
    nervure.animate(tree, growth=0.5)
    assert shape(tree) == before
    assert 3 < evaluated(tree)[:, 2].max() < 0.8 * tree.data.nervure.tree.height


def test_age_and_height_follow_each_other_in_the_panel():
    tree = nervure.add_tree(SPEC, age=10)
    panel = tree.data.nervure.tree
    panel.height = 4
    assert (panel.age, panel.leaves.size) == (4, pytest.approx(SPEC.leaves.size))
    assert positions_of(tree.data)[:, 2].max() == pytest.approx(4.3, abs=0.6)
    panel.wood.bark_size = 6
    assert nervure.spec_of(tree).wood.bark_size == 6
    panel.height = 150
    assert "habit.height" in live.message_for(Plant.of(tree))
    panel.growth = "fill"
    assert Plant.of(tree).is_current
    assert not nervure.spec_of(tree).is_yearly


def test_the_add_operator_takes_an_age_or_a_height_also_when_it_is_adjusted():
    bpy.ops.nervure.add_tree(preset="white-ash", age=3)
    assert nervure.spec_of(bpy.context.active_object).age == 3
    earlier = nervure.spec_of(bpy.context.active_object)
    last = f'{{"age": 3, "height": {earlier.height}}}'
    bpy.ops.nervure.add_tree(preset="white-ash", age=3, height=6, last_preset="white-ash", last_values=last)
    assert nervure.spec_of(bpy.context.active_object).age == 7


def test_the_tree_is_shown_as_it_grows_and_escape_takes_it_back(monkeypatch):
    tree = nervure.add_tree(SPEC, age=4)
    before = shape(tree)
    monkeypatch.setattr(live, "has_window", lambda: True)
    monkeypatch.setattr(job, "_PICTURE_PAUSE", 0)
    live.change(Plant.of(tree), SPEC.replace(seed=4711))
    heights = [positions_of(tree.data)[:, 2].max()]
    while live.is_busy():
        live.work(1000)
        heights.append(positions_of(tree.data)[:, 2].max())
    assert len(set(heights)) > 3
    assert heights[0] < 0.8 * heights[-1]
    assert shape(tree) == shape(nervure.add_tree(SPEC, seed=4711))

    nervure.regrow(tree, age=4, seed=0)
    live.change(Plant.of(tree), SPEC.replace(seed=4712))
    live.work(1000)
    assert shape(tree) != before
    live.cancel()
    live.settle()
    assert shape(tree) == before


def test_a_neighbour_offers_to_regrow_when_the_other_grows_older():
    trees = [nervure.add_tree(SPEC, age=10, seed=seed, location=(3 * seed, 0, 0)) for seed in (0, 1)]
    alone = shape(trees[0])
    bpy.ops.object.select_all(action="SELECT")
    bpy.ops.nervure.grow_together()
    assert shape(trees[0]) != alone
    assert not Plant.of(trees[0]).scene_news()
    nervure.regrow(trees[1], age=12)
    assert Plant.of(trees[0]).scene_news()


def test_a_crown_mesh_makes_a_sapling_old_enough_to_fill_it():
    bpy.ops.mesh.primitive_uv_sphere_add(radius=1.5, location=(0, 0, 6))
    ball = bpy.context.active_object
    tree = nervure.add_tree(SPEC.replace(age=2), using={"crown": ball})
    assert 7 < positions_of(tree.data)[:, 2].max() < 7.8
