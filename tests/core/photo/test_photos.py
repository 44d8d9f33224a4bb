import itertools

import numpy as np
import pytest
from photos import overlap, photo, saved
from PIL import Image, ImageDraw
from shapely import Polygon

from nervure import core


def largest_polygon(rings):
    return max(map(Polygon, rings), key=lambda polygon: polygon.area)


@pytest.mark.parametrize(
    "scene",
    [
        {},
        {"ground": (0.45, 0.45, 0.45), "turn": 130},
        {"ground": (0.9, 0.3, 0.5), "turn": 200},
        {"ground": (0.03, 0.03, 0.03), "turn": 65},
        {"lines": True, "turn": 290},
        {"ground": None, "turn": 20},
    ],
)
def test_the_blade_is_found_on_any_ground_at_any_angle(scene):
    pixels, blade = photo(**scene)
    found = core.measure_leaf(pixels)
    assert overlap(found.mask, blade) > 0.97
    x, y = found.apex - found.base
    assert abs((np.degrees(np.arctan2(x, -y)) - scene.get("turn", 0) + 180) % 360 - 180) < 5
    assert (found.kind, found.shape_class, found.note) == ("simple", "ovate", "")
    assert found.teeth > 20


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("name", "kind", "lobes", "least"),
    [
        ("cordate", "simple", 1, 0.95),
        ("oak", "pinnate-lobed", 9, 0.85),
        ("sweetgum", "palmate-lobed", 5, 0.85),
        ("horse-chestnut", "compound", 7, 0.8),
    ],
)
def test_kinds_lobes_and_the_fit(name, kind, lobes, least):
    pixels, blade = photo(name, turn=25)
    fit = core.fit_leaf(pixels)
    assert (fit.found.kind, fit.found.lobes) == (kind, lobes)
    assert overlap(fit.mask, blade) > least
    # The mask is the spec's own blade: the same ring, but for a move, a turn and a scale.
    own = largest_polygon(core.grow_leaf(fit.spec.replace(veins={"density": 9})).outline.rings)
    placed = largest_polygon(fit.rings)
    assert own.area / own.length**2 == pytest.approx(placed.area / placed.length**2, rel=1e-3)
    assert core.grow_leaf(fit.traced.replace(veins={"density": 12})).spec.outline.shape == "traced"


def test_sizes_hold_when_the_photo_is_turned_mirrored_or_halved_and_take_real_units():
    pixels = photo("birch")[0]
    found = core.measure_leaf(pixels, dpi=254)
    for other, dpi in (
        (photo("birch", turn=50)[0], 254),
        (pixels[:, ::-1], 254),
        (np.asarray(Image.fromarray(pixels).reduce(2)), 127),
    ):
        again = core.measure_leaf(other, dpi=dpi)
        assert (again.area, again.length) == pytest.approx((found.area, found.length), rel=0.02)
    assert (found.unit, found.area) == ("mm", pytest.approx(found.mask.sum() / 100, rel=0.01))
    assert core.measure_leaf(pixels, length=0.08).length == pytest.approx(80)
    np.testing.assert_allclose(core.measure_leaf(pixels, flip=True).base, found.apex)
    turned = core.measure_leaf(pixels, angle=90)
    assert turned.apex[0] - turned.base[0] > 200


def test_files_read_alike_as_they_come(tmp_path):
    image = Image.fromarray(photo()[0])
    exif = Image.Exif()
    exif[0x0112] = 6
    image.transpose(Image.Transpose.ROTATE_90).save(tmp_path / "turned.jpg", exif=exif, quality=95)
    Image.fromarray(np.asarray(image.convert("L")).astype(np.uint16) * 257).save(tmp_path / "deep.png")
    for name, mode in {
        "a.webp": "RGB",
        "a.bmp": "RGB",
        "cmyk.tif": "CMYK",
        "grey.png": "L",
        "opaque.png": "RGBA",
    }.items():
        image.convert(mode).save(tmp_path / name)
    image.quantize().save(tmp_path / "=é 葉.txt", "PNG")
    clean = core.measure_leaf(np.asarray(image))
    assert {
        path.name: overlap(core.measure_leaf(core.read_photo(path)).mask, clean.mask) > 0.98
        for path in tmp_path.iterdir()
    } == dict.fromkeys((path.name for path in tmp_path.iterdir()), True)


def test_what_cannot_be_measured_names_the_cause(tmp_path):
    data = saved(tmp_path / "whole.jpg").read_bytes()
    for content, message in ((data[:9000], "cut off"), (b"\0\0\0\x18ftypheic" + data, "HEIC"), (b"", "not a JPEG")):
        (tmp_path / "bad.jpg").write_bytes(content)
        with pytest.raises(core.SpecError, match=message):
            core.read_photo(tmp_path / "bad.jpg")
    pixels = photo()[0]
    noise = np.random.default_rng(0).integers(0, 256, (200, 200, 3), np.uint8)
    for bad, message in (
        (pixels[:, :130], "no leaf"),
        (noise, "no leaf"),
        (0 * noise, "no leaf"),
        (pixels[:, :460], "runs off"),
        (pixels / 255, "uint8"),
    ):
        with pytest.raises(core.SpecError, match=message):
            core.measure_leaf(bad)


def test_of_several_leaves_it_takes_the_largest_and_says_so():
    pixels, blade = photo(ground=None)
    small = np.pad(pixels[::2, ::2], ((150, 150), (0, 0), (0, 0)))
    found = core.measure_leaf(np.hstack([pixels, small]))
    assert overlap(found.mask[:, :800], blade) > 0.97
    assert "2 leaves" in found.note


def test_a_crumb_beyond_the_stalk_is_not_taken_for_it():
    sheet = Image.new("RGB", (500, 700), "white")
    draw = ImageDraw.Draw(sheet)
    draw.ellipse((150, 80, 350, 400), fill="darkgreen")
    draw.rectangle((247, 390, 253, 600), fill="darkgreen")
    draw.rectangle((248, 606, 252, 611), fill="darkgreen")
    assert core.measure_leaf(np.asarray(sheet)).length == pytest.approx(320, rel=0.03)


def test_leaflets_on_a_faint_stalk_stay_one_leaf():
    sheet = Image.new("RGB", (500, 700), "white")
    draw = ImageDraw.Draw(sheet)
    draw.rectangle((249, 150, 251, 620), fill=(175, 205, 175))
    for left, top in itertools.product((90, 250), (120, 200, 280, 360)):
        draw.ellipse((left, top, left + 160, top + 64), fill="darkgreen")
    assert core.measure_leaf(np.asarray(sheet)).lobes == 8
