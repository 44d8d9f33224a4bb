"""Prints each speed figure beside its baseline, all from one run."""

import argparse
import itertools
import math
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import bpy
import numpy as np
import yardstick
from PIL import Image

import nervure
from nervure import core
from nervure.addon.scene.host import CACHE, finish_steps
from nervure.addon.scene.plant import Plant
from nervure.addon.studio import rendering, stage
from nervure.core.leaf.development.growth_curves import fit_curve
from nervure.core.steps import complete
from nervure.core.tree.wood.mesh import wood_mesh


def best(work: Callable[[], object], runs: int = 3, before: Callable[[], object] = lambda: None) -> float:
    """The shortest time of some runs, in seconds."""
    shortest = math.inf
    for _ in range(runs):
        before()
        start = time.perf_counter()
        work()
        shortest = min(shortest, time.perf_counter() - start)
    return shortest


def in_turns(ours: Callable[[], object], theirs: Callable[[], object], turns: int, their_runs: int = 3) -> list[float]:
    """The shortest time of each. They take turns, so that a slow moment of the machine hits both."""
    return np.min([(best(ours), best(theirs, their_runs)) for _ in range(turns)], axis=0).tolist()


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def row(work: str, measured: str, baseline: str, figure: float, unit: str, target: float, at_least: bool) -> None:
    verdict = "met" if (figure >= target if at_least else figure <= target) else "MISSED"
    goal = f"{'>=' if at_least else '<='} {target:g}"
    print(f"{work:46}{measured:>14}{baseline:>14}{figure:>9.3g} {unit:6}{goal:>8}  {verdict}", flush=True)


def in_y(work: str, seconds: float, y: float, target: float) -> None:
    row(work, f"{seconds:.3f} s", f"{y:.3f} s", seconds / y, "Y", target, at_least=False)


def start_afresh() -> None:
    bpy.ops.wm.read_homefile(use_empty=True)
    CACHE.clear()


def forget_all_but_textures() -> None:
    """The images stay in the file, as they do when a second tree is added."""
    bpy.data.batch_remove([*bpy.data.objects, *bpy.data.meshes, *bpy.data.materials, *bpy.data.node_groups])
    CACHE.clear()


def growth_row(work: str, large: float, small: float, unit: str, target: float = 15) -> None:
    row(work, f"{large:.3g} {unit}", f"{small:.3g} {unit}", large / small, "times", target, at_least=False)


def engine(_y: float) -> None:
    for count, target in ((3000, 7), (30_000, 15)):
        points, step = yardstick.ball(count)

        def ours(points: np.ndarray = points, step: float = step) -> None:
            core.colonize(points, (0, 0, 0), step, 2 * step)

        def theirs(points: np.ndarray = points, step: float = step) -> None:
            yardstick.textbook(points, step)

        seconds, baseline = in_turns(ours, theirs, 10 if count == 3000 else 1, their_runs=1)
        row(f"colonize, {count:,}", f"{seconds:.3f} s", f"{baseline:.3f} s", baseline / seconds, "times", target, True)
    row("colonize, 30,000: peak allocation", "", "", peak_megabytes(ours), "MB", 500, at_least=False)
    if TENFOLD and sys.platform == "linux":
        seconds, size = map(float, subprocess.check_output([sys.executable, "-c", _HUGE], cwd=TOOLS).split())
        row("colonize, 300,000: the process at its peak", f"{seconds:.1f} s", "", size, "MB", 2000, at_least=False)


def trees(y: float) -> None:
    def add_oak() -> None:
        nervure.add_tree("oak")
        bpy.context.view_layer.update()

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


def tubes(_y: float) -> None:
    from m_tree import m_tree

    tree = core.grow_tree(core.preset("tree", "oak"))

    def sweep(wood: object) -> int:
        return len(wood_mesh(tree.skeleton, tree.paths, wood).positions)

    # One order of branches gives about as many vertices as the oak has. On far larger trees that mesher slows down.
    theirs, trunk = m_tree.Tree(), m_tree.TrunkFunction()
    trunk.add_child(m_tree.BranchFunction())
    theirs.set_trunk_function(trunk)
    theirs.execute_functions()
    mesher = m_tree.ManifoldMesher()
    mesher.radial_n_points, its_default = 32, mesher.smooth_iterations
    count = np.size(mesher.mesh_tree(theirs).get_vertices()) // 3
    plain, solid = tree.spec.wood.replace(weld=1e9, flare=0), tree.spec.wood.replace(solid=True)
    for name, wood, rounds, target in (
        ("oak's tubes, against ManifoldMesher", plain, 0, 2),  # its quickest: ours does not smooth either
        ("solid wood, against that unsmoothed", solid, 0, 1),
        ("solid wood, against that as it comes", solid, its_default, 1),
    ):
        mesher.smooth_iterations = rounds
        seconds, baseline = in_turns(lambda wood=wood: sweep(wood), lambda: mesher.mesh_tree(theirs), 10)
        rates = sweep(wood) / seconds, count / baseline
        row(name, *(f"{each / 1e6:.2f} Mv/s" for each in rates), rates[0] / rates[1], "times", target, at_least=True)


