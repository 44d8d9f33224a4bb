"""Levels of detail: the thick wood as lighter tubes, and all else baked onto cards."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from scipy.spatial.transform import Rotation

from ..arrays import Floats, Ints, Mask, lengths, unit
from ..geometry.mesh import Mesh
from ..geometry.paths import perpendiculars
from ..geometry.proximity import quick_tree
from ..geometry.skeleton import ThickSkeleton, sum_from_root
from ..leaf.atlas import AUTUMN
from ..leaf.grow import outline_of
from ..leaf.pigments import color_now
from ..leaf.spec import LeafSpec
from ..randomness import stream
from .cards import Things, baked, clusters
from .foliage import Organs
from .grow import Tree, with_paths
from .motion import Motion
from .shedding import light_at
from .sprays import spray_of
from .wood import wood_mesh

BILLBOARD = 4
_SIZES = {1: 3072, 2: 2048, 3: 1536, BILLBOARD: 2048}
_STENCIL_POINTS = 4000
# Six evenly spread ways to face, turned so that no view along an axis sees one edge on.
_WAYS = Rotation.from_rotvec((0.35, 0.5, 0.2)).apply(
    unit(np.array([np.roll((0, side, 1.618), turn) for side in (1, -1) for turn in range(3)]))
)


@dataclass(frozen=True, eq=False)
class Level:
    wood: Mesh
    cards: Mesh
    maps: dict[str, Floats]  # as bytes


def level_of(tree: Tree, shed: float) -> Level:
    """The tree at its spec's level of detail, from 1 up."""
    spec = tree.spec
    motion = Motion(tree)
    rng = stream(tree.spec.seed, "cards")
    level = spec.detail.level
    budget = 0 if level == BILLBOARD else int(spec.detail.triangles[level - 1])
    has_organs = len(tree.organs) + len(tree.blossom) > 0
    wood, is_tube = _light_wood(tree, int(budget * (0.32 if has_organs else 0.75)))
    things, stencils = _things(tree, is_tube, rng)
    if level == BILLBOARD:
        cards, image = _billboard(things, stencils, rng)
    else:
        labels, normals = _card_planes(things, (budget - int((wood.face_sizes - 2).sum())) // 2, rng)
        cards, image = baked(things, stencils, labels, normals, _SIZES[level], rng)

    corners, skeleton = cards.positions.reshape(-1, 4, 3), tree.skeleton
    middles, count = corners.mean(axis=1), len(corners)
    hosts = Organs(
        middles,
        np.empty((count, 3, 3)),
        np.ones(count),
        quick_tree(skeleton.positions).query(middles)[1],
        np.zeros(count),
        np.zeros(count),
    )
    attributes = {
        name: np.repeat(values, 4, axis=0).astype(np.float32)
        for name, values in motion.of_organs(hosts, shed * has_organs).items()
    }
    attributes["offset"] = (corners - middles[:, None]).reshape(-1, 3)
    attributes["times"][:, 0] = 9
    maps = {"color": image[..., [0, 1, 2, 6]], "color_autumn": image[::2, ::2, 3:6]}
    return Level(motion.on_wood(wood), replace(cards, attributes=attributes), maps)


def _billboard(things: Things, stencils: Floats, rng: np.random.Generator) -> tuple[Mesh, Floats]:
    """Two crossed cards, each of which shows everything."""
    light = light_at(things.middles)  # a flat card cannot shade itself
    things = replace(things, colors=things.colors * (0.55 + 0.33 * light / light.mean()).clip(0, 1.15)[:, None])
    both = Things(*(np.concatenate([values, values]) for values in vars(things).values()))
    labels = np.repeat([0, 1], len(things.areas))
    normals = np.array([(0, -1.0, 0), (1, 0, 0)])
    wood = both.stencils == 0  # it is round, and shows its full width from every side
    both.across[wood] = unit(np.cross(both.along, normals[labels]))[wood] * lengths(both.across[wood])[:, None]
    both.along[wood] *= 1.3  # closes the gap at a bend
    both.areas[wood] *= 1.3
    return baked(both, stencils, labels, normals, _SIZES[BILLBOARD], rng, flatten=False)


def _card_planes(things: Things, count: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Each thing's card, and each card's normal. A card takes near things that face about the same way."""
    facing = unit(np.cross(things.across, things.along))
    kinds = np.abs(facing @ _WAYS.T).argmax(axis=1)
    labels = clusters(things.middles, kinds, count)
    upward = _WAYS[kinds] * np.sign(_WAYS[kinds, 2:])
    facing *= (np.sign((facing * upward).sum(axis=1)) * things.areas)[:, None]
    # Along the mean of flat-lying leaves, a card would vanish from the side. Along the fixed way, it would hide too
    # much, and parallel cards would show as streaks.
    mean, fixed = (unit(np.column_stack([np.bincount(labels, axis) for axis in each.T])) for each in (facing, upward))
    return labels, unit(0.35 * mean + 0.65 * fixed + rng.normal(0, 0.13, mean.shape))


def _light_wood(tree: Tree, triangles: int) -> tuple[Mesh, Mask]:
    """The thickest wood that fits in so many triangles, and which nodes it covers."""
    skeleton, best = tree.skeleton, (Mesh.empty(), np.zeros(len(tree.skeleton), bool))
    wood = tree.spec.wood.replace(
        sides=int(np.clip(triangles**0.5 / 7, 5, max(5, tree.spec.wood.sides))), solid=False, weld=1e9, ridges=0
    )
    order = np.argsort(-skeleton.radii, kind="stable")
    depths = sum_from_root(skeleton.parents, np.ones(len(skeleton)))
    stride = 2 if triangles > 15_000 else 3
    low = int((skeleton.parents < 0).sum())
    high = min(len(skeleton), triangles) + 1
    while high - low > max(1, 0.04 * high):
        count = (low + high) // 2
        covered = skeleton.parents < 0
        covered[order[:count]] = True
        children = np.bincount(skeleton.parents[covered] + 1, minlength=len(skeleton) + 1)[1:]
        kept = covered & ((children != 1) | (depths % stride == 0) | (skeleton.parents < 0))
        thin = skeleton.keeping(kept)
        light, paths = with_paths(ThickSkeleton(thin.positions, thin.parents, skeleton.radii[kept]))
        mesh = wood_mesh(light, paths, wood) if len(paths.sizes) else Mesh.empty()
        if (mesh.face_sizes - 2).sum() <= triangles:
            best, low = (replace(mesh, nodes=np.flatnonzero(kept).astype(np.int32)[mesh.nodes]), covered), count
        else:
            high = count
    return best


def _things(tree: Tree, is_tube: Mask, rng: np.random.Generator) -> tuple[Things, Floats]:
    """The thin wood and all organs, each with its colour now and in autumn."""
    spec, skeleton = tree.spec, tree.skeleton
    at = np.flatnonzero(~is_tube & (skeleton.parents >= 0))
    along, radii = skeleton.segments()[at], skeleton.radii[at]
    turns = rng.uniform(0, np.pi, len(at))
    first, second = perpendiculars(unit(along).T)
    across = (np.cos(turns) * first + np.sin(turns) * second).T * 2 * radii[:, None]
    bark = np.where(radii[:, None] > 0.002 * spec.height, 0.85 * np.array(spec.wood.color), spec.wood.twig_color)
    # A flat strip shows half its area on average, and a round twig shows more.
    thicker = 1 if spec.detail.level == BILLBOARD else np.pi / 2
    groups: list[tuple[Any, ...]] = [
        (
            skeleton.positions[at] - along,
            thicker * across,
            along,
            thicker * 2 * radii * lengths(along),
            0 * at,
            np.tile(bark, 2),
        )
    ]
    stencils: list[Floats] = [rng.random((_STENCIL_POINTS, 2)) - (0.5, 0)]
    for organs, leaf in ((tree.organs, spray_of(spec)), (tree.blossom, spec.blossom.flower), (tree.fruit, None)):
        if len(organs):
            stencil, area = _stencil(leaf, rng)
            colors = (
                np.tile(spec.fruit.color, 2)
                if leaf is None
                else np.append(
                    color_now(leaf.surface), color_now(leaf.surface.replace(season=max(AUTUMN, leaf.surface.season)))
                )
            )
            shades = 1.05 + 0.2 * organs.tints + rng.uniform(-0.12, 0.12, len(organs))
            axes = organs.axes * organs.sizes[:, None, None]
            groups.append(
                (
                    organs.positions,
                    axes[:, 0],
                    axes[:, 1],
                    area * organs.sizes**2,
                    np.full(len(organs), len(stencils)),
                    np.outer(shades, colors),
                )
            )
            stencils.append(stencil)
    if not len(at) and len(groups) == 1:  # a card must hold something
        groups = [
            (skeleton.positions[-1:], *1e-6 * np.eye(3)[:2, None], np.zeros(1), np.zeros(1, int), np.zeros((1, 6)))
        ]
    return Things(*map(np.concatenate, zip(*groups, strict=True))), np.array(stencils, np.float32)


def _stencil(leaf: LeafSpec | None, rng: np.random.Generator) -> tuple[Floats, float]:
    """Random points on a blade that hangs by its stalk from the origin, and its area. Without a leaf, on a disc."""
    shape = shapely.Point(0, 0.6).buffer(0.5) if leaf is None else outline_of(leaf).shape
    darts = rng.uniform(shape.bounds[:2], shape.bounds[2:], (6 * _STENCIL_POINTS, 2))
    darts = np.vstack([darts[shapely.contains_xy(shape, darts)], shape.representative_point().coords])
    return np.resize(darts, (_STENCIL_POINTS, 2)) + (0, leaf.stalk.length if leaf else 0), shape.area
