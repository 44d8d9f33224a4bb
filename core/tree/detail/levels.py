"""Levels of detail: the thick wood as lighter tubes, and all else baked onto cards.

The cards are a billboard cloud, which we lay out by clustering.
"""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ...arrays import Floats, lengths, unit
from ...cache import StageCache
from ...digests import stable_digest
from ...geometry.mesh import Mesh
from ...geometry.proximity import quick_tree
from ...plant.finished import BONE
from ...plant.materials import Maps, Texture
from ...randomness import stream
from ...steps import Progress, Steps, sub_steps
from ..motion.attributes import NOT_EARLY, Motion, organ_attributes
from ..motion.bones import Rig
from ..organs.layers import NEVER
from ..organs.placement import Organs
from ..space.light import light_at
from ..spec.parts import BILLBOARD
from ..spec.tree import TreeSpec
from ..stages import Tree
from .card_baking import bake_cards_steps
from .card_layout import lay_out_cards_steps
from .cutouts import TWIG, Appearance, Cutouts, cutouts_of
from .tubes import tubes_within_steps

_TEXTURE_SIZES = {1: 3072, 2: 2048, 3: 1536, BILLBOARD: 2048}  # pixels
# The wood's share of the triangles. Even the smallest budget leaves room for six cards.
_WOOD_IN_LEAF = 0.32
_WOOD_WHEN_BARE = 0.88

# A flat card cannot shade itself, so a billboard has the shade painted in.
_AMBIENT = 0.55
_MEAN_LIGHT = 0.33
_BRIGHTEST = 1.15
_TWIG_OVERLAP = 1.3  # of its length, which closes the gap at a bend


@dataclass(frozen=True, eq=False)
class Level:
    wood: Mesh
    cards: Mesh
    maps: Maps


@dataclass(frozen=True)
class CardsTexture(Texture):
    name: ClassVar[str] = "cards"
    version: ClassVar[int] = 1

    spec: TreeSpec
    appearance: Appearance
    level: Level

    @property
    def key(self) -> str:
        """The cards' places stand for all that has shaped the tree, and are quicker to read than the maps."""
        return stable_digest(self.name, self.version, self.spec, self.appearance, self.level.cards.positions)

    def paint_steps(self, _cache: StageCache) -> Steps[Maps]:
        yield Progress(0)
        return dict(self.level.maps)


def bake_level_steps(tree: Tree, appearance: Appearance, motion: Motion, rig: Rig) -> Steps[Level]:
    """The tree at its spec's level of detail, from 1 up."""
    level = tree.spec.detail.level
    triangles = 0 if level == BILLBOARD else int(tree.spec.detail.triangles[level - 1])
    is_in_leaf = any(layer.is_foliage and len(layer.placements) for layer in tree.layers)
    wood, is_tube = yield from tubes_within_steps(
        tree, int(triangles * (_WOOD_IN_LEAF if is_in_leaf else _WOOD_WHEN_BARE))
    )
    rng = stream(tree.spec.seed, "cards")
    yield Progress(0)
    cutouts = cutouts_of(tree, appearance, is_tube, rng)
    yield Progress(0)
    if level == BILLBOARD:
        cards, image = yield from _billboard_steps(cutouts)
    else:
        count = (triangles - wood.triangle_count()) // 2
        flat, labels, normals = yield from sub_steps(lay_out_cards_steps(cutouts, count, rng), 0, 0.8)
        depths = (cutouts.middles * normals[labels]).sum(axis=1)
        cards, image = yield from sub_steps(
            bake_cards_steps(flat, labels, normals, _TEXTURE_SIZES[level], depths), 0.8, 1
        )

    yield Progress(1)
    fall = tree.layers[0].fall if is_in_leaf else NEVER
    cards = _add_motion(cards, motion, rig, fall, stream(tree.spec.seed, "motion of cards"))
    yield Progress(1)
    # The image has the colours now, those in autumn, and alpha.
    return Level(wood, cards, {"color": image[..., [0, 1, 2, 6]], "color_autumn": image[::2, ::2, 3:6]})


def _add_motion(cards: Mesh, motion: Motion, rig: Rig, fall: float, rng: np.random.Generator) -> Mesh:
    """Each card moves as one organ on the nearest wood."""
    corners = cards.positions.reshape(-1, 4, 3)
    middles = corners.mean(axis=1)
    count = len(corners)
    nodes = quick_tree(motion.skeleton.positions).query(middles)[1]
    zeros = np.zeros(count)
    as_organs = Organs(middles, np.empty((count, 3, 3)), np.ones(count), nodes, zeros, zeros, zeros.astype(int))
    of_cards = organ_attributes(as_organs, motion, fall, rng)
    of_cards["times"][:, 0] = NOT_EARLY
    attributes = {name: np.repeat(values, 4, axis=0).astype(np.float32) for name, values in of_cards.items()}
    attributes["offset"] = (corners - middles[:, None]).reshape(-1, 3)
    return replace(cards, attributes=attributes, face_attributes={BONE: rig.of_nodes[nodes] + 1})


def _billboard_steps(cutouts: Cutouts) -> Steps[tuple[Mesh, Floats]]:
    """Two crossed cards, each of which shows everything."""
    normals = np.array([(0, -1.0, 0), (1, 0, 0)])
    labels = np.repeat([0, 1], len(cutouts.kinds))
    light = light_at(cutouts.middles)
    shades = (_AMBIENT + _MEAN_LIGHT * light / light.mean()).clip(0, _BRIGHTEST)
    both = replace(
        cutouts,
        middles=np.tile(cutouts.middles, (2, 1)),
        across=np.tile(cutouts.across, (2, 1)),
        along=np.tile(cutouts.along, (2, 1)),
        kinds=np.tile(cutouts.kinds, 2),
        colors=np.tile(cutouts.colors * shades[:, None], (2, 1)),
    )
    yield Progress(0)
    # What is curled or round still has a width when its plane is seen edge on.
    sideways = unit(np.cross(both.along, normals[labels]))
    least_widths = both.curls[both.kinds] * lengths(both.across)
    is_thin = np.abs((both.across * sideways).sum(axis=1)) < least_widths
    both.across[is_thin] = (sideways * least_widths[:, None])[is_thin]
    both.along[both.kinds == TWIG] *= _TWIG_OVERLAP
    depths = (both.middles * normals[labels]).sum(axis=1)
    return (yield from bake_cards_steps(both, labels, normals, _TEXTURE_SIZES[BILLBOARD], depths))
