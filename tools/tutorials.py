"""Follows the steps of the manual's tutorials through the panel's own buttons and fields, and renders their pictures.

Each function is one page, and gives its numbers. Change the two together.
"""

import argparse
import base64
import io
import itertools
import json
import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import bpy
import environment
import numpy as np
import props
from frames import BARE_SAMPLES, SAMPLES, look, look_at_leaves, look_at_trunk, marked, points_of, save_row, stage_around
from pictures import IMAGES, add_wall, shot
from PIL import Image, ImageColor, ImageOps

import nervure
from nervure.addon.nodes.forests.ground import DENSITY
from nervure.addon.scene.plant import PHOTO, Plant
from nervure.addon.scene.skeletons import workpiece_steps
from nervure.addon.ui import live
from nervure.core.arrays import Floats, lengths
from nervure.core.steps import complete
from nervure.core.tree.spec.parts import QUALITIES

FOLDER = IMAGES / "tutorials"
_CLOSE = (400, 400)  # pixels
buttons = bpy.ops.nervure


def _empty_scene() -> None:
    bpy.ops.wm.read_homefile(use_empty=True)


def _select(*objects: Any) -> None:
    """The last becomes the active one."""
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)
    bpy.context.view_layer.objects.active = objects[-1]


def _type_in(group: Any, **values: object) -> None:
    """The panel only shows a refusal, which must not pass for a step that worked."""
    for name, value in values.items():
        setattr(group, name, value)
        if message := live.message_for(Plant.of(bpy.context.active_object)):
            raise RuntimeError(message)


def _add_tree(species: str, location: tuple[float, float, float] = (0, 0, 0), **values: object) -> tuple[Any, Any]:
    """The object, and the fields of its panel."""
    buttons.add_tree(preset=species, location=location)
    tree = bpy.context.active_object
    _type_in(tree.data.nervure.tree, **values)
    return tree, tree.data.nervure.tree


def _color(hexadecimal: str) -> list[float]:
    return [level / 255 for level in ImageColor.getrgb(f"#{hexadecimal}")]


def _stage(left: float, right: float, top: float, size: tuple[int, int]) -> None:
    """A new studio that shows so many metres, from the front."""
    studio = ("Sun", "Camera", "Ground", "Meadow", "Grass")
    bpy.data.batch_remove([obj for obj in bpy.data.objects if obj.name in studio])
    stage_around(np.array(list(itertools.product((left, right), (0,), (0, top)))), size, SAMPLES, "field")


def _save(name: str, frames: dict[str, Image.Image]) -> None:
    save_row(FOLDER / f"{name}.jpg", frames)


def first_tree() -> None:
    _, panel = _add_tree("red-oak")
    _type_in(panel, preset="silver-birch", seed=2710)
    _stage(-5, 5, 17.5, (300, 400))
    sizes = {"Age 45": shot()}
    _type_in(panel, age=25)
    sizes["Age 25"] = shot()
    _type_in(panel.crown, width=10)
    sizes["Width 10 m"] = shot()
    _save("first-size", sizes)

    _stage(-5, 5, 14.5, (260, 340))
    seasons = {}
    for season in ("Spring", "Summer", "Autumn", "Winter"):
        buttons.season(season=season)
        bpy.context.scene.cycles.samples = BARE_SAMPLES if season == "Winter" else SAMPLES
        seasons[season] = shot()
    _save("first-seasons", seasons)


def tree_for_a_place() -> None:
    maple, panel = _add_tree("norway-maple", seed=1, age=30)
    add_wall(maple)
    wall = bpy.context.active_object
    wall.location, wall.dimensions = (2.5, 0, 4.5), (0.4, 16, 9)
    _stage(-6, 8, 14, (440, 400))
    frames = {"The tree grows through the wall": shot()}
    _select(wall, maple)
    buttons.use_objects(role="obstacles")
    frames["The wall is an obstacle"] = shot()
    _save("place-wall", frames)

    _shape_by_hand(maple)
    buttons.season(season="Summer")
    _stage(-9, 5, 15.5, (440, 400))
    frames = {"Age 30": shot()}
    _type_in(panel, age=42)
    frames["Age 42"] = shot()
    _save("place-later", frames)
    _two_neighbours()


def _two_neighbours() -> None:
    _empty_scene()
    left, _ = _add_tree("norway-maple", (-2, 0, 0), seed=1, age=30)
    right, _ = _add_tree("norway-maple", (2, 0, 0), seed=2, age=30)
    buttons.season(season="Autumn")
    _stage(-8, 8, 14, (440, 380))
    frames = {"The crowns run into each other": shot()}
    _select(left, right)
    buttons.grow_together()
    frames["Grown together"] = shot()
    _save("place-neighbours", frames)


