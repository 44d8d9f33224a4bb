"""The twigs and organs of a tree as flat cut-outs, ready to be baked onto cards."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...arrays import Floats, Ints, Mask, lengths, unit
from ...geometry.paths import perpendiculars
from ...leaf.mesh.blade import bend_blade
from ...leaf.spec.leaf import LeafSpec
from ...leaf.stages import outline_of
from ...leaf.texture.atlas import AUTUMN
from ...leaf.texture.pigments import color_now
from ..organs.placement import Organs
from ..organs.sprays import spray_of
from ..stages import Tree

TWIG = 0  # the kind whose stencil is a full rectangle
_STENCIL_SIZE = 128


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


def cutouts_of(tree: Tree, is_tube: Mask, rng: np.random.Generator) -> Cutouts:
    """All organs, and the wood that is no tube."""
    groups = [_twigs(tree, is_tube)]
    for organs, leaf in ((tree.organs, spray_of(tree.spec)), (tree.blossom, tree.spec.blossom.flower)):
        if len(organs):
            groups.append(_blades(organs, leaf, rng))
    if len(tree.fruit):
        groups.append(_fruit(tree, rng))
    fields = {name: np.concatenate([vars(group)[name] for group in groups]) for name in vars(groups[0])}
    return Cutouts(**fields | {"kinds": np.repeat(np.arange(len(groups)), [len(group.kinds) for group in groups])})


def _twigs(tree: Tree, is_tube: Mask) -> Cutouts:
    spec, skeleton = tree.spec, tree.skeleton
    at = np.flatnonzero(~is_tube & (skeleton.parents >= 0))
    at = at if len(at) else np.array([len(skeleton) - 1])  # a card must hold something
    along, radii = skeleton.segments()[at], skeleton.radii[at, None]
    across = perpendiculars(unit(along).T)[0].T * 2 * radii
    bark = np.where(radii > 0.002 * spec.height, 0.85 * np.array(spec.wood.color), spec.wood.twig_color)
    whole = np.ones((1, _STENCIL_SIZE, _STENCIL_SIZE), bool)
    return Cutouts(skeleton.positions[at] - along / 2, across, along, 0 * at, np.tile(bark, 2), whole, np.ones(1))


def _blades(organs: Organs, leaf: LeafSpec, rng: np.random.Generator) -> Cutouts:
    """Each lies in the plane that is closest to the bent blade."""
    outline = outline_of(leaf)
    low, high = np.reshape(outline.shape.bounds, (2, 2))
    grid = _grid()
    stencil = shapely.contains_xy(outline.shape, *((low + high) / 2 + grid * (high - low)).T).T
    shown = grid[stencil] if stencil.sum() > 8 else grid.reshape(-1, 2)
    foot = np.array([[0, outline.points()[:, 1].min() * (leaf.stalk.length > 0)]])
    flat = (low + high) / 2 + shown * (high - low)
    places = bend_blade(flat, np.zeros(len(flat)), leaf.blade) - bend_blade(foot, np.zeros(1), leaf.blade)
    terms = np.column_stack([np.ones(len(shown)), shown])
    frame = np.linalg.lstsq(terms, places, rcond=None)[0]
    curl = min(1, 4 * lengths(places - terms @ frame).mean() / (high - low).min())
    autumn = leaf.surface.replace(season=max(AUTUMN, leaf.surface.season))
    return _placed(organs, frame, stencil, curl, np.append(color_now(leaf.surface), color_now(autumn)), rng)


def _fruit(tree: Tree, rng: np.random.Generator) -> Cutouts:
    fruit = tree.spec.fruit
    frame = np.array([(0, 0.6, 0), (fruit.width, 0, 0), (0, 0.95, 0)])
    return _placed(tree.fruit, frame, lengths(_grid()) < 0.5, 1, np.tile(fruit.color, 2), rng)


def _grid() -> Floats:
    """The middle of each cell of a stencil, from -0.5 to 0.5."""
    steps = (np.arange(_STENCIL_SIZE) + 0.5) / _STENCIL_SIZE - 0.5
    return np.stack(np.meshgrid(steps, steps), axis=2)


def _placed(
    organs: Organs, frame: Floats, stencil: Mask, curl: float, colors: Floats, rng: np.random.Generator
) -> Cutouts:
    """`frame` holds the middle and the two sides, along an organ's own axes."""
    middles, across, along = (frame @ organs.axes * organs.sizes[:, None, None]).transpose(1, 0, 2)
    shades = 1.05 + 0.2 * organs.tints + rng.uniform(-0.12, 0.12, len(organs))
    kinds = np.zeros(len(organs), int)
    return Cutouts(
        organs.positions + middles, across, along, kinds, np.outer(shades, colors), stencil[None], np.array([curl])
    )
