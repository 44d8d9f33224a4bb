"""The patterns of bark, which are our own. Each is a picture that is painted from noise and cells.

Their numbers are those of a painter: how many blobs or cells there are down and across, and how much of each goes in.
A pair in `smoothstep` is a ramp from none of a feature to all of it.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, smoothstep
from ...steps import Steps
from .canvas import Canvas, pushed


class Pattern(NamedTuple):
    heights: Floats  # from about 0 to 1
    shades: Floats  # factors on the colour
    warmth: Floats  # 1 on fresh inner bark, and below 0 where it has weathered to grey


def _frays(canvas: Canvas, down: float, across: float) -> tuple[Floats, Floats]:
    """Pushes that make the edges of cells wander and crumble."""
    return down * canvas.noise(9, 14, detail=0.5), across * canvas.noise(7, 7, detail=0.42)


def _staggered(canvas: Canvas, pushes: tuple[Floats, Floats], amount: float, across: float) -> tuple[Floats, Floats]:
    """Pushes that also slant the ends of long cells, which would else lie in rows."""
    return pushes[0] + amount * canvas.noise(1.2, across), pushes[1]


def _terraces(levels: Floats) -> tuple[Floats, Floats]:
    """Flat layers with steep edges, and for each pixel the tone of its layer."""
    floors = np.floor(levels)
    return floors + smoothstep(0.8, 1, levels - floors), np.sin(floors * np.float32(2.4))


def furrowed_steps(canvas: Canvas) -> Steps[Pattern]:
    """Long ridges with flat tops, which part and join, and are broken into blocks."""
    pushes = _frays(canvas, 0.006, 0.0052)
    ridges = yield from canvas.cells_steps(4, 18, _staggered(canvas, pushes, 0.09, 9))
    blocks = yield from canvas.cells_steps(19, 22, pushes)
    grain = canvas.noise(45, 110, detail=0.75)
    patches = canvas.noise(5, 13, detail=0.3)
    rises = smoothstep(-0.03, 0.19, ridges.inside + 0.025 * patches + 0.006 * grain)
    cracks = smoothstep(0.1, 0, blocks.inside + 0.035 * canvas.noise(14, 16))
    flakes, tones = _terraces(1.1 * canvas.noise(14, 45, detail=0.3))
    tops = 0.78 + 0.07 * canvas.by_cell(blocks) + 0.09 * canvas.by_cell(ridges) + 0.08 * blocks.below - 0.36 * cracks
    heights = rises * tops + 0.028 * flakes + 0.016 * grain + 0.08
    shades = 0.52 + 0.55 * heights + 0.05 * tones + 0.06 * grain + 0.09 * rises * canvas.by_cell(blocks)
    return Pattern(heights, shades, 0.85 - 1.35 * heights + 0.12 * tones)


def interlaced_steps(canvas: Canvas) -> Steps[Pattern]:
    """Narrow ridges that cross, with a diamond in each mesh of their net."""
    pushes = _frays(canvas, 0.004, 0.0052)
    diamonds = yield from canvas.cells_steps(3, 19, _staggered(canvas, pushes, 0.12, 9))
    blocks = yield from canvas.cells_steps(34, 24, pushes)
    grain = canvas.noise(50, 120, detail=0.75)
    ridges = smoothstep(0.26, 0, diamonds.inside + 0.045 * canvas.noise(5, 22, detail=0.4) + 0.008 * grain)
    seams = smoothstep(0.02, 0, diamonds.inside)
    cracks = smoothstep(0.07, 0, blocks.inside + 0.035 * canvas.noise(16, 16))
    flakes, tones = _terraces(canvas.noise(16, 60, detail=0.3))
    heights = ridges * (0.76 + 0.12 * canvas.by_cell(blocks) - 0.3 * cracks - 0.08 * seams) + 0.025 * flakes
    heights += 0.018 * grain + 0.1
    shades = 0.62 + 0.5 * heights + 0.05 * tones + 0.06 * grain + 0.07 * ridges * canvas.noise(4, 6, detail=0.5)
    return Pattern(heights, shades, 0.55 - heights)


def plated_steps(canvas: Canvas) -> Steps[Pattern]:
    """Thick plates between dark gaps, each made of thin flakes."""
    pushes = _frays(canvas, 0.009, 0.007)
    plates = yield from canvas.cells_steps(3, 10, _staggered(canvas, pushes, 0.07, 6))
    pieces = yield from canvas.cells_steps(12, 20, pushes)
    grain = canvas.noise(60, 90, detail=0.75)
    flakes, tones = _terraces(1.25 * canvas.noise(14, 26, detail=0.3) + 2 * canvas.by_cell(plates))
    inside = plates.inside + 0.034 * canvas.noise(4, 6, detail=0.45) + 0.012
    rises = (_terraces(4 * smoothstep(0, 0.15, inside))[0] / 4 + smoothstep(-0.03, 0.12, inside)) / 2
    cracks = smoothstep(0.06, 0, pieces.inside + 0.03 * canvas.noise(8, 10))
    heights = rises * (0.76 + 0.06 * canvas.by_cell(pieces) - 0.25 * cracks) + 0.026 * flakes + 0.008 * grain + 0.08
    shades = 0.46 + rises * (0.56 + 0.12 * canvas.by_cell(plates) - 0.25 * cracks) + 0.09 * tones + 0.05 * grain
    return Pattern(
        heights, shades, 2.6 * rises * (1 - rises) - 0.3 + 0.4 * np.roll(tones, 1) + 0.3 * canvas.by_cell(pieces)
    )


def scaly_steps(canvas: Canvas) -> Steps[Pattern]:
    """Small, thin scales whose lower edges lift."""
    pushes = _frays(canvas, 0.008, 0.007)
    scales = yield from canvas.cells_steps(15, 18, pushes)
    chips = yield from canvas.cells_steps(34, 38, pushes)
    grain = canvas.noise(70, 80, detail=0.75)
    whole = smoothstep(0, 0.06, scales.inside + 0.018 * canvas.noise(12, 12))
    levels = canvas.by_cell(scales)
    heights = whole * (0.5 + 0.2 * levels + 0.3 * scales.below) + 0.09 * canvas.by_cell(chips) + 0.12 * chips.below
    heights += 0.025 * grain + 0.15
    shades = 0.6 + 0.4 * whole + 0.08 * levels + 0.07 * canvas.by_cell(chips) + 0.06 * grain
    return Pattern(heights, shades, 0.1 - 0.5 * levels + 0.2 * canvas.by_cell(chips))


def fibrous_steps(canvas: Canvas) -> Steps[Pattern]:
    """Ropes of soft, stringy bark, with deep clefts between."""
    sways = 0.007 * canvas.noise(1.6, 6)
    ropes = yield from canvas.cells_steps(
        2, 11, (0.2 * canvas.noise(1.2, 5), sways + 0.003 * canvas.noise(12, 20, detail=0.3))
    )
    rises = smoothstep(0, 0.1, ropes.inside + 0.035 * canvas.noise(4, 40, detail=0.4))
    sways += 0.03 * canvas.by_cell(ropes) * ropes.below
    strips, tones = _terraces(1.3 * pushed(canvas.noise(3, 45, detail=0.35), sways))
    fibres = pushed(canvas.noise(9, 190, detail=0.7), sways)
    splits = smoothstep(1.1, 1.7, pushed(canvas.noise(6, 70, detail=0.3), sways))
    heights = rises * (0.58 + 0.12 * canvas.by_cell(ropes) - 0.25 * splits) + 0.06 * strips + 0.022 * fibres + 0.18
    return Pattern(heights, 0.42 + 0.75 * heights + 0.1 * tones + 0.11 * fibres, 0.7 - heights + 0.4 * tones)


def smooth(canvas: Canvas) -> Pattern:
    """A thin skin with fine wrinkles and pores, mottled by pale and dark films."""
    grain = canvas.noise(110, 100, detail=0.85)
    wrinkles = canvas.noise(40, 7, detail=0.45) * smoothstep(-1.2, 1.2, canvas.noise(7, 2.5))
    folds = smoothstep(1.5, 2.3, canvas.noise(60, 6, detail=0.2) + 0.25 * grain)
    pores = smoothstep(1.7, 2.5, canvas.noise(75, 48))
    stretch_marks = smoothstep(2, 2.6, canvas.noise(8, 55, detail=0.3) + 0.25 * grain)
    pale = smoothstep(0.85, 1, canvas.noise(17, 11, detail=0.45) + 0.12 * grain)
    dark = smoothstep(0.55, 0.9, canvas.noise(7, 13, detail=0.7) + 0.3 * grain)
    marks = folds + pores + stretch_marks
    heights = 0.5 + 0.11 * wrinkles + 0.25 * (pores - folds - stretch_marks) + 0.04 * grain + 0.4 * canvas.noise(9, 8)
    shades = (1 + 0.05 * wrinkles + 0.06 * grain + 0.2 * pale - 0.15 * dark) * (1 - 0.3 * marks.clip(0, 1))
    return Pattern(heights, shades, 0.4 * marks + 0.3 * dark - 0.1 * pale)


def _dashes(canvas: Canvas, down: float, across: float, rarity: float) -> Floats:
    return smoothstep(rarity, rarity + 0.55, canvas.noise(down, across))


def papery(canvas: Canvas) -> Pattern:
    """A white skin with dark dashes, which peels in bands and splits into black, rough patches."""
    grain = canvas.noise(110, 60, detail=0.8)
    streaks = canvas.noise(48, 7, detail=0.55)
    dashes = np.maximum(_dashes(canvas, 150, 17, 1.55), _dashes(canvas, 70, 6, 1.7))
    bands, tones = _terraces(0.9 * canvas.noise(14, 1.6, detail=0.35))
    crust = canvas.noise(26, 48, detail=0.6)
    grime = smoothstep(0, 2, canvas.noise(9, 3, detail=0.7))
    splits = smoothstep(1.15, 1.5, 0.85 * canvas.noise(7, 3.5, detail=0.25) + 0.5 * streaks + 0.2 * crust)
    heights = 0.5 + 0.05 * bands + 0.07 * dashes + 0.012 * grain + 0.02 * streaks + splits * (0.12 + 0.14 * crust)
    skin = (1 + 0.05 * tones + 0.04 * streaks + 0.028 * grain - 0.2 * grime) * (1 - 0.5 * dashes)
    return Pattern(heights, skin + splits * (0.25 + 0.06 * crust - skin), 0.12 * tones + 0.5 * dashes)


def banded(canvas: Canvas) -> Pattern:
    """A glossy skin, with rows of raised, corky pores."""
    grain = canvas.noise(110, 90, detail=0.8)
    rows = canvas.noise(15, 1.3, detail=0.3)
    pores = smoothstep(1.15, 1.7, canvas.noise(75, 11) + 0.45 * rows + 0.14 * grain)
    bands, tones = _terraces(canvas.noise(20, 1.5, detail=0.35))
    heights = 0.35 + 0.035 * bands + pores * (0.3 + 0.07 * grain) + 0.012 * grain
    return Pattern(heights, 1 + 0.08 * tones + 0.03 * grain + pores * (0.3 + 0.1 * grain), 0.6 * pores - 0.3 * tones)


def flaking(canvas: Canvas) -> Pattern:
    """Thin sheets that come off in patches. Each is paler than the older one above it."""
    grain = canvas.noise(110, 110, detail=0.8)
    heights = np.full(grain.shape, 0.25, np.float32)
    shades = np.full(grain.shape, 1.4, np.float32)
    warmth = np.full(grain.shape, 0.25, np.float32)
    for cover, shade, warm in ((-0.55, 1.12, -0.1), (0.15, 0.9, -0.45), (0.7, 0.7, 0.3)):
        sheet = smoothstep(cover, cover + 0.05, canvas.noise(4, 7.5) + 0.25 * canvas.noise(11, 17, detail=0.15))
        heights += 0.2 * sheet
        shades += sheet * (shade - shades)
        warmth += sheet * (warm - warmth)
    clouds = canvas.noise(9, 14, detail=0.6)
    return Pattern(heights + 0.012 * grain + 0.03 * clouds, shades * (1 + 0.025 * grain + 0.035 * clouds), warmth)


def ringed(canvas: Canvas) -> Pattern:
    """The scars of a palm's fronds, with fine upright cracks between them."""
    rings = 9 * canvas.rows + 0.09 * canvas.noise(7, 1.6) + 0.016 * canvas.noise(20, 30, detail=0.5)
    shares = rings - np.floor(rings)
    scars = smoothstep(0.42, 0.34, shares) * smoothstep(0, 0.05, shares)
    fibres = canvas.noise(22, 150, detail=0.7)
    cracks = smoothstep(1.1, 2, canvas.noise(8, 85, detail=0.25))
    heights = 0.25 + 0.5 * shares * smoothstep(1, 0.93, shares) + 0.03 * fibres - 0.2 * cracks
    clouds = canvas.noise(9, 4, detail=0.5)
    return Pattern(heights, 1.05 - 0.2 * scars + 0.06 * fibres - 0.28 * cracks + 0.06 * clouds, 0.6 * scars - 0.2)


