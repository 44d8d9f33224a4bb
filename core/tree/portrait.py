"""A quick picture of a tree from its skeleton alone, by which to tell one seed from another."""

import numpy as np
from PIL import Image

from ..arrays import Floats, ranks_in_runs
from ..cache import StageCache
from ..geometry.skeleton import ThickSkeleton
from ..leaf.texture.pigments import color_now
from ..plant.surroundings import Surroundings
from ..steps import Progress, Steps
from .shoots.fronds.heads import FROND_LENGTH, place_fronds
from .skeletons import whole_steps
from .spec.tree import TreeSpec

_FINER = 3  # times the pixels each way, which are then averaged
_FRAME = 1.08  # times the tree's height or width. All seeds have the same, so that their sizes compare
_SKY = (0.86, 0.91, 0.96)
_SHADES = (0.25, 1.7)  # from the far and low side to the near and high one
_DOTS = 0.4  # of foliage, for each pixel
_SOLID = 4  # dots for each pixel, on wood that is wider than one
_TUFT = 0.009  # of the frame: how far the dots of a twig spread
_BARK_SHADE = 0.6
_FROND_SAG = 0.25  # of its length, at its end


def portrait_steps(spec: TreeSpec, size: int, around: Surroundings) -> Steps[Image.Image]:
    """From the front. It has a cache of its own, so as to push nothing out of another."""
    skeleton = (yield from whole_steps(spec, StageCache(), around)).skeleton
    yield Progress(1)
    side = _FINER * size
    frame = _FRAME * max(spec.height, spec.crown.width)
    wood = _wood_dots(skeleton, frame / side)
    foliage = _foliage_dots(spec, skeleton, frame, int(_DOTS * side**2))
    points = np.vstack([wood, foliage])
    colors = np.repeat(
        [_BARK_SHADE * np.array(spec.wood.color), _foliage_color(spec)], [len(wood), len(foliage)], axis=0
    )
    lit = (0.5 + (points[:, 2] - spec.height / 2 - points[:, 1] - points[:, 0] / 2) / frame).clip(0, 1)
    colors *= np.interp(lit, (0, 1), _SHADES)[:, None]

    columns, rows = ((points[:, [0, 2]] / frame * (1, -1) + (0.5, 0.98)) * side).astype(int).T
    order = np.argsort(-points[:, 1])
    order = order[(np.minimum(columns, rows)[order] >= 0) & (np.maximum(columns, rows)[order] < side)]
    image = np.full((side, side, 3), _SKY)
    image[rows[order], columns[order]] = colors[order].clip(0, 1)
    return Image.fromarray((255 * image).astype(np.uint8)).reduce(_FINER)


def _wood_dots(skeleton: ThickSkeleton, pixel: float) -> Floats:
    rng = np.random.default_rng(0)
    areas = 2 * skeleton.radii * skeleton.segment_lengths() / pixel**2
    nodes = np.repeat(
        np.arange(len(skeleton)),
        (np.where(skeleton.radii > pixel / 2, _SOLID, 1) * areas + rng.random(len(areas))).astype(int),
    )
    along = skeleton.positions[nodes] - rng.random((len(nodes), 1)) * skeleton.segments()[nodes]
    return np.asarray(along + skeleton.radii[nodes, None] * rng.uniform(-1, 1, along.shape))


def _foliage_dots(spec: TreeSpec, skeleton: ThickSkeleton, frame: float, count: int) -> Floats:
    rng = np.random.default_rng(0)
    if spec.leaves.has_fronds:
        fronds = place_fronds(skeleton, spec.fronds, spec.crown.width, 0, spec.seed)
        counts = np.full(len(fronds), count // (2 * len(fronds)) + 1)
        shares = (ranks_in_runs(counts) / counts[0])[:, None]
        ways = fronds.axes[:, 1].repeat(counts, axis=0) * shares - (0, 0, _FROND_SAG) * shares**2
        twigs = fronds.positions.repeat(counts, axis=0) + FROND_LENGTH * spec.crown.width * ways
    else:
        is_leafy = (skeleton.child_counts() == 0) & ~skeleton.attributes.get("dead", np.zeros(len(skeleton), bool))
        twigs = rng.choice(skeleton.positions[is_leafy], count if spec.leaves.count and is_leafy.any() else 0)
    return np.asarray(twigs + _TUFT * frame * rng.uniform(-1, 1, twigs.shape))


def _foliage_color(spec: TreeSpec) -> Floats:
    if spec.leaves.has_fronds:
        return np.array(spec.fronds.color)
    return np.array(spec.needles.color if spec.leaves.has_needles else color_now(spec.leaf.surface))
