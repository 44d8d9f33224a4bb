"""Shares out cut-outs among flat cards, so that the cards look like the tree from every side.

Cut-outs are first grouped by their place and the way that they face, and then settle as in k-means.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from ...arrays import Floats, Ints, lengths, row_dot, unit
from ...geometry.proximity import quick_tree
from ...steps import Progress, Steps
from ..clusters import group_means, halve_groups
from .cutouts import Cutouts

# The six axes of an icosahedron, turned so that no view along x, y or z sees a card edge on.
_GOLDEN_RATIO = 1.618
_ASKEW = Rotation.from_rotvec((0.35, 0.5, 0.2))
_FACINGS = _ASKEW.apply(
    unit(np.array([np.roll((0, side, _GOLDEN_RATIO), turn) for side in (1, -1) for turn in range(3)]))
)
# Along the mean of flat-lying leaves, a card would vanish from the side. Along its fixed way, it would hide too much,
# and parallel cards would show as streaks. So its normal is a blend.
_OWN_FACING = 0.35
_FIXED_FACING = 0.65
_FACING_JITTER = 0.13

_MOST_HALVED = 0.7  # of the groups, in one round
_CHOICES = 16  # the nearest cards, among which a cut-out may move
_ROUNDS = 4
_BATCH = 4000
_WOOD_WIDENING = np.pi / 2  # a flat strip shows half its area on average, and a round twig shows more


@dataclass(frozen=True, eq=False)
class Cards:
    """Planes, and the cut-outs that lie in them."""

    cutouts: Cutouts
    labels: Ints  # the card of each cut-out
    normals: Floats  # of each card
    depths: Floats  # of each cut-out; where they overlap, the greatest shows


def lay_out_cards_steps(cutouts: Cutouts, count: int, moving_cost: float, rng: np.random.Generator) -> Steps[Cards]:
    """On at most `count` cards. A cut-out's way onto a plane costs so many times its way to that card's centre."""
    labels, normals = _first_cards(cutouts, count, rng)
    labels, normals = yield from _settle_steps(cutouts, labels, normals, moving_cost)
    yield Progress(1, "Cards")
    return onto_cards(cutouts, labels, normals, group_means(cutouts.middles, labels))


def onto_cards(
    cutouts: Cutouts, labels: Ints, normals: Floats, centres: Floats, widening: float = _WOOD_WIDENING
) -> Cards:
    """Into the plane of each one's card. A segment keeps its ends, to stay joined, and an organ its length."""
    own_normals = normals[labels]

    def in_plane(vectors: Floats) -> Floats:
        return np.asarray(vectors - own_normals * row_dot(vectors, own_normals)[:, None])

    is_segment = cutouts.is_segment[:, None]
    along = in_plane(cutouts.along + 1e-6 * cutouts.across)  # so that one along the normal has a way to lie
    ways = unit(along)
    flat = replace(
        cutouts,
        middles=centres[labels] + in_plane(cutouts.middles - centres[labels]),
        across=np.cross(ways, own_normals) * lengths(cutouts.across)[:, None] * np.where(is_segment, widening, 1),
        along=np.where(is_segment, along, ways * lengths(cutouts.along)[:, None]),
    )
    return Cards(flat, labels, normals, row_dot(cutouts.middles, own_normals))


def _first_cards(cutouts: Cutouts, count: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Each cut-out's card, and each card's normal. A card takes near ones that face about the same way."""
    any_side = unit(np.cross(cutouts.along, rng.normal(size=cutouts.along.shape)))
    normals = np.where(cutouts.is_segment[:, None], any_side, cutouts.normals())
    facings = np.abs(normals @ _FACINGS[:count].T).argmax(axis=1)
    labels = _clusters(cutouts.middles, facings, count)
    upward = _FACINGS[facings] * np.sign(_FACINGS[facings, 2:])
    own = unit(group_means(normals * np.sign(row_dot(normals, upward))[:, None], labels))
    fixed = unit(group_means(upward, labels))
    return labels, unit(_OWN_FACING * own + _FIXED_FACING * fixed + rng.normal(0, _FACING_JITTER, own.shape))


def _settle_steps(cutouts: Cutouts, labels: Ints, normals: Floats, moving_cost: float) -> Steps[tuple[Ints, Floats]]:
    """Each cut-out moves to a near card whose plane passes close by, and the cards follow their cut-outs."""
    points = cutouts.middles.astype(np.float32)
    planes = normals.astype(np.float32)
    centres = group_means(points, labels).astype(np.float32)
    index = quick_tree(centres)
    ranks = np.arange(min(_CHOICES, len(centres))) + 1
    batches = [slice(start, start + _BATCH) for start in range(0, len(points), _BATCH)]
    choices = []
    for round_number in range(_ROUNDS):
        for number, batch in enumerate(batches):
            yield Progress((round_number + number / len(batches)) / _ROUNDS, "Cards")
            if round_number == 0:
                choices.append(index.query(points[batch], ranks)[1].astype(np.int32))
            near = choices[number]
            offsets = centres.take(near, axis=0) - points[batch, None]
            costs = row_dot(offsets, offsets) + moving_cost * row_dot(offsets, planes.take(near, axis=0)) ** 2
            labels[batch] = near[np.arange(len(near)), costs.argmin(axis=1)]
        used, renumbered = np.unique(labels, return_inverse=True)
        centres[used] = group_means(points, renumbered)
    return renumbered, normals[used]


def _clusters(points: Floats, kinds: Ints, count: int) -> Ints:
    """At most `count` compact groups of about one size, each of one kind."""
    labels = np.unique(kinds, return_inverse=True)[1]
    while (groups := labels.max() + 1) < count:
        labels = halve_groups(points, labels, min(count - groups, max(1, int(_MOST_HALVED * groups))))
        if labels.max() + 1 == groups:
            break
    return np.asarray(labels)
