import numpy as np
import pytest
import shapely
from scipy import ndimage
from small import small_leaf

from nervure import core
from nervure.core.cache import StageCache
from nervure.core.leaf.mesh.blade import blade_mesh
from nervure.core.leaf.texture.atlas import Atlas
from nervure.core.steps import complete

SPEC = small_leaf(stalk={"length": 0})


def at_veins(leaf, image, least):
    nodes = leaf.veins.edges[leaf.veins.widths > least * leaf.veins.widths.max(), 1]
    columns, rows = leaf.window.pixels(leaf.veins.positions[nodes], image.shape[:2]).astype(int).T
    return image[rows, columns]


def test_the_maps_show_the_leaf():
    leaf = core.grow_leaf(SPEC)
    maps = leaf.maps(512)
    assert {name: image.shape[2:] for name, image in maps.items()} == {
        "color": (4,), "underside": (3,), "translucency": (3,), "normal": (3,), "height": (), "roughness": (),
    }  # fmt: skip
    assert all(image.shape[:2] == (512, 512) and 0 <= image.min() < image.max() <= 1 for image in maps.values())
    color = maps["color"][..., :3]
    alpha = maps["color"][..., 3]
    assert alpha.mean() * leaf.window.side**2 == pytest.approx(leaf.outline.shape.area, rel=0.005)
    blade = alpha == 1
    fringe = ndimage.binary_dilation(alpha > 0, iterations=6) & (alpha == 0)
    assert at_veins(leaf, color, 0.4).mean() > 1.3 * color[blade].mean()
    assert maps["underside"][blade].mean() > 1.15 * color[blade].mean()
    assert color[fringe].mean() > 0.85 * color[blade].mean()
    np.testing.assert_allclose(np.linalg.norm(2 * maps["normal"] - 1, axis=2), 1, atol=1e-3)


def test_the_normals_are_the_slopes_of_the_heights_with_green_up():
    maps = core.grow_leaf(SPEC).maps(256)
    down, across = np.gradient(maps["height"])
    assert np.corrcoef(-across.ravel(), maps["normal"][..., 0].ravel())[0, 1] > 0.95
    assert np.corrcoef(down.ravel(), maps["normal"][..., 1].ravel())[0, 1] > 0.95


def test_green_lingers_along_the_veins_and_is_gone_in_death():
    def greenness(season):
        leaf = core.grow_leaf(SPEC.replace(surface={"season": season, "autumn_color": (0.9, 0.3, 0.1)}))
        red, green, _, alpha = leaf.maps(256)["color"].transpose(2, 0, 1)
        beside = at_veins(leaf, ndimage.uniform_filter(green - red, 7), 0.3)
        return (green - red)[alpha == 1].mean(), beside.mean()

    assert greenness(0)[0] > 0.05 < greenness(0.3)[0]
    assert greenness(0.65)[0] < min(0, greenness(0.65)[1] - 0.1)
    assert max(greenness(1)) < 0


@pytest.mark.parametrize("size", [255, 8193, 512.5, "big"])
def test_a_bad_size_is_refused(size):
    with pytest.raises(core.SpecError, match="256 to 8192"):
        core.grow_leaf(SPEC).maps(size)


def test_the_blade_covers_the_outline_faces_up_and_keeps_its_area_when_bent():
    def area_vectors(mesh):
        a, b, c = mesh.positions[mesh.corners.reshape(-1, 3).T]
        return np.cross(b - a, c - a) / 2

    still = {"fold": 0, "arch": 0, "cup": 0, "ripple": 0}
    leaf = core.grow_leaf(small_leaf("maple", blade=still, surface={"puff": 0}))
    flat = blade_mesh(leaf)
    covered = shapely.union_all(shapely.polygons(flat.positions[flat.corners.reshape(-1, 3), :2]))
    assert leaf.outline.shape.difference(covered).area < 1e-3 * covered.area
    assert (area_vectors(flat)[:, 2] >= 0).all()
    for name, value in {"fold": 40, "arch": 90, "cup": 0.8, "ripple": 0.5}.items():
        bent = blade_mesh(core.grow_leaf(leaf.spec.replace(blade={name: value})))
        assert np.ptp(bent.positions[:, 2]) > 0.03 * leaf.spec.length
        assert np.linalg.norm(area_vectors(bent), axis=1).sum() == pytest.approx(covered.area, rel=0.06)


@pytest.mark.parametrize("name", ["oak", "maple", "ginkgo"])
def test_the_card_holds_every_variant(name):
    atlas, cache = Atlas.of(small_leaf(name), 3, 256), StageCache()
    tiles = np.split(complete(atlas.paint_steps(cache))["color"][..., 3], 3, axis=1)
    card = shapely.union_all(
        shapely.polygons(complete(atlas.card_steps(small_leaf(name).blade, cache)).uvs.reshape(-1, 4, 2))
    ).buffer(0.004)
    assert not np.array_equal(tiles[0], tiles[1])
    assert card.area < 0.9
    for tile in tiles:
        rows, columns = np.nonzero(tile > 128)
        assert shapely.contains_xy(card, (columns + 0.5) / tile.shape[1], 1 - (rows + 0.5) / tile.shape[0]).all()
