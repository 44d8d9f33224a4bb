import functools

import numpy as np
import pytest
from scipy import ndimage

from nervure import core
from nervure.core.cache import StageCache
from nervure.core.imaging.shading import resize
from nervure.core.plant.bark_ages import AGED_MAPS, YOUNG, bark_at
from nervure.core.steps import complete
from nervure.core.tree.bark.kinds import BARKS
from nervure.core.tree.bark.maps import BarkTexture
from nervure.core.tree.spec.parts import Wood


@functools.cache
def painted(wood):
    return complete(BarkTexture.of(wood).paint_steps(StageCache()))


def at_age(wood, youth, cover=0):
    maps = {name: resize(painted(wood)[name] / np.float32(255), (256, 256)) for name in AGED_MAPS}
    return bark_at(maps, youth, cover, is_bare=False)


def test_each_choice_has_a_bark():
    assert set(Wood.settings()["bark"].options) == set(BARKS)


@pytest.mark.parametrize("kind", BARKS)
def test_bark_tiles_and_has_its_colour(kind):
    maps = painted(Wood(bark=kind))
    assert maps.keys() == set(BarkTexture.needed_maps)
    assert np.median(maps["color"], axis=(0, 1)) / 255 == pytest.approx(Wood().color, abs=0.03)
    for name, image in maps.items():
        image = np.atleast_3d(image).astype(float)
        for axis in (0, 1):
            steps = np.abs(image - np.roll(image, 1, axis)).mean(axis=(1 - axis, 2))
            assert steps[0] <= 1.1 * steps[1:].max(), name


@pytest.mark.parametrize(
    ("kinds", "least", "most"),
    [(("furrowed", "interlaced", "fibrous"), 1.5, 9), (("scaly",), 0.8, 1.4), (("papery", "banded"), 0, 0.6)],
)
def test_each_pattern_runs_its_own_way(kinds, least, most):
    """How much more it changes across the wood than along it."""
    for kind in kinds:
        shades = painted(Wood(bark=kind))["color"][..., 1].astype(float)
        shades = ndimage.gaussian_filter(shades, 2)
        along, across = (np.abs(shades - np.roll(shades, 5, axis)).mean() for axis in (0, 1))
        assert least < across / along < most, kind


def test_a_palm_has_rings_and_an_oak_has_none():
    def ringing(kind):
        heights = painted(Wood(bark=kind))["height"]
        return heights.mean(axis=1).std() / heights.std()

    assert ringing("ringed") > 0.6 > 0.3 > ringing("furrowed")


def test_the_normals_are_those_of_the_height_map():
    maps = painted(Wood())
    heights = maps["height"].astype(float)
    normals = resize(maps["normal"].astype(np.float32), heights.shape)
    for channel, slopes in ((0, -np.gradient(heights, axis=1)), (1, np.gradient(heights, axis=0))):
        assert np.corrcoef(normals[..., channel].ravel(), slopes.ravel())[0, 1] > 0.8


def test_fissures_open_before_the_ridges_roughen():
    heights = resize(painted(Wood())["height"][..., None].astype(np.float32), (256, 256))[..., 0]
    young, maturing, mature = (at_age(Wood(), youth) for youth in (YOUNG, 0.6 * YOUNG, 0))
    assert young[1][..., 0].std() < 0.4 * mature[1][..., 0].std()
    has_changed = np.abs(maturing[0] - mature[0]).sum(axis=2) < np.abs(maturing[0] - young[0]).sum(axis=2)
    assert (
        has_changed[heights < np.percentile(heights, 25)].mean() > 3 * has_changed[heights > np.median(heights)].mean()
    )


def test_a_birch_is_black_at_the_foot_and_a_pine_is_orange_above():
    birch, pine = (core.preset("tree", name).wood for name in ("silver-birch", "scots-pine"))
    assert np.median(at_age(birch, -1)[0]) < 0.25 < 0.6 < np.median(at_age(birch, 0)[0])
    (red, _, blue), (old_red, _, old_blue) = (at_age(pine, youth)[0].mean(axis=(0, 1)) for youth in (YOUNG, -0.5))
    assert red / blue > 1.6 > 1.4 > old_red / old_blue


def test_moss_spreads_in_patches():
    def mossy(cover):
        colors = at_age(Wood(), 0, cover)[0]
        return (colors[..., 1] > 1.1 * colors[..., 0]).mean()

    assert [mossy(cover) for cover in (0, 0.3, 1)] == pytest.approx([0, 0.27, 1], abs=0.07)
