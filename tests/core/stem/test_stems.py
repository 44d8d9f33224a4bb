import functools
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.sparse import csgraph
from scipy.spatial.distance import cdist

from nervure import core
from nervure.core.colonization.mutual import MutualNetwork
from nervure.core.geometry.graph import adjacency
from nervure.core.geometry.tubes import circle
from nervure.core.stem.diagram import stem_svg
from nervure.core.stem.vasculature import ring_size

PUBLISHED = {
    (137.5, 10, 115): (5, 8), (137.5, 10, 50): (3, 5), (137.5, 10, 35): (2, 3), (137.5, 10, 16): (1, 2),
    (137.5, 10, 12): (1, 1), (137.5, 23, 115): (3, 5), (137.5, 33, 115): (2, 3), (137.5, 96, 115): (1, 1),
    (99.5, 10, 180): (7, 11), (99.5, 10, 115): (4, 7), (99.5, 10, 50): (3, 4), (99.5, 10, 25): (1, 3),
    (99.5, 10, 12): (1, 1),
}  # fmt: skip


@functools.cache
def stem(angle=137.5, rise=10, radius=50, **more):
    return core.grow_stem(core.preset("stem", "arabidopsis").replace(angle=angle, rise=rise, radius=radius, **more))


@pytest.mark.parametrize(("case", "connectivity"), PUBLISHED.items())
def test_the_published_patterns_with_no_stubs_or_small_loops(case, connectivity):
    grown = stem(*case)
    assert grown.connectivity == connectivity
    assert set(np.flatnonzero(grown.veins.degrees() == 1)) <= set(grown.primordia)
    # One loop for the ring, and one for each link beyond those that make a tree.
    assert grown.veins.cycle_count() - (1 + len(grown.reading.links) - 24) in (0, 1)


def test_half_of_the_primordia_lack_the_link_to_the_next_in_the_pattern_1_2():
    links = stem(radius=16).connections
    assert all(n + 2 in links[n] for n in range(4, 22))
    assert 0.35 < np.mean([n + 1 in links[n] for n in range(4, 22)]) < 0.65


@pytest.mark.parametrize(
    "change", [{"radius": 25, "rise": 5}, {"radius": 75, "rise": 15}, {"plastochron": 0.2}, {"plastochron": 20}]
)
def test_scale_and_plastochron_leave_the_pattern_alone(change):
    assert stem(**change).connectivity == (3, 5)


@pytest.mark.parametrize(("name", "connectivity"), [("ginkgo", (5, 8)), ("flax", (7, 11)), ("coleus", (1, 1))])
def test_the_presets(name, connectivity):
    assert core.grow_stem(core.preset("stem", name)).connectivity == connectivity


def test_the_pulls_are_the_unjoined_relative_neighbours_by_definition():
    ring = np.arange(76)
    network = MutualNetwork(np.column_stack([12 * circle(76), 0 * ring]), np.column_stack([ring, np.roll(ring, -1)]))
    for step in range(48):
        if step % 6 == 0:
            network.add(np.array([[12 * np.cos(0.4 * step), 12 * np.sin(0.4 * step), 4 + step / 2]]), np.array([-1]))
        elif len(network.pulls):
            network.grow()
        if step % 5 == 0:
            apart = cdist(network.nodes.points, network.nodes.points)
            wanted = np.array([(np.maximum(row, apart) >= row[:, None] - 1e-7).all(axis=1) for row in apart])
            joined = {frozenset(edge) for edge in np.vstack([*network.shoots, *network.joins]).tolist()}
            neighbours = {frozenset(pair) for pair in np.argwhere(np.triu(wanted, 1)).tolist()}
            assert {frozenset(pair) for pair in network.pulls.tolist()} == neighbours - joined


@pytest.mark.parametrize(
    "change",
    [
        {"angle": 0},
        {"angle": 180},
        {"primordia": 1},
        {"radius": 1},
        {"whorl": 3, "angle": 60},
        {"plastochron": 0},
        {"rise": 1},
    ],
)
def test_odd_stems_end_in_one_piece(change):
    grown = stem(**{"radius": 20, "primordia": 9, **change})
    pieces, _ = csgraph.connected_components(adjacency(grown.veins.edges, len(grown.veins.positions)), directed=False)
    assert pieces == 1
    assert np.allclose(np.hypot(*grown.veins.positions[grown.primordia, :2].T), grown.spec.radius)
    assert not grown.veins.positions[: ring_size(grown.spec), 2].any()


@pytest.mark.parametrize(
    ("change", "message"),
    [({"radius": 0.5}, "radius must be"), ({"radius": 2000, "rise": 500, "primordia": 500}, "limit")],
)
def test_what_cannot_grow_is_refused(change, message):
    with pytest.raises(core.SpecError, match=message):
        stem(**change)


def test_the_diagram_numbers_every_primordium_and_repeats_those_by_the_cut():
    texts = ElementTree.fromstring(stem_svg(stem(), "<&>")).findall("{*}text")
    assert sorted(int(text.text) for text in texts if text.get("fill") == "#000") == list(range(24))
    assert sum(text.get("fill") == "#777" for text in texts) > 6


@pytest.mark.parametrize(
    ("angle", "radius", "slow", "usual", "changed"), [(137.5, 16, 1, (1, 2), (1, 1)), (99.5, 25, 5, (1, 3), (1, 4))]
)
def test_in_two_narrow_stems_the_plastochron_does_change_the_pattern(angle, radius, slow, usual, changed):
    spec = core.preset("stem", "arabidopsis").replace(angle=angle, rise=10, radius=radius)
    assert core.grow_stem(spec).connectivity == usual
    assert core.grow_stem(spec.replace(plastochron=slow)).connectivity == changed
