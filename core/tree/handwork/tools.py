"""From places on a tree as it is shown, in metres, to the settings that bend, draw and prune it there."""

import functools
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, Mask, lengths
from ...errors import SpecError
from ...geometry.curves import arc_lengths, interpolate
from ...geometry.skeleton import ThickSkeleton, sum_from_root
from ..shaping.pruning import CUT_REACH, prune
from ..spec.edits import BEND, CUT, DRAW, FARTHEST, MAX_EDITS, MAX_STROKE_POINTS
from ..spec.tree import TreeSpec
from .bends import Bend, bend_toward
from .limbs import MOVED, Limbs, is_drawn, with_serials
from .plans import widened

_REACH = 0.1  # of the height, beyond the bark: a grab or a stroke must begin so near to wood
_STROKE_LENGTHS = (0.01, 3)  # in tree heights
_DECIMALS = 6


@dataclass(frozen=True, eq=False)
class Workpiece:
    spec: TreeSpec
    whole: ThickSkeleton  # before the cuts of its present age

    @functools.cached_property
    def is_standing(self) -> Mask:
        """For each node of the whole: it has not been cut off, and is no foot."""
        return (prune(self.whole, self.spec.present_cuts(), self.spec.height).numbers >= 0) & (self.whole.parents >= 0)

    @functools.cached_property
    def limbs(self) -> Limbs:
        """At the tree's own width, as edits take it."""
        return Limbs(widened(with_serials(self.whole), 1 / self.scale[0]))

    @property
    def scale(self) -> Floats:
        """From its own width to the one that it is shown with."""
        width = self.spec.widening if self.spec.is_yearly else 1
        return np.array([width, width, 1])

    def node_to_cut(self, place: Floats) -> int:
        return self._node_at(place, self.is_standing, CUT_REACH)

    def node_to_hold(self, place: Floats) -> int:
        """Of the living wood in reach, a limb is preferred to a twig that is a little nearer."""
        may_hold = self.is_standing & self.limbs.is_alive
        self._node_at(place, may_hold, _REACH)
        return int(np.where(may_hold, self.limbs.gaps(place / self.scale), np.inf).argmin())

    def falling(self, node: int) -> Mask:
        """The nodes that a cut here takes off."""
        is_cut = np.arange(len(self.whole)) == node
        return np.asarray((sum_from_root(self.whole.parents, is_cut) > 0) & ~is_cut & self.is_standing)

    def bend_of(self, line: Ints, target: Floats) -> Bend:
        return bend_toward(self.limbs.skeleton, line, target / self.scale)

    def cut(self, node: int) -> TreeSpec:
        spec = self.spec
        if is_drawn(self.whole)[node]:
            return self._with_edit(CUT, self.whole.positions[[node]])
        unbent = self.whole.positions[node] - with_serials(self.whole).attributes[MOVED][node]
        return spec.replace(cuts=[*spec.cuts, (unbent / spec.height).round(_DECIMALS)])

    def bent(self, node: int, target: Floats) -> TreeSpec:
        return self._with_edit(BEND, np.array([self.whole.positions[node], target]))

    def drawn(self, node: int, stroke: Floats) -> TreeSpec:
        """With a limb from this node along the stroke."""
        spec = self.spec
        points = np.vstack([self.whole.positions[node], stroke])
        stations = arc_lengths(points)
        shortest, longest = np.multiply(_STROKE_LENGTHS, spec.height)
        if not shortest <= stations[-1] <= longest:
            raise SpecError(
                f"A limb of this tree can be {shortest:.2g} to {longest:.3g} m long, not {stations[-1]:.3g}."
            )
        if len(points) > MAX_STROKE_POINTS:
            points = interpolate(np.linspace(0, stations[-1], MAX_STROKE_POINTS), stations, points)
        return self._with_edit(DRAW, points)

    def drawn_along(self, stroke: Floats) -> TreeSpec:
        """With a limb from the wood at the stroke's first point."""
        if len(stroke) < 2:
            raise SpecError(f"A limb is drawn through two points or more, not {len(stroke)}.")
        return self.drawn(self.node_to_hold(stroke[0]), stroke[1:])

    def _with_edit(self, tool: str, points: Floats) -> TreeSpec:
        spec = self.spec
        if len(spec.edits) >= MAX_EDITS:
            raise SpecError(f"This tree has {MAX_EDITS} bent and drawn limbs, which is the limit.")
        in_heights = (points / self.scale / spec.height).round(_DECIMALS)
        if np.abs(in_heights).max() > FARTHEST:
            raise SpecError(f"That place is too far from the tree. The limit is {FARTHEST} times the tree's height.")
        edit = {"tool": tool, "points": in_heights, "age": spec.age if spec.is_yearly else 0}
        return spec.replace(edits=[*spec.edits, edit])

    def _node_at(self, place: Floats, may_serve: Mask, reach: float) -> int:
        gaps = np.where(may_serve, lengths(self.whole.positions - place) - self.whole.radii, np.inf)
        if not gaps.min() <= reach * self.spec.height:
            raise SpecError("There is no branch at that place.")
        return int(gaps.argmin())
