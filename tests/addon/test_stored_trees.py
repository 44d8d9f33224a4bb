"""The trees that were saved with release 0.1 open whole, and regrow as they were."""

import re
from pathlib import Path

import bpy
import numpy as np
import pytest
from scene import evaluated, shape
from small import small_tree

import nervure
from nervure.addon.materials.changes import has_own_nodes
from nervure.addon.materials.making import maps_of, role_of
from nervure.addon.scene.host import CACHE
from nervure.addon.scene.meshes import values_of
from nervure.addon.scene.plant import Plant

FOLDERS = sorted(path.parent for path in (Path(__file__).parents[1] / "stored").glob("format-*/trees.blend"))


@pytest.fixture(params=FOLDERS, ids=lambda folder: folder.name)
def folder(request):
    bpy.ops.wm.open_mainfile(filepath=str(request.param / "trees.blend"))
    return request.param


def test_every_stored_tree_regrows_the_same_skeleton(folder, tmp_path):
    stored = np.load(folder / "tree-cylinders.npz")
    assert len(stored) == 12
    for name, cylinders in stored.items():
        nervure.export(bpy.data.objects[name], tmp_path / "tree.csv")
        now = np.loadtxt(tmp_path / "tree.csv", delimiter=",", skiprows=1)
        np.testing.assert_allclose(now, cylinders, atol=1e-4, err_msg=name)


def test_keyframes_play_before_and_after_a_regrow(folder):
    tree = bpy.data.objects["wind"]

    def poses():
        for frame in (1, 50, 60):
            bpy.context.scene.frame_set(frame)
            yield evaluated(tree)

    for _ in ("as stored", "regrown"):
        young, grown, later = poses()
        assert young[:, 2].max() < 0.5 * grown[:, 2].max()
        assert 0.01 < np.abs(later - grown).max() < 2
        nervure.regrow(tree)


def test_an_edited_material_and_a_painted_image_outlast_a_regrow(folder):
    bark, leaves = nervure.regrow(bpy.data.objects["edited material"], seed=5).data.materials
    assert "Mine" in bark.node_tree.nodes
    assert {node.inputs["Metallic"].default_value for node in bark.node_tree.nodes if "Metallic" in node.inputs} == {
        0.75
    }
    assert leaves.node_tree.nodes["nervure_map_color"].image.pixels[:4] == (1, 0, 1, 1)


def test_in_any_blender_only_nodes_that_were_edited_count_as_edited(folder):
    edited = [each for each in bpy.data.materials if role_of(each) and has_own_nodes(each)]
    assert edited == [bpy.data.objects["edited material"].data.materials[0]]
    bark = bpy.data.objects["obstacles"].data.materials[0]
    bark.node_tree.nodes["Principled BSDF"].inputs["Subsurface Weight"].default_value = 0.1
    assert has_own_nodes(bark)


@pytest.mark.parametrize("is_painted", [False, True])
def test_bark_is_renewed_only_by_a_regrow_and_only_if_it_is_untouched(folder, is_painted):
    tree = bpy.data.objects["obstacles"]
    color = maps_of(tree.data.materials[0])["color"]
    assert (color.size[0], "relief" in tree.data.attributes) == (512, False)
    if is_painted:
        color.pixels[:4] = (1, 0, 1, 1)
    maps = maps_of(nervure.regrow(tree).data.materials[0])
    assert "relief" in tree.data.attributes
    assert ("height" in maps, maps["color"].size[0]) == ((False, 512) if is_painted else (True, 1024))
    assert (maps["color"].pixels[:4] == (1, 0, 1, 1)) == is_painted


def test_only_the_mesh_that_was_edited_counts_as_edited(folder):
    for name in ("instances", "blades", "level", "own fruit", "obstacles", "neighbour"):
        tree = bpy.data.objects[name]
        organs, materials = np.count_nonzero(values_of(tree.data, "organ")), list(tree.data.materials)
        nervure.regrow(tree)
        tolerance = 0.2 if name == "level" else 0.02  # its cards are laid out anew, with a set for winter
        assert np.count_nonzero(values_of(tree.data, "organ")) == pytest.approx(organs, rel=tolerance), name
        assert [each.name.split(".")[0] for each in tree.data.materials] == [
            each.name.split(".")[0] for each in materials
        ]
    with pytest.raises(nervure.core.SpecError, match="edited by hand"):
        nervure.regrow(bpy.data.objects["edited mesh"])


def test_a_stored_level_takes_the_new_cards_when_it_regrows(folder):
    assert "timing" not in maps_of(bpy.data.objects["level"].data.materials[1])
    assert "timing" in maps_of(nervure.regrow(bpy.data.objects["level"]).data.materials[1])


def test_the_forest_stands_before_and_after_its_variant_regrows(folder):
    def places():
        graph, forest = bpy.context.evaluated_depsgraph_get(), bpy.data.objects["forest"]
        instances = (each for each in graph.object_instances if each.parent and each.parent.original == forest)
        return [tuple(each.matrix_world.translation) for each in instances]

    before = places()
    nervure.regrow(bpy.data.objects["tree.010"], seed=7)
    assert len(before) > 5
    assert places() == before


def test_a_regrow_paints_no_texture_again_but_the_bark(folder):
    def images():
        packed = [image for image in bpy.data.images if image.packed_file and not image.name.startswith("bark")]
        return {image.name: image.packed_file.data for image in packed}

    before = images()
    CACHE.clear()
    for name in ("wind", "instances", "blades", "own fruit", "edited material"):
        bpy.context.view_layer.objects.active = bpy.data.objects[name]
        bpy.ops.nervure.regrow()
    assert images() == before


def test_a_neighbour_offers_to_regrow_only_when_the_others_crown_has_changed(folder):
    neighbour = Plant(bpy.data.objects["neighbour"].data)
    nervure.regrow(bpy.data.objects["other neighbour"], leaves={"count": 9})
    assert neighbour.scene_news() is None
    nervure.regrow(bpy.data.objects["other neighbour"], crown={"width": 5})
    assert "have changed" in neighbour.scene_news()


def test_a_stored_tree_with_a_guide_regrows_from_that_alone():
    """The first release had no setting for it, and no other way."""
    bpy.ops.curve.primitive_bezier_curve_add(location=(2, 0, 3))
    using = {"guides": bpy.context.active_object}
    stored = nervure.add_tree(small_tree(guiding="alone"), using=using)
    before = shape(stored)
    record = stored.data["nervure_plant"]
    record["recipe"] = record["grown"] = re.sub(r',\s*"guiding": "alone"', "", record["recipe"])
    assert "guiding" not in record["recipe"]
    assert shape(nervure.regrow(stored)) == before != shape(nervure.add_tree(small_tree(), using=using))
