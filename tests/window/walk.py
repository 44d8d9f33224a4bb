"""What only a real window can test: clicks, drags, Esc, undo and renders. Run by `dev.py window`."""

import importlib
import os
import sys
import traceback
from pathlib import Path

import bpy
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d

sys.path.insert(0, str(Path(__file__).parent))
from hands import click, find, inside, middle, move, press, region, screenshot, send, until, viewport

PACKAGE, SHOTS, PASSED, *CHOSEN = sys.argv[sys.argv.index("--") + 1 :]


def module(name=""):
    return importlib.import_module("bl_ext.user_default.nervure" + name)


def active():
    return bpy.context.view_layer.objects.active


def plant():
    return module(".addon.scene.plant").Plant.of(active())


def shot(name):
    yield from screenshot(Path(SHOTS, f"{name}.png"))


def rested():
    yield from until(lambda: not module(".addon.ui.live").is_busy())
    assert plant().is_current


def look_at_plant(side="FRONT"):
    with inside():
        bpy.ops.view3d.view_axis(type=side)
        bpy.ops.view3d.view_selected()
    yield 0.5


def install():
    bpy.context.preferences.view.smooth_view = 0
    yield from press("ESC")
    with inside():
        bpy.ops.extensions.package_install_files(filepath=PACKAGE, repo="user_default", enable_on_install=True)
    viewport().spaces.active.show_region_ui = True
    yield 1
    region("UI").active_panel_category = "Nervure"
    region("UI").tag_redraw()


def empty_scene():
    bpy.data.batch_remove(list(bpy.data.objects))
    bpy.context.scene.cursor.location = (0, 0, 0)
    with inside():
        bpy.ops.ed.undo_push(message="Empty")
    yield 0.5


def add_from_panel(kind):
    yield from click((yield from find(f"add_{kind}")))
    yield from until(plant)
    yield from rested()
    yield from look_at_plant()


def drag(identifier, pixels, meanwhile=lambda: None):
    x, y = yield from find(identifier)
    send("LEFTMOUSE", "PRESS", (x, y))
    for step in range(1, 13):
        yield from move((x + pixels * step / 12, y))
        yield 0.05
        meanwhile()
    send("LEFTMOUSE", "RELEASE", (x + pixels, y))
    yield 0.02


def tree_sliders():
    yield from shot("start")
    yield from add_from_panel("tree")
    yield from shot("tree")
    first, full = plant().spec, len(active().data.vertices)

    sizes = []
    yield from drag("width", -60, lambda: sizes.append(len(active().data.vertices)))
    assert min(sizes) < full / 3, "no preview while the slider moved"
    yield from rested()
    dragged = plant().spec
    assert dragged.crown.width < first.crown.width
    assert len(active().data.vertices) > full / 2

    yield from press("Z", ctrl=True)
    yield from rested()
    assert (plant().spec, len(active().data.vertices)) == (first, full), "one undo must take back the whole drag"
    yield from press("Z", ctrl=True, shift=True)
    yield from rested()
    assert plant().spec == dragged
    assert len(active().data.vertices) > full / 2, "a preview came back with the redo"

    yield from click((yield from find("new_seed", 0.85)))
    yield from rested()
    assert plant().spec.seed != first.seed


def a_tree_by_the_year():
    with inside():
        bpy.context.window_manager.nervure.tree = "red-oak"
    heights = set()
    yield from click((yield from find("add_tree")))
    yield from until(plant)
    while module(".addon.ui.live").is_busy():
        heights.add(round(active().dimensions.z))
        yield 0.01
    assert len(heights - {0}) > 2, "the tree did not grow before our eyes"
    yield from look_at_plant()
    yield from shot("yearly")
    first = plant().spec

    yield from drag("age", -60)
    yield from rested()
    younger = plant().spec
    assert younger.age < first.age
    assert younger.height < first.height
    yield from drag("height", -40)
    yield from rested()
    assert plant().spec.age < younger.age
    yield from drag("forest", 30)
    yield from rested()
    assert plant().spec.forest > 0
    for _ in range(3):
        yield from press("Z", ctrl=True)
        yield from rested()
    assert plant().spec == first
    bpy.context.window_manager.nervure.tree = "oak"


