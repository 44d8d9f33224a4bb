from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import cKDTree
from small import small_tree, small_yearly

from nervure import core
from nervure.core.arrays import lengths, unit
from nervure.core.kinds import finish_steps
from nervure.core.plant.request import Request
from nervure.core.steps import complete
from nervure.core.tree.detail.card_baking import bake_cards_steps
from nervure.core.tree.detail.card_density import match_density_steps
from nervure.core.tree.detail.card_layout import lay_out_cards_steps
from nervure.core.tree.detail.cutouts import Cutouts
from nervure.core.tree.detail.tubes import tubes_within_steps
from nervure.core.tree.wood.mesh import Finish, wood_mesh


def cloud(count, width, length, seed=0):
    """Triangular leaves that face every way, in a unit cube."""
    rng = np.random.default_rng(seed)
    along = unit(rng.normal(size=(count, 3)))
    across = unit(np.cross(along, rng.normal(size=(count, 3))))
    stencils = np.array([np.ones((64, 64), bool), np.tri(64, dtype=bool)])
    kinds, colors = np.ones(count, int), np.full((count, 6), 0.5)
    return Cutouts(rng.random((count, 3)), width * across, length * along, kinds, colors, stencils, np.array([1.0, 0]))


@pytest.mark.parametrize("width", [0.01, 0.0005], ids=["broad", "thinner than a pixel"])
def test_a_card_is_covered_as_much_as_its_things_show(width):
    things = cloud(400, width, 0.02)
    card, image = complete(bake_cards_steps(things, np.zeros(400, int), np.array([(0, 0, 1.0)]), 512, np.zeros(400)))
    shown = (things.areas() * np.abs(things.normals()[:, 2])).sum()
    assert (image[..., -1] > 0).mean() * np.ptp(card.positions, axis=0)[:2].prod() == pytest.approx(shown, rel=0.1)


@pytest.mark.parametrize("share", [0.5, 1, 2])
def test_cards_that_are_too_thin_or_too_dense_are_corrected(share):
    things = cloud(20_000, 0.015, 0.015)
    scales = complete(match_density_steps(things, replace(things, across=share * things.across)))
    assert np.median(scales) == pytest.approx(1 / share, rel=0.05)


def test_things_lie_flat_on_their_cards_and_close_to_where_they_were():
    things = cloud(20_000, 0.015, 0.015)
    flat, labels, normals = complete(lay_out_cards_steps(things, 200, np.random.default_rng(0)))
    assert 150 < len(normals) <= 200
    assert np.allclose(np.abs((flat.normals() * normals[labels]).sum(axis=1)), 1)
    heights = (flat.middles * normals[labels]).sum(axis=1)
    assert np.allclose(heights, (np.bincount(labels, heights) / np.bincount(labels))[labels])
    assert lengths(flat.middles - things.middles).mean() < 0.015


@pytest.mark.sweep
@pytest.mark.parametrize("level", [1, 3, 4])
@pytest.mark.parametrize("leaves", [0, 1, 300])
def test_a_level_is_finite_however_few_the_leaves(level, leaves):
    spec = small_tree(leaves={"count": leaves}, detail={"level": level})
    wood, cards = (part.geometry for part in complete(finish_steps(spec, Request())).parts)
    assert np.isfinite(cards.positions).all()
    assert 0 < wood.triangle_count() + cards.triangle_count() <= (60_000, 15_000, 3000, 4)[level - 1]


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
