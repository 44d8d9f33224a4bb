"""Renders the thumbnails and the pictures of the docs, but for those of the species, which `gallery` renders."""

import argparse
import tempfile
from pathlib import Path

import bpy
import numpy as np
from PIL import Image, ImageDraw, ImageFont

import nervure
from nervure import core
from nervure.addon.compat import node_tree_of
from nervure.addon.nodes.graph import Graph
from nervure.addon.scene.meshes import positions_of
from nervure.addon.studio import rendering, stage
from nervure.core.geometry.mesh import grid_faces
from nervure.core.kinds import KINDS
from nervure.core.leaf.texture.sheets import stage_sheet
from nervure.core.library import thumbnail_path
from nervure.core.stem.diagram import stem_svg

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
_LIGHT = {"variants": 1, "resolution": 512}  # all that pictures this small can show

_GARDEN_CAMERA = ((0.5, -24.5, 1.7), (np.pi / 2, 0, 0), 24)  # its place, its turn and its lens

_BARK_COLORS = {
    "furrowed": (0.44, 0.41, 0.37),
    "interlaced": (0.46, 0.43, 0.39),
    "plated": (0.42, 0.34, 0.29),
    "scaly": (0.42, 0.35, 0.31),
    "fibrous": (0.42, 0.29, 0.22),
    "smooth": (0.48, 0.48, 0.45),
    "papery": (0.71, 0.71, 0.7),
    "banded": (0.33, 0.25, 0.23),
    "flaking": (0.55, 0.54, 0.46),
    "ringed": (0.5, 0.47, 0.42),
    "studded": (0.47, 0.41, 0.34),
}


def shot() -> Image.Image:
    with tempfile.TemporaryDirectory() as folder:
        rendering.render(Path(folder, "shot.png"))
        return Image.open(Path(folder, "shot.png")).convert("RGB")


def staged(
    kind: str,
    preset: object,
    size: tuple[int, int],
    samples: int = 8,
    backlit: bool = False,
    view: str = "far",
    pose: dict[str, float] | None = None,
    **settings: object,
) -> object:
    bpy.data.batch_remove(
        [*bpy.data.objects, *bpy.data.meshes, *bpy.data.materials, *bpy.data.worlds, *bpy.data.images]
    )
    plant = getattr(nervure, f"add_{kind}")(preset, **settings)
    if pose:
        nervure.animate(plant, **pose)
    stage.stage(plant, size, samples, KINDS[kind].studio, backlit, view)
    return plant


def save_thumbnail(kind: str, name: str, picture: Image.Image) -> None:
    small = picture.resize((160, 160), Image.Resampling.LANCZOS)
    small.quantize(160, Image.Quantize.MAXCOVERAGE, kmeans=4).save(thumbnail_path(kind, name), optimize=True)