def shoots_through_the_seasons():
    tree = module().add_tree("red-oak", age=40)
    yield from look_at_plant()
    yield from shot("shoots-summer")
    for name, season in (("spring", 0.08), ("autumn", 0.62), ("winter", 1)):
        module().animate(tree, season=season)
        yield from shot(f"shoots-{name}")
    module().animate(tree, season=0.3)

    module().regrow(tree, age=10)
    yield from look_at_plant()
    # Its panel is closed, and far down. A copy of it is open, and on top.
    panel = next(each for each in module(".addon.ui.panels").CLASSES if getattr(each, "group", "") == "leaves")
    members = {"bl_label": "Leaves", "bl_space_type": "VIEW_3D", "bl_region_type": "UI", "bl_category": "Leaves"}
    opened = type("WALK_PT_leaves", (bpy.types.Panel,), members | {"group": "leaves", "draw": panel.draw})
    bpy.utils.register_class(opened)
    yield 1
    region("UI").active_panel_category = "Leaves"
    region("UI").tag_redraw()
    yield from drag("wear", 40)
    yield from rested()
    assert plant().spec.leaves.wear > module().core.preset("tree", "red-oak").leaves.wear
    module().animate(tree, viewport_shoots=1)
    yield from shot("shoots-panel")
    assert len(list(bpy.context.evaluated_depsgraph_get().object_instances)) > 100
    bpy.utils.unregister_class(opened)
    yield 1
    region("UI").active_panel_category = "Nervure"
    region("UI").tag_redraw()


def tree_escape_and_errors():
    yield from add_from_panel("tree")
    first, full = plant().spec, len(active().data.vertices)
    active().data.nervure.tree.limbs.step = 0.02
    active().data.nervure.tree.limbs.points = 900_000
    yield 2
    assert module(".addon.ui.live").is_busy()
    yield from shot("growing")
    yield from press("ESC")
    yield from rested()
    assert (plant().spec, len(active().data.vertices)) == (first, full)

    active().data.nervure.tree.limbs.kill_distance = 0.001
    yield from rested()
    assert (plant().spec, len(active().data.vertices)) == (first, full)
    assert "Clearance" in module(".addon.ui.live").message_for(plant())
    yield from shot("refused")

    active().data.vertices[0].co.x += 1
    active().data.nervure.tree.seed = 5
    yield from until(lambda: not module(".addon.ui.live").is_busy())
    assert plant().was_edited()
    yield from shot("edited")


def prepare_render():
    scene = bpy.context.scene
    scene.render.engine, scene.render.resolution_percentage = "CYCLES", 2
    scene.cycles.samples, scene.cycles.use_denoising = 1, False
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.collection.objects.link(scene.camera)
    bpy.context.preferences.view.render_display_type = "NONE"


def render_in_full():
    """Render as F12 does, but at once, and check that the render begins on the full plant."""
    seen, growing = [], plant()
    bpy.app.handlers.render_pre.append(lambda *_: seen.append(growing.is_current))
    with inside():
        bpy.ops.render.render("INVOKE_DEFAULT")
    yield from until(lambda: seen and not bpy.app.is_job_running("RENDER"))
    bpy.app.handlers.render_pre.pop()
    assert seen == [True], "the render began on a preview"


def tree_render_during_preview():
    yield from add_from_panel("tree")
    prepare_render()
    full = len(active().data.vertices)
    active().data.nervure.tree.crown.width = 18
    yield from until(lambda: len(active().data.vertices) < full / 3)
    yield from render_in_full()


