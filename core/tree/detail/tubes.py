"""The thick wood of a tree, as tubes within a budget of triangles."""

from dataclasses import replace

import numpy as np

from ...arrays import Mask, lengths, unit
from ...geometry.mesh import Mesh
from ...geometry.skeleton import ThickSkeleton, sum_from_root
from ...steps import Progress, Steps
from ..spec.parts import Wood
from ..stages import Tree
from ..wood.lines.limbs import branch_paths
from ..wood.lines.roots import Foot
from ..wood.mesh import Finish, wood_mesh
from ..wood.weathering import weather
from .dead_wood import with_dead_wood

_FEWEST_SIDES = 5  # of the trunk
_PLAIN_SIDES = 16
_SIDES_DIVISOR = 7  # the trunk has the root of the triangles over this
_ROUGHER_SIDES = 0.6  # of those
_MOST_OF_WOOD = 0.5  # shares of the nodes
_NEARLY_ALL = 0.9
_SLACK = 0.2  # tree heights, over the root of the triangles: how far a tube may cut a corner
_ROOTS_FROM = 8000  # triangles
_PRECISION = 0.04  # of the number of nodes, at which the search ends
_THINNING_ROUNDS = 4


def tubes_within_steps(tree: Tree, triangles: int) -> Steps[tuple[Mesh, Mask]]:
    """The thickest wood that fits in so many triangles, and which nodes it covers."""
    most_sides = max(_FEWEST_SIDES, tree.spec.wood.sides)
    sides = int(np.clip(triangles**0.5 / _SIDES_DIVISOR, _FEWEST_SIDES, most_sides))
    skeleton, origins = with_dead_wood(tree)
    mesh, is_covered = yield from _fit_tubes_steps(tree, skeleton, triangles, sides)
    if _MOST_OF_WOOD < is_covered.mean() < _NEARLY_ALL:
        # Cards move twigs out of place, so rougher tubes are better if nearly all the wood then fits.
        rougher, is_covered_so = yield from _fit_tubes_steps(
            tree, skeleton, triangles, max(_FEWEST_SIDES, int(_ROUGHER_SIDES * sides))
        )
        if is_covered_so.mean() >= _NEARLY_ALL:
            mesh, is_covered = rougher, is_covered_so
    if len(mesh.positions):
        mesh = replace(mesh, nodes=origins.astype(np.int32)[mesh.nodes])
        mesh = weather(mesh, tree.skeleton, tree.spec.wood.replace(bark_relief=0), tree.spec.bark_scale, tree.spec.seed)
    return mesh, is_covered


def thickest_wood(skeleton: ThickSkeleton, feet: list[Foot], wood: Wood, nodes: int) -> Mesh:
    """About so many nodes, as plain tubes."""
    is_kept = skeleton.parents < 0
    is_kept[np.argsort(-skeleton.radii, kind="stable")[:nodes]] = True
    light = skeleton.keeping(is_kept)
    plain = _plain(wood, min(wood.sides, _PLAIN_SIDES))
    return wood_mesh(light, branch_paths(light), plain, feet, Finish(is_plain=True, is_widened=True))


def _plain(wood: Wood, sides: int) -> Wood:
    return wood.replace(sides=sides, ridges=0)


def _fit_tubes_steps(tree: Tree, skeleton: ThickSkeleton, triangles: int, sides: int) -> Steps[tuple[Mesh, Mask]]:
    """By bisection on the number of nodes. The `skeleton` begins with those of the tree, which the mask is for."""
    wood = _plain(tree.spec.wood, sides)
    feet = tree.feet if triangles > _ROOTS_FROM else [replace(foot, roots=None) for foot in tree.feet]
    finish = Finish(tree.spec.seed, is_plain=True, is_widened=True)
    thickest_first = np.argsort(-skeleton.radii, kind="stable")
    slack = _SLACK * tree.spec.height / max(triangles, 1) ** 0.5
    best = (Mesh.empty(), np.zeros(len(skeleton), bool))
    low = int((skeleton.parents < 0).sum())
    high = min(len(skeleton), triangles) + 1
    while high - low > max(1, _PRECISION * high):
        yield Progress(0)
        count = (low + high) // 2
        is_covered = skeleton.parents < 0
        is_covered[thickest_first[:count]] = True
        kept = _thin_out(skeleton, is_covered, slack)
        light = skeleton.keeping(kept)
        paths = branch_paths(light)
        mesh = wood_mesh(light, paths, wood, feet, finish) if len(paths.sizes) else Mesh.empty()
        if mesh.triangle_count() <= triangles:
            best = (replace(mesh, nodes=np.flatnonzero(kept).astype(np.int32)[mesh.nodes]), is_covered)
            low = count
        else:
            high = count
    return best[0], best[1][: len(tree.skeleton)]


def _thin_out(skeleton: ThickSkeleton, nodes: Mask, slack: float) -> Mask:
    """These nodes, without those that lie within `slack` of the line between their neighbours."""
    kept = nodes.copy()
    for number in range(_THINNING_ROUNDS):
        thin = skeleton.keeping(kept)
        depths = sum_from_root(thin.parents, np.ones(len(thin)))
        # Every other node at a time, so that both neighbours stay.
        may_go = (thin.child_counts() == 1) & (thin.parents >= 0) & (depths % 2 == number % 2)
        after = np.flatnonzero((thin.parents >= 0) & may_go[thin.parents])
        at = thin.parents[after]
        before = thin.positions[thin.parents[at]]
        aside = lengths(np.cross(thin.positions[at] - before, unit(thin.positions[after] - before)))
        kept[np.flatnonzero(kept)[at[aside < slack]]] = False
    return kept
