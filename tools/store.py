"""Writes the files that a release leaves in tests/stored. Run it once, on the released code and the oldest Blender.

It uses the public interface alone, so that it runs on any release.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import bpy
import numpy as np

import nervure
from nervure import core

SAMPLES = 200  # rows that are kept of each skeleton


def small_tree(**changes: object) -> object:
    leaf = {"preset": "ovate", "veins": {"density": 18, "start": 0.5}}
    spec = core.preset("tree", "thesis-autumn").replace(
        branches={"points": 150, "step": 0.2, "kill_distance": 0.4},
        leaves={"count": 300, "variants": 2, "resolution": 256},
        wood={"bark": "smooth"},
        leaf=leaf,
    )
    return spec.replace(**changes)


def add_tree(name: str, using: dict | None = None, **changes: object) -> bpy.types.Object:
    tree = nervure.add_tree(small_tree(**changes), using=using or {})
    tree.name = name
    return tree


def add_wind() -> None:
    tree = add_tree("wind", fruit={"count": 8}, blossom={"count": 20})
    nervure.animate(tree, direction=90, loop=4, season=0.6)
    nervure.animate(tree, frame=1, growth=0.2, wind=0)
    nervure.animate(tree, frame=50, growth=1, wind=2)


def add_obstacles() -> None:
    bpy.ops.mesh.primitive_cube_add(location=(2.5, 0, 6), scale=(1, 6, 6))
    tree = add_tree("obstacles", {"obstacles": bpy.context.active_object})
    for place in cylinders(tree)[[120, 200], 5:8]:
        bpy.ops.nervure.prune(location=place)


def add_neighbours() -> None:
    other = add_tree("other neighbour", seed=1)
    other.location.x = 3
    add_tree("neighbour")
    other.select_set(True)
    bpy.ops.nervure.grow_together()


def add_instances() -> None:
    for form in ("instances", "blades"):
        add_tree(form, leaves={"form": form})


def add_level() -> None:
    add_tree("level", detail={"level": 3, "triangles": (5000, 1500, 400)})


def add_own_fruit() -> None:
    bpy.ops.mesh.primitive_cube_add()
    bpy.context.active_object.data.materials.append(bpy.data.materials.new("Gold"))
    add_tree("own fruit", {"fruit": bpy.context.active_object}, fruit={"count": 8})


def add_edited_material() -> None:
    """A new node and a changed value in the bark, and a dot of paint on the leaves."""
    bark, leaves = add_tree("edited material", leaves={"variants": 1}).data.materials
    bark.node_tree.nodes.new("ShaderNodeValue").name = "Mine"
    for node in bark.node_tree.nodes:
        if node.type == "BSDF_PRINCIPLED":
            node.inputs["Metallic"].default_value = 0.75
    image = leaves.node_tree.nodes["nervure_map_color"].image
    image.pixels[:4] = (1, 0, 1, 1)
    image.pack()


def add_edited_mesh() -> None:
    """About half of the leaves are deleted."""
    mesh = add_tree("edited mesh").data
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    bpy.ops.object.mode_set(mode="OBJECT")
    for vertex in mesh.vertices:
        vertex.select = mesh.attributes["organ"].data[vertex.index].value > 0.5
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.delete(type="VERT")
    bpy.ops.object.mode_set(mode="OBJECT")


def add_forest() -> None:
    bpy.ops.mesh.primitive_plane_add(size=40)
    nervure.add_forest(small_tree(), bpy.context.active_object, variants=2, spacing=9, slope=30).name = "forest"


CASES = (
    add_wind,
    add_obstacles,
    add_neighbours,
    add_instances,
    add_level,
    add_own_fruit,
    add_edited_material,
    add_edited_mesh,
    add_forest,
)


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


def store(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    bpy.ops.wm.read_homefile(use_empty=True)
    nervure.register()
    for add_case in CASES:
        add_case()
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "trees.blend"), compress=True, copy=True)
    trees = [obj for obj in bpy.data.objects if obj.data.get("nervure_plant")]
    tables = {tree.name: cylinders(tree).astype(np.float32) for tree in trees}
    np.savez_compressed(folder / "tree-cylinders.npz", **tables)

    skeletons = {name: core.grow_tree(core.preset("tree", name)).skeleton for name in core.presets("tree")}
    samples = {name: sample_skeleton(skeleton).astype(np.float32) for name, skeleton in skeletons.items()}
    np.savez_compressed(folder / "preset-skeletons.npz", **samples)
    store_leaves(folder / "leaf-veins.npz")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="such as tests/stored/format-2")
    target = parser.parse_args().folder.absolute()
    if (target / "trees.blend").exists():
        sys.exit(f"{target} has its files already, and they are never rewritten.")
    store(target)
