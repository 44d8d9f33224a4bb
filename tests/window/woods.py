"""Scenes with many trees: a forest, an avenue, and the garden of the manual."""

from pathlib import Path

import bpy
import numpy as np
from hands import click, find, inside, move, press, send, until
from moves import (
    PASSED,
    SHOTS,
    active,
    choose_file,
    choose_in_menu,
    choose_species,
    drag,
    look_from,
    module,
    on_screen,
    plant,
    rested,
    select,
    shot,
    stroke,
    take_tool,
    type_at,
    type_into,
)


def grown():
    yield 0.5
    yield from until(lambda: not module(".addon.ui.live").is_busy(), 400)


def feet(forest):
    with inside():
        instances = bpy.context.evaluated_depsgraph_get().object_instances
        return np.array(
            [each.matrix_world.translation[:] for each in instances if each.parent and each.parent.original == forest]
        )


def add_ground(**placement):
    with inside():
        bpy.ops.mesh.primitive_plane_add(size=1)
    for name, value in placement.items():
        setattr(active(), name, value)
    yield 0.5


def plant_forest(species, *others):
    yield from choose_species(species)
    ground = active()
    yield from click((yield from find("add_forest")))
    yield from until(lambda: active() != ground)
    forest = module(".addon.scene.forests.forest").Forest(active())
    names = [each[0] for each in module(".addon.ui.gallery").items("tree") if each[0]]
    for name in others:
        x, y = yield from find("youngest", 0.5)
        count = len(forest.shares)
        yield from choose_in_menu((x, y + 24), names.index(name))  # Add Species, which has no name to be found by
        yield from until(lambda count=count: len(forest.shares) > count)
    assert list(forest.shares) == [species, *others]
    yield from grown()


def a_mixed_forest():
    yield from add_ground(scale=(50, 50, 1))
    yield from look_from((0, -60, 60), (8, 0, 0))
    yield from plant_forest("silver-birch", "european-larch")
    forest = active()
    yield from type_into("oldest", 35)
    yield from grown()
    count = len(feet(forest))
    yield from drag("shares", 30)
    assert forest.nervure_mix.shares[0] > 1
    yield from click((yield from find("season", 0.55)))
    yield from shot("forest")

    yield from click((yield from find("paint_forest")))
    yield from until(lambda: bpy.context.mode == "PAINT_WEIGHT")
    if not bpy.context.tool_settings.weight_paint.brush:  # a distribution's Blender may come without brushes
        bpy.data.brushes.new("Paint", mode="WEIGHT_PAINT").asset_mark()
        with inside():
            bpy.ops.brush.asset_activate(asset_library_type="LOCAL", relative_asset_identifier="Brush/Paint")
    yield from type_into("weight", 0)
    points = [on_screen((x, y, 0)) for y in (-6, 0, 6) for x in range(-20, 21, 4)]
    yield from move(points[0])
    send("LEFTMOUSE", "PRESS", points[0])
    for point in points:
        yield from move(point)
    send("LEFTMOUSE", "RELEASE", points[-1])
    yield from shot("painting")
    yield from click((yield from find("end_painting")))
    yield from until(lambda: active() == forest)
    assert len(feet(forest)) < 0.85 * count
    assert (np.abs(feet(forest)[:, :2]) < (14, 3)).all(axis=1).sum() <= 1


def a_forest_for_a_game():
    yield from add_ground(scale=(25, 25, 1))
    yield from look_from((0, -50, 30), (0, 0, 5))
    yield from plant_forest("italian-cypress")
    yield from click((yield from find("export")))
    yield 3
    yield from shot("export")
    path = Path(PASSED).with_name("wood.glb")
    yield from choose_file(path)
    yield from until(path.exists, 300)
    assert path.read_bytes().count(b'"translation"') >= len(feet(active())) > 1


def an_avenue():
    with inside():
        bpy.ops.curve.primitive_bezier_curve_add(radius=30)
        bpy.ops.ed.undo_push(message="Curve")
    yield from look_from((0, -80, 40), (12, 0, 5))
    yield from plant_forest("lombardy-poplar")
    assert len(feet(active())) > 10
    yield from shot("avenue")
    yield from press("Z", ctrl=True)
    yield 1
    assert [obj.type for obj in bpy.context.scene.objects] == ["CURVE"]


def add_tree_at(place, species, seed, age):
    yield from select(None)
    bpy.context.scene.cursor.location = place
    yield from choose_species(species)
    yield from click((yield from find("add_tree")))
    yield from until(plant)
    yield from type_into("seed", seed)
    yield from type_into("age", age)
    yield from rested()


def a_garden():
    """All its plants are made in the panel. The manual's picture is a render of the file that this leaves."""
    yield from look_from((0, -42, 5), (3, 0, 7))
    yield from add_tree_at((-6, 0, 0), "english-oak", 1, 110)
    tool = yield from take_tool("draw_limb", 0.5)
    start = tool.tree.whole.positions[tool.tree.node_to_hold(np.array([0, 0, 2.4]))] + (-6, 0, 0)
    shares = np.linspace(0, 1, 16)
    yield from stroke(start + np.column_stack([14 * shares, 0 * shares, 3.2 * np.sin(2 * shares)]))
    yield from rested()
    assert len(plant().spec.edits) == 1
    yield from add_tree_at((10, -6, 0), "japanese-cherry", 2, 12)

    yield from add_ground(location=(0, 125, -0.01), scale=(30, 30, 1), name="Wood")
    yield from plant_forest("european-beech", "silver-birch", "norway-spruce")
    yield from type_into("oldest", 60)
    yield from type_into("youngest", 20)
    yield from grown()
    x, y = yield from find("season", 0.55)
    yield from type_at((x, y - 63), 1.3)  # Closeness, which has no name to be found by
    bpy.data.objects["Wood"].scale = (240, 55, 1)  # last, since a machine without a graphics card draws it slowly
    yield 1
    yield from shot("garden")
    bpy.ops.wm.save_as_mainfile(filepath=str(Path(SHOTS, "garden.blend")), copy=True)
