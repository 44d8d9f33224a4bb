"""The thick wood of a tree, as tubes within a budget of triangles."""

from dataclasses import replace

import numpy as np

from ...arrays import Mask, lengths, unit
from ...geometry.mesh import Mesh
from ...geometry.skeleton import ThickSkeleton, sum_from_root
from ..stages import Tree, with_paths
from ..wood.mesh import wood_mesh


def light_wood(tree: Tree, triangles: int) -> tuple[Mesh, Mask]:
    """The thickest wood that fits in so many triangles, and which nodes it covers."""
    sides = int(np.clip(triangles**0.5 / 7, 5, max(5, tree.spec.wood.sides)))
    usual = _fitting(tree, triangles, sides)
    if 0.5 < usual[1].mean() < 0.95:
        # Cards move twigs out of place, so rougher tubes are better if nearly all the wood then fits.
        rougher = _fitting(tree, triangles, max(5, int(0.6 * sides)))
        if rougher[1].mean() >= 0.95:
            return rougher
    return usual


def _fitting(tree: Tree, triangles: int, sides: int) -> tuple[Mesh, Mask]:
    skeleton, best = tree.skeleton, (Mesh.empty(), np.zeros(len(tree.skeleton), bool))
    wood = tree.spec.wood.replace(sides=sides, solid=False, weld=1e9, ridges=0)
    order = np.argsort(-skeleton.radii, kind="stable")
    slack = 0.2 * tree.spec.height / max(triangles, 1) ** 0.5
    roots = tree.roots if triangles > 8000 else []
    low = int((skeleton.parents < 0).sum())
    high = min(len(skeleton), triangles) + 1
    while high - low > max(1, 0.04 * high):
        count = (low + high) // 2
        covered = skeleton.parents < 0
        covered[order[:count]] = True
        kept = _needed(skeleton, covered, slack)
        thin = skeleton.keeping(kept)
        light, paths = with_paths(ThickSkeleton(thin.positions, thin.parents, skeleton.radii[kept]))
        mesh = wood_mesh(light, paths, wood, roots, widened=True) if len(paths.sizes) else Mesh.empty()
        if mesh.triangle_count() <= triangles:
            best, low = (replace(mesh, nodes=np.flatnonzero(kept).astype(np.int32)[mesh.nodes]), covered), count
        else:
            high = count
    return best


def _needed(skeleton: ThickSkeleton, nodes: Mask, slack: float) -> Mask:
    """These nodes, without those that lie within `slack` of the line between their neighbours."""
    kept = nodes.copy()
    for turn in range(4):
        thin = skeleton.keeping(kept)
        depths = sum_from_root(thin.parents, np.ones(len(thin)))
        # Every other node at a time, so that both neighbours stay.
        may_go = (thin.child_counts() == 1) & (thin.parents >= 0) & (depths % 2 == turn % 2)
        after = np.flatnonzero((thin.parents >= 0) & may_go[thin.parents])
        at = thin.parents[after]
        before = thin.positions[thin.parents[at]]
        aside = lengths(np.cross(thin.positions[at] - before, unit(thin.positions[after] - before)))
        kept[np.flatnonzero(kept)[at[aside < slack]]] = False
    return kept
