"""Scenes in which a tree regrows as its sliders move."""

import bpy
from hands import click, find, inside, press, region, until
from moves import active, add_from_panel, drag, look_at_plant, module, plant, rested, shot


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

    yield from click((yield from find("new_seed", 0.77)))
    yield from rested()
    assert plant().spec.seed != first.seed


def a_tree_by_the_year():
    bpy.context.window_manager.nervure.tree = "red-oak"
    region("UI").tag_redraw()
    heights = set()
    yield from click((yield from find("add_tree")))
    yield from until(plant)
    while module(".addon.ui.live").is_busy():
        heights.add(round(active().dimensions.z))
        yield 0.01
    assert len(heights - {0}) > 2, "the tree did not grow before our eyes"
    yield from look_at_plant()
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
    job = module(".addon.ui.job")
    finish_steps = job.finish_steps
    for error, has_preview in ((KeyError("on purpose"), False), (KeyError("on purpose"), True), (MemoryError(), True)):

        def failing(spec, scene, is_preview, error=error, has_preview=has_preview):
            if spec != first and not (is_preview and has_preview):
                raise error
            return finish_steps(spec, scene, is_preview)

        job.finish_steps = failing
        active().data.nervure.tree.crown.width = 18
        yield from until(lambda: live.message_for(plant()))
        yield from render_in_full()
        assert (plant().spec, len(active().data.vertices)) == (first, full)
    job.finish_steps = finish_steps
    assert "not enough memory" in live.message_for(plant())
    yield from shot("memory")
