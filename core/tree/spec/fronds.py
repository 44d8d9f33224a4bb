"""The settings of a head of fronds. Its size follows the tree's width, and other sizes are shares of a frond's."""

from dataclasses import dataclass

from ...spec.base import Spec
from ...spec.settings import DEGREES, Color, Count, Number


@dataclass(frozen=True, kw_only=True)
class Fronds(Spec):
    count: int = Count("Green fronds", "How many green fronds a palm's head has", 3, 200).default(30)
    withered: int = Count("Withered fronds", "How many brown fronds hang below the head", 0, 60).default(2)
    stubs: int = Count("Frond stubs", "How many stalks of fallen fronds are left below the head", 0, 200).default(6)
    lowest: float = Number(
        "Lowest frond", "The angle from upright at which the oldest green frond leaves the stem", 20, 170, DEGREES
    ).default(120)
    arch: float = Number("Frond arch", "How far a frond bends under its weight", 0, 1).default(0.5)
    twist: float = Number(
        "Frond twist", "How far the end of a frond may roll over to one side", 0, 120, DEGREES
    ).default(50)
    stalk: float = Number("Bare stalk", "The share of a frond that has no leaflets", 0.05, 0.7).default(0.2)
    leaflet_length: float = Number(
        "Leaflet length", "The length of a leaflet, as a share of the frond's", 0.02, 0.5
    ).default(0.2)
    leaflet_width: float = Number(
        "Leaflet width", "The width of a frond's leaflet, as a share of its length", 0.01, 0.3
    ).default(0.055)
    keel: float = Number("Frond keel", "Lifts the two rows of a frond's leaflets into a V", -60, 75, DEGREES).default(
        15
    )
    droop: float = Number("Leaflet droop", "Lets the leaflets hang, most of all on old fronds", 0, 1).default(0.5)
    bristle: float = Number(
        "Frond bristle", "Sets the leaflets at many angles, so that a frond is bushy", 0, 1
    ).default(0.1)
    color: tuple[float, ...] = Color("Frond colour", "The colour of a grown frond").default((0.25, 0.36, 0.11))
    young_color: tuple[float, ...] = Color("Young frond colour", "The colour of the newest fronds").default(
        (0.33, 0.45, 0.14)
    )
    old_color: tuple[float, ...] = Color("Dead frond colour", "The colour of the withered fronds").default(
        (0.52, 0.41, 0.27)
    )
    stalk_color: tuple[float, ...] = Color(
        "Frond stalk colour", "The colour of the fronds' stalks and midribs"
    ).default((0.58, 0.58, 0.22))
