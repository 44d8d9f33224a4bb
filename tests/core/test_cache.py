import tracemalloc
from dataclasses import dataclass

import numpy as np
import pytest
from shapes import ball, box
from small import small_tree

from nervure import core
from nervure.core.cache import StageCache, bytes_in, key_of
from nervure.core.steps import Progress, complete
from nervure.core.tree.space.site import Site
from nervure.core.tree.stages import grow_tree_steps


@dataclass(frozen=True, eq=False)
class Points:
    places: np.ndarray


def test_a_stage_runs_again_only_for_other_arguments():
    calls = []

    def total(points, factor):
        calls.append(factor)
        return factor * points.places.sum()

    cache = StageCache()
    results = [
        cache.call(total, Points(np.full(3, value)), factor) for value, factor in ((1, 2), (1, 2), (5, 2), (1, 3))
    ]
    assert (results, calls) == ([6, 6, 30, 9], [2, 2, 3])


@pytest.mark.parametrize(
    "other", [np.zeros((3, 2)), np.zeros((2, 3), np.int64), np.eye(2, 3)], ids=["shape", "type", "values"]
)
def test_arrays_that_differ_have_other_keys(other):
    assert key_of([np.zeros((2, 3))]) == key_of([np.zeros((3, 2)).T]) != key_of([other])


def test_two_stages_with_the_same_arguments_keep_their_own_results():
    cache = StageCache()
    assert (cache.call(min, 1, 2), cache.call(max, 1, 2)) == (1, 2)


def test_a_stage_that_was_stopped_leaves_nothing():
    def count_steps(end):
        yield Progress(0)
        return end

    cache = StageCache()
    next(cache.run_steps(count_steps, 3))
    assert not cache.holds(count_steps, 3)
    assert complete(cache.run_steps(count_steps, 3)) == 3
    assert cache.holds(count_steps, 3)


def test_the_least_recently_used_go_first():
    cache = StageCache(capacity=2_500_000)
    for size in (125_000, 125_001, 125_000, 125_002):  # a megabyte each
        cache.call(np.ones, size)
    assert [cache.holds(np.ones, size) for size in (125_000, 125_001, 125_002)] == [True, False, True]


def test_a_view_counts_as_the_array_that_it_keeps_alive():
    whole = np.ones(125_000)
    assert bytes_in([whole[:2], whole[5:9]]) == pytest.approx(whole.nbytes, rel=0.01)


@pytest.mark.parametrize(
    "around",
    [{"obstacles": [box((2, -9, 0), (3, 9, 9))]}, {"crown": [ball((0, 0, 6), 3)]}, {"supports": [ball((0, 2, 2), 2)]}],
    ids=lambda around: next(iter(around)),
)
def test_the_size_is_the_memory_that_clearing_frees(around):
    """A site builds its grids only after the cache has taken it."""
    cache = StageCache()
    tracemalloc.start()
    try:
        complete(grow_tree_steps(small_tree(), cache, core.Surroundings(**around)))
        size = cache.size()
        held = tracemalloc.get_traced_memory()[0]
        cache.clear()
        freed = held - tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert freed > 1_000_000
    assert size == pytest.approx(freed, rel=0.25)


def test_a_site_that_outgrows_the_capacity_is_dropped():
    spec = small_tree()
    around = core.Surroundings(obstacles=[box((2, -9, 0), (3, 9, 9))])
    for capacity, is_kept in ((100_000_000, True), (1_000_000, False)):
        cache = StageCache(capacity)
        complete(grow_tree_steps(spec, cache, around))
        assert cache.holds(Site, spec.seed, spec.at_unit_size().crown, around, spec.height) == is_kept


def test_a_preferred_result_outlasts_newer_ones_within_half_of_the_capacity():
    cache = StageCache(100_000)
    for count in (2000, 2001, 2002, 2003):  # of 16 kB each
        cache.prefer(cache.call(np.zeros, count))
    for count in range(3000, 3020):
        cache.call(np.ones, count)
    assert [cache.holds(np.zeros, count) for count in (2000, 2001, 2002, 2003)] == [False, True, True, True]
    assert cache.size() <= 100_000
