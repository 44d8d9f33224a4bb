"""Writes the files that a release leaves in tests/stored. Run it once, on the released code and the oldest Blender.

It uses the public interface alone. Its cases are what files have gained since the release before.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import bpy
import numpy as np
from PIL import Image

import nervure
from nervure import core

SAMPLES = 200  # rows that are kept of each skeleton


def add_tree(name: str, using: dict | None = None, **changes: object) -> bpy.types.Object:
    """A young one with small textures, so that the file stays light."""
    light = {"leaves": {"variants": 1, "resolution": 256}, "wood": {"bark": "smooth", "sides": 6}}
    light |= {"shoots": {"variants": 1, "length": 0.4}, "habit": {"twigs": 0.15}, "fruit": {"count": 0}}
    tree = nervure.add_tree(
        core.preset("tree", "red-oak").replace(age=6, **light).replace(**changes), using=using or {}
    )
    tree.name = name
    return tree


def add_history() -> None:
    tree = add_tree("history", history=True)
    nervure.animate(tree, season=0.7, wind=1, loop=4)
    nervure.animate(tree, frame=1, growth=0.3)
    nervure.animate(tree, frame=50, growth=1)


def add_handwork() -> None:
    tree = add_tree("by hand", age=7)
    nervure.draw_limb(tree, [(0, 0, 1), (1, 0, 1.4), (2.5, 0.5, 1.3)])
    nervure.bend(tree, grab=(1, 0, 1.4), to=(1, 0, 1.7))
    nervure.prune(tree, cylinders(tree)[60, 5:8])
    nervure.regrow(tree, age=8)


def add_site() -> None:
    bpy.ops.mesh.primitive_cube_add(location=(1.7, 0, 3), scale=(1, 3, 3))
    add_tree("beside a wall", using={"obstacles": bpy.context.active_object})
    other = add_tree("other neighbour", seed=1)
    other.location.x = 1.5
    add_tree("neighbour")
    other.select_set(True)
    bpy.ops.nervure.grow_together()


def add_level() -> None:
    nervure.animate(add_tree("level", age=5, detail={"level": 3, "triangles": (5000, 1500, 400)}), season=1)


def add_photo_bark() -> None:
    with tempfile.TemporaryDirectory() as folder:
        Image.fromarray(np.random.default_rng(0).integers(60, 70, (300, 300, 3), np.uint8)).save(f"{folder}/bark.png")
        nervure.bark_from_photo(add_tree("photo bark"), f"{folder}/bark.png")


def add_forests() -> None:
    species = [nervure.spec_of(bpy.data.objects["beside a wall"]).replace(seed=seed) for seed in (2, 3)]
    bpy.ops.mesh.primitive_plane_add(size=20)
    wood = nervure.add_forest(species, bpy.context.active_object, variants=1, shares=[2, 1], ages=(4, 6), spacing=4)
    wood.name = "forest"
    nervure.animate(wood, season=0.76, wind=1)
    bpy.ops.curve.primitive_bezier_curve_add(radius=10)
    nervure.add_forest(species[0], bpy.context.active_object, variants=1, ages=5, width=4).name = "avenue"


CASES = (add_history, add_handwork, add_site, add_level, add_photo_bark, add_forests)


def cylinders(tree: bpy.types.Object) -> np.ndarray:
    with tempfile.TemporaryDirectory() as folder:
        nervure.export(tree, Path(folder, "tree.csv"))
        return np.loadtxt(Path(folder, "tree.csv"), delimiter=",", skiprows=1)


def sample_skeleton(skeleton: core.Skeleton) -> np.ndarray:
    """Rows of node, parent, x, y, z and radius, from the first node to the last."""
    nodes = np.linspace(0, len(skeleton) - 1, SAMPLES).round().astype(int)
    return np.column_stack([nodes, skeleton.parents[nodes], skeleton.positions[nodes], skeleton.radii[nodes]])


def store_leaves(path: Path) -> None:
    """The recipe of each leaf preset with coarser veins, and a sample of the nodes that it grew."""
    stored = {}
    specs = {name: core.preset("leaf", name) for name in core.presets("leaf")}
    specs["urquhart"] = specs["ovate"].replace(veins={"pattern": "urquhart"})
    for name, spec in specs.items():
        spec = spec.replace(veins={"density": spec.veins.density / 3})
        with tempfile.TemporaryDirectory() as folder:
            core.save_spec(spec, Path(folder, "leaf.json"))
            stored[f"{name}.json"] = np.frombuffer(Path(folder, "leaf.json").read_bytes(), np.uint8)
        positions = core.grow_leaf(spec).veins.positions / spec.length
        nodes = np.linspace(0, len(positions) - 1, SAMPLES).round().astype(int)
        stored[name] = np.column_stack([nodes, positions[nodes]]).astype(np.float32)
    np.savez_compressed(path, **stored)


def store_recipes(folder: Path) -> None:
    """One of each kind, as a preset and as a plant in a file. Each holds every setting that the release has."""
    plants = {
        "tree": add_tree("tree", age=3),
        "leaf": nervure.add_leaf("ash", resolution=256),
        "stem": nervure.add_stem(radius=12, rise=4, primordia=6),
    }
    for name, plant in plants.items():
        plant.name = name
        core.save_spec(nervure.spec_of(plant), folder / f"{name}.json")


def store(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    bpy.ops.wm.read_homefile(use_empty=True)
    nervure.register()
    for add_case in CASES:
        add_case()
    trees = [obj for obj in bpy.data.objects if obj.data.get("nervure_plant")]
    store_recipes(folder)
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "plants.blend"), compress=True, copy=True)
    tables = {tree.name: cylinders(tree).astype(np.float32) for tree in trees}
    np.savez_compressed(folder / "tree-cylinders.npz", **tables)

    skeletons = {name: core.grow_tree(core.preset("tree", name)).skeleton for name in core.presets("tree")}
    samples = {name: sample_skeleton(skeleton).astype(np.float32) for name, skeleton in skeletons.items()}
    np.savez_compressed(folder / "preset-skeletons.npz", **samples)
    store_leaves(folder / "leaf-veins.npz")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="such as tests/stored/format-1-release-0.2")
    target = parser.parse_args().folder.absolute()
    if any(target.glob("*")):
        sys.exit(f"{target} has its files already, and they are never rewritten.")
    store(target)
