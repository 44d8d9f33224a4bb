"""The benchmark's parts on leaves and stems. Each takes Y, the time of the yardstick."""

import numpy as np
from PIL import Image
from timing import best, growth_row, in_turns, in_y, peak_megabytes, row

from nervure import core
from nervure.core.leaf.development.growth_curves import fit_curve


def leaves(y: float) -> None:
    spec = core.preset("leaf", "poplar")
    leaf = core.grow_leaf(spec)
    areoles, seconds = leaf.veins.cycle_count(), best(lambda: core.grow_leaf(spec), 2)
    in_y(f"poplar, {areoles:,} areoles", seconds, y, 1.5)
    approximate = spec.replace(veins={"pattern": "urquhart"})
    quick, exact = in_turns(lambda: core.grow_leaf(approximate), lambda: core.grow_leaf(spec), 2)
    row("Urquhart's rule against the exact", f"{quick:.3f} s", f"{exact:.3f} s", exact / quick, "times", 1, True)
    in_y("poplar, all maps at 2048 px", best(lambda: leaf.maps(2048)), y, 2)
    # The blade starts smaller too, so that the first sources are as far apart as before.
    finer = spec.replace(veins={"density": 3.15 * spec.veins.density, "start": spec.veins.start / 3.15})
    grown: list[int] = []
    longer = best(lambda: grown.append(core.grow_leaf(finer).veins.cycle_count()), 1)
    growth_row(f"poplar, {grown[0] / areoles:.1f} times the areoles: time", longer, seconds, "s")
    peaks = (peak_megabytes(lambda each=each: core.grow_leaf(each)) for each in (finer, spec))
    growth_row("the same: peak allocation", *peaks, "MB")


def stems(y: float) -> None:
    spec = core.preset("stem", "arabidopsis")
    seconds = best(lambda: core.grow_stem(spec))
    in_y("stem, 24 primordia at radius 115", seconds, y, 1)
    growth_row("stem, 240 primordia", best(lambda: core.grow_stem(spec.replace(primordia=240)), 1), seconds, "s")


def development(y: float, tenfold: bool) -> None:
    arabidopsis = core.preset("leaf", "arabidopsis")
    transport = core.preset("leaf", "transport-example-2")
    days = np.arange(30.0)
    sizes = 5 / (1 + np.exp(-0.3 * (days - 12))) + np.random.default_rng(0).normal(0, 0.05, 30)
    works = {
        "arabidopsis": (
            3,
            lambda times: core.grow_leaf(
                arabidopsis.replace(development={"spacing": arabidopsis.development.spacing / times**0.5})
            ),
        ),
        "transport leaf, 3,000 cells": (
            10,
            lambda times: core.grow_leaf(
                transport.replace(transport={"most_cells": 3000 * times, "revenue": 5 * times**0.3})
            ),
        ),
        "curve fit, best of six, 30 points": (
            0.1,
            lambda times: fit_curve(np.tile(days, times), np.tile(sizes, times)),
        ),
    }
    for name, (target, work) in works.items():
        seconds = best(lambda work=work: work(1), 2)
        in_y(name, seconds, y, target)
        if tenfold:
            growth_row("  at ten times the size", best(lambda work=work: work(10), 1), seconds, "s", 30)


def photos(y: float) -> None:
    color = core.grow_leaf(core.preset("leaf", "oak")).maps(1024)["color"]
    sheet = np.pad(color[..., :3] * color[..., 3:] + 0.9 * (1 - color[..., 3:]), ((88, 88), (288, 288), (0, 0)), "edge")
    photo = Image.fromarray((255 * sheet).astype(np.uint8))
    for name, size, allowance in (("1-megapixel", (1200, 900), 1), ("48-megapixel", (8000, 6000), 2)):
        pixels = np.asarray(photo.resize(size, Image.Resampling.BILINEAR))
        in_y(f"measure a {name} photo", best(lambda pixels=pixels: core.measure_leaf(pixels).mask), y, 0.5 * allowance)
        in_y(
            f"fit a {name} photo, with veins",
            best(lambda pixels=pixels: core.fit_leaf(pixels).mask, 1),
            y,
            5 * allowance,
        )
