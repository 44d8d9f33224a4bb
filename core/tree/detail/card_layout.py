"""Shares out things among flat cards, so that the cards look like the things from every side."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ...arrays import Floats, Ints, lengths, unit
from ...geometry.proximity import quick_tree
from ...steps import Progress, Steps, sub_steps
from .card_density import match_density_steps
from .cutouts import TWIG, Cutouts

# Six evenly spread ways to face, turned so that no view along an axis sees one edge on.
_WAYS = Rotation.from_rotvec((0.35, 0.5, 0.2)).apply(
    unit(np.array([np.roll((0, side, 1.618), turn) for side in (1, -1) for turn in range(3)]))
)
_CHOICES, _ROUNDS, _BATCH = 16, 4, 4000
# What it costs a thing to be moved onto a card's plane, and to be turned, beside its distance from the card's centre.
_MOVING, _TURNING = 200, 2


def lay_out_cards_steps(things: Cutouts, count: int, rng: np.random.Generator) -> Steps[tuple[Cutouts, Ints, Floats]]:
    """The things as they lie on at most `count` cards, the card of each, and each card's normal."""
    labels, normals = yield from sub_steps(_settled(things, *_first_cards(things, count, rng)), 0, 0.7)
    centres, facing = _means(things.middles, labels)[labels], normals[labels]

    def in_plane(vectors: Floats) -> Floats:
        return np.asarray(vectors - facing * _dot(vectors, facing)[:, None])

    # A twig keeps its ends, to stay joined to the next. An organ keeps its length.
    is_twig = things.kinds[:, None] == TWIG
    along = in_plane(things.along + 1e-6 * things.across)
    ways = unit(along)
    along = np.where(is_twig, along, ways * lengths(things.along)[:, None])
    # A flat strip shows half its area on average, and a round twig shows more.
    across = np.cross(ways, facing) * lengths(things.across)[:, None] * np.where(is_twig, np.pi / 2, 1)
    flat = replace(things, middles=centres + in_plane(things.middles - centres), across=across, along=along)
    scales = (yield from sub_steps(match_density_steps(things, flat), 0.7, 1))[:, None]
    longer = np.where(is_twig, 1, np.sqrt(scales))
    return replace(flat, across=across * scales / longer, along=along * longer), labels, normals


def _first_cards(things: Cutouts, count: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Each thing's card, and each card's normal. A card takes near things that face about the same way."""
    any_side = unit(np.cross(things.along, rng.normal(size=things.along.shape)))
    facing = np.where(things.kinds[:, None] == TWIG, any_side, things.normals())
    kinds = np.abs(facing @ _WAYS.T).argmax(axis=1)
    labels = _clusters(things.middles, kinds, count)
    upward = _WAYS[kinds] * np.sign(_WAYS[kinds, 2:])
    # Along the mean of flat-lying leaves, a card would vanish from the side. Along the fixed way, it would hide too
    # much, and parallel cards would show as streaks.
    mean, fixed = (unit(_means(each, labels)) for each in (facing * np.sign(_dot(facing, upward))[:, None], upward))
    return labels, unit(0.35 * mean + 0.65 * fixed + rng.normal(0, 0.13, mean.shape))


def _settled(things: Cutouts, labels: Ints, normals: Floats) -> Steps[tuple[Ints, Floats]]:
    """Each thing moves to a near card whose plane passes close by, and the cards follow their things."""
    is_twig = things.kinds[:, None] == TWIG
    axes = np.where(is_twig, unit(things.along), things.normals()).astype(np.float32)[..., None]
    points, planes = things.middles.astype(np.float32), normals.astype(np.float32)
    centres = _means(points, labels).astype(np.float32)
    index, ranks = quick_tree(centres), np.arange(min(_CHOICES, len(centres))) + 1
    batches = [slice(start, start + _BATCH) for start in range(0, len(points), _BATCH)]
    choices = []
    for turn in range(_ROUNDS):
        for number, at in enumerate(batches):
            yield Progress((turn + number / len(batches)) / _ROUNDS, "Cards")
            if not turn:
                choices.append(index.query(points[at], ranks)[1].astype(np.int32))
            near = choices[number]
            offsets, facing = centres.take(near, axis=0) - points[at, None], planes.take(near, axis=0)
            squared, aligned = _dot(offsets, offsets), (facing @ axes[at])[..., 0] ** 2
            askew = np.where(is_twig[at], aligned, 1 - aligned) * squared.mean(axis=1, keepdims=True)
            costs = squared + _MOVING * _dot(offsets, facing) ** 2 + _TURNING * askew
            labels[at] = near[np.arange(len(near)), costs.argmin(axis=1)]
        used, renumbered = np.unique(labels, return_inverse=True)
        centres[used] = _means(points, renumbered)
    return renumbered, normals[used]


def _clusters(points: Floats, kinds: Ints, count: int) -> Ints:
    """At most `count` compact groups of about one size, each of one kind. The widest groups are halved first."""
    labels = np.unique(kinds, return_inverse=True)[1]
    while (groups := labels.max() + 1) < count:
        sizes = np.bincount(labels)
        means = np.array([np.bincount(labels, axis) for axis in points.T]) / sizes
        spreads = np.array([np.bincount(labels, axis**2) for axis in points.T]) / sizes - means**2
        axes, widths = spreads.argmax(axis=0), spreads.max(axis=0) * (sizes > 1)
        halved = np.argsort(-widths * sizes**0.5)[: min(count - groups, max(1, int(0.7 * groups)))]
        halved = halved[widths[halved] > 1e-12]
        if not len(halved):
            break
        new = np.full(groups, -1)
        new[halved] = groups + np.arange(len(halved))
        beyond = (new[labels] >= 0) & (
            points[np.arange(len(points)), axes[labels]] > means[axes, np.arange(groups)][labels]
        )
        labels = np.where(beyond, new[labels], labels)
    return np.asarray(labels)


def _means(values: Floats, labels: Ints) -> Floats:
    return np.asarray(np.column_stack([np.bincount(labels, axis) for axis in values.T]) / np.bincount(labels)[:, None])


def _dot(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("...i,...i->...", a, b))
