"""Levels of detail: the thick wood as lighter tubes, and all else baked onto cards."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats, lengths, unit
from ...geometry.mesh import Mesh
from ...geometry.proximity import quick_tree
from ...randomness import stream
from ...steps import Steps, sub_steps
from ..motion.attributes import Motion
from ..organs.placement import Organs
from ..shaping.shedding import light_at
from ..stages import Tree
from .card_baking import bake_cards
from .card_layout import lay_out_cards_steps
from .cutouts import TWIG, Cutouts, cutouts_of
from .tubes import light_wood

BILLBOARD = 4
_SIZES = {1: 3072, 2: 2048, 3: 1536, BILLBOARD: 2048}


@dataclass(frozen=True, eq=False)
class Level:
    wood: Mesh
    cards: Mesh
    maps: dict[str, Floats]  # as bytes


def bake_level_steps(tree: Tree, shed: float) -> Steps[Level]:
    """The tree at its spec's level of detail, from 1 up."""
    spec = tree.spec
    motion = Motion(tree)
    rng = stream(tree.spec.seed, "cards")
    level = spec.detail.level
    budget = 0 if level == BILLBOARD else int(spec.detail.triangles[level - 1])
    has_organs = len(tree.organs) + len(tree.blossom) > 0
    wood, is_tube = light_wood(tree, int(budget * (0.32 if has_organs else 0.88)))  # 12 of 100 are left for six cards
    things = cutouts_of(tree, is_tube, rng)
    if level == BILLBOARD:
        cards, image = _billboard(things)
    else:
        flat, labels, normals = yield from sub_steps(
            lay_out_cards_steps(things, (budget - wood.triangle_count()) // 2, rng), 0, 0.8
        )
        cards, image = bake_cards(flat, labels, normals, _SIZES[level], (things.middles * normals[labels]).sum(axis=1))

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


def _billboard(things: Cutouts) -> tuple[Mesh, Floats]:
    """Two crossed cards, each of which shows everything."""
    light = light_at(things.middles)  # a flat card cannot shade itself
    colors = things.colors * (0.55 + 0.33 * light / light.mean()).clip(0, 1.15)[:, None]
    normals, labels = np.array([(0, -1.0, 0), (1, 0, 0)]), np.repeat([0, 1], len(colors))
    middles, across, along, kinds, colors = (
        np.concatenate([each, each]) for each in (things.middles, things.across, things.along, things.kinds, colors)
    )
    # What is curled or round still has a width when its plane is seen edge on.
    sideways = unit(np.cross(along, normals[labels]))
    least = things.curls[kinds] * lengths(across)
    thin = np.abs((across * sideways).sum(axis=1)) < least
    across[thin] = (sideways * least[:, None])[thin]
    along[kinds == TWIG] *= 1.3  # closes the gap at a bend
    both = replace(things, middles=middles, across=across, along=along, kinds=kinds, colors=colors)
    return bake_cards(both, labels, normals, _SIZES[BILLBOARD], (middles * normals[labels]).sum(axis=1))
