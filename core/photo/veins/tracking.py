"""Follows lines through an image from many starts at once, by a beam search. Sizes are in pixels.

A track gains at each step by how much clearer its line is than a bar, and pays for its turns. Of the tracks that come
to the same place with the same heading, only the best goes on. Each ends where its score was highest.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...geometry.curves import compass
from .lines import DIRECTIONS

STEP = 3.0
HEADINGS = 4 * DIRECTIONS  # in a whole turn

_WAYS = STEP * compass(2 * np.pi * np.arange(HEADINGS) / HEADINGS)
_TURNS = np.array([0, -1, 1, -2, 2])  # in headings
_TURN_COSTS = np.array([0, 0.5, 0.5, 2, 2])
_CLEAREST = 7  # a clearer line gains no more, so that one bright spot cannot pay for a long gap
_CELL = 2  # tracks in one cell of this size are at the same place
_MOST_STEPS = 250
_FREE_STEPS = 4  # before which the scores say too little to thin the tracks by


@dataclass(frozen=True)
class Search:
    bar: float  # in units of the line's strength
    patience: float  # a track is given up this far below its best score
    least_score: float
    most_tracks: int = 4000  # that go on after a step


@dataclass(frozen=True, eq=False)
class Starts:
    points: Floats
    headings: Ints
    limits: Ints  # (n, 2): the lowest and the highest heading that each track may turn to


@dataclass(frozen=True, eq=False)
class Track:
    start: int  # which of the starts it came from
    points: Floats
    scores: Floats  # up to each point

    @property
    def score(self) -> float:
        return float(self.scores[-1])

    def best_part(self, count: int) -> "Track":
        """Of its first `count` points."""
        end = 1 + int(self.scores[: max(count, 1)].argmax())
        return Track(self.start, self.points[:end], self.scores[:end])


def heading_of(ways: Floats) -> Ints:
    return np.asarray(np.round(np.arctan2(ways[..., 0], ways[..., 1]) * HEADINGS / (2 * np.pi)).astype(int))


def follow_lines(strengths: Floats, ground: Mask, starts: Starts, search: Search) -> list[Track]:
    """The best track comes first. None leaves `ground`, which must be a step clear of the image's edge."""
    height, width = ground.shape
    best_here = np.full((height // _CELL + 1, width // _CELL + 1, HEADINGS // 2), -np.inf, np.float32)
    origins = np.flatnonzero(((starts.points > STEP) & (starts.points < (width - STEP, height - STEP))).all(axis=1))
    points = starts.points[origins]
    headings = starts.headings[origins]
    scores = np.zeros(len(points), np.float32)
    peaks = scores
    history = [_Step(points, scores, origins, np.arange(len(points)))]
    while len(points) and len(history) < _MOST_STEPS:
        before = np.repeat(np.arange(len(points)), len(_TURNS))
        headings = (headings[:, None] + _TURNS).ravel()
        points = points.take(before, axis=0) + _WAYS.take(headings % HEADINGS, axis=0)
        x, y = points.astype(int).T
        gains = np.minimum(strengths[(headings + (headings & 2) // 2) // 2 % DIRECTIONS, y, x], _CLEAREST) - search.bar
        scores = ((scores[:, None] - _TURN_COSTS).ravel() + gains).astype(np.float32)
        low, high = starts.limits.take(origins[before], axis=0).T
        going = np.flatnonzero(
            ground[y, x] & (scores > peaks[before] - search.patience) & (headings >= low) & (headings <= high)
        )
        if len(going) > search.most_tracks and len(history) > _FREE_STEPS:
            going = going[np.argpartition(-scores[going], search.most_tracks)[: search.most_tracks]]

        cells = np.ravel_multi_index(
            (y[going] // _CELL, x[going] // _CELL, headings[going] % HEADINGS // 2), best_here.shape
        )
        np.maximum.at(best_here.reshape(-1), cells, scores[going])
        is_best = scores[going] == best_here.take(cells)
        going = going[is_best][np.unique(cells[is_best], return_index=True)[1]]

        before = before[going]
        points = points.take(going, axis=0)
        headings = headings[going]
        scores = scores[going]
        origins = origins[before]
        peaks = np.maximum(peaks[before], scores)
        history.append(_Step(points, scores, origins, before))
    return _best_tracks(history, search.least_score)


@dataclass(frozen=True, eq=False)
class _Step:
    points: Floats
    scores: Floats
    origins: Ints
    before: Ints  # the place of each track in the step before


def _best_tracks(history: list[_Step], least: float) -> list[Track]:
    """For each start, the way to its highest score."""
    sizes = [len(step.scores) for step in history]
    firsts = np.cumsum(sizes) - sizes
    points = np.vstack([step.points for step in history])
    scores = np.concatenate([step.scores for step in history])
    origins = np.concatenate([step.origins for step in history])
    before = np.concatenate([step.before + firsts[max(index - 1, 0)] for index, step in enumerate(history)])

    ends = np.flatnonzero(scores >= least)
    ends = ends[np.argsort(-scores[ends], kind="stable")]
    ends = ends[np.sort(np.unique(origins[ends], return_index=True)[1])]
    counts = np.searchsorted(firsts, ends, side="right")
    ways_back = [ends]
    for _ in range(counts.max(initial=1) - 1):
        ways_back.append(before[ways_back[-1]])
    ways = [way[:count][::-1] for way, count in zip(np.transpose(ways_back), counts, strict=True)]
    return [Track(int(origins[way[0]]), points[way], scores[way]) for way in ways]
