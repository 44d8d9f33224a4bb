"""The benchmark's parts on trees. Each takes Y, the time of the yardstick."""

import functools
import itertools
import subprocess
import sys
import tempfile
from pathlib import Path

import bpy
import numpy as np
from timing import best, growth_row, in_y, peak_megabytes, row

import nervure
from nervure import core
from nervure.addon.scene.host import CACHE, finish_steps
from nervure.addon.scene.plant import Plant
from nervure.addon.studio import rendering, stage
from nervure.core.plant.request import Request
from nervure.core.steps import complete
from nervure.core.tree.bark.kinds import BARKS
from nervure.core.tree.bark.maps import bark_material_steps
from nervure.core.tree.spec.parts import Wood

# In a process of its own: the memory that it holds with the five variants alone, or with the forest.
_FOREST = """
import bpy, nervure, sys
bpy.ops.mesh.primitive_plane_add(size=1000)
nervure.add_forest("oak", bpy.context.active_object, variants=5, spacing=float(sys.argv[1]))
count = sum(each.is_instance for each in bpy.context.evaluated_depsgraph_get().object_instances)
assert count < 10 or count >= 10_000, count
print(int(open("/proc/self/statm").read().split()[1]) * 4096 / 1e6)
"""


_UNDO = """
import ctypes, os, bpy, nervure
from nervure.addon.scene.host import CACHE
def megabytes():
    CACHE.clear()
    ctypes.CDLL(None).malloc_trim(0)
    return int(open("/proc/self/statm").read().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6
tree = nervure.add_tree("red-oak")
sizes = []
for seed in range(1, 10):
    nervure.regrow(tree, seed=seed)
    bpy.ops.ed.undo_push()
    sizes.append(megabytes())
print((sizes[-1] - sizes[2]) / 6, flush=True)
os._exit(0)
"""


_YEARLY = """
import bpy, nervure
from nervure.addon.scene.host import CACHE
size = lambda name: int(open("/proc/self/status").read().split(name)[1].split()[0]) * 1024 / 1e6
nervure.add_tree("red-oak", age=1)
CACHE.clear()
open("/proc/self/clear_refs", "w").write("5")  # starts the peak afresh
before = size("VmRSS:")
nervure.add_tree("red-oak")
bpy.context.view_layer.update()
print(size("VmHWM:") - before)
"""


_PEAK = """
import bpy, nervure, sys
nervure.add_tree(sys.argv[1])
bpy.context.view_layer.update()
print(int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) * 1024 / 1e6)
"""


def start_afresh() -> None:
    bpy.ops.wm.read_homefile(use_empty=True)
    CACHE.clear()


def forget_all_but_textures() -> None:
    """The images stay in the file, as they do when a second tree is added."""
    bpy.data.batch_remove([*bpy.data.objects, *bpy.data.meshes, *bpy.data.materials, *bpy.data.node_groups])
    CACHE.clear()


def trees(y: float) -> None:
    add_oak = functools.partial(_add_and_show, "oak")
    in_y("oak, nothing cached, textures included", best(add_oak, 2, start_afresh), y, 4)
    in_y("oak, spec to scene, textures cached", best(add_oak, before=forget_all_but_textures), y, 1.5)
    plant = Plant.active(bpy.context)
    widths = itertools.count(plant.spec.crown.width + 0.1, 0.1)

    def slide() -> None:
        plant.spec = plant.spec.replace(crown={"width": next(widths)})
        plant.was_edited()
        plant.show(complete(finish_steps(plant.spec, is_preview=True)))
        bpy.context.view_layer.update()

    in_y("oak preview, after the crown's width moves", float(np.median([best(slide, 1) for _ in range(9)])), y, 0.15)


def yearly(y: float) -> None:
    spec = core.preset("tree", "red-oak")
    alone = best(lambda: core.grow_tree(spec), 5)
    in_y("red-oak at 70, grow_tree", alone, y, 1.5)
    young = spec.replace(age=35)
    times = len(core.grow_tree(spec).skeleton) / len(core.grow_tree(young).skeleton)
    growth_row(f"{times:.1f} times the nodes, by age", alone, best(lambda: core.grow_tree(young), 5), "s", 6)
    coarse, fine = spec.replace(habit={"twigs": 0}), spec.replace(habit={"twigs": 0.8})
    times = len(core.grow_tree(fine).skeleton) / len(core.grow_tree(coarse).skeleton)
    seconds = (best(lambda each=each: core.grow_tree(each), 2) for each in (fine, coarse))
    growth_row(f"{times:.1f} times the nodes, by twigs", *seconds, "s", 6)
    _yearly_in_the_scene(y)


