"""The settings of a head of fronds. Its size follows the tree's width, and other sizes are shares of a frond's."""

from dataclasses import dataclass

from ...spec.base import Spec
from ...spec.settings import DEGREES, Color, Count, Number


@dataclass(frozen=True, kw_only=True)
class Fronds(Spec):
    count: int = Count("Fronds", "The green ones in a head", 3, 200).default(30)
    withered: int = Count("Withered", "Brown fronds that hang below the head", 0, 60).default(2)
    stubs: int = Count("Stubs", "The stalks that fallen fronds have left below the head", 0, 200).default(6)
    lowest: float = Number(
        "Lowest", "The angle from upright at which the oldest green frond leaves the stem", 20, 170, DEGREES
    ).default(120)
    arch: float = Number("Arch", "How far a frond bends under its weight", 0, 1).default(0.5)
    twist: float = Number("Twist", "How far its end may roll over to one side", 0, 120, DEGREES).default(50)
    stalk: float = Number("Bare stalk", "The share of a frond that has no leaflets", 0.05, 0.7).default(0.2)
    leaflet_length: float = Number("Leaflet length", "As a share of the frond's", 0.02, 0.5).default(0.2)
    leaflet_width: float = Number("Leaflet width", "As a share of its length", 0.01, 0.3).default(0.055)
    keel: float = Number("Keel", "Lifts the two rows of leaflets into a V", -60, 75, DEGREES).default(15)
    droop: float = Number("Droop", "Lets the leaflets hang, most of all on old fronds", 0, 1).default(0.5)
    bristle: float = Number("Bristle", "Sets the leaflets at many angles, so that a frond is bushy", 0, 1).default(0.1)
    color: tuple[float, ...] = Color("Colour", "Of a grown frond").default((0.25, 0.36, 0.11))
    young_color: tuple[float, ...] = Color("Young fronds", "The colour of the newest").default((0.33, 0.45, 0.14))
    old_color: tuple[float, ...] = Color("Dead fronds", "Their colour").default((0.52, 0.41, 0.27))
    stalk_color: tuple[float, ...] = Color("Stalks", "The colour of stalks and midribs").default((0.58, 0.58, 0.22))
