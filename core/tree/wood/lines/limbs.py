"""All that becomes a tube: the branches, each trunk's foot in the ground, the roots, and dead limbs."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....arrays import Floats, Ints, Mask, lengths, unit
from ....geometry.noise import wavy_field
from ....geometry.paths import Paths, branches, path_radii
from ....geometry.proximity import quick_tree
from ....geometry.skeleton import ThickSkeleton, main_children, nearest_marked, sum_from_tips
from ....randomness import stream
from ...shaping.pruning import CUT
from .roots import Foot

_TIE_BREAK = 1e-6  # of a radius
_STEEPEST_TAPER = 0.13  # radius lost for each metre of length
_OVERGROWING = 0.08  # of the trunk's radius
_NEAR_POINTS = 12
_UNEVENNESS = 1.2  # times its radius, as far as the bark of thick wood may be from its axis
_LEAST_STUB = 1.5  # in its radii
_KINKS = (0.3, 1.9)  # their spread in a limb's radii, and their length in the trunk's
_GNARLED = ((0.04, 0.08, 0.3, 0.7), (0, 1, 1, 0))  # shares of the trunk's radius, and how much of that each has
_THINNING_ROUNDS = 3
_LONGEST_CHORD = 2.6  # times the usual segment: a longer one would not bend in the wind


@dataclass(frozen=True, eq=False)
class Limbs:
    """The arrays go by the points of the paths. A path begins on a node of the one that bears it."""

    paths: Paths  # through the tree's nodes, and through added ones, which have higher numbers
    points: Floats
    radii: Floats
    origins: Ints  # the tree's node that each point moves with
    is_dead: Mask

    @functools.cached_property
    def tubes(self) -> Ints:
        """The path that each point is on."""
        return np.repeat(np.arange(len(self.paths.sizes)), self.paths.sizes)

    @functools.cached_property
    def borne_at(self) -> Ints:
        """For each path, the point of another that it begins on, or -1 for a trunk."""
        nodes = self.paths.nodes
        later = np.delete(np.arange(len(nodes)), self.paths.firsts)
        points_of_nodes = np.full(nodes.max() + 1, -1)
        points_of_nodes[nodes[later]] = later
        return points_of_nodes[nodes[self.paths.firsts]]

    @property
    def thickness(self) -> Floats:
        """The radius with which each path begins."""
        return self.radii[self.paths.firsts]

    @property
    def bearers(self) -> Ints:
        """For each path, the one that it begins on. A trunk is its own."""
        return np.where(self.borne_at < 0, np.arange(len(self.borne_at)), self.tubes[self.borne_at])

    def with_bearers(self, chosen: Mask) -> Mask:
        """These paths, and all below them."""
        return sum_from_tips(np.where(self.borne_at < 0, -1, self.bearers), chosen) > 0

    def least_thickness(self) -> Floats:
        """For each path: its own, or that of a thinner one below it."""
        bearers = self.bearers
        least = self.thickness
        while (least > least[bearers]).any():
            least = np.minimum(least, least[bearers])
        return least

    def keeping(self, keep: Mask) -> "Limbs":
        """Only these points. A path keeps none, or at least two."""
        sizes = np.bincount(self.tubes[keep])
        paths = Paths(self.paths.nodes[keep], sizes[sizes > 0])
        return Limbs(paths, self.points[keep], self.radii[keep], self.origins[keep], self.is_dead[keep])

    def bearing(self, added: ThickSkeleton, on_nodes: Ints, is_dead: bool = False) -> "Limbs":
        """With further branches. Each root of `added` stands for one of these nodes of the tree."""
        paths = branches(added, main_children(added.parents, added.radii))
        is_root = added.parents < 0
        numbers = self.paths.nodes.max() + 1 + np.arange(len(added))
        numbers[is_root] = on_nodes
        origins = numbers[nearest_marked(added.parents, is_root)]
        return Limbs(
            Paths(np.append(self.paths.nodes, numbers[paths.nodes]), np.append(self.paths.sizes, paths.sizes)),
            np.vstack([self.points, added.positions[paths.nodes]]),
            np.append(self.radii, path_radii(added.radii, paths)),
            np.append(self.origins, origins[paths.nodes]),
            np.append(self.is_dead, np.full(len(paths.nodes), is_dead)),
        )


def branch_paths(skeleton: ThickSkeleton) -> Paths:
    """Each branch goes on into its thickest child, or of equals into the one that carries the most length.

    It ends at a cut.
    """
    sizes = skeleton.segment_lengths()
    weights = skeleton.radii * (1 + _TIE_BREAK * sum_from_tips(skeleton.parents, sizes) / (sizes.sum() + 1e-30))
    main = main_children(skeleton.parents, weights)
    main[skeleton.attributes.get(CUT, np.zeros(len(skeleton), bool))] = -1
    return branches(skeleton, main)


def limbs_of(tree: ThickSkeleton, paths: Paths, feet: Sequence[Foot]) -> Limbs:
    """Of the paths from a foot, the thickest is the trunk. It goes on into the ground, and bears the roots."""
    points = tree.positions.take(paths.nodes, axis=0)
    radii = path_radii(tree.radii, paths)
    from_foot = np.flatnonzero(tree.parents[paths.nodes[paths.firsts]] < 0)
    from_foot = from_foot[np.argsort(-radii[paths.firsts[from_foot]], kind="stable")]
    nodes, thickest = np.unique(paths.nodes[paths.firsts[from_foot]], return_index=True)
    trunks = from_foot[thickest]
    starts = paths.firsts[trunks]
    # A lighter level may have lost a whole trunk.
    standing = [min(feet, key=lambda foot: lengths(foot.position - tree.positions[node])) for node in nodes]
    depths = np.array([foot.depth for foot in standing])
    below = points[starts] - depths[:, None] * unit(points[starts + 1] - points[starts])
    origins = np.insert(paths.nodes, starts, nodes)
    limbs = Limbs(
        Paths(
            np.insert(paths.nodes, starts, len(tree) + np.arange(len(nodes))),
            paths.sizes + np.bincount(trunks, minlength=len(paths.sizes)),
        ),
        np.insert(points, starts, below, axis=0),
        np.insert(_taper(radii, points, paths.firsts), starts, radii[starts]),
        origins,
        tree.attributes.get("dead", np.zeros(len(tree), bool))[origins],
    )
    for node, foot in zip(nodes, standing, strict=True):
        if foot.roots:
            limbs = limbs.bearing(foot.roots, np.array([node]))
    return limbs


def _taper(radii: Floats, points: Floats, firsts: Ints) -> Floats:
    """Turn the pipe model's sudden drop at each fork into a slope."""
    rises = np.append(0, _STEEPEST_TAPER * lengths(points[1:] - points[:-1]))
    # Each path stands above all before it, so that the running maximum starts afresh.
    rises[firsts] = radii.max()
    lift = np.cumsum(rises)
    return np.asarray(np.maximum.accumulate(radii + lift) - lift)


