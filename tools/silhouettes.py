"""Compares the silhouettes of a tree's levels of detail, or of its growth animation, with the tree's own."""

import math
import tempfile
from collections.abc import Iterable
from pathlib import Path

import bpy
import numpy as np
from PIL import Image
from scipy import ndimage

import nervure
from nervure.addon.scene.meshes import positions_of, triangles_of
from nervure.addon.studio import rendering, stage
from nervure.addon.ui.tools.weather import SEASONS
from nervure.core.tree.detail.overdraw import layers_seen
from nervure.core.tree.spec.parts import BILLBOARD

SIZE = 128
_SAMPLES = 64  # with 16, noise alone keeps a bare tree's overlap with itself below 0.7
_TURNS = np.radians([0, 60, 120])
_SURFACES = ("BSDF_PRINCIPLED", "ADD_SHADER")


def _staged(spec: object) -> bpy.types.Object:
    bpy.ops.wm.read_homefile(use_empty=True)
    tree, scene = nervure.add_tree(spec), bpy.context.scene
    stage.stage(tree, (SIZE, SIZE), _SAMPLES)
    bpy.data.batch_remove([scene.world, *(obj for obj in scene.objects if obj not in (tree, scene.camera))])
    scene.render.film_transparent, scene.cycles.use_denoising, scene.cycles.max_bounces = True, False, 0
    scene.cycles.use_adaptive_sampling = False
    scene.cycles.transparent_max_bounces = 256  # only the alpha is to count
    scene.render.image_settings.color_mode = "RGBA"
    return tree


def compare_ages(spec: object, name: str) -> None:
    """The camera frames the younger tree, so that it has all the pixels."""
    for age in (round(spec.age / 3), round(2 * spec.age / 3)):
        tree = _staged(spec.replace(age=age))
        grown = _alphas(tree)
        nervure.animate(nervure.regrow(tree, age=spec.age), growth=age / spec.age)
        print(f"{name} at {age} of {spec.age} years: overlap {_overlap(grown, _alphas(tree)):.3f} at worst", flush=True)


def compare(spec: object, name: str) -> None:
    tree = _staged(spec)
    seasons = SEASONS if spec.leaves.count and not spec.leaves.evergreen else ["Summer"]
    fulls = {season: _alphas(_in_season(tree, season)) for season in seasons}
    full_above = _from_above(tree, spec.height)
    for level in range(1, BILLBOARD + 1):
        nervure.regrow(tree, detail={"level": level})
        for season, full in fulls.items():
            alphas = _alphas(_in_season(tree, season))
            crown = np.array([ndimage.binary_closing(alpha > 0.2, iterations=5) for alpha in full])
            skies = ((1 - alphas) * crown).sum(axis=(1, 2)) / ((1 - full) * crown).sum(axis=(1, 2)) - 1
            print(
                f"{name} level {level} in {season.lower()}: {len(tree.data.loop_triangles):,} triangles, "
                f"at worst overlap {_overlap(alphas, full):.3f}, sky {skies[np.abs(skies).argmax()]:+.0%}, "
                f"overdraw {_overdraw(tree):.1f}",
                flush=True,
            )
    from_above = _overlap(_from_above(tree, spec.height), full_above)
    print(f"{name} billboard from above: overlap {from_above:.3f}", flush=True)


def _from_above(tree: bpy.types.Object, height: float) -> np.ndarray:
    """In summer. The tree lies down with its top toward the camera."""
    tree.rotation_euler.x, tree.location = math.pi / 2, (0, height / 2, height / 2)
    alphas = _alphas(_in_season(tree, "Summer"), turns=[0])
    tree.rotation_euler.x, tree.location = 0, (0, 0, 0)
    return alphas


def _in_season(tree: bpy.types.Object, season: str) -> bpy.types.Object:
    nervure.animate(tree, season=SEASONS[season])
    return tree


def _overlap(first: np.ndarray, second: np.ndarray) -> float:
    first, second = first > 0.5, second > 0.5
    return float(((first & second).sum(axis=(1, 2)) / (first | second).sum(axis=(1, 2))).min())


def _overdraw(tree: bpy.types.Object) -> float:
    mesh = tree.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    vertices, _, slots = triangles_of(mesh)
    cards = positions_of(mesh)[vertices[slots > 0]]
    return max(layers_seen(cards, np.array([math.sin(turn), math.cos(turn), 0])).mean() for turn in _TURNS)


def _alphas(tree: bpy.types.Object, turns: Iterable[float] = _TURNS) -> np.ndarray:
    _unshade(tree)
    bpy.context.scene.render.use_persistent_data = True
    views = []
    with tempfile.TemporaryDirectory() as folder:
        for turn in turns:
            tree.rotation_euler.z = turn
            rendering.render(Path(folder, "view.png"))
            views.append(np.asarray(Image.open(Path(folder, "view.png")))[..., 3] / 255)
    bpy.context.scene.render.use_persistent_data = False
    return np.array(views)


def _unshade(tree: bpy.types.Object) -> None:
    """Black renders several times as fast, and has the same alpha."""
    for nodes in (material.node_tree for material in tree.data.materials):
        for link in [link for link in nodes.links if link.from_node.type in _SURFACES]:
            black = nodes.nodes.new("ShaderNodeEmission")
            black.inputs["Strength"].default_value = 0
            nodes.links.new(black.outputs[0], link.to_socket)