def studded(canvas: Canvas) -> Pattern:
    """The stumps of a palm's fronds. Each juts out toward its cut upper end, and fibres fill the gaps."""
    down = 6 * canvas.rows + 0.13 * canvas.noise(6, 7, detail=0.45)
    across = 4 * canvas.rows.T + 0.09 * canvas.noise(7, 6, detail=0.4)
    left, right = (down + across) % 1, (down - across) % 1
    below_top = (left + right) / 2
    inside = np.minimum(np.minimum(left, right) * 1.5, np.minimum(1 - left, 1 - right) * 3)
    is_cut = smoothstep(0.36, 0.3, below_top)
    juts = np.minimum(smoothstep(0.08, 0.34, below_top) * 0.5 + 0.5, 1.4 - 1.2 * below_top)
    fibres = canvas.noise(14, 170, detail=0.7)
    sizes = canvas.noise(7, 7)
    heights = 0.1 + smoothstep(0, 0.28, inside) * juts * (0.62 + 0.15 * sizes.clip(-2, 1.6)) + 0.022 * fibres
    shades = 0.48 + 0.7 * heights + 0.1 * fibres + 0.06 * canvas.noise(40, 40, detail=0.7) + 0.1 * is_cut
    return Pattern(heights, shades, 0.8 - 1.4 * heights + 0.2 * sizes)


