"""Blossom, fruit and cones on shoots: their models, each 1 long, and their places near the tips of the twigs."""

import math
from dataclasses import replace

import numpy as np

from ...arrays import UP, Floats, ranks_in_runs, unit
from ...geometry.mesh import Mesh, grid_faces, join_meshes
from ...randomness import stream
from ..organs.fruit import LIT_UV, SHADED_UV
from ..organs.fruit_shapes import bunch_of, fruit_mesh
from ..organs.placement import NO_ORGANS, Organs
from ..spec.organs import Blossom, Facing, Fruit, Placing
from .needles import GOLDEN_ANGLE
from .poses import Poses, frames_of
from .stems import STALK_UV, tubes
from .twigs import Twigs

CLUSTERS = 4  # models of blossom
_SUN_LIKING = 1.5  # a shoot's chance to bear grows by e to this power, for each 1 of its tint
_WAY_VARIATION = 0.5
_SIZE_VARIATION = 0.5
_FRUIT_OUTWARD = 0.25

# In the width of a flower.
_FLOWER_STALK = (0.55, 1)
_CLUSTER_SPREAD = 0.55

_STAMENS = 12
_STAMEN = np.array([(0, 0.012), (0.42, 0.01), (0.47, 0.04), (0.54, 0)])  # along and out, in the length of a petal
_STAMEN_SPREAD = 0.5
_SPIKE_FOOT = 0.22  # of its length is bare
_SPIKE_WIDTHS = (0.2, 0.04)  # half of it, at the lowest flower and at the top

_FRUIT_SIDES = 12
_FEW_FRUIT = 12  # in a bunch, up to which each has twice the detail
_CONE_SCALES = 105  # on a cone that is as wide as long; a slim one has more
_CONE_CORE = 0.72  # of its width
_SLIMMEST_CORE = 0.05
_SCALED = (0.12, 0.93)  # of its length
_CONE_WIDTHS = {0.12: 0.75, 0.3: 1, 0.55: 0.98, 0.78: 0.8, 0.93: 0.42}  # along it
_SCALE_ROWS = np.array([(-0.55, 0.68, 0.6), (0.15, 0.9, 0.8), (0.9, 1.1, 0.38)])  # along, out, and half the width
_SCALE_POINT = 0.2
_SCALE_JITTER = (0.14, 0.12, 0.08)  # along and around in its size, and how far its tip stands off


