import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import cKDTree
from small import small_tree, small_yearly

from nervure import core
from nervure.core.arrays import lengths, unit
from nervure.core.kinds import finish_steps
from nervure.core.plant.finished import ABSENT
from nervure.core.plant.request import Request
from nervure.core.steps import complete
from nervure.core.tree.detail import billboard
from nervure.core.tree.detail.card_atlas import BLOCK, pack_tiles
from nervure.core.tree.detail.card_density import as_dense_steps
from nervure.core.tree.detail.card_layout import lay_out_cards_steps, onto_cards
from nervure.core.tree.detail.card_painting import paint_steps
from nervure.core.tree.detail.card_trimming import trimmed_cards
from nervure.core.tree.detail.cloud import cloud_steps
from nervure.core.tree.detail.cutouts import Cutouts, Stamps
from nervure.core.tree.detail.overdraw import layers_seen
from nervure.core.tree.detail.sheets import Sheet
from nervure.core.tree.detail.tubes import tubes_within_steps
from nervure.core.tree.organs.silhouettes import STENCIL_SIZE, Silhouette
from nervure.core.tree.wood.mesh import Finish, wood_mesh


def cloud(count, width, length, seed=0):
    """Triangular leaves that face every way, in a unit cube."""
    rng = np.random.default_rng(seed)
    along = unit(rng.normal(size=(count, 3)))
    across = unit(np.cross(along, rng.normal(size=(count, 3))))
    stamps = Stamps.of([Silhouette(np.eye(3), np.tri(STENCIL_SIZE, dtype=bool), np.zeros(2), np.full(6, 0.5))] * 3)
    zeros, ones = np.zeros(count), np.ones(count)
    shape = (rng.random((count, 3)), width * across, length * along, np.full(count, 2))
    return Cutouts(*shape, zeros, zeros, rng.random(count), ones, ones, stamps)


def laid_out(things, count):
    return complete(lay_out_cards_steps(things, count, 15, np.random.default_rng(0)))


def triangles_of(mesh):
    return mesh.positions[mesh.corners[mesh.fan_triangles()]]


@pytest.mark.parametrize("width", [0.01, 0.0005], ids=["broad", "thinner than a pixel"])
def test_a_card_is_covered_as_much_as_its_things_show(width):
    things = cloud(400, width, 0.02)
    [tiles] = pack_tiles([onto_cards(things, np.zeros(400, int), np.eye(3)[2:], np.zeros((1, 3)))], 512)
    maps, _ = complete(paint_steps([tiles], 512))
    pixel = lengths(tiles.frames[0, 1]) ** 2
    assert maps["color"][..., 3].sum() / 255 * pixel == pytest.approx(things.areas().sum(), rel=0.1)


@pytest.mark.parametrize("quads", [40, 400])
def test_the_strips_hold_all_that_is_painted_and_more_of_them_hold_less_else(quads):
    [tiles] = pack_tiles([laid_out(cloud(1000, 0.02, 0.02), 20)], 512)
    _, covers = complete(paint_steps([tiles], 512))
    mesh = trimmed_cards(tiles, covers, quads)
    is_held = np.zeros(covers.shape, bool)
    for (left, bottom), _, (right, top), _ in np.rint(mesh.uvs.reshape(-1, 4, 2) * 512 / BLOCK).astype(int):
        is_held[bottom:top, left:right] = True
    assert len(mesh.face_sizes) <= quads
    assert covers[~is_held].sum() == 0
    assert (is_held.sum() < 0.5 * tiles.spans.prod(axis=1).sum()) == (quads == 400)


@pytest.mark.parametrize("share", [0.5, 2])
def test_cards_that_are_too_thin_or_too_dense_are_corrected(share):
    things = cloud(20_000, 0.015, 0.015)
    cards = laid_out(replace(things, across=share * things.across), 2000)
    fitted = complete(as_dense_steps(things, cards, surplus=1.2))
    assert fitted.cutouts.areas().sum() == pytest.approx(things.areas().sum(), rel=0.1)


def test_things_lie_flat_on_their_cards_and_close_to_where_they_were():
    things = cloud(20_000, 0.015, 0.015)
    cards = laid_out(things, 200)
    flat, labels, normals = cards.cutouts, cards.labels, cards.normals
    assert 150 < len(normals) <= 200
    assert np.allclose(np.abs((flat.normals() * normals[labels]).sum(axis=1)), 1)
    heights = (flat.middles * normals[labels]).sum(axis=1)
    assert np.allclose(heights, (np.bincount(labels, heights) / np.bincount(labels))[labels])
    assert lengths(flat.middles - things.middles).mean() < 0.02


@pytest.mark.parametrize("count", [1, 7])
def test_overdraw_counts_the_cards_behind_each_other(count):
    triangles = np.eye(3) * (1, 0, 1) + np.arange(count)[:, None, None] * (0, 1, 0)
    assert set(layers_seen(triangles, np.array([0, 1.0, 0]))) == {count}


@pytest.mark.sweep
@pytest.mark.parametrize("level", [1, 3])
def test_no_season_has_six_cards_behind_each_other(level):
    spec = small_yearly(age=25, detail={"level": level})
    _, cards = (part.geometry for part in complete(finish_steps(spec, Request())).parts)
    absences = cards.attributes[ABSENT][cards.corners[cards.face_starts]]
    sheets = [cards.keeping((absences == each).all(axis=1)) for each in np.unique(absences, axis=0)]
    views = [np.array([np.sin(turn), np.cos(turn), 0]) for turn in (0.3, 1.4, 2.5)]
    assert len(sheets) == 2
    assert all(1.5 < layers_seen(triangles_of(sheet), view).mean() < 6 for sheet in sheets for view in views)


