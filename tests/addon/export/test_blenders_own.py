"""Blender's own File > Export, with its default settings, on a tree with shoots."""

import bpy
import numpy as np
import pytest
from scene import bounds, call_operator, import_meshes, in_world, mean_color
from shoots import small_oak

import nervure

EXPORT = {".glb": "export_scene.gltf", ".fbx": "export_scene.fbx", ".obj": "wm.obj_export", ".usdc": "wm.usd_export"}


def faces_by_material(objects):
    names = [obj.data.materials[face.material_index].name for obj in objects for face in obj.data.polygons]
    return dict(zip(*np.unique(names, return_counts=True), strict=True))


@pytest.mark.parametrize("suffix", EXPORT)
def test_each_format_gets_the_wood_and_the_cards_once(suffix, tmp_path):
    tree = nervure.add_tree(small_oak(), location=(2, 0, 0))
    shown, faces = bounds(in_world(tree)), faces_by_material([tree])
    nervure.unregister()
    call_operator(EXPORT[suffix], tmp_path / f"a{suffix}")
    [back] = [obj for obj in import_meshes(tmp_path / f"a{suffix}") if obj.data.polygons]
    found = faces_by_material([back])
    assert found.keys() == {"Bark", "Cards"}
    assert found["Cards"] == faces["Cards"] * (2 if suffix == ".glb" else 1)
    bpy.context.view_layer.update()
    slack = 0.5 if suffix == ".usdc" else 0.02  # it lacks the thin wood, and dead twigs reach beyond the cards
    assert bounds(in_world(back)) == pytest.approx(shown, abs=slack)


def test_usd_with_the_settings_of_the_viewport_has_all_the_wood_and_no_other_objects(tmp_path):
    tree = nervure.add_tree(small_oak())
    faces = faces_by_material([tree])
    bpy.ops.wm.usd_export(filepath=str(tmp_path / "a.usdc"), evaluation_mode="VIEWPORT")
    assert faces_by_material(import_meshes(tmp_path / "a.usdc")) == faces
    assert len(bpy.data.objects) < 5


def test_our_export_has_the_pictures_of_the_season(tmp_path):
    colors = {}
    for season in (0.3, 0.78, 1):
        tree = nervure.add_tree(small_oak())
        nervure.animate(tree, season=season)
        nervure.export(tree, tmp_path / "a.glb", shoots="cards")
        colors[season] = mean_color(import_meshes(tmp_path / "a.glb")[0])
    assert colors[0.3][1] > 1.3 * colors[0.3][0]
    assert colors[0.78][0] > 1.25 * colors[0.78][1]
    assert colors[1] == pytest.approx(small_oak().wood.twig_color, abs=0.08)
