"""The twigs and organs of a tree as flat cut-outs, ready to be baked onto cards."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats, Ints, Mask, lengths, ranks_in_runs, unit
from ...geometry.paths import perpendiculars
from ..organs.placement import Organs
from ..organs.silhouettes import STENCIL_SIZE, Silhouette
from ..stages import Tree

_WOOD_KINDS = 2  # the first kinds are segments of the skeleton, young and old, whose stencil is a full rectangle
_ROUND = np.array([1, 0])  # wood shows all its area from the side, and none from its end
_OLD_BARK_RADIUS = 0.002  # in tree heights
_OLD_BARK_SHADE = 0.85  # of its colour, for the furrows
_GOLDEN_SHARE = 0.618034  # its multiples spread evenly from 0 to 1
_CELLS = (STENCIL_SIZE, STENCIL_SIZE)


@dataclass(frozen=True, eq=False)
class Appearance:
    """What a tree's organs and its bark look like, which may be the user's work."""

    silhouettes: list[list[list[Silhouette]]]  # for each layer, for each of its prototypes or models, its pieces
    bark: Floats | None  # its mean colour, if that is not what the settings say


@dataclass(frozen=True, eq=False)
class Stamps:
    """For each kind of cut-out, what its `Silhouette` says."""

    stencils: Mask  # (kinds, along, across)
    colors: Floats  # (kinds, along, across, 6)
    ranks: Floats  # (kinds, along, across); 0 where the cut-out is one leaf
    heights: Floats
    curls: Floats  # (kinds, 2)
    is_wood: Mask  # (kinds,)

    @classmethod
    def of(cls, silhouettes: Sequence[Silhouette]) -> "Stamps":
        def stacked(name: str, shape: tuple[int, ...]) -> Floats:
            return np.array([np.broadcast_to(getattr(each, name), shape) for each in silhouettes], np.float16)

        return cls(
            stencils=np.array([each.stencil for each in silhouettes]),
            colors=stacked("colors", (*_CELLS, 6)),
            ranks=stacked("ranks", _CELLS),
            heights=stacked("heights", _CELLS),
            curls=stacked("curl", (2,)).astype(np.float32),
            is_wood=np.array([each.is_bare for each in silhouettes]),
        )


@dataclass(frozen=True, eq=False)
class Cutouts:
    """Each is a rectangle with the sides `across` and `along`, cut by the stencil of its kind."""

    middles: Floats  # (n, 3)
    across: Floats
    along: Floats
    kinds: Ints  # (n,)
    tints: Floats  # (n,), from -1 to 1
    sheds: Floats  # (n,): the season in which it falls; 0 is never
    chances: Floats  # (n,), from 0 to 1
    shades: Floats  # (n,): a factor for its colours
    strengths: Floats  # (n,): a factor for the cover of twigs that are finer than a pixel
    stamps: Stamps

    def __len__(self) -> int:
        return len(self.kinds)

    def keeping(self, chosen: Mask | Ints) -> "Cutouts":
        return replace(self, **{name: each[chosen] for name, each in vars(self).items() if name != "stamps"})

    @property
    def is_segment(self) -> Mask:
        return self.kinds < _WOOD_KINDS

    def areas(self) -> Floats:
        shares = self.stamps.stencils.mean(axis=(1, 2))
        return np.asarray(lengths(np.cross(self.across, self.along)) * shares[self.kinds])

    def normals(self) -> Floats:
        return unit(np.cross(self.across, self.along))

    def points_at(self, owners: Ints, places: Floats) -> Floats:
        """On these cut-outs, at these places across and along."""
        return self.middles[owners] + places[:, :1] * self.across[owners] + places[:, 1:] * self.along[owners]

    def spots(self, counts: Ints) -> tuple[Ints, Floats, Ints]:
        """So many, spread over each stencil: the cut-out of each, its place across and along from -0.5 to 0.5, and
        its cell among those of all stamps.
        """
        owners = np.repeat(np.arange(len(self)), counts)
        numbers = ranks_in_runs(counts).astype(np.float32)
        shares = (numbers + self.chances.astype(np.float32)[owners]) / counts.astype(np.float32)[owners]
        kinds = self.kinds[owners]
        sizes = self.stamps.stencils.sum(axis=(1, 2))
        places = (np.cumsum(sizes) - sizes)[kinds] + np.minimum((shares * sizes[kinds]).astype(int), sizes[kinds] - 1)
        cells = np.flatnonzero(self.stamps.stencils).astype(np.int32)[places]
        rows, columns = np.divmod(cells % STENCIL_SIZE**2, STENCIL_SIZE)
        is_segment = kinds < _WOOD_KINDS
        across = np.where(is_segment, (numbers * _GOLDEN_SHARE + 0.5) % 1, (columns + 0.5) / STENCIL_SIZE)
        along = np.where(is_segment, shares, (rows + 0.5) / STENCIL_SIZE)
        return owners, np.column_stack([across, along]).astype(np.float32) - 0.5, cells


def cutouts_of(
    tree: Tree, appearance: Appearance, nodes: Ints, sheds: Sequence[Floats], rng: np.random.Generator
) -> tuple[Cutouts, Ints]:
    """The segments that end in these nodes, and all organs, with the `sheds` of each layer.

    With them comes the layer of each, which is -1 for a segment.
    """
    silhouettes = _wood_silhouettes(tree, appearance.bark)
    groups = [_segments(tree, nodes, rng)]
    layers = [-1]
    for number, (layer, prototypes) in enumerate(zip(tree.layers, appearance.silhouettes, strict=True)):
        chances = rng.random(len(layer.placements))
        for turn, pieces in enumerate(prototypes):
            own = layer.placements.models == turn if tree.seats else slice(turn, None, len(prototypes))
            organs = layer.placements.keeping(own)
            for piece in (each for each in pieces if len(organs) and each.stencil.any()):
                falls = sheds[number][own] * (not piece.is_bare)
                groups.append((*_placed(organs, piece), np.full(len(organs), len(silhouettes)), organs.tints, falls))
                groups[-1] += (chances[own],)
                silhouettes.append(piece)
                layers.append(number)
    middles, across, along, kinds, tints, falls, chances = map(np.concatenate, zip(*groups, strict=True))
    ones = np.ones(len(kinds))
    cutouts = Cutouts(middles, across, along, kinds, tints, falls, chances, ones, ones, Stamps.of(silhouettes))
    return cutouts, np.repeat(layers, [len(group[0]) for group in groups])


def _wood_silhouettes(tree: Tree, bark: Floats | None) -> list[Silhouette]:
    wood = tree.spec.wood
    colors = (wood.twig_color, _OLD_BARK_SHADE * np.array(wood.color)) if bark is None else (bark, bark)
    return [Silhouette(np.eye(3), np.ones(_CELLS, bool), _ROUND, np.tile(each, 2), is_bare=True) for each in colors]


def _segments(tree: Tree, nodes: Ints, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    skeleton = tree.skeleton
    along = skeleton.segments()[nodes]
    radii = skeleton.radii[nodes]
    across = perpendiculars(unit(along).T)[0].T * 2 * radii[:, None]
    is_old = radii > _OLD_BARK_RADIUS * tree.spec.height
    zeros = np.zeros(len(nodes))
    return (
        skeleton.positions[nodes] - along / 2,
        across,
        along,
        is_old.astype(int),
        zeros,
        zeros,
        rng.random(len(nodes)),
    )


def _placed(organs: Organs, silhouette: Silhouette) -> tuple[Floats, Floats, Floats]:
    middles, across, along = (silhouette.frame @ organs.axes * organs.sizes[:, None, None]).transpose(1, 0, 2)
    return organs.positions + middles, across, along
