"""Scenes that go through the menus and the panels."""

from pathlib import Path

import bpy
import numpy as np
from hands import click, find, inside, middle, press, send, until, viewport
from moves import PASSED, active, add_from_panel, drag, empty_scene, look_at_plant, module, plant, rested, shot


def add_by_search(words):
    yield from press("A", shift=True)
    for letter in words:
        send("SPACE" if letter == " " else letter.upper(), "PRESS", middle(), unicode=letter)
        yield 0.05
    yield from shot("menu")
    yield from press("RET")
    yield from until(plant)
    yield from rested()


def tree_menu_and_panels():
    bpy.context.scene.cursor.location = (1, 2, 0)
    yield from add_by_search("nervure tree")
    assert tuple(active().location) == (1, 2, 0)
    yield from look_at_plant()

    last = bpy.context.window_manager.operators[-1]
    last.properties.preset = "thesis-mature"
    with inside():
        bpy.ops.ed.undo_redo()
    yield from rested()
    assert plant().spec.replace(seed=0) == module().core.preset("tree", "thesis-mature").replace(seed=0)
    assert len(bpy.data.objects) == 1
    yield from press("F9")
    yield from shot("adjust")
    yield from press("ESC")

    bpy.context.window_manager.nervure.show_crown = True
    active().data.nervure.tree.crown.shape = "custom"
    with inside():
        bpy.ops.nervure.add_item(path="crown.profiles")
    active().data.nervure.tree.crown.profiles.radii[5] = 0.3
    yield from rested()
    yield from look_at_plant()
    yield from shot("crown")
    bpy.context.window_manager.nervure.show_crown = False


def a_palm_from_the_menu():
    with inside():
        bpy.ops.wm.call_menu(name="NERVURE_MT_add")
    yield from shot("species")
    yield from press("ESC")
    yield from add_by_search("date palm")
    yield from look_at_plant()
    assert plant().spec.botanical_name == "Phoenix dactylifera"
    faces = len(active().data.polygons)
    active().data.nervure.tree.fronds.count = 20
    yield from rested()
    assert len(active().data.polygons) < faces
    height = active().dimensions.z
    yield from drag("age", -40)
    yield from rested()
    assert active().dimensions.z < height
    yield from shot("palm")


def leaf_and_stem():
    yield from add_from_panel("leaf")
    yield from look_at_plant("TOP")
    viewport().spaces.active.shading.color_type = "TEXTURE"
    first = plant().spec
    yield from drag("season", 50)
    yield from rested()
    assert plant().spec.surface.season > first.surface.season
    yield from shot("leaf")
    yield from empty_scene()
    yield from add_from_panel("stem")
    yield from drag("radius", -40)
    yield from rested()
    assert "Connectivity" in plant().summary
    yield from shot("stem")


def a_small_scene():
    """A tree beside a wall, a leaf from a photo, wind and an export."""
    yield from add_from_panel("tree")
    tree = active()
    with inside():
        bpy.ops.mesh.primitive_cube_add(location=(4.5, 0, 6), scale=(0.3, 9, 6))
        tree.select_set(True)
        bpy.context.view_layer.objects.active = tree
        bpy.ops.nervure.use_objects(role="obstacles")
    yield from rested()
    assert max(corner[0] for corner in tree.bound_box) > 3
    yield from shot("wall")
    with inside():
        bpy.ops.nervure.add_motion(name="Nervure Wind")
        bpy.ops.nervure.export(filepath=str(Path(PASSED).with_name("tree.glb")), lod="3")

    photo, core = Path(PASSED).with_name("photo.png"), module().core
    color = core.grow_leaf(core.preset("leaf", "birch")).maps(512)["color"]
    photo.write_bytes(module(".core.io.png").png_bytes(np.pad(color, ((60, 60), (60, 60), (0, 0)))))
    for key in ("ESC", None):
        with inside():
            bpy.ops.nervure.leaf_from_photo("INVOKE_DEFAULT", filepath=str(photo))
        if key:
            send(key, "PRESS", middle())
            yield 4
            assert active() == tree, "Esc must stop the fit"
    yield from until(lambda: active() != tree)
    yield from rested()
    tree.hide_set(True)
    yield from look_at_plant("TOP")
    viewport().spaces.active.shading.color_type = "TEXTURE"
    yield from click((yield from find("leaf_from_photo", 0.52)))  # the Pattern button
    yield from until(lambda: plant().spec.surface.pattern)
    yield from rested()
    yield from shot("photo")


def a_users_own_tree():
    """Mirrored, applied and recoloured. It takes a lighter level, freezes, and exports from a local view."""
    yield from add_from_panel("tree")
    tree = active()
    leaves = tree.data.materials[1]
    color = [node for node in leaves.node_tree.nodes if node.type == "BSDF_PRINCIPLED"][-1].inputs["Base Color"]
    checks = leaves.node_tree.nodes.new("ShaderNodeTexChecker")
    checks.inputs["Color1"].default_value = checks.inputs["Color2"].default_value = (0, 0, 1, 1)
    leaves.node_tree.links.new(checks.outputs[0], color)
    tree.scale.x = -1
    with inside():
        bpy.ops.object.transform_apply()
        tree.data.nervure.tree.detail.level = 3
    yield from rested()
    cards = module(".addon.materials.looks").colors_of(tree.data.materials[1], (256, 256))
    assert cards[cards[..., 3] > 0.9, 2].mean() > 0.6
    yield from click((yield from find("freeze", across=0.2)))
    yield from until(lambda: not plant())
    yield from find("export")
    yield from shot("frozen")
    with inside():
        bpy.ops.view3d.localview()
        for suffix in (".glb", ".fbx", ".obj"):
            path = Path(PASSED).with_name(f"own{suffix}")
            bpy.ops.nervure.export(filepath=str(path), lod="3", armature=suffix == ".fbx")
            assert path.stat().st_size > 50_000, suffix
        try:
            bpy.ops.nervure.export(filepath=str(path.with_suffix(".usdc")), lod="3")
        except RuntimeError as error:
            if bpy.app.build_options.usd or "built without" not in str(error):
                raise
        bpy.ops.view3d.localview()


def another_language():
    """The bpy module has no translations, so only a real Blender can try this."""

    def posed_plants():
        for kind, name, pose in (("tree", "dead", "wind"), ("leaf", "birch", "age"), ("stem", "coleus", "unroll")):
            obj = getattr(module(), f"add_{kind}")(name)
            module().animate(obj, **{pose: 0.5})
            mesh = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
            yield module(".addon.scene.meshes").positions_of(mesh).copy()
        bpy.data.batch_remove([*bpy.data.objects, *bpy.data.meshes, *bpy.data.materials, *bpy.data.node_groups])

    first, view = list(posed_plants()), bpy.context.preferences.view
    view.language, view.use_translate_new_dataname = "ja_JP", True
    assert bpy.app.translations.pgettext_data("Material") != "Material"
    assert all(map(np.array_equal, posed_plants(), first))
    view.language = "en_US"
    yield 0
