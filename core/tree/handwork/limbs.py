"""Finding a limb in a skeleton, and moving all that it carries with it."""

import functools
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from ...arrays import Floats, Ints, Mask, lengths, row_dot, unit
from ...geometry.skeleton import ThickSkeleton, main_children, nearest_marked, sum_from_tips

SERIAL = "serial"  # of a node: a number that it keeps for life. They rise from node to node
MOVED = "moved"  # of a node: how far it has been bent from where it grew
DRAWN_SERIALS = 2**32  # the nodes of the nth drawn limb count from n times this

_MAIN_FORK = 0.12  # of the tree's wood: a limb ends at a fork whose other side carries so much


@dataclass(frozen=True, eq=False)
class Limbs:
    """What is asked of a skeleton again and again."""

    skeleton: ThickSkeleton

    @functools.cached_property
    def is_alive(self) -> Mask:
        return ~self.skeleton.attributes.get("dead", np.zeros(len(self.skeleton), bool))

    @functools.cached_property
    def carried(self) -> Floats:
        """For each node, the metres of living wood from it on. Unlike a radius, no setting of the wood changes it."""
        return sum_from_tips(self.skeleton.parents, self.skeleton.segment_lengths() * self.is_alive)

    @functools.cached_property
    def main(self) -> Ints:
        return main_children(self.skeleton.parents, self.carried)

    def gaps(self, point: Floats) -> Floats:
        """For each node, how badly it serves for this point. A limb is preferred to a twig that is a little nearer."""
        gaps = lengths(self.skeleton.positions - point) / np.sqrt(self.carried + 1e-9)
        return np.where(self.is_alive & (self.skeleton.parents >= 0), gaps, np.inf)

    def nearest(self, point: Floats) -> int:
        return int(self.gaps(point).argmin())

    def down_to_fork(self, node: int) -> Ints:
        """The nodes of this one's limb, from where that leaves greater wood or a main fork, up to this one."""
        parents = self.skeleton.parents
        line = self.from_foot(node)[1:]
        beside = self.carried[parents[line]] - self.carried[line]
        begins = (self.main[parents[line]] != line) | (beside > _MAIN_FORK * self.carried[line[0]])
        return line[np.flatnonzero(begins).max(initial=0) :]

    def from_foot(self, node: int) -> Ints:
        return np.flatnonzero(sum_from_tips(self.skeleton.parents, np.arange(len(self.skeleton)) == node))

    def on_to_tip(self, node: int) -> Ints:
        """This node, and those that lead on from it."""
        line = self.from_foot(self.tips[node])
        return np.asarray(line[line >= node])

    @functools.cached_property
    def tips(self) -> Ints:
        """For each node, the tip that it leads on to."""
        return nearest_marked(self.main, self.main < 0)


def with_serials(skeleton: ThickSkeleton) -> ThickSkeleton:
    """Ready to be shaped. A tree that fills a crown has only one age, and so its nodes' own numbers will do."""
    facts = {SERIAL: np.arange(len(skeleton)), MOVED: np.zeros((len(skeleton), 3))}
    return replace(skeleton, attributes=facts | dict(skeleton.attributes))


def nodes_of(skeleton: ThickSkeleton, serials: Ints) -> Ints:
    """Those of a line of nodes that still stand, which are its first."""
    own = skeleton.attributes[SERIAL]
    nodes = np.searchsorted(own, serials).clip(0, len(own) - 1)
    return np.asarray(nodes[np.logical_and.accumulate(own[nodes] == serials)])


def is_drawn(skeleton: ThickSkeleton) -> Mask:
    return np.asarray(skeleton.attributes.get(SERIAL, np.zeros(len(skeleton), int)) >= DRAWN_SERIALS)


def anchors_on(line: Ints, parents: Ints) -> Ints:
    """For each node, the place on this line of the node that carries it, or -1."""
    places = np.full(len(parents), -1)
    places[line] = np.arange(len(line))
    return places[nearest_marked(parents, places >= 0)]


def turn_vectors(vectors: Floats, turns: Floats, anchors: Ints) -> Floats:
    """Each by the one of these (k, 3) rotation vectors that its anchor names."""
    return np.asarray(np.einsum("nij,nj->ni", Rotation.from_rotvec(turns).as_matrix()[anchors], vectors))


def turns_between(starts: Floats, ends: Floats) -> Floats:
    """The rotation vectors of the shortest turns from some directions to others."""
    axes = np.cross(starts, ends)
    return np.asarray(unit(axes) * np.arctan2(lengths(axes), row_dot(starts, ends))[..., None])