@pytest.mark.sweep
@pytest.mark.parametrize("level", [1, 3, 4])
@pytest.mark.parametrize("leaves", [0, 1, 300])
def test_a_level_is_finite_however_few_the_leaves(level, leaves):
    spec = small_tree(leaves={"count": leaves}, detail={"level": level})
    wood, cards = (part.geometry for part in complete(finish_steps(spec, Request())).parts)
    assert np.isfinite(cards.positions).all()
    assert 0 < wood.triangle_count() + cards.triangle_count() <= (60_000, 15_000, 3000, 16)[level - 1]


def test_the_cards_of_a_billboard_cross_in_a_trunk_that_leans():
    spec = small_yearly("coconut-palm", age=25, habit={"lean": 20}, detail={"level": 4})
    skeleton = core.grow_tree(spec).skeleton
    trunk = skeleton.positions[skeleton.radii > 0.5 * np.median(skeleton.radii[:10])]
    _, cards = (part.geometry for part in complete(finish_steps(spec, Request())).parts)
    first, second, third = triangles_of(cards).transpose(1, 0, 2)
    normals = unit(np.cross(second - first, third - first))
    is_upright = np.abs(normals[:, 2]) < 0.9
    gaps = np.abs(((trunk[:, None] - first) * normals).sum(axis=2))[:, is_upright]
    assert gaps.mean(axis=0).max() < 0.25 * lengths(trunk[:, :2]).mean()


def sky_through(cards, points, direction):
    """The share of the rays through these points that pass all the painted cards."""
    [tiles] = pack_tiles([cards], 512)
    alpha = complete(paint_steps([tiles], 512))[0]["color"][::-1, :, 3] / 255
    sky = np.ones(len(points))
    for (corner, right, up), low, span in zip(tiles.frames, BLOCK * tiles.lows, BLOCK * tiles.spans, strict=True):
        pixels = np.floor((points - corner) @ np.linalg.inv([right, up, direction]))[:, :2].astype(int)
        hits = ((pixels >= 0) & (pixels < span)).all(axis=1)
        x, y = (pixels[hits] + low).T
        sky[hits] *= 1 - alpha[y, x]
    return sky.mean()


@pytest.mark.parametrize("is_plain_fit", [False, True])
def test_a_billboard_of_dense_clumps_is_closed_from_every_side(is_plain_fit, monkeypatch):
    if is_plain_fit:
        monkeypatch.setattr(billboard, "_HOLE_COST", 0)
    rng = np.random.default_rng(0)
    clumps = rng.uniform((-1, -1, 1), (1, 1, 3), (24, 3))
    leaves = cloud(24_000, 0.06, 0.06)
    leaves = replace(leaves, middles=np.repeat(clumps, 1000, axis=0) + 0.5 * (leaves.middles - 0.5))
    upright, _ = complete(billboard.billboard_steps(leaves, surplus=1))
    views = [np.array([np.sin(turn), np.cos(turn), 0]) for turn in np.arange(8) + 0.1]
    sky = np.mean([sky_through(upright, leaves.middles, view) for view in views])
    assert (sky < 0.15) != is_plain_fit


def test_a_crown_that_is_packed_with_cut_outs_is_laid_out_in_little_memory():
    sheet = Sheet(cloud(20_000, 0.5, 0.5), share=1, overdraw=50, is_bare=False, absent=None)
    tracemalloc.start()
    cards = complete(cloud_steps(sheet, quads=8, surplus=1, seed=0))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(cards.normals)
    assert peak < 600e6


def test_widened_wood_with_few_sides_is_as_broad_as_round_wood():
    tree = core.grow_tree(small_tree())

    def area(sides, widened):
        """A tube's mean width, over all views, is in proportion to its surface."""
        wood = tree.spec.wood.replace(sides=sides, ridges=0)
        mesh = wood_mesh(tree.skeleton, tree.paths, wood, tree.feet, Finish(is_plain=True, is_widened=widened))
        starts = mesh.face_starts
        a, b, c, d = (mesh.positions[mesh.corners[starts + k % mesh.face_sizes]] for k in range(4))
        return lengths(np.cross(c - a, d - b)).sum() / 2

    round_wood = area(96, widened=False)
    assert area(5, widened=False) < 0.9 * round_wood
    assert area(5, widened=True) == pytest.approx(round_wood, rel=0.05)


@pytest.mark.parametrize("spec", [small_tree(), small_yearly("scots-pine", age=40)], ids=["filled", "yearly"])
def test_a_level_keeps_a_veterans_dead_limbs_where_the_full_tree_has_them(spec):
    tended, veteran = (core.grow_tree(spec.replace(wood={"veteran": share})) for share in (0, 1))
    reaches, _ = cKDTree(tended.wood.positions).query(veteran.wood.positions)
    dead_limbs = veteran.wood.positions[reaches > 0.5 * reaches.max()]

    def gap(tree):
        wood, _ = complete(tubes_within_steps(tree, 200_000))
        assert wood.nodes.max() < len(tree.skeleton)
        return np.median(cKDTree(wood.positions).query(dead_limbs)[0])

    assert gap(veteran) < 0.25 * gap(tended)
