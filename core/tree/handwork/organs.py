"""The leaves, blossom and fruit of a tree that was shaped by hand, where those are not on shoots."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ...geometry.paths import Paths
from ...geometry.skeleton import ThickSkeleton
from ..organs.placement import Organs, leafy_lengths, place_organs, renumber_nodes
from ..space.site import Site
from ..spec.organs import Placing
from ..wood.lines.limbs import branch_paths
from .limbs import SERIAL, is_drawn, turns_between, with_serials


def on_shaped_tree(
    organs: Organs,
    name: str,
    placing: Placing,
    size: float,
    grown: ThickSkeleton,
    shaped: ThickSkeleton,
    site: Site,
    height: float,
) -> Organs:
    """The `organs` of the grown tree go with their twigs. Drawn limbs get more, which stand as close as those."""
    if not len(organs):
        return organs
    numbers = np.full(len(grown), -1)
    serials = (with_serials(grown).attributes[SERIAL], shaped.attributes[SERIAL])
    _, before, after = np.intersect1d(*serials, assume_unique=True, return_indices=True)
    numbers[before] = after
    nodes = organs.nodes[numbers[organs.nodes] >= 0]
    organs = renumber_nodes(organs, numbers)
    turns = Rotation.from_rotvec(turns_between(grown.segments()[nodes], shaped.segments()[organs.nodes]))
    positions = shaped.positions[organs.nodes] + turns.apply(organs.positions - grown.positions[nodes])
    axes = organs.axes @ turns.as_matrix().transpose(0, 2, 1)
    organs = replace(organs, positions=positions.astype(organs.positions.dtype), axes=axes.astype(organs.axes.dtype))

    paths = branch_paths(shaped)
    ends_drawn = is_drawn(shaped)[paths.nodes[paths.lasts]]
    is_new = ends_drawn.repeat(paths.sizes)
    leafy = leafy_lengths(shaped, paths, placing.shoot_length)
    count = min(round(placing.count * leafy[is_new].sum() / max(leafy[~is_new].sum(), 1e-9)), placing.most())
    if not count:
        return organs
    drawn = Paths(paths.nodes[is_new], paths.sizes[ends_drawn])
    added = place_organs(f"drawn {name}", placing.replace(count=count), size, shaped, drawn, site, height)
    return Organs.joined([organs, added])
