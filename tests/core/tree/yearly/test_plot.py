"""What the scene does to a tree through the years."""

import numpy as np
import pytest
from scipy.spatial import cKDTree
from shapes import ball, box
from yearly import OAK, carried, living_tips, placed, skeleton

from nervure import core
from nervure.core.kinds import finish_steps
from nervure.core.plant.request import Request
from nervure.core.steps import complete
from nervure.core.tree.yearly.grove import gather

pytestmark = pytest.mark.sweep

ASH = core.preset("tree", "white-ash").replace(age=24, leaves={"count": 0})


def test_a_tree_leans_away_from_a_wall_and_never_enters_it():
    wide = OAK.replace(crown={"width": 1.5 * OAK.crown.width}, habit={"sag": 1})
    trunks = {}
    for side in (1, -1):
        tree = skeleton(wide, obstacles=[box((2, -30, 0), (2.05, 30, 20)) * (side, 1, 1)])
        assert (side * tree.positions[:, 0]).max() < 2
        assert side * living_tips(tree)[:, 0].mean() < -1.5
        trunks[side] = tree.positions[np.argmax(tree.radii * (tree.positions[:, 2] > 3.5)), 0]
    assert trunks[1] < trunks[-1] - 0.4


def test_a_building_out_of_reach_still_shades():
    shaded = skeleton(obstacles=[box((9, -40, 0), (20, 40, 40))])
    assert shaded.positions[:, 0].max() < 8
    assert living_tips(shaded)[:, 0].mean() < living_tips(skeleton())[:, 0].mean() - 0.5


def test_a_level_ground_changes_little_and_a_slope_is_kept_clear_of():
    specs = [OAK.replace(seed=seed) for seed in range(3)]  # growth is chaotic, so one tree says little
    on_ground = sum(len(skeleton(spec, obstacles=[box((-50, -50, -1), (50, 50, 0))])) for spec in specs)
    assert on_ground == pytest.approx(sum(len(skeleton(spec)) for spec in specs), rel=0.25)
    slope = np.array([[(-40, -40, -28), (40, -40, 28), (40, 40, 28)], [(-40, -40, -28), (40, 40, 28), (-40, 40, -28)]])
    x, _, z = skeleton(obstacles=[slope.astype(float)]).positions.T
    assert (z > 0.7 * x - 0.05).all()
    assert z.max() > 10


@pytest.mark.parametrize("size", [0.6, 2])
def test_a_tree_that_is_walled_in_stays_small_and_says_so(size):
    around = core.Surroundings(obstacles=[box((-size, -size, -1), (size, size, size))])
    plant = complete(finish_steps(OAK.replace(age=300, wood={"bark": "smooth"}), Request(around=around)))
    assert np.abs(plant.parts[0].geometry.positions).max() < size + 0.1
    assert plant.summary.startswith("Shade or obstacles keep this tree")


@pytest.mark.parametrize("middle", [(0, 0, 5), (2.5, 0, 5)])
def test_a_crown_mesh_is_filled_and_cuts_last(middle):
    wide = OAK.replace(crown={"width": 1.3 * OAK.crown.width})
    radii = np.linalg.norm(living_tips(skeleton(wide, crown=[ball(middle, 2)])) - middle, axis=1)
    assert radii.max() < 2.1
    assert (radii > 1.6).sum() > 2000


def test_a_seedling_among_obstacles_has_no_lost_branches_yet():
    around = core.Surroundings(obstacles=[box((2, -3, 0), (3, 3, 3))])
    plant = complete(finish_steps(OAK.replace(age=1, history=True, wood={"bark": "smooth"}), Request(around=around)))
    assert not plant.parts[0].geometry.attributes["lost_at"].any()


def test_a_cutout_is_kept_free():
    ends = living_tips(skeleton(cutouts=[box((1, -9, 0), (9, 9, 8))]))
    assert not ((ends[:, 0] > 1.2) & (ends[:, 2] < 7.8)).any()
    assert ((ends[:, 0] > 2) & (ends[:, 2] > 8)).any()


def test_a_crown_mesh_that_is_not_reached_is_named():
    with pytest.raises(core.SpecError, match="has not grown into its crown mesh"):
        skeleton(OAK.replace(age=2), crown=[ball((0, 0, 9), 2)])


@pytest.mark.parametrize("role", ["supports", "cloud"])
def test_what_only_a_filled_crown_can_follow_is_refused(role):
    given = box((0, 0, 0), (1, 1, 1)) if role == "supports" else np.eye(3)
    with pytest.raises(core.SpecError, match=f"by the year cannot use .*{role}"):
        skeleton(**{role: [given]})


