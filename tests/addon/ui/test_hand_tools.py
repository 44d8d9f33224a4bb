"""Bend, Draw and Prune in a scene. The window walk has the pointer."""

import bpy
import numpy as np
import pytest
from panels import drawn, show_ungrown
from scene import apply_transform, in_world, shape
from scipy.spatial import KDTree
from small import small_tree, small_yearly

import nervure
from nervure import core
from nervure.addon.scene.applied import grown_to_world
from nervure.addon.scene.meshes import positions_of
from nervure.addon.scene.plant import Plant
from nervure.addon.scene.skeletons import workpiece_steps
from nervure.addon.ui.hand.dragging import HeldLimb
from nervure.addon.ui.panels.further import NERVURE_PT_handwork
from nervure.core.plant.applied import transform_points
from nervure.core.steps import complete


@pytest.fixture(params=[small_tree(), small_yearly(age=10)], ids=["filled", "yearly"])
def placed(request):
    """It has been moved, turned and scaled, and that has been applied."""
    tree = nervure.add_tree(request.param, location=(4, -2, 1))
    tree.rotation_euler.z, tree.scale = 1, (1.5, 1.5, 1.5)
    apply_transform(tree)
    return tree


def limb_of(tree):
    piece = complete(workpiece_steps(Plant.of(tree)))
    nodes = np.flatnonzero(piece.limbs.carried > 0.03 * piece.limbs.carried[0])
    node = nodes[np.hypot(*piece.whole.positions[nodes, :2].T).argmax()]
    return piece, node, transform_points(np.array(grown_to_world(tree)), piece.whole.positions[[node]])[0]


def gap(tree, place):
    return KDTree(in_world(tree)).query(place)[0]


def test_a_script_bends_draws_and_prunes_at_places_in_the_world(placed):
    *_, place = limb_of(placed)
    nervure.bend(placed, place, place - (0, 0, 0.4))
    assert gap(placed, place - (0, 0, 0.4)) < 0.15
    assert gap(placed, (14, -2, 3)) > 2
    nervure.draw_limb(placed, [(4, -2, 2.5), (9, -2, 3.5), (14, -2, 3)])
    assert gap(placed, (14, -2, 3)) < 0.3
    nervure.prune(placed, (7, -2, 3.1))
    assert gap(placed, (14, -2, 3)) > 2
    assert [edit.tool for edit in nervure.spec_of(placed).edits] == ["bend", "draw", "cut"]


def test_each_operator_is_one_undo_step_and_can_be_taken_back(tree):
    name, first = tree.name, shape(tree)
    *_, place = limb_of(tree)
    bpy.ops.ed.undo_push(message="Start")
    bpy.ops.nervure.bend("EXEC_DEFAULT", True, location=place, target=place + 0.3)
    bent = shape(tree)
    stroke = [{"name": "", "location": point} for point in [(0, 0, 2), (5, 0, 3)]]
    bpy.ops.nervure.draw_limb("EXEC_DEFAULT", True, points=stroke)
    assert len({first, bent, shape(tree)}) == 3
    bpy.ops.ed.undo()
    assert shape(bpy.data.objects[name]) == bent
    bpy.ops.nervure.take_back(setting="edits", index=0)
    assert shape(bpy.data.objects[name]) == first


def test_a_held_limb_shows_where_it_will_regrow_and_goes_back_unharmed(placed):
    piece, node, _ = limb_of(placed)
    plant, before = Plant.of(placed), positions_of(placed.data)
    target = piece.whole.positions[node] + (0, 0, -0.4)
    held = HeldLimb(plant, piece, node)
    held.take_vertices()
    assert held.move(target, np.array([node]))[0] == pytest.approx(target, abs=0.02)
    has_moved = (positions_of(placed.data) != before).any(axis=1)
    assert 0.01 < has_moved.mean() < 0.4
    shown = positions_of(placed.data)[has_moved]
    held.put_back()
    assert np.array_equal(positions_of(placed.data), before)
    assert not plant.was_edited()

    held.move(target, np.array([node]))
    held.let_go()
    nervure.regrow(placed, edits=piece.bent(node, target).edits)
    regrown = KDTree(positions_of(placed.data))
    assert np.median(regrown.query(shown)[0]) < 0.4 * np.median(regrown.query(before[has_moved])[0])


def test_shaping_refuses_to_erase_edits_and_what_is_no_tree(tree, leaf):
    tree.data.vertices[0].co.x += 1
    with pytest.raises(core.SpecError, match="edited by hand"):
        nervure.bend(tree, (0, 0, 2), (1, 0, 2))
    with pytest.raises(core.SpecError, match="only a tree"):
        nervure.prune(leaf, (0, 0, 0))
    with pytest.raises(core.SpecError, match="points"):
        nervure.draw_limb(tree, [(0, 0)])


def test_the_list_has_the_latest_bends_however_many_cuts_there_are():
    bend = {"tool": "bend", "points": [(0, 0, 0.5), (0.1, 0, 0.5)]}
    show_ungrown("Tree", small_tree(edits=[bend] * 13, cuts=[(0.1, 0, 0.5)] * 14))
    rows = [words for words in drawn([NERVURE_PT_handwork]).words if words[:1].isdigit()]
    assert rows == [*(f"{number}. Bend" for number in range(2, 14)), *(f"{number}. Cut" for number in range(16, 28))]