def leaves(y: float) -> None:
    spec = core.preset("leaf", "poplar")
    leaf = core.grow_leaf(spec)
    areoles, seconds = leaf.veins.cycle_count(), best(lambda: core.grow_leaf(spec), 2)
    in_y(f"poplar, {areoles:,} areoles", seconds, y, 4)
    in_y("poplar, all maps at 2048 px", best(lambda: leaf.maps(2048)), y, 2)
    # The blade starts smaller too, so that the first sources are as far apart as before.
    finer = spec.replace(veins={"density": 3.15 * spec.veins.density, "start": spec.veins.start / 3.15})
    grown: list[int] = []
    longer = best(lambda: grown.append(core.grow_leaf(finer).veins.cycle_count()), 1)
    growth_row(f"poplar, {grown[0] / areoles:.1f} times the areoles: time", longer, seconds, "s")
    peaks = (peak_megabytes(lambda each=each: core.grow_leaf(each)) for each in (finer, spec))
    growth_row("the same: peak allocation", *peaks, "MB")


def stems(y: float) -> None:
    spec = core.preset("stem", "arabidopsis")
    seconds = best(lambda: core.grow_stem(spec))
    in_y("stem, 24 primordia at radius 115", seconds, y, 1)
    growth_row("stem, 240 primordia", best(lambda: core.grow_stem(spec.replace(primordia=240)), 1), seconds, "s")


def development(y: float) -> None:
    arabidopsis = core.preset("leaf", "arabidopsis")
    transport = core.preset("leaf", "transport-example-2")
    days = np.arange(30.0)
    sizes = 5 / (1 + np.exp(-0.3 * (days - 12))) + np.random.default_rng(0).normal(0, 0.05, 30)
    works = {
        "arabidopsis": (
            3,
            lambda times: core.grow_leaf(
                arabidopsis.replace(development={"spacing": arabidopsis.development.spacing / times**0.5})
            ),
        ),
        "transport leaf, 3,000 cells": (
            10,
            lambda times: core.grow_leaf(
                transport.replace(transport={"most_cells": 3000 * times, "revenue": 5 * times**0.3})
            ),
        ),
        "curve fit, best of six, 30 points": (
            0.1,
            lambda times: fit_curve(np.tile(days, times), np.tile(sizes, times)),
        ),
    }
    for name, (target, work) in works.items():
        seconds = best(lambda work=work: work(1), 2)
        in_y(name, seconds, y, target)
        if TENFOLD:
            print(
                f"  at ten times the size: {best(lambda work=work: work(10), 1) / seconds:.1f} times as long",
                flush=True,
            )


def photos(y: float) -> None:
    color = core.grow_leaf(core.preset("leaf", "oak")).maps(1024)["color"]
    sheet = np.pad(color[..., :3] * color[..., 3:] + 0.9 * (1 - color[..., 3:]), ((88, 88), (288, 288), (0, 0)), "edge")
    photo = Image.fromarray((255 * sheet).astype(np.uint8))
    for name, size, allowance in (("1-megapixel", (1200, 900), 1), ("48-megapixel", (8000, 6000), 2)):
        pixels = np.asarray(photo.resize(size, Image.Resampling.BILINEAR))
        in_y(f"measure a {name} photo", best(lambda pixels=pixels: core.measure_leaf(pixels).mask), y, 0.5 * allowance)
        in_y(f"fit a {name} photo", best(lambda pixels=pixels: core.fit_leaf(pixels).mask, 1), y, 5 * allowance)


def species(y: float) -> None:
    figures = {}
    for name in (name for name in core.presets("tree") if not name.startswith("thesis")):
        start_afresh()
        triangles = len(nervure.add_tree(name).data.loop_triangles)
        seconds = best(lambda name=name: nervure.add_tree(name), 2, forget_all_but_textures)
        forget_all_but_textures()
        figures[name] = seconds / y, peak_megabytes(lambda name=name: nervure.add_tree(name)), triangles / 1e6
    for column, (what, unit, target) in enumerate(
        (("slowest", "Y", 3), ("most allocation", "MB", 1000), ("most triangles", "M", 3))
    ):
        worst = max(figures, key=lambda name: figures[name][column])
        row(f"species, {what}: {worst}", "", "", figures[worst][column], unit, target, at_least=False)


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
_HUGE = """
import time, yardstick
from nervure import core
(points, step), start = yardstick.ball(300_000), time.perf_counter()
core.colonize(points, (0, 0, 0), step, 2 * step)
print(time.perf_counter() - start, int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) * 1024 / 1e6)
"""
TOOLS = Path(__file__).parent
TENFOLD = False
PARTS = {
    "engine": engine,
    "trees": trees,
    "yearly": yearly,
    "foliage": foliage,
    "tubes": tubes,
    "leaves": leaves,
    "stems": stems,
    "development": development,
    "photos": photos,
    "species": species,
    "scenes": scenes,
    "motion": motion,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append")
    parser.add_argument(
        "--tenfold", action="store_true", help="also ten times the attractors, and of developing leaves"
    )
    options = parser.parse_args()
    chosen, TENFOLD = options.only or PARTS, options.tenfold
    unit = best(lambda: yardstick.textbook(*yardstick.ball(3000)), 10)  # a slow moment would flatter every figure
    print(f"Blender {bpy.app.version_string}, numpy {np.__version__}, Y = {unit:.3f} s")
    print(f"{'Work':46}{'Measured':>14}{'Baseline':>14}{'Figure':>9}{'Target':>15}")
    for name in chosen:
        PARTS[name](unit)