def thin_flakes(canvas: Canvas) -> Pattern:
    """The young bark of a conifer, which frays like paper. Grey scraps of older bark hang on."""
    levels = 1.2 * canvas.noise(6, 10, detail=0.5)
    flakes, tones = _terraces(levels)
    edges = smoothstep(0.75, 1, levels - np.floor(levels))
    grain = canvas.noise(40, 40, detail=0.7)
    scraps = smoothstep(0.05, 0.5, canvas.noise(2.5, 4, detail=0.5))
    shades = 1 + 0.13 * tones + 0.07 * grain - 0.35 * edges - 0.36 * scraps
    return Pattern(0.5 + 0.1 * flakes, shades, 0.3 * tones - 1.3 * scraps)


def black_crust_steps(canvas: Canvas) -> Steps[Pattern]:
    """The foot of a birch: rough black ridges, between which the last of the white skin lies highest."""
    pushes = _frays(canvas, 0.012, 0.006)
    islands = yield from canvas.cells_steps(4, 9, _staggered(canvas, pushes, 0.06, 5))
    crust = canvas.noise(22, 40, detail=0.6)
    heights = 0.8 * smoothstep(-0.03, 0.36, islands.inside) + 0.05 * crust + 0.1
    return Pattern(heights, (0.16 + 0.2 * heights + 0.05 * crust).clip(0.08), 0 * crust)
