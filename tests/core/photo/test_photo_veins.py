import functools
import pickle

import numpy as np
import pytest
import shapely
from PIL import Image, ImageDraw
from scipy import ndimage

from nervure import core
from nervure.core.leaf.veins.side_veins import gap_ends
from nervure.core.photo.fitting.ribs import fit_ribs

SIZE = 700
BORDER = 70


@functools.cache
def grown(name="elliptical", count=8, angle=55, ends="margin", gaps=(1, 1, 1, 1), vein_color=(0.62, 0.69, 0.36)):
    ribs = {"ends": ends, "wander": 0.2, "stagger": 0, "right": {"count": count, "angles": [angle], "gaps": gaps}}
    spec = core.preset("leaf", name).replace(ribs=ribs, surface={"vein_color": vein_color})
    return core.grow_leaf(spec.replace(veins={"density": 40, "start": 0.3}))


def scanned(leaf, recolor=lambda color: color):
    maps = np.pad(leaf.maps(SIZE)["color"], ((BORDER, BORDER), (BORDER, BORDER), (0, 0)))
    pixels = 255 * (recolor(maps[..., :3]) * maps[..., 3:] + 0.9 * (1 - maps[..., 3:]))
    return (pixels + np.random.default_rng(0).normal(0, 2, pixels.shape)).clip(0, 255).astype(np.uint8)


def true_ribs(leaf):
    """In the pixels of its scan."""
    ribs = core.grow_leaf(leaf.spec.replace(veins={"pattern": "none"})).veins
    return shapely.multilinestrings((leaf.window.pixels(ribs.positions, (SIZE, SIZE)) + BORDER)[ribs.edges])


def share_near(lines, others):
    return shapely.dwithin(shapely.points(shapely.get_coordinates(lines)), others, 0.01 * SIZE).mean()


def found_lines(found):
    return shapely.multilinestrings(found.veins.positions[found.veins.edges])


def fitted_ribs(**settings):
    leaf = grown(**settings)
    return fit_ribs(core.measure_leaf(scanned(leaf)), leaf.spec)


@pytest.mark.parametrize("vein_color", [(0.62, 0.69, 0.36), (0.08, 0.14, 0.05), (0.5, 0.15, 0.1)])
def test_light_dark_and_red_veins_are_found_with_their_colour(vein_color):
    leaf = grown(vein_color=vein_color)
    found = core.measure_leaf(scanned(leaf))
    assert share_near(true_ribs(leaf), found_lines(found)) > 0.8
    assert found_lines(found).length < 1.5 * true_ribs(leaf).length
    assert share_near(true_ribs(grown(count=5, angle=80)), found_lines(found)) < 0.6  # those of another leaf are not
    assert found.vein_color == pytest.approx(vein_color, abs=0.08)
    assert found.color == pytest.approx(leaf.spec.surface.color, abs=0.04)


def test_the_veins_are_one_tree_from_the_base_in_the_pixels_of_the_photo():
    leaf = grown()
    found = core.measure_leaf(np.pad(scanned(leaf), ((500, 0), (900, 0), (0, 0)), "edge"))
    veins = found.veins
    assert sorted(veins.edges[:, 1]) == list(range(1, len(veins.positions)))
    np.testing.assert_allclose(veins.positions[0], found.base, atol=1e-6)
    midrib = veins.positions[veins.edges[veins.orders == 0, 1]]
    assert np.abs(midrib[:, 0] - 900 - BORDER - SIZE / 2).max() < 12
    assert np.ptp(midrib[:, 1]) > 0.8 * found.length


@pytest.mark.parametrize("count", [3, 8, 18])
def test_the_count_of_ribs_follows_the_photo(count):
    ribs = fitted_ribs(count=count)
    for row in (ribs.right, ribs.right if ribs.mirrored else ribs.left):
        assert row.count == pytest.approx(count, abs=1, rel=0.15)


@pytest.mark.parametrize(("angle", "ends"), [(35, "margin"), (70, "margin"), (45, "loops"), (70, "loops")])
def test_their_angles_and_their_looping_follow_the_photo(angle, ends):
    ribs = fitted_ribs(angle=angle, ends=ends)
    assert np.median(ribs.right.angles) == pytest.approx(angle, abs=6)
    assert (ribs.ends == "loops") == (ends == "loops")


@pytest.mark.parametrize("gaps", [(0.3, 0.4, 1, 2), (2, 1, 0.5, 0.5)])
def test_their_places_follow_the_photo(gaps):
    row = fitted_ribs(count=6, gaps=gaps).right
    places = gap_ends(row.gaps, row.count) + row.shifts
    assert np.abs(places[:, None] - gap_ends(gaps, 6)).min(axis=0).mean() < 0.03


def test_the_midrib_bends_as_in_the_photo_where_the_outline_does_not_show_it():
    leaf = core.grow_leaf(grown().spec.replace(outline={"curve": 0.35, "lopsided": -0.25}))
    assert core.fit_leaf(scanned(leaf)).spec.outline.curve == pytest.approx(0.35, abs=0.08)


