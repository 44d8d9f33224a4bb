"""What the veins grow from: the outline model's own ribs, drawn ribs, or seeds and what follows the edge.

Sizes are in leaf lengths.
"""

import numpy as np
import shapely

from ...arrays import Floats, Ints, lengths
from ...errors import SpecError
from ...geometry.graph import spanning_forest, split_edges
from ...geometry.polygons import Region
from ...geometry.skeleton import sum_from_root
from ...randomness import stream
from ..outline.outline import Outline
from ..spec.leaf import LeafSpec
from ..spec.veins import Veins
from .finish import reached_edges
from .front import follow_front
from .primaries import draw_primaries
from .ribs import Rib, rib_graph
from .side_veins import draw_side_veins

_SNAP = 0.05  # a seed this near to the blade was meant to be on it
_FOOT_HEIGHT = 0.02  # a row of seeds is as wide as the blade is this far above its base
_FAR = 100  # beyond any blade
_SEED_DECIMALS = 9  # seeds that agree this far are one


def first_veins(spec: LeafSpec, outline: Outline, region: Region, step: float) -> tuple[Floats, Ints, Ints]:
    """Nodes about `step` apart, edges, and which nodes are roots. Every separate part of the blade gets one."""
    ribs = _draw_ribs(spec, outline, region)
    if outline.ribs:
        points, edges, roots = _clip_ribs(*outline.ribs, region, step)
    elif ribs and len(ribs[0].points) > 1:
        points, edges = rib_graph(ribs, step)
        roots = np.array([0])
    else:
        points = _seeds(spec.veins, region)
        edges = np.empty((0, 2), int)
        roots = np.arange(len(points))
    bare = [part for part in region.shape.geoms if not shapely.intersects_xy(part, points[roots]).any()]
    feet = [Region(part).nearest_inside(np.array([part.centroid.x, part.bounds[1]])) for part in bare]
    roots = np.append(roots, len(points) + np.arange(len(feet)))
    points = np.vstack([points, *feet])
    if spec.follows_front:
        points, edges = split_edges(*follow_front(spec.veins, points, region, stream(spec.seed, "front")), step)
    return points, edges, roots


def _draw_ribs(spec: LeafSpec, outline: Outline, region: Region) -> list[Rib]:
    if not spec.draws_ribs or not spec.ribs.primaries:
        return []
    primaries = draw_primaries(spec, outline, region)
    return primaries + draw_side_veins(spec, outline, region, primaries)


def _clip_ribs(points: Floats, edges: Ints, region: Region, step: float) -> tuple[Floats, Ints, Ints]:
    """Of a model's own veins, those that lie in the blade and hang on a stalk or on the base."""
    points, edges = split_edges(points, edges, step)
    tails, heads = edges.T
    inside = region.holds(points[tails], points[heads])
    # A vein that comes in from outside is a root, unless it has been inside before.
    ends_inside = np.zeros(len(points))
    ends_inside[heads[inside]] = 1
    connected, parents = spanning_forest(edges, len(points), np.array([0]))
    been_inside = sum_from_root(parents, ends_inside) > 0
    roots = np.intersect1d(connected, tails[inside & ~been_inside[tails]])
    edges = reached_edges(edges[inside], len(points), roots)
    nodes = np.unique(edges)
    return points[nodes], np.searchsorted(nodes, edges), np.searchsorted(nodes, np.intersect1d(roots, nodes))


def _seeds(veins: Veins, region: Region) -> Floats:
    wanted = np.array(veins.seed_points) if veins.seed_points else _row_at_base(veins.seeds, region)
    seeds = np.array([region.nearest_inside(point) for point in wanted])
    is_astray = lengths(seeds - wanted) > _SNAP
    if veins.seed_points and is_astray.any():
        x, y = wanted[is_astray.argmax()]
        raise SpecError(f"veins.seed_points: ({x:g}, {y:g}) lies outside the blade. Its units are leaf lengths.")
    return np.asarray(np.unique(seeds.round(_SEED_DECIMALS), axis=0))


def _row_at_base(count: int, region: Region) -> Floats:
    base = region.nearest_inside(np.zeros(2))
    if count == 1:
        return base[None]
    left, _, right, _ = region.shape.intersection(shapely.box(-_FAR, base[1], _FAR, base[1] + _FOOT_HEIGHT)).bounds
    middles = np.linspace(left, right, 2 * count + 1)[1::2]
    return np.column_stack([middles, np.full(count, base[1])])