def tree_render_after_an_error():
    """The error comes before the preview, and then after it. A traceback for each in the console is right."""
    yield from add_from_panel("tree")
    prepare_render()
    live, first, full = module(".addon.ui.live"), plant().spec, len(active().data.vertices)
    finish_steps = live.finish_steps
    for error, has_preview in ((KeyError("on purpose"), False), (KeyError("on purpose"), True), (MemoryError(), True)):

        def failing(spec, scene, is_preview, error=error, has_preview=has_preview):
            if spec != first and not (is_preview and has_preview):
                raise error
            return finish_steps(spec, scene, is_preview)

        live.finish_steps = failing
        active().data.nervure.tree.crown.width = 18
        yield from until(lambda: live.message_for(plant()))
        yield from render_in_full()
        assert (plant().spec, len(active().data.vertices)) == (first, full)
    live.finish_steps = finish_steps
    assert "not enough memory" in live.message_for(plant())
    yield from shot("memory")


def tree_menu_and_panels():
    bpy.context.scene.cursor.location = (1, 2, 0)
    yield from press("A", shift=True)
    for letter in "nervure tree":
        send("SPACE" if letter == " " else letter.upper(), "PRESS", middle(), unicode=letter)
        yield 0.05
    yield from shot("menu")
    yield from press("RET")
    yield from until(plant)
    yield from rested()
    assert tuple(active().location) == (1, 2, 0)
    yield from look_at_plant()

    last = bpy.context.window_manager.operators[-1]
    last.properties.preset = "thesis-mature"
    with inside():
        bpy.ops.ed.undo_redo()
    yield from rested()
    assert plant().spec == module().core.preset("tree", "thesis-mature")
    assert len(bpy.data.objects) == 1
    yield from press("F9")
    yield from shot("adjust")
    yield from press("ESC")

    yield from click((region("UI").x + 120, region("UI").y + region("UI").height - 80))
    yield from shot("presets")
    yield from press("ESC")
    bpy.context.window_manager.nervure.show_crown = True
    active().data.nervure.tree.crown.shape = "custom"
    with inside():
        bpy.ops.nervure.add_item(path="crown.profiles")
    active().data.nervure.tree.crown.profiles.radii[5] = 0.3
    yield from rested()
    x, y = yield from find("freeze", 0.2)
    yield from look_at_plant()
    yield from click((x, y - 34 - 2 * 26))  # the third sub-panel
    for _ in range(12):
        yield from press("WHEELDOWNMOUSE", (x - 50, y - 12))
    yield from shot("crown")
    bpy.context.window_manager.nervure.show_crown = False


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
    """A tree beside a wall, pruning, a leaf from a photo, wind and an export."""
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
        bpy.ops.nervure.prune("INVOKE_DEFAULT")
    view = region("WINDOW")
    trunk = location_3d_to_region_2d(view, viewport().spaces.active.region_3d, (0, 0, 2))
    yield from click((view.x + trunk.x, view.y + trunk.y))
    yield from rested()
    assert len(plant().spec.cuts) == 1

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


SCENES = [
    tree_sliders,
    a_tree_by_the_year,
    shoots_through_the_seasons,
    tree_escape_and_errors,
    tree_render_during_preview,
    tree_render_after_an_error,
    tree_menu_and_panels,
    leaf_and_stem,
    a_small_scene,
    a_users_own_tree,
    another_language,
]


def walk():
    yield from install()
    for scene in SCENES:
        if not CHOSEN or scene.__name__ in CHOSEN:
            print("Scene:", scene.__name__, flush=True)
            yield from empty_scene()
            yield from scene()
    Path(PASSED).touch()


def tick(steps=walk()):  # noqa: B008
    try:
        return next(steps)
    except StopIteration:
        pass
    except Exception:  # noqa: BLE001
        traceback.print_exc()
        list(shot("failure"))
    sys.stdout.flush()
    os._exit(0)  # quitting would ask about unsaved changes


bpy.app.timers.register(tick, first_interval=2, persistent=True)
