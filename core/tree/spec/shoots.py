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
        "Shoot length",
        "The length of the longest shoots. With shorter ones, more of the twigs are real mesh, and the tree is heavier",
        0.1,
        5,
        METRES,
        soft=(0.1, 2),
    ).default(0.85)
    variants: int = Count(
        "Shoot variants", "How many different shoots are made for each length and slope", 1, 4
    ).default(2)
    side_length: float = Number(
        "Side twig length", "The length of a shoot's side twigs, as a share of the twig beyond them. 0 is none", 0, 1
    ).default(0.55)
    spacing: float = Number(
        "Side twig spacing", "The distance between the side twigs of a shoot", 0.03, 1, METRES, when=_has_side_twigs
    ).default(0.16)
    angle: float = Number(
        "Side twig angle", "The angle between a side twig and its shoot", 10, 90, DEGREES, when=_has_side_twigs
    ).default(48)
    flatness: float = Number(
        "Shoot flatness", "Keeps the side twigs of a shoot in one flat spray", 0, 1, when=_has_side_twigs
    ).default(0.4)
    crookedness: float = Number("Shoot zigzag", "How much the twigs zigzag from bud to bud", 0, 1).default(0.4)
    rise: float = Number("Shoot tips rise", "Turns the twigs of a shoot up, or below 0 lets them hang", -1, 1).default(
        0.1
    )
    flush: float = Number(
        "Sun shoots",
        "Fills out the shoots in the light and stunts those in the shade, so that the crown is a dense shell",
        0,
        1,
    ).default(0)
    shingle: float = Number(
        "Shingle",
        "Tilts the shoots toward the side that their light comes from, so that they lie on the crown like "
        "tiles on a roof",
        0,
        1,
    ).default(0)
    hang: float = Number("Shoots hang", "Draws whole shoots down into long strands, as on a birch", 0, 1).default(0)
    bud_length: float = Number("Bud length", "The length of the bud at the tip of a twig", 0.001, 0.05, METRES).default(
        0.006
    )
    bud_width: float = Number("Bud width", "The width of a bud, as a share of its length", 0.05, 1).default(0.5)
    thorns: float = Number(
        "Thorn length", "The length of the thorns, which stand in pairs and have the colour of the buds", 0, 0.2, METRES
    ).default(0)
    bud_color: tuple[float, ...] = Color("Bud colour", "The colour of the buds and the thorns").default(
        (0.42, 0.27, 0.17)
    )
    stalk_color: tuple[float, ...] = Color("Stalk colour", "The colour of the stalks of leaves and flowers").default(
        (0.5, 0.53, 0.22)
    )


@dataclass(frozen=True, kw_only=True)
class Needles(Spec):
    scaly: bool = Switch("Scaly sprays", "Flat fronds of tiny scales in place of needles, as in a cypress").default(
        False
    )
    length: float = Number(
        "Needle length", "The length of one needle, or of one scaly spray", 0.003, 0.4, METRES, soft=(0.005, 0.25)
    ).default(0.02)
    width: float = Number(
        "Needle width", "The width of one needle", 0.0003, 0.01, METRES, soft=(0.0005, 0.004), when=_has_needles
    ).default(0.0015)
    bundle: int = Count(
        "Needles in a bundle",
        "The needles that grow from one point: 1 for a spruce, 2 to 5 for a pine, and about 25 for the rosettes "
        "of a larch",
        1,
        40,
        when=_has_needles,
    ).default(1)
    splay: float = Number(
        "Needle splay",
        "How far the needles of a bundle spread",
        0,
        90,
        DEGREES,
        when=lambda needles: _has_needles(needles) and needles.bundle > 1,
    ).default(7)
    comb: float = Number(
        "Needle comb", "Parts the needles into two flat rows, as on a yew or a redwood", 0, 1, when=_has_needles
    ).default(0)
    curve: float = Number("Needle curve", "Bends and twists the needles", 0, 1, when=_has_needles).default(0.3)
    years: int = Count(
        "Needle years", "How many years' growth bears needles. The oldest is thin and dull", 1, 8, when=_has_needles
    ).default(4)
    color: tuple[float, ...] = Color("Needle colour", "The colour of last year's needles").default((0.19, 0.29, 0.12))
    tip_color: tuple[float, ...] = Color("New needle colour", "The colour of this year's needles").default(
        (0.31, 0.43, 0.16)
    )
    old_color: tuple[float, ...] = Color(
        "Dead needle colour", "The colour of dead needles, and in autumn of all that fall"
    ).default((0.62, 0.45, 0.18))