def place_borne(name: str, placing: Placing, shoots: Organs, twigs: Twigs, seed: int) -> Organs:
    """Fruit, or clusters of flowers. Each has the node of its shoot."""
    in_each = placing.whorl if isinstance(placing, Facing) else 1
    count = -(-placing.count // in_each)
    if not count or not len(shoots):
        return NO_ORGANS
    rng = stream(seed, f"{name} on shoots")
    twig_counts = np.bincount(twigs.models)
    chances = twig_counts[shoots.models] * np.exp(_SUN_LIKING * shoots.tints)
    hosts = shoots.keeping(rng.choice(len(shoots), count, p=chances / chances.sum()))
    picks = (np.cumsum(twig_counts) - twig_counts)[hosts.models] + rng.integers(twig_counts[hosts.models])
    bearers = np.argsort(twigs.models, kind="stable")[picks]
    places = twigs.at(bearers, rng.random(count) * np.minimum(twigs.lengths[bearers], placing.shoot_length))

    def to_tree(vectors: Floats) -> Floats:
        return np.asarray(np.einsum("ij,ijk->ik", vectors, hosts.axes))

    outward = to_tree(places.outward(rng.uniform(0, 2 * np.pi, count)))
    ways = _ways(placing, to_tree(places.along), outward, to_tree(np.tile((0, 1.0, 0), (count, 1))))
    ways = unit(ways + _WAY_VARIATION * placing.variation * rng.normal(size=(count, 3)))
    size, tint = rng.uniform(-1, 1, (2, count))
    return replace(
        hosts,
        positions=hosts.positions + hosts.sizes[:, None] * to_tree(places.positions),
        axes=frames_of(ways, rng.normal(size=(count, 3)) + UP),
        sizes=placing.size * (1 + _SIZE_VARIATION * placing.variation * size),
        tints=tint * (placing.tint if isinstance(placing, Facing) else 0),
        models=rng.integers(CLUSTERS, size=count),
    )


def _ways(placing: Placing, along: Floats, outward: Floats, ahead: Floats) -> Floats:
    if not isinstance(placing, Facing):
        return unit(_FRUIT_OUTWARD * outward + (UP if isinstance(placing, Fruit) and placing.upright else -UP))
    if isinstance(placing, Blossom) and placing.spike:
        return unit(placing.horizontal * UP + (1 - placing.horizontal) * along)
    angle = np.radians(placing.angle)
    light = unit((1 - placing.outward) * UP + placing.outward * ahead)
    return unit(np.cos(angle) * along + np.sin(angle) * outward + placing.horizontal * light - 2 * placing.droop * UP)


def pose_flowers(blossom: Blossom) -> Poses:
    """Each cluster spreads from one point, and each flower faces the way of its stalk."""
    rng = stream(0, "flowers")
    if blossom.spike:
        return _pose_spikes(blossom, rng)
    models = np.arange(CLUSTERS).repeat(blossom.whorl)
    ranks = ranks_in_runs(np.full(CLUSTERS, blossom.whorl))
    turns = GOLDEN_ANGLE * ranks + rng.uniform(0, 2 * np.pi, CLUSTERS)[models]
    spreads = _CLUSTER_SPREAD * np.sqrt(ranks + 0.3)
    ways = np.column_stack([np.sin(spreads) * np.cos(turns), np.cos(spreads), np.sin(spreads) * np.sin(turns)])
    origins = ways * rng.uniform(*_FLOWER_STALK, (len(ways), 1))
    axes = frames_of(unit(np.cross(ways, rng.normal(size=ways.shape))), ways)
    return Poses(models, 0 * origins, origins / 2, origins, axes, np.full(len(ways), 0.5))


def _pose_spikes(blossom: Blossom, rng: np.random.Generator) -> Poses:
    """A node's flowers for each flower's length, all around a cone."""
    in_each = math.ceil(blossom.spike * blossom.whorl)
    models, ranks = np.divmod(np.arange(CLUSTERS * in_each), in_each)
    shares = 1 - np.sqrt(1 - (ranks + rng.random(len(ranks))) / in_each)
    turns = GOLDEN_ANGLE * ranks + models
    ways = unit(np.column_stack([np.cos(turns), shares + rng.normal(0, 0.3, len(ranks)), np.sin(turns)]))
    elbows = np.outer(blossom.spike * (_SPIKE_FOOT + (1 - _SPIKE_FOOT) * shares), (0, 1, 0))
    reaches = blossom.spike * np.interp(shares, (0, 1), _SPIKE_WIDTHS) * rng.uniform(*_FLOWER_STALK, len(ranks))
    axes = frames_of(unit(np.cross(ways, rng.normal(size=ways.shape))), ways)
    return Poses(models, 0 * elbows, elbows, elbows + reaches[:, None] * ways, axes, np.full(len(ways), 0.5))


def stamens(flowers: Poses) -> Mesh:
    """A tuft in each, in the colour of the stalks."""
    rng = stream(0, "stamens")
    ways = unit(rng.normal(0, _STAMEN_SPREAD, (len(flowers), _STAMENS, 3)).reshape(-1, 3) + UP)
    points = (ways[:, None] * _STAMEN[:, :1]).reshape(len(flowers), -1, 3)
    radii = np.outer(flowers.sizes.repeat(_STAMENS), _STAMEN[:, 1])
    placed = flowers.place(points).reshape(len(radii), -1, 3)
    return tubes(placed, radii, 3, flowers.models.repeat(_STAMENS), STALK_UV)


def borne_fruit(fruit: Fruit) -> Mesh:
    return bunch_of(
        _cone(fruit) if fruit.shape == "cone" else fruit_mesh(fruit, _FRUIT_SIDES, fruit.bunch <= _FEW_FRUIT), fruit
    )


def _cone(fruit: Fruit) -> Mesh:
    """It has true scales, in the spirals of the golden angle."""
    core = fruit_mesh(fruit.replace(width=max(_CONE_CORE * fruit.width, _SLIMMEST_CORE)), _FRUIT_SIDES // 2)
    count = int(_CONE_SCALES / fruit.width**0.5)
    heights = np.linspace(*_SCALED, count)[:, None, None]
    radii = fruit.width / 2 * np.interp(heights, list(_CONE_WIDTHS), list(_CONE_WIDTHS.values()))
    size = np.sqrt(np.pi * fruit.width / count)  # the side of the square that each has to cover
    along, out, half_width = _SCALE_ROWS.T[..., None]
    shifts, twists, gapes = stream(0, "scales").normal(0, _SCALE_JITTER, (1, 1, count, 3)).T
    out = out + gapes * along.clip(0)
    sides = np.array([-1, 0, 1])
    turns = GOLDEN_ANGLE * np.arange(count)[:, None, None] - (sides * half_width + twists) * size / (fruit.width / 2)
    y = heights + size * (along + shifts - _SCALE_POINT * np.abs(sides))
    points = np.stack(np.broadcast_arrays(radii * out * np.cos(turns), y, radii * out * np.sin(turns)), axis=3)
    faces = (9 * np.arange(count)[:, None, None] + grid_faces(3, 3)).reshape(-1, 4)
    uvs = np.tile(np.repeat([SHADED_UV, SHADED_UV, LIT_UV], 3, axis=0), (count, 1))
    return join_meshes([core, Mesh.of_faces(points.reshape(-1, 3), faces, uvs)])
