import bpy
import numpy as np
import pytest
from scene import at_frame, evaluated, reopen
from small import small_tree

import nervure
from nervure import core
from nervure.addon.nodes.weather import scene_wind
from nervure.addon.scene.meshes import positions_of, values_of


@pytest.mark.parametrize("form", ["instances", "blades"])
def test_instanced_leaves_stand_where_the_cards_would(tree, form):
    nervure.regrow(tree, leaves={"form": form})
    organs = core.grow_tree(nervure.spec_of(tree)).organs
    placed = np.array(
        [
            np.array(each.matrix_world)
            for each in bpy.context.evaluated_depsgraph_get().object_instances
            if each.is_instance
        ]
    )
    np.testing.assert_allclose(placed[:, :3, 3], organs.positions, atol=1e-4)
    np.testing.assert_allclose(placed[:, :3, 1], organs.axes[:, 1] * organs.sizes[:, None], atol=1e-3)


def test_wind_sways_in_a_loop_without_tearing_and_without_the_add_on(tree, tmp_path):
    still = evaluated(tree)
    nervure.animate(tree, wind=1, direction=90, loop=4)
    nervure.unregister()
    reopen(tmp_path / "a.blend")
    [tree] = bpy.data.objects
    late, early, looped = (at_frame(tree, frame) for frame in (40, 7, 7 + 96))
    np.testing.assert_allclose(looped, early, atol=1e-3)
    assert np.abs(late - early).max() > 0.05
    assert (late - still)[:, 1].mean() > 0.01
    assert np.abs(late - still)[still[:, 2] < 0.05].max() < 1e-3
    edges = np.array([edge.vertices for edge in tree.data.edges])
    before, after = (np.linalg.norm(points[edges[:, 0]] - points[edges[:, 1]], axis=1) for points in (still, late))
    assert np.abs(after - before).max() < 0.1


def test_one_wind_moves_all_trees(tree):
    other = nervure.add_tree(small_tree(), location=(20, 0, 0))
    bpy.ops.nervure.scene_wind()
    assert all(np.abs(evaluated(each) - positions_of(each.data)).max() > 0.02 for each in (tree, other))
    scene_wind().nodes["wind"].outputs[0].default_value = 0
    assert np.array_equal(evaluated(tree), positions_of(tree.data))


def test_growth_seasons_and_thinning(tree):
    def seen(**controls):
        nervure.animate(tree, **{"growth": 1, "season": 0.3, "viewport_leaves": 1} | controls)
        data = tree.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
        points = positions_of(data)
        return (
            points[:, 2].max(),
            np.ptp(points[points[:, 2] < 0.1, 0]),
            (values_of(data, "organ") > 0).sum() // 9,
            values_of(data, "turned"),
        )

    young, older, grown = (seen(growth=growth) for growth in (0.3, 0.7, 1))
    assert young[0] < older[0] <= grown[0]
    assert young[1] < older[1] < grown[1]
    assert 0 < older[2] < grown[2] == 300
    assert seen(season=1)[2] == 0 < seen(season=0.9)[2] < 300
    assert 0 < np.percentile(turned := seen(season=0.6)[3][-2700:], 10) < np.percentile(turned, 90) - 0.2
    assert 40 < seen(viewport_leaves=0.25)[2] < 110