def test_veins_that_fan_out_from_the_base_become_primaries():
    leaf = core.grow_leaf(core.preset("leaf", "cordate").replace(veins={"density": 40, "start": 0.3}))
    assert fit_ribs(core.measure_leaf(scanned(leaf)), leaf.spec).primaries == leaf.spec.ribs.primaries == 7
    assert fitted_ribs(count=18).primaries == 1


def test_veins_that_all_radiate_give_a_blade_without_ribs():
    leaf = core.grow_leaf(core.preset("leaf", "ginkgo").replace(veins={"front_gap": 0.05}))
    assert fit_ribs(core.measure_leaf(scanned(leaf)), leaf.spec).primaries == 0


@pytest.mark.parametrize(("has_midrib", "note"), [(False, "No veins"), (True, "No side veins")])
@pytest.mark.parametrize("grain", [0, 0.7, 3])
def test_veins_that_cannot_be_seen_are_not_made_up(has_midrib, note, grain):
    sheet = Image.new("RGB", (500, 700), "white")
    draw = ImageDraw.Draw(sheet)
    draw.ellipse((100, 60, 400, 560), fill=(60, 110, 40))
    draw.rectangle((247, 70 if has_midrib else 558, 253, 660), fill=(130, 160, 80))
    noise = ndimage.gaussian_filter(np.random.default_rng(1).normal(size=(700, 500)), grain)
    found = core.measure_leaf((np.asarray(sheet) + (4 * noise / noise.std())[..., None]).clip(0, 255).astype(np.uint8))
    assert found.note.startswith(note)
    assert bool(len(found.veins.edges)) == has_midrib
    assert found.veins.positions.shape[1:] == found.veins.edges.shape[1:] == (2,)
    assert fit_ribs(found, grown().spec) is None


def test_a_midrib_that_is_bolder_at_one_end_shows_the_base():
    sheet = Image.new("RGB", (500, 700), "white")
    draw = ImageDraw.Draw(sheet)
    draw.polygon([(250, 640), (120, 400), (70, 200), (150, 70), (350, 70), (430, 200), (380, 400)], fill=(60, 110, 40))
    bare = core.measure_leaf(np.asarray(sheet))
    wide, narrow = bare.apex, bare.base
    for start, width, green in ((0, 1, 125), (0.5, 3, 220)):
        draw.line(
            [*(narrow + (0.02 + start) * (wide - narrow)), *(wide + 0.02 * (narrow - wide))], (110, green, 70), width
        )
    np.testing.assert_allclose(core.measure_leaf(np.asarray(sheet)).base, wide, atol=10)
    np.testing.assert_allclose(core.measure_leaf(np.asarray(sheet), flip=True).base, narrow, atol=10)


def color_at(spec, x, y):
    """On the blade, in leaf lengths."""
    leaf = core.grow_leaf(spec.replace(length=1, veins={"pattern": "none"}))
    column, row = leaf.window.pixels(np.array([x, y]), (256, 256)).astype(int)
    return np.median(leaf.maps(256)["color"][row - 3 : row + 4, column - 3 : column + 4, :3], axis=(0, 1))


@pytest.mark.sweep
def test_the_pattern_of_a_photo_is_an_option_and_lies_where_it_did():
    red = (0.6, 0.15, 0.1)

    def redden_upper_right(color):
        color[: len(color) // 2, len(color) // 2 :] = red
        return color

    fit = core.fit_leaf(np.rot90(scanned(grown(), redden_upper_right)))
    green = grown().spec.surface.color
    assert fit.has_own_ribs
    assert color_at(fit.spec, 0.1, 0.65) == pytest.approx(green, abs=0.06)
    for spec in (fit.patterned, fit.chosen(is_traced=True, has_pattern=True)):
        assert color_at(spec, 0.1, 0.65) == pytest.approx(red, abs=0.06)
        assert color_at(spec, -0.1, 0.65) == pytest.approx(green, abs=0.06)
        assert color_at(spec, 0.1, 0.25) == pytest.approx(green, abs=0.06)
    assert color_at(fit.patterned.replace(surface={"pattern_strength": 0}), 0.1, 0.65) == pytest.approx(green, abs=0.06)
    assert pickle.loads(pickle.dumps(fit.patterned)) == fit.patterned

    # Each leaflet has it, and those on the left mirror it.
    three = fit.patterned.replace(leaflets={"count": 3, "layout": "palmate", "spread": 180, "shrink": 0, "stalk": 0})
    for x, y in ((0.1, 0.65), (0.65, -0.1), (-0.65, -0.1)):
        assert color_at(three, x, y) == pytest.approx(red, abs=0.06)


@pytest.mark.parametrize("text", ["not base64!", "bm8gaW1hZ2U=", "é"])
def test_a_pattern_that_is_no_image_is_refused(text):
    with pytest.raises(core.SpecError, match=r"surface\.pattern must be a JPEG"):
        core.preset("leaf", "ovate").replace(surface={"pattern": text})