def _yearly_in_the_scene(y: float) -> None:
    def update(_tree: object) -> None:
        bpy.context.view_layer.update()

    start_afresh()
    nervure.add_tree("red-oak")
    alone = best(lambda: update(nervure.add_tree("red-oak")), 5, forget_all_but_textures)
    in_y("red-oak, spec to scene, textures cached", alone, y, 2)
    if sys.platform == "linux":
        size = float(subprocess.check_output([sys.executable, "-c", _YEARLY]).split()[-1])
        row("what that adds to the process at its peak", "", "", size, "MB", 600, at_least=False)
    tree = bpy.context.active_object
    plant = Plant.of(tree)
    ages, widths, seeds = itertools.count(69, -1), itertools.count(20, 0.1), itertools.count(1)
    in_y("lowering its Age", best(lambda: update(nervure.regrow(tree, age=next(ages))), 5), y, 0.5)
    in_y("changing its Width", best(lambda: update(nervure.regrow(tree, crown={"width": next(widths)})), 5), y, 0.5)

    def first_picture() -> None:
        plant.spec = plant.spec.replace(seed=next(seeds))
        plant.was_edited()
        update(plant.show(complete(finish_steps(plant.spec, is_preview=True))))

    in_y("the first picture after a new seed", best(first_picture, 5, lambda: nervure.regrow(tree)), y, 0.2)

    forget_all_but_textures()
    nervure.register()
    for at in range(10):
        nervure.add_tree("red-oak", seed=at, location=(12 * (at % 5), 12 * (at // 5), 0))
    bpy.ops.object.select_all(action="SELECT")
    growth_row("ten grown together, 12 m apart", best(bpy.ops.nervure.grow_together, 1, CACHE.clear), alone, "s", 12)
    nervure.unregister()


def foliage(y: float) -> None:
    start_afresh()
    tree = nervure.add_tree("red-oak")
    shown = tree.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    row("red-oak: triangles in the viewport", "", "", len(shown.loop_triangles) / 1000, "thousand", 400, at_least=False)
    with tempfile.TemporaryDirectory() as folder:
        sizes = []
        for seed in range(1, 6):
            bpy.ops.wm.save_as_mainfile(filepath=f"{folder}/oaks.blend", compress=False, copy=True)
            sizes.append(Path(folder, "oaks.blend").stat().st_size / 1e6)
            nervure.add_tree("red-oak", seed=seed)
    row("its uncompressed .blend", "", "", sizes[0], "MB", 50, at_least=False)
    row("each of four further trees", "", "", (sizes[-1] - sizes[0]) / 4, "MB", 30, at_least=False)
    if sys.platform == "linux":
        size = float(subprocess.check_output([sys.executable, "-c", _UNDO]).split()[-1])
        row("memory for each undo step", "", "", size, "MB", 40, at_least=False)

    bpy.data.batch_remove([obj for obj in bpy.context.scene.objects if obj != tree])
    nervure.animate(tree, wind=1)
    frames = itertools.count(1)
    in_y("a frame of its wind", best(lambda: bpy.context.scene.frame_set(next(frames)), 30), y, 0.03)
    ours, cards = (_seconds_for_a_sample(name) for name in ("red-oak", "oak"))
    growth_row("a sample of its far view in Cycles, beside oak", ours, cards, "s", 1.25)


def _seconds_for_a_sample(name: str) -> float:
    """The difference of two renders, which leaves out the time to load the scene."""
    bpy.ops.wm.read_homefile(use_empty=True)
    stage.stage(nervure.add_tree(name), (700, 700), 1)
    cycles = bpy.context.scene.cycles
    cycles.use_denoising = cycles.use_adaptive_sampling = False
    seconds = []
    for cycles.samples in (1, 7):
        with rendering.quietly():
            seconds.append(best(bpy.ops.render.render, 2))
    return (seconds[1] - seconds[0]) / 6


def bark(y: float) -> None:
    def paint(kind: str) -> float:
        wood = Wood(bark=kind)
        return best(lambda: complete(bark_material_steps(wood, Request())), 2)

    seconds = {kind: paint(kind) for kind in BARKS}
    slowest = max(seconds, key=seconds.get)
    in_y(f"the slowest bark's maps, {slowest}", seconds[slowest], y, 1)
    pixels = np.random.default_rng(0).integers(60, 160, (3000, 4000, 3), np.uint8)
    in_y("bark from a photo of 12 megapixels", best(lambda: core.bark_from_photo(pixels), 2), y, 1)


def species(y: float) -> None:
    """Each that grows by the year, at its own age. The memory is the peak of a whole process that adds it."""
    figures = {}
    for name in (name for name in core.presets("tree") if core.preset("tree", name).is_yearly):
        start_afresh()
        _, exported = _exported(nervure.add_tree(name))
        with tempfile.TemporaryDirectory() as folder:
            bpy.ops.wm.save_as_mainfile(filepath=f"{folder}/tree.blend", compress=False, copy=True)
            size = Path(folder, "tree.blend").stat().st_size / 1e6
        seconds = best(lambda name=name: _add_and_show(name), 2, forget_all_but_textures)
        figures[name] = seconds / y, _peak_of_process(name), size, exported
        files = f"{size:6.1f} MB as .blend{exported:6.1f} MB as .glb"
        print(f"  {name:20}{figures[name][0]:6.2f} Y{figures[name][1]:6.0f} MB{files}", flush=True)
    sizes = ("largest .blend", "MB", 80), ("largest .glb", "MB", 25)
    _worst_rows(figures, ("slowest", "Y", 4), ("most memory", "MB", 1000), *sizes)


def exports(_y: float) -> None:
    """And the lighter levels. Only the size of a default file has a target."""
    for name in ("oak", "red-oak"):
        start_afresh()
        tree = nervure.add_tree(name)
        seconds, size = _exported(tree)
        row(f"{name} as a default .glb", f"{seconds:.1f} s", "", size, "MB", 25, at_least=False)
    for level in range(1, 5):
        seconds = best(functools.partial(nervure.regrow, tree, detail={"level": level}), 1)
        print(f"  red-oak to level {level}: {seconds:.1f} s", flush=True)
    nervure.regrow(tree, detail={"level": 0})
    CACHE.clear()
    print("  red-oak with all levels: {:.1f} s, {:.1f} MB".format(*_exported(tree, lod="all")), flush=True)
    bpy.ops.mesh.primitive_plane_add(size=100)
    wood = nervure.add_forest(["scots-pine", "silver-birch"], bpy.context.active_object)
    print("  a hectare of pine and birch: {:.1f} s, {:.1f} MB".format(*_exported(wood)), flush=True)


def _exported(plant: bpy.types.Object, **options: object) -> tuple[float, float]:
    """Seconds and megabytes."""
    with tempfile.TemporaryDirectory() as folder, rendering.quietly():
        path = Path(folder, "plant.glb")
        return best(lambda: nervure.export(plant, path, **options), 1), path.stat().st_size / 1e6


def _add_and_show(name: str) -> None:
    nervure.add_tree(name)
    bpy.context.view_layer.update()


def _peak_of_process(name: str) -> float:
    """Only Linux tells."""
    if sys.platform != "linux":
        return np.nan
    return float(subprocess.check_output([sys.executable, "-c", _PEAK, name]).split()[-1])


def _worst_rows(figures: dict[str, tuple[float, ...]], *columns: tuple[str, str, float]) -> None:
    for column, (what, unit, target) in enumerate(columns):
        worst = max(figures, key=lambda name: figures[name][column])
        row(f"{what}: {worst}", "", "", figures[worst][column], unit, target, at_least=False)


def filled(y: float) -> None:
    figures = {}
    names = [name for name in core.presets("tree") if not name.startswith("thesis")]
    for name in (name for name in names if not core.preset("tree", name).is_yearly):
        start_afresh()
        triangles = len(nervure.add_tree(name).data.loop_triangles)
        seconds = best(lambda name=name: nervure.add_tree(name), 2, forget_all_but_textures)
        forget_all_but_textures()
        figures[name] = seconds / y, peak_megabytes(lambda name=name: nervure.add_tree(name)), triangles / 1e6
    _worst_rows(figures, ("slowest", "Y", 3), ("most allocation", "MB", 1000), ("most triangles", "M", 3))


def scenes(y: float) -> None:
    start_afresh()
    nervure.register()
    grove = [nervure.add_tree("maple", seed=at, location=(8 * (at % 5), 8 * (at // 5), 0)) for at in range(10)]
    alone = best(lambda: nervure.regrow(grove[0]), 2, CACHE.clear)
    bpy.ops.object.select_all(action="SELECT")
    growth_row("ten maples grown together", best(bpy.ops.nervure.grow_together, 1, CACHE.clear), alone, "s")
    nervure.unregister()
    bpy.ops.mesh.primitive_uv_sphere_add(segments=400, ring_count=250, radius=6, location=(0, 0, 9))
    ball, tree = bpy.context.active_object, grove[0]
    for role, x in (("crown", 0), ("obstacles", 9)):
        ball.location.x = x
        seconds = best(
            lambda role=role: nervure.regrow(tree, using={"neighbours": None, "crown": None, role: ball}),
            2,
            CACHE.clear,
        )
        in_y(f"what 100,000 faces add as {role}", seconds - alone, y, 1)


def motion(y: float) -> None:
    start_afresh()
    oak, scene = nervure.add_tree("oak"), bpy.context.scene
    bpy.context.view_layer.update()
    in_y("turning wind on", best(lambda: (nervure.animate(oak, wind=1), bpy.context.view_layer.update()), 1), y, 0.1)
    for level, target in ((0, 0.05), (1, 0.01)):
        nervure.regrow(oak, detail={"level": level})
        frames = [best(lambda frame=frame: scene.frame_set(frame), 1) for frame in range(20)]
        in_y(f"one frame of wind, level {level}", float(np.median(frames)), y, target)
    if sys.platform == "linux":
        sizes = [
            float(subprocess.check_output([sys.executable, "-c", _FOREST, spacing]).split()[-1])
            for spacing in ("1000", "7")
        ]
        growth_row("10,000 trees from five: memory", sizes[1], sizes[0], "MB", 1.5)