def _shape_by_hand(tree: Any) -> None:
    """Without a window there is no pointer, so this gives the tools the places that it would be at."""
    buttons.season(season="Winter")
    _stage(-8, 2.5, 11, (460, 440))
    bpy.context.scene.cycles.samples = BARE_SAMPLES
    picture = shot()
    for name, caption, use in (("prune", "click", _prune), ("bend", "drag", _bend), ("draw", "stroke", _draw)):
        before = marked(picture, use(tree))
        picture = shot()
        _save(f"place-{name}", {f"The {caption}": before, f"After {name.title()}": picture})


def _limbs_of(tree: Any, least_share: float) -> Floats:
    """Places on the wood that carries at least this share of the crown."""
    piece = complete(workpiece_steps(Plant.of(tree)))
    carried = piece.limbs.carried
    return piece.whole.positions[piece.is_standing & (carried > least_share * carried[0])]


def _prune(tree: Any) -> Floats:
    """The lowest limb on the left, near the trunk."""
    places = _limbs_of(tree, 0.03)
    places = places[places[:, 0] < -1.5]
    place = places[places[:, 2].argmin()]
    nervure.prune(tree, place)
    return place[None]


def _bend(tree: Any) -> Floats:
    """The limb that reaches farthest to the left, downward."""
    places = _limbs_of(tree, 0.03)
    grab = places[places[:, 0].argmin()]
    to = grab + (-1.6, 0, -1.6)
    nervure.bend(tree, grab, to)
    return np.array([grab, to])


def _draw(tree: Any) -> Floats:
    """From the trunk, at the height of a raised hand, out to the left."""
    places = _limbs_of(tree, 0.2)
    start = places[lengths(places - (-1, 0, 2.2)).argmin()]
    shares = np.linspace(0, 1, 12)
    stroke = start + np.column_stack([-6.5 * shares, 0 * shares, 1.4 * np.sin(2.2 * shares)])
    nervure.draw_limb(tree, stroke)
    return stroke


def own_leaf_and_bark() -> None:
    photos = {"leaf": props.leaf_photo(), "bark": props.bark_photo(width=0.6)}
    _empty_scene()
    tree, panel = _add_tree("european-beech", seed=1, age=35)
    with tempfile.TemporaryDirectory() as folder:
        for name, photo in photos.items():
            photo.save(Path(folder, f"{name}.png"))
        _stage(-8, 8, 16, _CLOSE)
        look_at_leaves(tree, width=0.8)
        twigs = {"The beech's own leaves": shot()}
        buttons.leaf_from_photo(filepath=str(Path(folder, "leaf.png")), replace=True)
        fit = Image.open(io.BytesIO(base64.b64decode(tree.data[PHOTO]["picture"])))
        found = ImageOps.pad(fit, _CLOSE, color=fit.getpixel((0, 0)))
        _save("photo-fit", {"The picture": photos["leaf"].resize(_CLOSE), "What Nervure found": found})
        twigs["Leaf from Photo"] = shot()
        _type_in(panel.leaves, size=0.05)
        twigs["Leaf size 0.05 m"] = shot()
        _save("photo-leaves", twigs)

        look_at_trunk(tree, height=1.3, width=1.4)
        bpy.context.scene.view_settings.exposure = 0.5  # the trunk is in the crown's shade
        trunks = {"The picture": photos["bark"].resize(_CLOSE), "The beech's own bark": shot()}
        buttons.bark_from_photo(filepath=str(Path(folder, "bark.png")), size=0.6)
        trunks["Bark from Photo"] = shot()
        _save("photo-bark", trunks)


