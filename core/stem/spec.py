"""The settings of a stem. The model's own lengths are in steps of growth, as in Runions 2008, section 6.2."""

from dataclasses import dataclass
from typing import ClassVar

from ..spec.base import Group, PlantSpec, Spec
from ..spec.settings import DEGREES, METRES, Choice, Color, Count, Number, Numbers, Switch


@dataclass(frozen=True, kw_only=True)
class Display(Spec):
    thickness: float = Number(
        "Thickness",
        "The thickness of the bundles at the base, as a share of the stem's radius",
        0.002,
        0.4,
        soft=(0.01, 0.15),
    ).default(0.06)
    taper: float = Number("Taper", "How much thinner the bundles are at the tip", 0, 0.95).default(0.55)
    coloring: str = Choice(
        "Colour by",
        "What gives a bundle its colour",
        {
            "family": "One colour for each of the two families of parastichies",
            "parastichy": "A colour for each parastichy of the first family",
            "plain": "One colour for all",
        },
    ).default("family")
    color: tuple[float, ...] = Color("Colour", "The colour of the bundles that are in no parastichy").default(
        (0.42, 0.55, 0.25)
    )
    spheres: float = Number(
        "Sphere size", "The size of the sphere at each primordium, as a share of the stem's radius", 0, 0.5
    ).default(0.13)
    numbers: bool = Switch("Numbers", "Number the primordia, from 0 at the base").default(True)
    opacity: float = Number("Stem opacity", "How much of the stem's surface shows. 0 leaves it out", 0, 1).default(0.3)
    elongation: tuple[float, ...] = Numbers(
        "Elongation",
        "How many times longer the internodes become, from the base to the tip",
        Number("", "", 0.1, 20, soft=(0.5, 6)),
        (2, 32),
    ).default((3.2, 3, 2.5, 1.7, 1))


@dataclass(frozen=True, kw_only=True)
class StemSpec(PlantSpec):
    kind: ClassVar[str] = "stem"
    size_setting: ClassVar[str] = "diameter"
    first_preset: ClassVar[str] = "arabidopsis"

    primordia: int = Count(
        "Primordia", "How many leaves are begun on the stem", 1, 2000, soft=(1, 100), main="Primordia"
    ).default(24)
    angle: float = Number(
        "Angle",
        "The divergence: the turn from one primordium, or one whorl, to the next",
        0,
        360,
        DEGREES,
        main="Angle",
    ).default(137.5)
    radius: float = Number(
        "Radius", "The radius of the stem, in steps of growth (R)", 1, 2000, soft=(10, 200), main="Radius"
    ).default(115)
    rise: float = Number(
        "Rise",
        "The height from one primordium, or one whorl, to the next, in steps of growth (H)",
        1,
        2000,
        soft=(2, 100),
        main="Rise",
    ).default(10)
    whorl: int = Count(
        "Whorl", "The primordia at each height: 1 is a spiral, and 2 gives opposite leaves", 1, 12, main="Whorl"
    ).default(1)
    plastochron: float = Number(
        "Plastochron",
        "The time between primordia, as the number of rises that a bundle grows in it",
        0,
        100,
        soft=(0.1, 5),
        main="Plastochron",
    ).default(0.5)
    diameter: float = Number(
        "Diameter", "The size of the model in the scene", 0.0001, 100, METRES, soft=(0.01, 5), main="Diameter"
    ).default(1)
    display: Display = Group("Display", "How the stem is shown", Display).default(Display())
