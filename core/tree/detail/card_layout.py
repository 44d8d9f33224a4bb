"""Shares out cut-outs among flat cards, so that the cards look like the tree from every side.

Cut-outs are first grouped by their place and the way that they face, and then settle as in k-means.
"""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ...arrays import Floats, Ints, lengths, row_dot, unit
from ...geometry.proximity import quick_tree
from ...steps import Progress, Steps, sub_steps
from .card_density import match_density_steps
from .cutouts import TWIG, Cutouts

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
# What it costs a cut-out to be moved onto a card's plane, and to be turned, beside its distance from the card's centre.
_MOVING_COST = 200
_TURNING_COST = 2
_TWIG_WIDENING = np.pi / 2  # a flat strip shows half its area on average, and a round twig shows more


def lay_out_cards_steps(cutouts: Cutouts, count: int, rng: np.random.Generator) -> Steps[tuple[Cutouts, Ints, Floats]]:
    """The cut-outs as they lie on at most `count` cards, the card of each, and each card's normal."""
    labels, normals = _first_cards(cutouts, count, rng)
    labels, normals = yield from sub_steps(_settle_steps(cutouts, labels, normals), 0, 0.7)
    yield Progress(0.7, "Cards")
    flat = _flatten(cutouts, group_means(cutouts.middles, labels)[labels], normals[labels])
    scales = yield from sub_steps(match_density_steps(cutouts, flat), 0.7, 1)
    longer = np.where(cutouts.kinds == TWIG, 1, np.sqrt(scales))[:, None]
    return replace(flat, across=flat.across * scales[:, None] / longer, along=flat.along * longer), labels, normals


def group_means(values: Floats, labels: Ints) -> Floats:
    sums = np.column_stack([np.bincount(labels, axis) for axis in values.T])
    return np.asarray(sums / np.bincount(labels)[:, None])


def _flatten(cutouts: Cutouts, centres: Floats, normals: Floats) -> Cutouts:
    """Onto the plane of each one's card. A twig keeps its ends, to stay joined to the next, and an organ its length."""

    def in_plane(vectors: Floats) -> Floats:
        return np.asarray(vectors - normals * row_dot(vectors, normals)[:, None])

    is_twig = cutouts.kinds[:, None] == TWIG
    along = in_plane(cutouts.along + 1e-6 * cutouts.across)  # so that one along the normal has a way to lie
    ways = unit(along)
    return replace(
        cutouts,
        middles=centres + in_plane(cutouts.middles - centres),
        across=np.cross(ways, normals) * lengths(cutouts.across)[:, None] * np.where(is_twig, _TWIG_WIDENING, 1),
        along=np.where(is_twig, along, ways * lengths(cutouts.along)[:, None]),
    )


def _first_cards(cutouts: Cutouts, count: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Each cut-out's card, and each card's normal. A card takes near ones that face about the same way."""
    any_side = unit(np.cross(cutouts.along, rng.normal(size=cutouts.along.shape)))
    normals = np.where(cutouts.kinds[:, None] == TWIG, any_side, cutouts.normals())
    facings = np.abs(normals @ _FACINGS.T).argmax(axis=1)
    labels = _clusters(cutouts.middles, facings, count)
    upward = _FACINGS[facings] * np.sign(_FACINGS[facings, 2:])
    own = unit(group_means(normals * np.sign(row_dot(normals, upward))[:, None], labels))
    fixed = unit(group_means(upward, labels))
    return labels, unit(_OWN_FACING * own + _FIXED_FACING * fixed + rng.normal(0, _FACING_JITTER, own.shape))


def _settle_steps(cutouts: Cutouts, labels: Ints, normals: Floats) -> Steps[tuple[Ints, Floats]]:
    """Each cut-out moves to a near card whose plane passes close by, and the cards follow their cut-outs."""
    is_twig = cutouts.kinds[:, None] == TWIG
    axes = np.where(is_twig, unit(cutouts.along), cutouts.normals()).astype(np.float32)[..., None]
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
            facing = planes.take(near, axis=0)
            squared = row_dot(offsets, offsets)
            aligned = (facing @ axes[batch])[..., 0] ** 2
            turning = np.where(is_twig[batch], aligned, 1 - aligned) * squared.mean(axis=1, keepdims=True)
            costs = squared + _MOVING_COST * row_dot(offsets, facing) ** 2 + _TURNING_COST * turning
            labels[batch] = near[np.arange(len(near)), costs.argmin(axis=1)]
        used, renumbered = np.unique(labels, return_inverse=True)
        centres[used] = group_means(points, renumbered)
    return renumbered, normals[used]


def _clusters(points: Floats, kinds: Ints, count: int) -> Ints:
    """At most `count` compact groups of about one size, each of one kind. The widest groups are halved first."""
    labels = np.unique(kinds, return_inverse=True)[1]
    while (groups := labels.max() + 1) < count:
        sizes = np.bincount(labels)
        means = group_means(points, labels)
        spreads = group_means(points**2, labels) - means**2
        widths = np.where(sizes > 1, spreads.max(axis=1), 0)
        most = min(count - groups, max(1, int(_MOST_HALVED * groups)))
        halved = np.argsort(-widths * sizes**0.5)[:most]
        halved = halved[widths[halved] > 1e-12]
        if not len(halved):
            break
        new_labels = np.full(groups, -1)
        new_labels[halved] = groups + np.arange(len(halved))
        axes = spreads.argmax(axis=1)[labels]
        is_beyond = points[np.arange(len(points)), axes] > means[labels, axes]
        labels = np.where(is_beyond & (new_labels[labels] >= 0), new_labels[labels], labels)
    return np.asarray(labels)