def own_species() -> None:
    tree, panel = _add_tree("small-leaved-lime", seed=5, age=50)
    _stage(-8, 8, 19.5, (340, 340))
    frames = {"Small leaved lime": shot()}
    _type_in(panel.habit, height=14)
    frames["Final height 14 m"] = shot()
    _type_in(panel.habit, spread=1.5)
    frames["Spread 1.5"] = shot()
    _save("species-size", frames)

    _stage(-8, 8, 11.5, (380, 290))
    frames = {}
    for label, name, value in (
        ("Top-heavy", "top_heavy", 1),
        ("Crown lift", "lift", 0.7),
        ("Stoutness", "stoutness", 1.7),
    ):
        _type_in(panel.habit, **{name: value})
        frames[f"{label} {value}"] = shot()
    _save("species-form", frames)

    _stage(-8, 8, 11.5, _CLOSE)
    look_at_leaves(tree, width=0.7)
    frames = {"The lime's leaves": shot()}
    buttons.choose_leaf(preset="maple")
    _type_in(panel.fruit, count=0)
    frames["Maple leaves"] = shot()
    _type_in(panel.leaf.surface, color=_color("782C22"))
    frames["Summer colour 782C22"] = shot()
    _save("species-leaf", frames)

    look_at_trunk(tree, height=1.8, width=2.6)
    frames = {"The lime's bark": shot()}
    _type_in(panel.wood, bark="flaking", color=_color("A39E8C"), young_color=_color("A39E8C"))
    frames["Flaking, and pale"] = shot()
    _save("species-bark", frames)

    buttons.save_preset(name="Copper parasol")
    _empty_scene()
    for x, seed, age in ((-14, 3, 15), (-4.5, 2, 25), (9, 5, 50)):
        _add_tree("Copper parasol", (x, 0, 0), seed=seed, age=age)
    _stage(-16, 15, 11.5, (1000, 420))
    _save("species-saved", {"The new species at 15, 25 and 50 years": shot()})


def first_forest() -> None:
    bpy.ops.mesh.primitive_plane_add(size=60)
    ground = bpy.context.active_object
    ground.hide_render = True  # the studio's meadow lies in its place
    buttons.add_forest(preset="silver-birch")
    forest = bpy.context.active_object
    _stage(-30, 30, 20, (500, 340))
    look(eye=(0, -105, 62), at=(0, -3, 5), width=87)
    frames = {"Silver birch": shot()}
    buttons.add_species(preset="norway-spruce")
    frames["With Norway spruce"] = shot()
    _save("forest-species", frames)

    _type_in(forest.nervure_mix, youngest=15, oldest=35)
    frames = {"From 15 to 35 years": shot()}
    nervure.animate(forest, closeness=1.3)
    frames["Closeness 1.3"] = shot()
    _save("forest-ages", frames)

    buttons.paint_forest()
    buttons.end_painting()
    # Without a window there is no brush, so this sets the weights that it would: a glade, and a way into it.
    places = points_of([ground])
    is_cleared = (lengths(places) < 14) | ((np.abs(places[:, 0]) < 5) & (places[:, 1] < 0))
    ground.vertex_groups[DENSITY].add(np.flatnonzero(is_cleared).tolist(), 0, "REPLACE")
    ground.data.update()
    frames = {"A clearing, and a way into it": shot()}
    buttons.season(season="Autumn")
    frames["Autumn"] = shot()
    _save("forest-clearing", frames)


def tree_for_a_game() -> None:
    """Its pictures are from the example page, and so need npm and Chromium."""
    _add_tree("silver-birch")
    environment.install_web_packages()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "birch.glb")
        buttons.export(filepath=str(path), lod="all", shoots="cards")
        _save("game-levels", _in_browser(path, {name: {"level": level} for level, name in enumerate(QUALITIES)}, 360))
        winds = {f"Wind {wind}": {"level": 1, "wind": wind, "time": 1} for wind in (0, 3)}
        _save("game-wind", _in_browser(path, winds, 600))


def _in_browser(path: Path, shots: dict[str, dict[str, Any]], size: int) -> dict[str, Image.Image]:
    pictures = {caption: path.with_name(f"{caption}.png") for caption in shots}
    listed = json.dumps([shot | {"path": str(pictures[caption])} for caption, shot in shots.items()])
    example, checks = environment.WEB_FOLDERS
    browser = shutil.which("chromium") or "chromium"
    subprocess.run(["node", checks / "browse.js", browser, example, path, str(size), listed], check=True)
    return {caption: Image.open(picture).convert("RGB") for caption, picture in pictures.items()}


TUTORIALS = {
    follow.__name__.replace("_", "-"): follow
    for follow in (first_tree, tree_for_a_place, own_leaf_and_bark, own_species, first_forest, tree_for_a_game)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="pages, such as first-tree (default: all)")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in TUTORIALS]:
        parser.error(f"no tutorial is named {', '.join(unknown)}. There are: {', '.join(TUTORIALS)}")
    with tempfile.TemporaryDirectory() as scripts:
        os.environ["BLENDER_USER_SCRIPTS"] = scripts  # the preset that a step saves must not land among the user's
        nervure.register()
        for name in options.names or TUTORIALS:
            started_at = time.monotonic()
            _empty_scene()
            TUTORIALS[name]()
            print(f"{name}: {time.monotonic() - started_at:.0f} s", flush=True)
        nervure.unregister()


if __name__ == "__main__":
    main()
