import functools

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from nervure import core
from nervure.core.imaging.shading import to_linear, to_srgb
from nervure.core.randomness import stream
from nervure.core.steps import complete
from nervure.core.tree.bark.canvas import Canvas
from nervure.core.tree.bark.patterns import furrowed_steps

HEIGHTS = ndimage.gaussian_filter(complete(furrowed_steps(Canvas(1024, stream(5, "test")))).heights, 1.5)[:576, :576]
BROWN = np.array([0.2, 0.14, 0.1])


def lit(side=0, fall=0):
    """A part that does not tile, under a light from the right or the left, which may fade across it."""
    shades = (0.25 + HEIGHTS) * np.exp(-9 * side * np.gradient(HEIGHTS, axis=1)) * np.exp(np.linspace(fall, -fall, 576))
    return (255 * to_srgb(shades[..., None] * BROWN)).astype(np.uint8)


@functools.cache
def bark_under(side=0, fall=0):
    return core.bark_from_photo(lit(side, fall))


def likeness(first, second):
    return np.corrcoef(first.ravel(), second.ravel())[0, 1]


def test_it_tiles_though_the_photo_does_not():
    def seams(image):
        image = np.atleast_3d(image).astype(float)
        steps = [np.abs(image - np.roll(image, 1, axis)).mean(axis=(1 - axis, 2)) for axis in (0, 1)]
        return max(each[0] / np.percentile(each[1:], 95) for each in steps)

    assert seams(lit(1, 0.6)) > 3
    assert max(seams(bark_under(1, 0.6).maps[name]) for name in ("color", "normal", "height")) < 1.2


def test_broad_light_goes_and_the_colour_stays():
    def unevenness(pixels):
        strips = to_linear(pixels[..., 1] / 255).reshape(len(pixels), 4, -1).mean(axis=(0, 2))
        return strips.max() / strips.min()

    assert unevenness(lit(0, 0.6)) > 2 > 1.12 > unevenness(bark_under(0, 0.6).maps["color"])
    assert bark_under(0, 0.6).color == pytest.approx(np.median(lit(), axis=(0, 1)) / 255, abs=0.03)


@pytest.mark.parametrize("side", [-1, 0, 1])
def test_the_relief_is_the_true_one_whichever_side_the_light_is_on(side):
    clear = np.s_[70:500, 70:500]  # of the woven edges; a pixel of the height map is one of the photo
    found = likeness(bark_under(side).maps["height"][clear], HEIGHTS[clear])
    assert found > 0.85
    if side:
        assert found > 0.08 + likeness(lit(side)[..., 1][clear], HEIGHTS[clear])


def test_light_from_the_side_leaves_the_colours():
    left, right = (bark_under(side).maps["color"][150:, 150:, 1] for side in (-1, 1))
    assert likeness(left, right) > 0.25 + likeness(lit(-1), lit(1))


@pytest.mark.parametrize("has_alpha", [False, True])
def test_what_is_beside_a_trunk_is_left_out(has_alpha):
    pixels = np.full((576, 900, 4), (90, 160, 60, 0 if has_alpha else 255), np.uint8)
    pixels[:, 200:650] = np.insert(lit()[:, :450], 3, 255, axis=2)
    bark = core.bark_from_photo(pixels)
    assert bark.color == pytest.approx(bark_under().color, abs=0.02)
    assert bark.filling == pytest.approx(0.5, abs=0.05)
    assert bark.share == pytest.approx(bark_under().share, abs=0.03)


def test_relief_scales_the_normals():
    small = np.asarray(Image.fromarray(lit()).resize((64, 64)))
    assert np.ptp(core.bark_from_photo(small, 0).maps["normal"][..., 0]) == 0


@pytest.mark.parametrize(
    ("pixels", "relief", "message"),
    [
        (np.full((64, 64, 3), 90, np.uint8), 1, "one plain colour"),
        (np.zeros((64, 64, 4), np.uint8), 1, "no opaque square"),
        (np.zeros((8, 64, 3), np.uint8), 1, "at least 32 pixels"),
        (np.zeros((64, 64, 3)), 1, "must be uint8"),
        (lit(), 7, "relief"),
    ],
)
def test_what_shows_no_bark_is_refused(pixels, relief, message):
    with pytest.raises(core.SpecError, match=message):
        core.bark_from_photo(pixels, relief)
