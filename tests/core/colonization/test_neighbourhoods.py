import tracemalloc

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import Delaunay
from scipy.spatial.distance import cdist

from nervure.core.colonization import neighbourhoods
from nervure.core.colonization.neighbourhoods import Relative
from nervure.core.colonization.network import Network
from nervure.core.geometry.polygons import Region
from nervure.core.geometry.proximity import GrowingIndex


def by_definition(source, nodes, among=None):
    among = np.arange(len(nodes)) if among is None else among
    to_source = cdist([source], nodes[among])[0]
    between = cdist(nodes[among], nodes[among])
    blocked = (np.maximum(to_source[:, None], between) < to_source * (1 - 1e-9)).any(axis=0)
    return set(among[~blocked].tolist())


def found(pairs, source):
    return set(pairs[1][pairs[0] == source].tolist())


@given(st.integers(0, 10_000), st.sampled_from(["scattered", "lattice", "line"]), st.integers(1, 150))
def test_exact_neighbours_match_the_definition_as_nodes_are_added(seed, layout, count):
    rng = np.random.default_rng(seed)
    points = rng.random((3 * count, 2))
    sources = rng.uniform(-0.3, 1.3, (12, 2))
    if layout == "lattice":
        points = rng.permutation(np.unique(np.round(points * 12), axis=0))
        sources = np.round(sources * 12) + 0.5
    elif layout == "line":
        points[:, 1] = 0.5
    index = GrowingIndex(points[:1])
    neighbourhood = Relative()
    for stage, more in enumerate(np.array_split(points[1:], 3)):
        index.add(more)
        live = np.arange(stage, 4 * stage + 4)
        pairs = neighbourhood.pairs(sources[: live[-1] + 1], live, index)
        assert [found(pairs, at) for at in live] == [by_definition(sources[at], index.points) for at in live]


def test_thousands_of_sources_at_once_get_their_exact_neighbours():
    rng = np.random.default_rng(2)
    nodes = rng.random((100, 2))
    sources = rng.random((2500, 2))
    pairs = Relative().pairs(sources, np.arange(2500), GrowingIndex(nodes))
    assert [found(pairs, at) for at in range(2500)] == [by_definition(source, nodes) for source in sources]


def test_sources_in_batches_get_the_same_neighbours_in_far_less_memory(monkeypatch):
    def search(at_once):
        monkeypatch.setattr(neighbourhoods, "SOURCES_AT_ONCE", at_once)
        rng = np.random.default_rng(3)
        sources, nodes, relative = rng.random((4000, 2)), GrowingIndex(rng.random((200, 2))), Relative()
        tracemalloc.start()
        relative.pairs(sources, np.arange(3000), nodes)
        nodes.add(rng.random((200, 2)))
        pairs = relative.pairs(sources, np.arange(500, 4000), nodes)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return pairs, peak

    (whole, large), (batched, small) = search(10_000), search(300)
    np.testing.assert_array_equal(batched, whole)
    assert small < large / 3


def test_no_neighbour_is_missed_among_nodes_that_lie_in_rows():
    """Veins are such rows, and a source's nearest nodes are then all on one of them."""
    rng = np.random.default_rng(4)
    starts, ends = rng.random((2, 14, 1, 2))
    nodes = (starts + np.linspace(0, 1, 40)[:, None] * (ends - starts)).reshape(-1, 2)
    sources = np.vstack([rng.random((150, 2)), 2 * nodes[0] - nodes[9]])  # the last is in line with a row
    pairs = Relative().pairs(sources, np.arange(len(sources)), GrowingIndex(np.vstack([nodes, nodes[:50]])))
    pairs = pairs[0], pairs[1] % len(nodes)
    assert [found(pairs, at) for at in range(len(sources))] == [by_definition(source, nodes) for source in sources]


def test_urquhart_tests_the_delaunay_neighbours_alone_and_so_finds_a_few_more():
    rng = np.random.default_rng(1)
    nodes = rng.random((200, 2))
    sources = rng.uniform(0.2, 0.8, (400, 2))
    pairs = Relative(exact=False).pairs(sources, np.arange(400), GrowingIndex(nodes))
    extra = 0
    for at, source in enumerate(sources):
        starts, neighbours = Delaunay(np.vstack([source, nodes])).vertex_neighbor_vertices
        assert found(pairs, at) == by_definition(source, nodes, neighbours[: starts[1]] - 1)
        extra += len(found(pairs, at) - by_definition(source, nodes))
    assert 0 < extra < 0.05 * len(pairs[0])


def test_the_neighbours_stay_exact_through_a_whole_run():
    class Checked(Relative):
        calls = 0

        def pairs(self, sources, live, nodes):
            pairs = super().pairs(sources, live, nodes)
            for at in live[::3]:
                away = np.flatnonzero((nodes.points != sources[at]).any(axis=1))  # all but its own hub
                assert found(pairs, at) & set(away.tolist()) == by_definition(sources[at], nodes.points, away)
            self.calls += 1
            return pairs

    checked = Checked()
    rng = np.random.default_rng(0)
    square = Region(shapely.box(0, 0, 1, 1))
    network = Network(np.array([[0.5, 0.01]]), np.empty((0, 2), int), square, checked, 0.03, 0, closed=True)
    for _ in range(3):
        network.attract(rng.uniform(0.02, 0.98, (25, 2)))
        while network.grow():
            pass
    assert checked.calls > 30
    assert not len(network.live)


@pytest.mark.parametrize("kill_distance", [0, 0.2])
def test_a_source_stays_until_all_its_veins_have_met_there(kill_distance):
    seeds = np.array([(0.5, 0.3), (0.1, 0.8), (0.95, 0.9)])
    source = np.array([[0.5, 0.55]])
    square = Region(shapely.box(0, 0, 1, 1))
    network = Network(seeds, np.empty((0, 2), int), square, Relative(), 0.02, kill_distance, closed=True)
    network.attract(source)
    while network.grow():
        pass
    [hub] = network.hubs
    assert np.linalg.norm(network.nodes.points[hub] - source) < 0.02
    assert len({tail for tail, head in network.edges.tolist() if head == hub != tail}) == 3
