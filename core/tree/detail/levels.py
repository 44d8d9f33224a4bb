"""Levels of detail: the thick wood as lighter tubes, and all else baked onto cards.

The cards are a billboard cloud, which we lay out by clustering. They come in sheets, which the seasons show in turn.
"""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ...cache import StageCache
from ...digests import stable_digest
from ...geometry.mesh import Mesh, join_meshes
from ...geometry.proximity import quick_tree
from ...plant.finished import ABSENT, BONE, FROM_ABOVE
from ...plant.materials import Maps, Texture
from ...randomness import stream
from ...steps import Progress, Steps, sub_steps
from ..motion.attributes import NOT_EARLY, Motion, organ_attributes
from ..motion.bones import Rig
from ..organs.layers import NEVER
from ..organs.placement import Organs
from ..spec.parts import BILLBOARD
from ..spec.tree import TreeSpec
from ..stages import Tree
from .billboard import billboard_steps
from .card_atlas import pack_tiles
from .card_layout import Cards
from .card_painting import paint_steps
from .card_trimming import trimmed_cards
from .cloud import cloud_steps
from .cutouts import Appearance
from .sheets import Sheet, sheets_of, wood_share
from .tubes import tubes_within_steps

_TEXTURE_SIZES = {1: 3072, 2: 2048, 3: 1536, BILLBOARD: 2048}  # pixels
_SURPLUS = {1: 1.15, 2: 1.2, 3: 1.4, BILLBOARD: 1.2}  # of density; a billboard also has its holes closed
_NEAR_NODES = 6  # a corner sways with the mean of so many, so that the strips of a card stay together


@dataclass(frozen=True, eq=False)
class Level:
    wood: Mesh
    cards: Mesh
    maps: Maps


@dataclass(frozen=True)
class CardsTexture(Texture):
    name: ClassVar[str] = "cards"
    version: ClassVar[int] = 2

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
    wood, is_tube = yield from tubes_within_steps(tree, int(triangles * wood_share(tree)))
    rng = stream(tree.spec.seed, "cards")
    yield Progress(0)
    sheets = sheets_of(tree, appearance, is_tube, motion, rng)
    quads = (triangles - wood.triangle_count()) // 2
    laid_out: list[tuple[Sheet, Cards]] = []
    for number, sheet in enumerate(sheets):
        span = (0.7 * number / len(sheets), 0.7 * (number + 1) / len(sheets), "Cards")
        surplus = 1 if sheet.is_bare else _SURPLUS[level]
        if level == BILLBOARD:
            laid_out += [
                (sheet, cards) for cards in (yield from sub_steps(billboard_steps(sheet.cutouts, surplus), *span))
            ]
        else:
            work = cloud_steps(sheet, int(quads * sheet.share), surplus, tree.spec.seed)
            laid_out.append((sheet, (yield from sub_steps(work, *span))))

    yield Progress(0.7)
    tiles = pack_tiles([cards for _, cards in laid_out], _TEXTURE_SIZES[level])
    maps, covers = yield from sub_steps(paint_steps(tiles, _TEXTURE_SIZES[level]), 0.7, 0.95)
    meshes = []
    for (sheet, cards), own in zip(laid_out, tiles, strict=True):
        yield Progress(1)
        mesh = trimmed_cards(own, covers, int(quads * sheet.share))
        mesh = _add_motion(mesh, motion, rig, level != BILLBOARD, stream(tree.spec.seed, "motion of cards"))
        if sheet.absent:
            mesh.attributes[ABSENT] = np.tile(np.array([*sheet.absent, 0], np.float32), (len(mesh.positions), 1))
        if level == BILLBOARD and len(cards.normals) == 1:
            mesh.attributes[FROM_ABOVE] = np.ones(len(mesh.positions), np.float32)
        meshes.append(mesh)
    return Level(wood, join_meshes(meshes), maps)


def _add_motion(cards: Mesh, motion: Motion, rig: Rig, follows_limbs: bool, rng: np.random.Generator) -> Mesh:
    """Each strip grows as one organ on the nearest wood. A billboard only bends with the trunk."""
    corners = cards.positions.reshape(-1, 4, 3)
    middles = corners.mean(axis=1)
    count = len(corners)
    index = quick_tree(motion.skeleton.positions)
    nodes = index.query(middles)[1]
    zeros = np.zeros(count)
    as_organs = Organs(middles, np.empty((count, 3, 3)), np.ones(count), nodes, zeros, zeros, zeros.astype(int))
    of_cards = organ_attributes(as_organs, motion, NEVER, rng)
    of_cards["times"][:, 0] = NOT_EARLY
    attributes = {name: np.repeat(values, 4, axis=0).astype(np.float32) for name, values in of_cards.items()}
    attributes["offset"] = (corners - middles[:, None]).reshape(-1, 3)
    near = index.query(cards.positions, np.arange(min(_NEAR_NODES, len(motion.skeleton))) + 1)[1] * follows_limbs
    attributes["sway_limbs"] = motion.limb_sway[near].mean(axis=1)
    attributes["sway_twigs"] = motion.twig_sway[near].mean(axis=1)
    return replace(cards, attributes=attributes, face_attributes={BONE: rig.of_nodes[nodes] + 1})
