"""Scenes on the first screen of the panel."""

from pathlib import Path

import bpy
import numpy as np
from hands import click, find, press, region, until
from moves import (
    PASSED,
    active,
    add_from_panel,
    choose_file,
    choose_in_menu,
    drag,
    module,
    plant,
    rested,
    shot,
    toggle_panel,
)


def season():
    return round(module(".addon.ui.tools.weather").season_of(active()), 2)


def the_first_screen():
    """Each of these is found without scrolling, and without opening a panel."""
    yield from add_from_panel("tree", "red-oak")
    first = plant().spec
    for name in ("seed", "age", "height", "width"):
        yield from find(name, 0.55)
    yield from shot("yearly")

    yield from click((yield from find("season", 0.75)))
    assert season() == 1
    assert not module(".addon.ui.live").is_busy()
    yield from click((yield from find("season", 0.35)))
    assert season() == 0.3
    full = plant().triangles
    yield from choose_in_menu((yield from find("level_name")), 1)
    yield from rested()
    assert plant().spec.detail.level
    assert plant().triangles < full / 2

    yield from click((yield from find("add_tree", 0.5)))
    yield from until(lambda: len(bpy.context.scene.objects) == 2)
    assert plant().preset == "red-oak"
    assert plant().spec.seed != first.seed
    yield from rested()


def the_gallery_and_a_sheet_of_seeds():
    yield from add_from_panel("tree", "olive")
    sidebar = region("UI")
    yield from click((sidebar.x + 120, sidebar.y + sidebar.height - 80))
    yield from shot("presets")
    yield from click((sidebar.x - 200, sidebar.y + sidebar.height - 260))
    yield from rested()
    assert plant().preset != "olive"
    assert active().name == plant().preset

    active().data.nervure.tree.preset = "silver-birch"
    yield from rested()
    yield from click((yield from find("seed_sheet", 0.84)))
    sheet = module(".addon.ui.tools.seeds").sheet_of(plant())
    yield from until(lambda: len(sheet.pictures) == len(sheet.seeds), 120)
    yield from click((yield from find("new_seed", 0.2)))
    yield from rested()
    assert plant().spec.seed == sheet.seeds[0]
    yield from shot("seeds")
    yield from click((yield from find("seed_sheet", 0.84)))


def one_set_of_wind_sliders():
    weather = module(".addon.nodes.weather")
    yield from add_from_panel("tree", "olive")
    yield from toggle_panel(0)
    yield from click((yield from find("add_motion")))
    yield from shot("own wind")
    yield from click((yield from find("scene_wind")))
    assert weather.scene_wind_value("wind") == 1
    yield from drag("wind", 40)
    assert 1.2 < weather.scene_wind_value("wind") < 2.5
    yield from shot("scene wind")
    yield from click((yield from find("scene_wind")))
    assert not weather.scene_wind_blows()
    yield from toggle_panel(0)
    yield from toggle_panel(3)
    yield from shot("advanced")
    yield from toggle_panel(3)


def photos_onto_a_tree():
    yield from add_from_panel("tree", "olive")
    tree, first, core = active(), plant().spec, module().core
    png_bytes = module(".core.io.png").png_bytes
    bark = Path(PASSED).with_name("bark.png")
    pixels = np.random.default_rng(0).integers(60, 150, (40, 200, 1), np.uint8).repeat(5, axis=0) * (1, 0.7, 0.5)
    bark.write_bytes(png_bytes(pixels.astype(np.uint8)))
    yield from click((yield from find("bark_from_photo", 0.5)))
    yield from choose_file(bark)
    yield from until(lambda: module(".addon.materials.photo_bark").photo_worn(active()))
    yield from rested()

    leaf = bark.with_name("maple.png")
    color = np.pad(core.grow_leaf(core.preset("leaf", "maple")).maps(512)["color"], ((60, 60), (60, 60), (0, 0)))
    leaf.write_bytes(png_bytes(color[..., :3] * color[..., 3:] + 1 - color[..., 3:]))
    yield from click((yield from find("leaf_from_photo")))
    yield from choose_file(leaf)
    yield from until(lambda: plant().spec.leaf != first.leaf)
    yield from rested()
    assert list(bpy.context.scene.objects) == [tree]
    assert plant().spec.leaf.lobes.count > 1
    yield from shot("photos")
    yield from press("Z", ctrl=True)
    yield from rested()
    assert plant().spec.leaf == first.leaf
