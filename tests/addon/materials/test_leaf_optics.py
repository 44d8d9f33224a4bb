"""A summer leaf in Cycles, against one of the PROSPECT model with 40 µg of chlorophyll on each cm²."""

import bpy
import numpy as np
import pytest

import nervure
from nervure import core
from nervure.addon.compat import node_tree_of
from nervure.addon.nodes.formulas import Value
from nervure.addon.nodes.graph import Graph
from nervure.addon.scene.meshes import write_mesh
from nervure.addon.studio.rendering import quietly
from nervure.core.cache import StageCache
from nervure.core.leaf.texture.living import LivingAtlas
from nervure.core.steps import complete
from nervure.core.tree.shoots.leaves import flat_blades

REFLECTANCE = (0.068, 0.124, 0.033)
TRANSMITTANCE = (0.06, 0.119, 0)


def lay_out_a_blade(name):
    """One flat blade of this species, with its upper side toward the camera. It has the usual wear."""
    spec = core.preset("tree", name).replace(age=2, leaves={"variants": 1, "resolution": 256}, shoots={"variants": 1})
    tree = nervure.add_tree(spec)
    [blade, _] = flat_blades(complete(LivingAtlas.of(spec.leaf, 1, 256).outlines_steps(StageCache())), False)
    blade.attributes["wear"] = np.full(len(blade.positions), spec.leaves.wear, np.float32)
    mesh = bpy.data.meshes.new("Blade")
    write_mesh(mesh, [blade])
    mesh.materials.append(tree.data.materials[1])
    tree.hide_render = True
    scene = bpy.context.scene
    scene.collection.objects.link(bpy.data.objects.new("Blade", mesh))
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.collection.objects.link(scene.camera)
    scene.camera.location, scene.camera.data.type, scene.camera.data.ortho_scale = (0, 0.5, 2), "ORTHO", 1


def seen(side, path):
    """The mean colour of the blade, when an even light of 1 comes from above it, or at a `side` of -1 from below."""
    scene = bpy.context.scene
    scene.world = bpy.data.worlds.new("Half")
    graph = Graph(node_tree_of(scene.world))
    is_lit = Value(graph, graph.add("ShaderNodeTexCoord")).xyz()[2] * side > 0
    graph.add("ShaderNodeOutputWorld", {0: graph.add("ShaderNodeBackground", {"Color": is_lit})})
    scene.render.engine, scene.render.film_transparent = "CYCLES", True
    scene.render.resolution_x = scene.render.resolution_y = 48
    scene.cycles.samples, scene.cycles.use_denoising = 32, False
    scene.render.image_settings.file_format, scene.render.image_settings.color_mode = "OPEN_EXR", "RGBA"
    scene.render.filepath = str(path)
    with quietly():
        bpy.ops.render.render(write_still=True)
    pixels = np.reshape(bpy.data.images.load(str(path)).pixels, (-1, 4))
    return pixels[:, :3].sum(axis=0) / pixels[:, 3].sum()


@pytest.mark.sweep
@pytest.mark.parametrize("name", ["red-oak", "european-beech", "norway-maple", "white-ash"])
def test_a_summer_leaf_reflects_and_passes_as_much_as_a_modelled_one(name, tmp_path):
    lay_out_a_blade(name)
    reflected, passed = seen(1, tmp_path / "above.exr"), seen(-1, tmp_path / "below.exr")
    print(f"{name}: reflects {reflected.round(3)}, passes {passed.round(3)}")
    assert reflected == pytest.approx(REFLECTANCE, abs=0.03)
    assert passed == pytest.approx(TRANSMITTANCE, abs=0.03)


def test_the_plain_shader_for_scattered_light_reflects_and_passes_as_much(tmp_path):
    lay_out_a_blade("red-oak")
    in_full = [seen(side, tmp_path / f"full{side}.exr") for side in (1, -1)]
    tree = bpy.data.meshes["Blade"].materials[0].node_tree
    [link] = [link for link in tree.links if link.from_node.type == "LIGHT_PATH"]
    tree.links.new(link.from_node.outputs["Is Camera Ray"], link.to_socket)
    plain = [seen(side, tmp_path / f"plain{side}.exr") for side in (1, -1)]
    assert 0 < np.abs(np.subtract(plain, in_full)).max() < 0.015
