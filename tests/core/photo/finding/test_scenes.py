"""Leaves as people photograph them."""

import numpy as np
import pytest
from photos import PAPER, WOOD, as_jpeg, overlap, photo, scene
from PIL import Image, ImageDraw

from nervure import core

TURNED_SHEET = [(110, 10), (730, 40), (700, 595), (80, 565)]


def sheet_on_planks(draw):
    for top, shade in zip(range(0, 600, 6), np.random.default_rng(0).uniform(0.7, 1.3, 100), strict=True):
        draw.rectangle((0, top, 800, top + 6), tuple(int(shade * level) for level in WOOD))
    draw.polygon(TURNED_SHEET, PAPER)


def ruler(draw, left=20, color=(215, 180, 110)):
    draw.rectangle((left, -10, left + 170, 610), color)
    for top in range(0, 600, 10):
        draw.line((left, top, left + 20, top), "black")


def all_at_once(draw):
    draw.polygon(TURNED_SHEET, PAPER)
    draw.circle((640, 200), 45, (180, 115, 70))
    draw.rectangle((120, 40, 190, 560), (235, 205, 40))


def margin_of(pale):
    return lambda color, depths: np.where((depths > 0) & (depths < 25), pale, color)


SCENES = {
    "a turned sheet on planks": {"draw": sheet_on_planks},
    "a table on two sides": {"draw": lambda draw: draw.rectangle((110, 0, 690, 600), PAPER), "ground": WOOD},
    "a red leaf on a sheet on a green table": {
        "draw": lambda draw: draw.rectangle((170, 25, 630, 575), PAPER),
        "ground": (50, 120, 70),
        "recolor": lambda color, _: color[..., [1, 0, 2]] * (1.5, 0.6, 1),
    },
    "a ruler that is larger than the leaf": {"draw": ruler},
    "a sheet, a ruler, a coin and a shadow": {"draw": all_at_once, "ground": WOOD, "shadow": (0.5, 0.5, 0.5)},
    "a shadow in sunlight": {"shadow": (0.3, 0.34, 0.44), "name": "oak"},
    "a cream margin": {"recolor": margin_of((238, 230, 185))},
}


@pytest.mark.parametrize("name", SCENES)
def test_the_leaf_is_found_among_other_things(name):
    image, blade = scene(**SCENES[name])
    found = core.measure_leaf(as_jpeg(image))
    assert overlap(found.mask, blade) > 0.96
    assert found.note == ""


def test_a_ruler_that_touches_the_leaf_is_left_out_with_a_note():
    left = np.flatnonzero(scene()[1].any(axis=0))[-1] - 3
    image, blade = scene(lambda draw: draw.rectangle((left, 40, left + 70, 560), (200, 40, 40)))
    found = core.measure_leaf(as_jpeg(image))
    assert overlap(found.mask, blade) > 0.96
    assert "touches something" in found.note


def test_on_a_clear_canvas_neither_paper_nor_a_drop_shadow_is_the_leaf():
    image, blade = scene(ground=(200, 0, 0), draw=lambda draw: draw.polygon(TURNED_SHEET, PAPER))
    cover = Image.new("L", image.size)
    ImageDraw.Draw(cover).polygon(TURNED_SHEET, 255)
    assert overlap(core.measure_leaf(np.dstack([image, cover])).mask, blade) > 0.96

    leaf, blade = photo(ground=None)
    shadow = np.roll(leaf, (15, 20), (0, 1)) * (0, 0, 0, 0.7)
    both = Image.alpha_composite(Image.fromarray(shadow.astype(np.uint8)), Image.fromarray(leaf))
    assert overlap(core.measure_leaf(np.asarray(both)).mask, blade) > 0.96


def test_a_leaf_on_a_clear_canvas_may_be_cropped_to_its_margin():
    leaf = Image.new("RGBA", (300, 440))
    ImageDraw.Draw(leaf).ellipse((0, 0, 299, 439), "darkgreen")
    assert core.measure_leaf(np.asarray(leaf)).area == pytest.approx(np.pi * 150 * 220, rel=0.02)


@pytest.mark.parametrize(
    ("doubt", "mode", "options"),
    [
        (
            "slant",
            "RGB",
            {"draw": lambda d: d.polygon([(170, 15), (630, 15), (760, 585), (40, 585)], PAPER), "ground": WOOD},
        ),
        ("taken for holes", "RGB", {"recolor": lambda color, depths: np.where(depths > 70, PAPER, color)}),
        ("a shadow", "L", {"shadow": (0.4, 0.4, 0.4)}),
    ],
)
def test_a_doubt_is_said(doubt, mode, options):
    assert doubt in core.measure_leaf(np.asarray(scene(**options)[0].convert(mode).convert("RGB"))).note


def test_an_empty_sheet_and_a_leaf_that_hangs_over_its_sheet_are_refused():
    empty = Image.new("RGB", (800, 600), WOOD)
    ImageDraw.Draw(empty).rectangle((150, 100, 650, 500), PAPER)
    with pytest.raises(core.SpecError, match="no leaf"):
        core.measure_leaf(np.asarray(empty))
    hanging = scene(lambda draw: draw.rectangle((40, 20, 480, 580), PAPER), ground=(40, 70, 30))[0]
    with pytest.raises(core.SpecError, match="edge of its sheet"):
        core.measure_leaf(np.asarray(hanging))