def test_neighbours_of_other_species_and_ages_share_the_space():
    def tangle(oak, ash):
        return (cKDTree(living_tips(oak)).query(living_tips(ash) + (4, 0, 0))[0] < 0.3).sum()

    oak, ash = skeleton(neighbours=[(ASH, placed(4))]), skeleton(ASH, neighbours=[(OAK, placed(-4))])
    assert tangle(oak, ash) < tangle(skeleton(), skeleton(ASH)) / 3
    shifts = [
        living_tips(tree)[:, 0].mean() - living_tips(skeleton(spec))[:, 0].mean()
        for tree, spec in ((oak, OAK), (ash, ASH))
    ]
    assert shifts[0] < -0.3 < 0.3 < shifts[1]
    assert cKDTree(living_tips(oak)).query(living_tips(ash) + (4, 0, 0))[0].min() < 0.5, "no strip is left empty"


def test_a_sapling_under_an_old_tree_is_held_back():
    sapling = ASH.replace(age=10)
    assert len(skeleton(sapling, neighbours=[(OAK.replace(age=30), placed(2))])) < len(skeleton(sapling)) / 2


def test_a_tree_gives_way_to_one_that_fills_a_crown_and_that_one_to_it():
    apple = core.preset("tree", "apple").replace(height=12, leaves={"count": 0})
    assert (
        living_tips(skeleton(neighbours=[(apple, placed(5))]))[:, 0].mean() < living_tips(skeleton())[:, 0].mean() - 0.5
    )
    assert skeleton(apple, neighbours=[(OAK, placed(-5))]).positions[:, 0].mean() > 0.5


def test_every_tree_of_a_grove_finds_the_same_grove():
    trees = [(OAK, placed(0, 0, 1)), (OAK, placed(5.5, 1, 2)), (ASH, placed(2, 7)), (OAK, placed(-3, 4))]
    groves = [
        gather(spec, [(other, np.linalg.inv(own) @ place) for other, place in trees if place is not own])
        for spec, own in trees
    ]
    assert len({members for members, _ in groves}) == 1
    assert sorted(index for _, index in groves) == [0, 1, 2, 3]


def test_a_tree_with_a_plot_of_its_own_meets_the_same_neighbours():
    neighbours = [(ASH, placed(4))]
    far_below = box((-1, -1, -500), (1, 1, -499))
    replayed = skeleton(OAK.replace(age=8), neighbours=neighbours, obstacles=[far_below])
    np.testing.assert_allclose(
        replayed.positions, skeleton(OAK.replace(age=8), neighbours=neighbours).positions, atol=1e-3
    )


def test_too_many_neighbours_are_refused():
    with pytest.raises(core.SpecError, match="limit is 50"):
        skeleton(neighbours=[(ASH, placed(x)) for x in range(1, 51)])


@pytest.mark.parametrize("widening", [1, 0.7])
def test_a_cut_lasts_and_dormant_buds_wake_below_it(widening):
    spec = OAK.replace(crown={"width": widening * OAK.crown.width})
    whole = skeleton(spec)
    node = np.argmax(carried(whole) * (np.hypot(*whole.positions[:, :2].T) > 1.5))
    serial = whole.attributes["serial"][node]
    cut = spec.replace(cuts=[whole.positions[node] / spec.height])
    assert len(skeleton(cut)) < len(whole) - 100

    def on_the_stump(tree):
        stump = np.flatnonzero(tree.attributes["serial"] == serial)[0]
        return tree.years[tree.parents == stump], tree.years[np.isin(tree.parents, [stump, tree.parents[stump]])]

    beyond, near = on_the_stump(skeleton(cut.replace(age=22)))
    assert (beyond > 20).all()
    uncut_beyond, uncut_near = on_the_stump(skeleton(spec.replace(age=22)))
    assert (uncut_beyond <= 20).any()
    assert (near > 20).sum() > (uncut_near > 20).sum()
    assert len(skeleton(cut.replace(age=22).replace(age=20))) == len(skeleton(cut))
    assert len(skeleton(cut.replace(age=19))) == len(skeleton(spec.replace(age=19)))


def test_a_cut_on_a_sheared_tree_takes_the_same_wood_whatever_its_sag():
    form = [ball((0, 0, 5), 3.5)]
    whole = skeleton(crown=form)
    node = np.argmax(carried(whole) * (np.hypot(*whole.positions[:, :2].T) > 2))
    cut = OAK.replace(cuts=[whole.positions[node] / OAK.height]).replace(age=22)
    stiff, sagging = (skeleton(cut.replace(habit={"sag": sag}), crown=form) for sag in (0, 1))
    np.testing.assert_array_equal(stiff.parents, sagging.parents)
    assert len(stiff) != len(skeleton(OAK.replace(age=22), crown=form))


def test_a_tree_that_is_cut_to_a_stump_sprouts_again():
    stump = OAK.replace(cuts=[(0, 0, 0.05)])
    assert len(skeleton(stump)) < 30
    assert len(living_tips(skeleton(stump.replace(age=28)))) > 100
