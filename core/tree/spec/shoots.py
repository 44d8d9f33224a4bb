"""The settings of the shoots that bear a tree's leaves, and of needles."""

from dataclasses import dataclass

from ...spec.base import Spec
from ...spec.settings import DEGREES, METRES, Color, Count, Number, Switch


def _has_side_twigs(shoots: "Shoots") -> bool:
    return shoots.side_length > 0


def _has_needles(needles: "Needles") -> bool:
    return not needles.scaly


@dataclass(frozen=True, kw_only=True)
class Shoots(Spec):
    length: float = Number(
        "Length", "Of the longest shoots. With shorter ones, more of the twigs are real mesh, and the tree is heavier",
        0.1, 5, METRES, soft=(0.1, 2),
    ).default(0.85)  # fmt: skip
    variants: int = Count("Variants", "Different shoots of each length and slope", 1, 4).default(2)
    side_length: float = Number(
        "Side twigs", "Their length, as a share of the twig beyond them. 0 is none", 0, 1
    ).default(0.55)
    spacing: float = Number("Spacing", "Between side twigs", 0.03, 1, METRES, when=_has_side_twigs).default(0.16)
    angle: float = Number("Angle", "Of side twigs", 10, 90, DEGREES, when=_has_side_twigs).default(48)
    flatness: float = Number("Flatness", "Keeps side twigs in one flat spray", 0, 1, when=_has_side_twigs).default(0.4)
    crookedness: float = Number("Crookedness", "How much the twigs zigzag from bud to bud", 0, 1).default(0.4)
    rise: float = Number("Tips rise", "Turns the twigs up, or below 0 lets them hang", -1, 1).default(0.1)
    flush: float = Number(
        "Sun shoots", "In a tree that grows by the year, this fills out the shoots in the light and stunts those in "
        "the shade, so that the crown is a dense shell", 0, 1,
    ).default(0)  # fmt: skip
    shingle: float = Number(
        "Shingle", "Tilts the shoots toward the side that their light comes from, so that they lie on the crown like "
        "tiles on a roof", 0, 1,
    ).default(0)  # fmt: skip
    hang: float = Number("Hang", "Draws whole shoots down into long strands, as on a birch", 0, 1).default(0)
    bud_length: float = Number("Bud length", "At the tip of a twig", 0.001, 0.05, METRES).default(0.006)
    bud_width: float = Number("Bud width", "As a share of its length", 0.05, 1).default(0.5)
    thorns: float = Number(
        "Thorns", "Their length. They stand in pairs, and have the colour of the buds", 0, 0.2, METRES
    ).default(0)
    bud_color: tuple[float, ...] = Color("Buds", "Their colour").default((0.42, 0.27, 0.17))
    stalk_color: tuple[float, ...] = Color("Stalks", "Of leaves and flowers").default((0.5, 0.53, 0.22))


@dataclass(frozen=True, kw_only=True)
class Needles(Spec):
    scaly: bool = Switch("Scaly sprays", "Flat fronds of tiny scales in place of needles, as in a cypress").default(
        False
    )
    length: float = Number("Length", "Of one needle, or of one spray", 0.003, 0.4, METRES, soft=(0.005, 0.25)).default(
        0.02
    )
    width: float = Number(
        "Width", "Of one needle", 0.0003, 0.01, METRES, soft=(0.0005, 0.004), when=_has_needles
    ).default(0.0015)
    bundle: int = Count(
        "In a bundle",
        "1 for a spruce, 2 to 5 for a pine, and about 25 for the rosettes of a larch",
        1,
        40,
        when=_has_needles,
    ).default(1)
    splay: float = Number(
        "Splay",
        "How far the needles of a bundle spread",
        0,
        90,
        DEGREES,
        when=lambda needles: _has_needles(needles) and needles.bundle > 1,
    ).default(7)
    comb: float = Number(
        "Comb", "Parts the needles into two flat rows, as on a yew or a redwood", 0, 1, when=_has_needles
    ).default(0)
    curve: float = Number("Curve", "Bends and twists them", 0, 1, when=_has_needles).default(0.3)
    years: int = Count(
        "Years", "How many years' growth bears needles. The oldest is thin and dull", 1, 8, when=_has_needles
    ).default(4)
    color: tuple[float, ...] = Color("Colour", "Of last year's needles").default((0.19, 0.29, 0.12))
    tip_color: tuple[float, ...] = Color("New tips", "The colour of this year's").default((0.31, 0.43, 0.16))
    old_color: tuple[float, ...] = Color(
        "Withered", "The colour of dead needles, and in autumn of all that fall"
    ).default((0.62, 0.45, 0.18))
