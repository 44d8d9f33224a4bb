import numpy as np
import pytest
import shapely

from nervure import core
from nervure.core.leaf.mesh.blade import blade_mesh, flat_blade, tube_mesh

FLAT = {"fold": 0, "arch": 0, "cup": 0, "ripple": 0, "pleat": 0, "dry_curl": 0}


def shaped(name="beech", season=0.3, count=8, **blade):
    """The leaf, its flat points, and those of its mesh."""
    spec = core.preset("leaf", name).replace(length=1, blade=FLAT | blade, surface={"puff": 0, "season": season})
    leaf = core.grow_leaf(spec.replace(veins={"pattern": "none"}, ribs={"right": {"count": count}}))
    return leaf, flat_blade(leaf)[0], blade_mesh(leaf).positions


def distances_to(leaf, flat, least_width=0):
    veins = leaf.veins
    chosen = veins.edges[veins.widths >= least_width * veins.widths.max()]
    return shapely.distance(shapely.multilinestrings(veins.positions[chosen]), shapely.points(flat))


@pytest.mark.parametrize("count", [4, 9])
def test_pleats_rise_between_the_ribs(count):
    leaf, flat, positions = shaped(pleat=0.6, count=count)
    room = distances_to(leaf, flat)
    assert np.corrcoef(room, positions[:, 2])[0, 1] > 0.97
    assert positions[room < 0.003, 2].max() < 0.3 * positions[:, 2].max()
    other = shaped(count=2 * count)[0]
    assert np.corrcoef(distances_to(other, flat), positions[:, 2])[0, 1] < 0.6
    assert not shaped()[2][:, 2].any()


@pytest.mark.parametrize("name", ["beech", "sweetgum"])
def test_a_dry_leaf_curls_about_its_ribs_and_a_green_one_does_not(name):
    leaf, flat, positions = shaped(name, season=1, dry_curl=0.8)
    moved = np.linalg.norm(positions - np.pad(flat, ((0, 0), (0, 1))), axis=1)
    room = distances_to(leaf, flat, least_width=0.45)
    assert moved[room < 0.004].max() < 0.01
    assert np.median(positions[room > 0.2, 2]) > 0.1
    assert np.ptp(positions[:, 0]) < 0.9 * np.ptp(flat[:, 0])
    assert np.abs(tube_mesh(leaf).positions[:, 2]).max() < 0.02  # the stalk stays on the base
    assert shaped(name, season=1, dry_curl=-0.8)[2][:, 2].max() <= 0
    assert not shaped(name, season=0.6, dry_curl=0.8)[2][:, 2].any()