def save_sheet(
    name: str, pictures: dict[str, Image.Image], columns: int, ink: str = "black", ground: str = "white"
) -> None:
    width, height = next(iter(pictures.values())).size
    sheet = Image.new("RGB", (columns * width, -(-len(pictures) // columns) * height), ground)
    for index, (label, picture) in enumerate(pictures.items()):
        x, y = index % columns * width, index // columns * height
        sheet.paste(picture, (x, y))
        ImageDraw.Draw(sheet).text((x + 6, y + 4), label, ink, ImageFont.load_default(15))
    sheet.save(IMAGES / name, quality=82)


def thesis() -> None:
    pictures = {}
    for name in (name for name in core.presets("tree") if name.startswith("thesis")):
        staged("tree", name, (260, 260), 4, leaves=_LIGHT)
        save_thumbnail("tree", name, pictures.setdefault(name, shot()))
    save_sheet("thesis.jpg", pictures, 5)


def add_wall(tree: object) -> None:
    width, _, height = tree.dimensions
    bpy.ops.mesh.primitive_cube_add(location=(0, 0.24, height * 0.53), scale=(0.6 * width, 0.12, height * 0.53))
    plaster = bpy.data.materials.new("Plaster")
    graph = Graph(node_tree_of(plaster))
    graph.add("ShaderNodeOutputMaterial", {"Surface": graph.add("ShaderNodeBsdfDiffuse", {0: (0.55, 0.45, 0.34, 1)})})
    bpy.context.active_object.data.materials.append(plaster)


def filled() -> None:
    """Each species that fills a crown: in leaf, bare, and from two metres away."""
    sheets = {"leaf": {}, "bare": {}, "close": {}}
    names = [name for name in core.presets("tree") if not name.startswith("thesis")]
    for name in (name for name in names if not core.preset("tree", name).is_yearly):
        tree = staged("tree", name, (300, 300), 4, leaves=_LIGHT)
        if nervure.spec_of(tree).crown.depth < 0.05:  # as flat as a climber
            add_wall(tree)
        save_thumbnail("tree", name, sheets["leaf"].setdefault(name, shot()))
        camera, spec = bpy.context.scene.camera, nervure.spec_of(tree)
        points = positions_of(tree.data)
        nervure.regrow(tree, leaves={"count": 0}, blossom={"count": 0}, fruit={"count": 0})
        cycles = bpy.context.scene.cycles
        few, cycles.samples = cycles.samples, 24  # with fewer, thin twigs break up into dots
        sheets["bare"][name] = shot()
        cycles.samples = few
        nervure.regrow(tree, leaves=spec.leaves, blossom=spec.blossom, fruit=spec.fruit)
        band = points[np.abs(points[:, 2] - np.percentile(points[:, 2], 25)) < 0.05 * spec.height]
        nearest = band[(band[:, 1] + 0.3 * band[:, 0]).argsort()[len(band) // 200]]
        camera.location = nearest - (0, min(2, spec.height), 0)
        camera.data.shift_x, camera.data.shift_y, camera.data.lens, camera.data.clip_start = 0, 0, 45, 0.01
        bpy.context.scene.render.resolution_percentage = 80
        sheets["close"][name] = shot()
    for view, pictures in sheets.items():
        save_sheet(f"species-{view}.jpg", pictures, 5, "white" if view == "close" else "black")


def ages() -> None:
    """One tree at six ages, bare. Each is framed by itself."""
    pictures = {}
    for age in (5, 12, 20, 35, 70, 200):
        tree = staged("tree", "red-oak", (640, 640), 12, seed=21, age=age, leaves={"count": 0})
        pictures[f"{age} years, {tree.dimensions.z:.0f} m"] = shot()
    save_sheet("ages.jpg", pictures, 3)


def leaves() -> None:
    """From the maps alone: the colour, and the light that comes through."""
    sheets = {"color": {}, "translucency": {}}
    for name in core.presets("leaf"):
        spec = core.preset("leaf", name)
        maps = core.grow_leaf(spec.replace(stalk={"length": min(spec.stalk.length, 0.2)})).maps(440)
        alpha = maps["color"][..., 3:]
        for view, ground in (("color", 0.93), ("translucency", 0.08)):
            pixels = maps[view][..., :3] * alpha + ground * (1 - alpha)
            pixels = np.pad(pixels, ((44, 8), (8, 8), (0, 0)), constant_values=ground)  # room for the name
            sheets[view][name] = Image.fromarray((255 * pixels).astype(np.uint8)).reduce(2)
        save_thumbnail("leaf", name, sheets["color"][name].crop((0, 18, 228, 246)))
    save_sheet("leaves.jpg", sheets["color"], 8, ground="#ededed")
    save_sheet("leaves-backlit.jpg", sheets["translucency"], 8, "white", "#141414")
    stage_sheet(core.grow_leaf(core.preset("leaf", "arabidopsis")), 12, 260).save(
        IMAGES / "arabidopsis.jpg", quality=85
    )
    staged("leaf", "poplar", (1100, 480), 4, backlit=True)
    lens = bpy.context.scene.camera.data
    lens.lens, lens.shift_y = 4.5 * lens.lens, 0.12
    shot().save(IMAGES / "poplar.jpg", quality=82)


def stems() -> None:
    pictures = {}
    for name in core.presets("stem"):
        staged("stem", name, (300, 300))
        save_thumbnail("stem", name, pictures.setdefault(name, shot()))
    save_sheet("stems.jpg", pictures, 4)
    (IMAGES / "stem.svg").write_text(
        stem_svg(core.grow_stem(core.preset("stem", "arabidopsis")), "arabidopsis"), "utf-8"
    )


def bark() -> None:
    """Each kind on one trunk."""
    pictures = {}
    for kind, color in _BARK_COLORS.items():
        wood = {"bark": kind, "color": color, "bark_size": 0.7, "moss": 0, "lichen": 0, "veteran": 0, "flare": 0.2}
        tree = staged("tree", "scots-pine", (280, 380), 10, leaves={"count": 0}, wood=wood | {"young_bark": 0.05})
        camera = bpy.context.scene.camera
        points = positions_of(tree.data)
        camera.location = points[np.abs(points[:, 2] - 2.2) < 0.2].mean(axis=0) - (0, 1.5, 0)
        camera.data.shift_x, camera.data.shift_y, camera.data.lens, camera.data.clip_start = 0, 0, 62, 0.01
        pictures[kind] = shot()
    save_sheet("bark.jpg", pictures, 6, "white")


def cover() -> None:
    staged("tree", "red-oak", (1200, 860), 16, seed=3)
    shot().save(IMAGES / "oak.jpg", quality=85)


def garden() -> None:
    """From the file that the window walk has left, with a path, the studio's sky and meadow, and a camera."""
    saved = IMAGES.parents[1] / "out" / "window" / "garden.blend"
    if not saved.exists():
        print("The garden needs the file that `dev.py window --blender PATH a_garden` leaves.")
        return
    bpy.ops.wm.open_mainfile(filepath=str(saved))
    stage.stage(bpy.data.objects["english-oak"], (1400, 900), 32)
    camera = bpy.context.scene.camera
    camera.location, camera.rotation_euler, camera.data.lens = _GARDEN_CAMERA
    camera.data.shift_y = 0.225
    _add_path()
    shot().save(IMAGES / "garden.jpg", quality=85)


def _add_path() -> None:
    """Of gravel, and a little above the grass."""
    ys = np.linspace(-30, 100, 130)
    middles = np.column_stack([3 + 2.2 * np.sin(ys / 11), ys, np.zeros(len(ys))])
    points = middles[:, None] + np.array([(-1.25, 0, 0), (-1, 0, 0.16), (1, 0, 0.16), (1.25, 0, 0)])
    mesh = bpy.data.meshes.new("Path")
    mesh.from_pydata(points.reshape(-1, 3).tolist(), [], grid_faces(len(ys), 4).tolist())
    gravel = bpy.data.materials.new("Gravel")
    graph = Graph(node_tree_of(gravel))
    grains = graph.add(
        "ShaderNodeTexNoise",
        {"Vector": graph.add("ShaderNodeNewGeometry"), "Scale": 3, "Detail": 10, "Roughness": 0.85},
    )
    color = graph.mix(grains, (0.1, 0.08, 0.055, 1), (0.4, 0.34, 0.25, 1))
    graph.add("ShaderNodeOutputMaterial", {"Surface": graph.add("ShaderNodeBsdfDiffuse", {0: color})})
    mesh.materials.append(gravel)
    bpy.context.scene.collection.objects.link(bpy.data.objects.new("Path", mesh))


PARTS = {
    "filled": filled,
    "ages": ages,
    "bark": bark,
    "thesis": thesis,
    "leaves": leaves,
    "stems": stems,
    "cover": cover,
    "garden": garden,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append")
    bpy.ops.wm.read_homefile(use_empty=True)
    IMAGES.mkdir(parents=True, exist_ok=True)
    for part in parser.parse_args().only or PARTS:
        PARTS[part]()
