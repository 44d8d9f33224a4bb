"""What lost branches have left on the thick wood: healed knots, calloused cuts and stubs.

A tree that grew by the year knows where it lost them. In any other, chance decides. The model is our own.
"""

from dataclasses import dataclass

import numpy as np

from ....arrays import Floats, Ints, Mask, row_dot, smoothstep, unit
from ....geometry.proximity import space_out
from ....geometry.skeleton import ThickSkeleton
from ....randomness import stream

SHED = "shed"  # of a skeleton's node: the direction of the thickest branch that it has lost, times that one's radius

# In radii of the trunk.
_THINNEST_BEARER = 0.13
_ABOVE_THE_FOOT = 2
_SPACING = 0.62
_REACH_OF_THE_EYE = 22  # scars lower than this count for more

_MOST = 90  # on a veteran
_CHANCE_SIZE = (0.1, 0.5)  # of the bearer's radius, and the spread of its logarithm
_CHANCE_RISE = 0.5
_SWELLING = (1.2, 0.13)  # a scar's size, in radii of its branch and of its bearer
_LARGEST = 0.42  # of its bearer's radius
_OPEN_CUTS = 0.3  # the share of scars that have not closed,
_STUBS = (0.25, 1)  # and the veteran's shares from where those begin to be stubs to where all are
_STUB_LENGTH = (0.8, 4.5)  # in its size


@dataclass(frozen=True, eq=False)
class Scars:
    nodes: Ints
    ways: Floats  # (n, 3): of the branch
    sizes: Floats  # metres: about the radius of the ring of callus
    openings: Floats  # from 0 where that has closed, to 1
    stubs: Floats  # how far dead wood stands out of it, in its size

    def __len__(self) -> int:
        return len(self.nodes)

    def keeping(self, kept: Ints | Mask | slice) -> "Scars":
        return Scars(*(values[kept] for values in vars(self).values()))


def lost_branches(tree: ThickSkeleton, nodes: Ints, rng: np.random.Generator) -> Floats:
    """`SHED` at these nodes."""
    if SHED in tree.attributes:
        return np.asarray(tree.attributes[SHED][nodes])
    along = unit(tree.positions[nodes] - tree.positions[tree.parents[nodes]])
    ways = unit(unit(np.cross(along, rng.normal(size=along.shape))) + _CHANCE_RISE * along)
    shares = rng.lognormal(np.log(_CHANCE_SIZE[0]), _CHANCE_SIZE[1], len(nodes))
    return np.asarray(ways * (tree.radii[nodes] * shares)[:, None])


def scars_of(tree: ThickSkeleton, veteran: float, seed: int) -> Scars:
    """The most striking come first."""
    rng = stream(seed, "scars")
    radius = tree.radii.max()
    is_thick = (tree.radii > _THINNEST_BEARER * radius) & (tree.positions[:, 2] > _ABOVE_THE_FOOT * radius)
    nodes = np.flatnonzero(is_thick & (tree.child_counts() == 1) & (tree.parents >= 0) & (veteran > 0))
    radii = tree.radii[nodes]
    along = unit(tree.positions[nodes] - tree.positions[tree.parents[nodes]])
    shed = lost_branches(tree, nodes, rng)
    ways = unit(shed)
    lost = row_dot(shed, ways)
    fate, length, luck = rng.random((3, len(nodes)))
    sizes = np.minimum((_SWELLING[0] * lost + _SWELLING[1] * radii) * (0.7 + 0.6 * veteran * luck), _LARGEST * radii)

    is_open = fate < _OPEN_CUTS
    is_stub = fate < _OPEN_CUTS * smoothstep(*_STUBS, np.array(veteran)) ** 0.5
    stubs = is_stub * (_STUB_LENGTH[0] + veteran * length * (_STUB_LENGTH[1] - _STUB_LENGTH[0]))
    scars = Scars(nodes, ways, sizes, np.where(is_open, 0.7 + 0.3 * length, 0), stubs)

    weights = (lost > 0) * sizes / (1 + (tree.positions[nodes, 2] / (_REACH_OF_THE_EYE * radius)) ** 2)
    order = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights)]
    on_the_bark = tree.positions[nodes] + unit(ways - along * row_dot(ways, along)[:, None]) * radii[:, None]
    order = order[space_out(on_the_bark[order], _SPACING * radius)]
    return scars.keeping(order[: round(_MOST * veteran**0.5)])
