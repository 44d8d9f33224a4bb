"""Compares the levels of detail of a tree with the full tree, in Cycles renders."""

import math
import tempfile
from pathlib import Path

import bpy
import numpy as np
from PIL import Image
from scipy import ndimage

import nervure
from nervure.addon.studio import rendering, stage

SIZE = 128


def _staged(spec: object) -> bpy.types.Object:
    bpy.ops.wm.read_homefile(use_empty=True)
    tree, scene = nervure.add_tree(spec), bpy.context.scene
    stage.stage(tree, (SIZE, SIZE), 16)
    bpy.data.batch_remove([bpy.data.objects[name] for name in ("Ground", "Meadow", "Grass")])
    scene.render.film_transparent, scene.cycles.use_denoising, scene.cycles.max_bounces = True, False, 0
    scene.render.image_settings.color_mode = "RGBA"
    return tree


def compare_ages(spec: object, name: str) -> None:
    """The camera frames the younger tree, so that it has all the pixels."""
    for age in (round(spec.age / 3), round(2 * spec.age / 3)):
        tree = _staged(spec.replace(age=age))
        grown = _alphas(tree) > 0.5
        nervure.animate(nervure.regrow(tree, age=spec.age), growth=age / spec.age)
        played = _alphas(tree) > 0.5
        overlaps = (grown & played).sum(axis=(1, 2)) / (grown | played).sum(axis=(1, 2))
        print(f"{name} at {age} of {spec.age} years: overlap {overlaps.min():.3f} at worst", flush=True)


def compare(spec: object, name: str) -> None:
    tree = _staged(spec)
    full = _alphas(tree)
    crown = np.array([ndimage.binary_closing(alpha > 0.2, iterations=5) for alpha in full])
    for level in (1, 2, 3):
        alphas = _alphas(nervure.regrow(tree, detail={"level": level}))
        overlaps = ((alphas > 0.5) & (full > 0.5)).sum(axis=(1, 2)) / ((alphas > 0.5) | (full > 0.5)).sum(axis=(1, 2))
        skies = ((1 - alphas) * crown).sum(axis=(1, 2)) / ((1 - full) * crown).sum(axis=(1, 2)) - 1
        print(
            f"{name} level {level}: {len(tree.data.loop_triangles):6,} triangles, overlap "
            f"{overlaps.min():.3f} at worst, "
            f"sky through the crown {skies[np.abs(skies).argmax()]:+.0%}"
        )


def _alphas(tree: bpy.types.Object) -> np.ndarray:
    views = []
    # The materials turn opaque at Cycles' limit on bounces. Here only the alpha is to count.
    bpy.context.scene.cycles.transparent_max_bounces = 256
    with tempfile.TemporaryDirectory() as folder:
        for turn in (0, 60, 120):
            tree.rotation_euler.z = math.radians(turn)
            rendering.render(Path(folder, "view.png"))
            views.append(np.asarray(Image.open(Path(folder, "view.png")))[..., 3] / 255)
    return np.array(views)
