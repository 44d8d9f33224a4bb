"""Trees that grow up together, year by year, each in the shade of the others.

Each tree names the others from its own place. All of them must arrive at the same grove, which then grows only once.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, lengths
from ...digests import stable_digest
from ...errors import SpecError
from ...geometry.scatter import Scatter
from ...plant.applied import transform_points
from ...randomness import stream
from ...steps import complete
from ..space.crown import crown_volume
from ..space.sky import Foliage
from ..spec.tree import TreeSpec
from .life import Life, Seed
from .plot import Plot

MAX_TREES = 50
MAX_GROVE_SHOOTS = 20_000_000
_DECIMALS = 2  # of a matrix; a smaller move changes nothing
_TUFT = 0.5  # square metres of leaves at each point, as the other trees see them
_LEAF_AREA_INDEX = 5  # of a tree that fills a crown
_MOST_TUFTS = 10_000  # of such a tree
_KEPT_GROVES = 2


@dataclass(frozen=True)
class Member:
    plant: Seed | TreeSpec  # the latter if it fills a crown, and so stands there from the start
    start: int  # the years of the grove before its first
    place: tuple[float, ...]  # the 16 numbers of its matrix in the grove

    @property
    def matrix(self) -> Floats:
        return np.reshape(self.place, (4, 4))


def gather(spec: TreeSpec, neighbours: Sequence[tuple[TreeSpec, Floats]]) -> tuple[tuple[Member, ...], int]:
    """The members of a tree's grove, and which of them it is. All end their growth in the same year."""
    trees = [(spec, np.eye(4)), *neighbours]
    _check(trees)
    oldest = max(tree.age for tree, _ in trees if tree.is_yearly)
    plants: list[Seed | TreeSpec] = [Seed(tree.seed, tree.stature) if tree.is_yearly else tree for tree, _ in trees]
    starts = [oldest - tree.age if tree.is_yearly else 0 for tree, _ in trees]
    names = list(map(stable_digest, plants, starts))

    def seen_from(anchor: Floats) -> list[tuple[str, tuple[float, ...], int]]:
        places = (
            np.linalg.solve(anchor, matrix).round(_DECIMALS) + 0 for _, matrix in trees
        )  # + 0 turns -0.0 into 0.0
        return sorted((names[index], tuple(place.ravel().tolist()), index) for index, place in enumerate(places))

    views = (seen_from(matrix) for (_, matrix), name in zip(trees, names, strict=True) if name == min(names))
    view = min(views, key=lambda entries: [place for _, place, _ in entries])
    members = tuple(Member(plants[index], starts[index], place) for _, place, index in view)
    return members, [index for _, _, index in view].index(0)


def _check(trees: Sequence[tuple[TreeSpec, Floats]]) -> None:
    if len(trees) > MAX_TREES:
        raise SpecError(f"{len(trees)} trees would grow together, and the limit is {MAX_TREES}. Use a forest for more.")
    shoots = sum(tree.stature.shoots(tree.age) for tree, _ in trees if tree.is_yearly)
    if shoots > MAX_GROVE_SHOOTS:
        raise SpecError(
            f"Together, these trees would make about {shoots:,.0f} shoots, and the limit is {MAX_GROVE_SHOOTS:,}. "
            "Grow fewer or younger trees together."
        )
    if any(np.linalg.svd(matrix[:3, :3], compute_uv=False).min() < 10.0 ** (1 - _DECIMALS) for _, matrix in trees):
        raise SpecError("A neighbour is scaled to less than a tenth of this tree's scale. Give them like scales.")


class Grove:
    def __init__(self, members: tuple[Member, ...]) -> None:
        self.members = members
        self.lives = {
            index: Life(member.plant, Plot(), (members, index))
            for index, member in enumerate(members)
            if isinstance(member.plant, Seed)
        }
        self._standing = {index: self._filled_crown(index) for index in range(len(members)) if index not in self.lives}
        self._tufts: list[dict[int, Floats]] = [self._standing]  # by year and member: (n, 3), in the grove's space

    @property
    def year(self) -> int:
        return len(self._tufts) - 1

    def grow_year(self) -> None:
        tufts = dict(self._standing)
        for index, life in self.lives.items():
            if self.year >= self.members[index].start:
                life.grow_year(self.rivals(index, life.age))
                tufts[index] = _tufts_of(life.foliage, self.members[index].matrix)
        self._tufts.append(tufts)

    def rivals(self, index: int, age: int) -> Foliage | None:
        """The foliage of all others when a member has this age, in that member's own space."""
        member = self.members[index]
        others = [tufts for other, tufts in self._tufts[member.start + age].items() if other != index]
        if not others:
            return None
        points = transform_points(np.linalg.inv(member.matrix), np.vstack(others).astype(float))
        return Foliage(np.ascontiguousarray(points.T), _TUFT / _area_scale(member.matrix))

    def _filled_crown(self, index: int) -> Floats:
        """Without the part that is nearer to a growing tree's trunk, which it gives up."""
        member = self.members[index]
        spec = member.plant
        assert isinstance(spec, TreeSpec)
        area = _LEAF_AREA_INDEX * math.pi / 4 * spec.crown.width**2 * spec.crown.depth * _area_scale(member.matrix)
        scatter = Scatter(crown_volume(spec.crown, spec.height, spec.seed), stream(spec.seed, "shade"), 0)
        points = transform_points(
            member.matrix, complete(scatter.uniform_steps(min(math.ceil(area / _TUFT), _MOST_TUFTS)))
        )
        to_trunk = lengths(points[:, :2] - member.matrix[:2, 3])
        is_own = [to_trunk < lengths(points[:, :2] - self.members[other].matrix[:2, 3]) for other in self.lives]
        return np.asarray(points[np.all(is_own, axis=0)])


@functools.lru_cache(maxsize=_KEPT_GROVES)
def grove_of(members: tuple[Member, ...]) -> Grove:
    """Kept apart from the cache of stages, which the work on one tree would push it out of before the next."""
    return Grove(members)


def _tufts_of(foliage: Foliage, matrix: Floats) -> Floats:
    count = foliage.positions.shape[1]
    tufts = round(count * foliage.area * _area_scale(matrix) / _TUFT)
    chosen = np.arange(tufts, dtype=np.int64) * count // max(tufts, 1)
    return transform_points(matrix, foliage.positions[:, chosen].T).astype(np.float32)


def _area_scale(matrix: Floats) -> float:
    return float(abs(np.linalg.det(matrix[:3, :3])) ** (2 / 3))
