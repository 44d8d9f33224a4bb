"""The live attractors, each of which remembers its nearest node.

Only a new node can come nearer, and it is mostly the child of the node that was nearest. So each
step tries that child first. It then looks for any other node inside the sphere that is left, with
one small matrix product for each block of neighbouring attractors.
"""

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints, column_dot, product

NOBODY = 0  # the owner of an attractor that is removed or out of every node's reach
_REMOVED = -1.0  # as a squared distance, no node can beat it
_FEW_PAIRS = 700_000  # up to here, trying them all is quicker than ruling any out
_BLOCK = 500  # attractors; smaller blocks rule out more nodes, but each costs a round of Python calls


class Attractors:
    """Points are (d, n) columns, measured in steps. Owners are slots of the colony's front."""

    def __init__(self, points: Floats, owners: Ints, squared: Floats) -> None:
        order, starts = _kd_blocks(points)
        self.points = points.take(order, axis=1)
        self.owners = owners[order]
        self.squared = squared[order]  # distance to the owner
        self.live = len(owners)
        self._make_blocks(starts)

    def joined(self, points: Floats, owners: Ints, squared: Floats) -> "Attractors":
        live = self.squared >= 0
        return Attractors(
            np.hstack([self.points[:, live], points]),
            np.append(self.owners[live], owners),
            np.append(self.squared[live], squared),
        )

    def live_points(self) -> Floats:
        return self.points[:, self.squared >= 0]

    def meet(self, front: Floats, first_new: int, heirs: Ints) -> None:
        """Hand attractors to the new nodes `front[:, first_new:]` where those are nearer.

        `heirs` gives, for each older slot, the slot of its new child, or itself if it has none.
        """
        heir = heirs.take(self.owners)
        offsets = front.take(heir, axis=1)
        offsets -= self.points
        squared = column_dot(offsets, offsets)
        nearer = squared < self.squared - self._tie
        self.owners = np.where(nearer, heir, self.owners)
        self.squared = np.where(nearer, squared, self.squared)

        nodes, taken = self._pairs_nearer_than_owner(front[:, first_new:])
        nodes += first_new
        offsets = front.take(nodes, axis=1) - self.points.take(taken, axis=1)
        squared = column_dot(offsets, offsets)
        np.minimum.at(self.squared, taken, squared)
        best = squared == self.squared[taken]
        self.owners[taken[best]] = nodes[best]

    def remove_within(self, distance: float) -> None:
        reached = np.flatnonzero((self.squared <= distance**2) & (self.squared >= 0))
        self.owners[reached] = NOBODY
        self.squared[reached] = _REMOVED
        self.live -= len(reached)
        if self.live < 0.9 * len(self.owners):
            self._compact()

    def _compact(self) -> None:
        live = np.flatnonzero(self.squared >= 0)
        self.points = self.points.take(live, axis=1)
        self.owners, self.squared = self.owners[live], self.squared[live]
        starts = np.unique(np.searchsorted(live, self._starts))
        starts = starts[starts < len(live)]
        # Merge the blocks that have thinned out.
        self._make_blocks(starts[np.unique(starts // (_BLOCK // 3), return_index=True)[1]])

    def _make_blocks(self, starts: Ints) -> None:
        self._starts = starts
        self._bounds = [*starts.tolist(), len(self.owners)]
        low = np.minimum.reduceat(self.points, starts, axis=1)
        high = np.maximum.reduceat(self.points, starts, axis=1)
        self._centres, self._halves = (high + low) / 2, (high - low) / 2
        norms = column_dot(self.points, self.points)
        # Distances this close count as equal, which hides the rounding of the matrix product.
        self._tie = 1e-10 + 1e-14 * norms.max(initial=0)
        self._norms = norms + self._tie
        self._lifted = np.vstack([self.points, np.ones_like(norms), norms])

    def _nodes_near_blocks(self, nodes: Floats) -> tuple[Ints, Ints]:
        """Indices of blocks and nodes, sorted by block, without most pairs that cannot matter."""
        centres, halves = self._centres, self._halves
        squared = product(centres.T, -2 * nodes)
        squared += column_dot(nodes, nodes)  # to each centre, less the centre's own norm
        reach = np.sqrt(np.abs(np.maximum.reduceat(self.squared, self._starts)))
        limit = (reach + np.sqrt(column_dot(halves, halves))) ** 2 - column_dot(centres, centres)
        pairs = (squared < limit[:, None] + self._tie).ravel().nonzero()[0]
        blocks, near = np.divmod(pairs, nodes.shape[1])

        points, halves = nodes.take(near, axis=1), halves.take(blocks, axis=1)
        gaps = np.maximum(np.abs(points - centres.take(blocks, axis=1)) - halves, 0)
        in_reach = column_dot(gaps, gaps) < reach.take(blocks) ** 2
        # Nor does a node matter that loses, all over the box, to the one nearest to its centre.
        rivals = squared.argmin(axis=1)
        lead = squared.take(pairs) - squared[np.arange(len(rivals)), rivals].take(blocks)
        swing = 2 * column_dot(halves, np.abs(points - nodes.take(rivals.take(blocks), axis=1)))
        matters = in_reach & (lead <= swing + self._tie)
        return blocks[matters], near[matters]

    def _pairs_nearer_than_owner(self, nodes: Floats) -> tuple[Ints, Ints]:
        """Indices of nodes and attractors, for each pair that is nearer than the attractor's owner."""
        # A lifted node times a lifted attractor is their squared distance, less the owner's.
        np.subtract(self._norms, self.squared, out=self._lifted[-1])
        lifted = np.ones((nodes.shape[1], len(nodes) + 2))
        lifted[:, :-2], lifted[:, -2] = -2 * nodes.T, column_dot(nodes, nodes)
        if len(lifted) * len(self.owners) < _FEW_PAIRS:
            return np.divmod((product(lifted, self._lifted) < 0).ravel().nonzero()[0], len(self.owners))

        blocks, near = self._nodes_near_blocks(nodes)
        cuts = np.searchsorted(blocks, np.arange(len(self._bounds))).tolist()
        lifted = lifted.take(near, axis=0)
        hits = [
            (product(lifted[first:last], self._lifted[:, start:stop]) < 0).ravel().nonzero()[0]
            for first, last, start, stop in zip(cuts, cuts[1:], self._bounds, self._bounds[1:], strict=False)
        ]
        layout = np.array([cuts[:-1], self._starts, np.diff(self._bounds)])
        firsts, starts, widths = layout.repeat([len(found) for found in hits], axis=1)
        rows, columns = np.divmod(np.concatenate(hits), widths)
        return near[firsts + rows], starts + columns


def _kd_blocks(points: Floats) -> tuple[Ints, Ints]:
    """An order that puts neighbours together, and where each compact block starts in it."""
    count = points.shape[1]
    size = max(_BLOCK, 3 * int(np.sqrt(count)))
    if count <= size:
        return np.arange(count), np.arange(min(count, 1))
    tree = cKDTree(points.T, leafsize=size)
    starts, cells = [], [tree.tree]
    while cells:
        cell = cells.pop()
        if cell.lesser is None:
            starts.append(cell.start_idx)
        else:
            cells += [cell.greater, cell.lesser]
    return tree.indices, np.array(starts)
