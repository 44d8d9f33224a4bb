"""The twigs and organs of a tree as flat cut-outs, ready to be baked onto cards."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, Mask, lengths, unit
from ...geometry.paths import perpendiculars
from ..organs.placement import Organs
from ..organs.silhouettes import STENCIL_SIZE, Silhouette
from ..stages import Tree

TWIG = 0  # the kind whose stencil is a full rectangle
_OLD_BARK_RADIUS = 0.002  # in tree heights
_OLD_BARK_SHADE = 0.85  # of its colour, for the furrows
_MEAN_SHADE = 1.05  # of an organ's colour, for its veins and its gloss
_TINT_SHADE = 0.2
_SHADE_JITTER = 0.12


@dataclass(frozen=True, eq=False)
class Appearance:
    """What a tree's organs and its bark look like, which may be the user's work."""

    silhouettes: list[list[list[Silhouette]]]  # for each layer, for each of its prototypes or models, its pieces
    bark: Floats | None  # its mean colour, if that is not what the settings say


@dataclass(frozen=True, eq=False)
class Cutouts:
    """Each is a rectangle with the sides `across` and `along`, cut by the stencil of its kind."""

    middles: Floats  # (n, 3)
    across: Floats
    along: Floats
    kinds: Ints  # (n,)
    colors: Floats  # (n, 6): now, and in autumn
    stencils: Mask  # (kinds, along, across)
    curls: Floats  # (kinds,): the share of its area that each kind still shows from the side

    def areas(self) -> Floats:
        return np.asarray(lengths(np.cross(self.across, self.along)) * self.stencils.mean(axis=(1, 2))[self.kinds])

    def normals(self) -> Floats:
        return unit(np.cross(self.across, self.along))


def cutouts_of(tree: Tree, appearance: Appearance, is_tube: Mask, rng: np.random.Generator) -> Cutouts:
    """All organs, and the wood that is no tube."""
    groups = [_twigs(tree, appearance.bark, is_tube)]
    for layer, prototypes in zip(tree.layers, appearance.silhouettes, strict=True):
        for turn, pieces in enumerate(prototypes):
            own = layer.placements.models == turn if tree.seats else slice(turn, None, len(prototypes))
            organs = layer.placements.keeping(own)
            groups += [_organs(organs, each, rng) for each in pieces if len(organs) and each.stencil.any()]
    fields = {name: np.concatenate([vars(group)[name] for group in groups]) for name in vars(groups[0])}
    fields["kinds"] = np.repeat(np.arange(len(groups)), [len(group.kinds) for group in groups])
    return Cutouts(**fields)


def _twigs(tree: Tree, bark: Floats | None, is_tube: Mask) -> Cutouts:
    skeleton = tree.skeleton
    wood = tree.spec.wood
    nodes = np.flatnonzero(~is_tube & (skeleton.parents >= 0))
    if not len(nodes):
        nodes = np.array([len(skeleton) - 1])  # a card must hold something
    along = skeleton.segments()[nodes]
    radii = skeleton.radii[nodes, None]
    is_old = radii > _OLD_BARK_RADIUS * tree.spec.height
    old, young = (_OLD_BARK_SHADE * np.array(wood.color), wood.twig_color) if bark is None else (bark, bark)
    colors = np.where(is_old, old, young)
    return Cutouts(
        middles=skeleton.positions[nodes] - along / 2,
        across=perpendiculars(unit(along).T)[0].T * 2 * radii,
        along=along,
        kinds=np.zeros(len(nodes), int),
        colors=np.tile(colors, 2),
        stencils=np.ones((1, STENCIL_SIZE, STENCIL_SIZE), bool),
        curls=np.ones(1),
    )


def _organs(organs: Organs, silhouette: Silhouette, rng: np.random.Generator) -> Cutouts:
    middles, across, along = (silhouette.frame @ organs.axes * organs.sizes[:, None, None]).transpose(1, 0, 2)
    shades = _MEAN_SHADE + _TINT_SHADE * organs.tints + rng.uniform(-_SHADE_JITTER, _SHADE_JITTER, len(organs))
    return Cutouts(
        middles=organs.positions + middles,
        across=across,
        along=along,
        kinds=np.zeros(len(organs), int),
        colors=np.outer(shades, silhouette.colors),
        stencils=silhouette.stencil[None],
        curls=np.array([silhouette.curl]),
    )