def without_overgrown(limbs: Limbs) -> Limbs:
    """Thick wood has grown over the stubs that hardly reach out of it. One that bears anything stays."""
    paths = limbs.paths
    thick = np.flatnonzero(limbs.radii > _OVERGROWING * limbs.radii.max())
    is_bare = np.bincount(limbs.bearers, minlength=len(paths.sizes)) == 0
    stubs = np.flatnonzero(is_bare & np.isin(limbs.borne_at, thick))
    tips = limbs.points[paths.lasts[stubs]]
    near = thick[quick_tree(limbs.points[thick]).query(tips, k=range(1, min(_NEAR_POINTS, len(thick)) + 1))[1]]
    is_thicker = (limbs.tubes[near] != stubs[:, None]) & (limbs.radii[near] > limbs.thickness[stubs, None])
    gaps = lengths(limbs.points[near] - tips[:, None]) - _UNEVENNESS * limbs.radii[near]
    is_gone = np.zeros(len(paths.sizes), bool)
    is_gone[stubs] = (is_thicker & (gaps < _LEAST_STUB * limbs.thickness[stubs, None])).any(axis=1)
    return limbs.keeping(~is_gone[limbs.tubes])


def gnarled(limbs: Limbs, amount: float, seed: int) -> Limbs:
    """Thick limbs keep some of the kinks that their skeleton has lost. Each stays around that skeleton."""
    radius = limbs.radii.max()
    shares = np.interp(limbs.radii / radius, *_GNARLED)
    chosen = np.flatnonzero(shares)
    noise = wavy_field(limbs.points[chosen], _KINKS[1] * radius, stream(seed, "kinks"), 3).clip(-2, 2)
    offsets = np.zeros_like(limbs.points)
    offsets[chosen] = _KINKS[0] * amount * noise * (shares * limbs.radii)[chosen, None]
    offsets[limbs.paths.firsts] = offsets[limbs.borne_at] * (limbs.borne_at >= 0)[:, None]
    return replace(limbs, points=limbs.points + offsets)


def straightened(limbs: Limbs, slack: Floats) -> Limbs:
    """Without the points that bear nothing, and lie within their `slack` of the line between their neighbours."""
    paths = limbs.paths
    may_go = np.ones(len(limbs.points), bool)
    may_go[np.concatenate([paths.firsts, paths.lasts, paths.lasts - 1, limbs.borne_at])] = False
    longest = _LONGEST_CHORD * np.median(lengths(np.diff(limbs.points, axis=0)))
    kept = np.arange(len(may_go))
    for number in range(_THINNING_ROUNDS):
        # Every other point at a time, so that both neighbours stay.
        tried = np.arange(1 + number % 2, len(kept) - 1, 2)
        tried = tried[may_go[kept[tried]]]
        before, at, after = (limbs.points.take(kept[tried + step], axis=0) for step in (-1, 0, 1))
        aside = lengths(np.cross(at - before, unit(after - before)))
        kept = np.delete(kept, tried[(aside < slack[kept[tried]]) & (lengths(after - before) < longest)])
    return limbs.keeping(np.bincount(kept, minlength=len(may_go)) > 0)
