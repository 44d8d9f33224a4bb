"""The settings of a leaf's veins: the drawn ribs, and the network that grows between them."""

from dataclasses import dataclass

from ...spec.base import Group, Spec
from ...spec.settings import DEGREES, Choice, Count, Number, Numbers, Rows, Switch

_WIDE_CLEARANCE = 3  # where its slider ends


@dataclass(frozen=True, kw_only=True)
class Secondaries(Spec):
    count: int = Count("Vein count", "How many side veins leave the midrib on this side", 0, 60, soft=(0, 20)).default(
        7
    )
    gaps: tuple[float, ...] = Numbers(
        "Vein gaps",
        "The position function: four Bézier values for the gaps between side veins, from base to apex",
        Number("", "", 0.01, 2),
        (4, 4),
    ).default((0.5, 1, 1, 1.2))
    angles: tuple[float, ...] = Numbers(
        "Vein angles",
        "The angles at which side veins leave the midrib, from base to apex: one for each, or fewer to blend between",
        Number("", "", 5, 130, DEGREES),
        (1, 32),
    ).default((62, 54, 48, 40))
    shifts: tuple[float, ...] = Numbers(
        "Vein shifts",
        "Moves side veins along the midrib, in its length: one for each from the base up, or fewer to blend between",
        Number("", "", -1, 1, soft=(-0.1, 0.1)),
        (1, 32),
    ).default((0,))


def _has_ribs(ribs: "Ribs") -> bool:
    return ribs.primaries > 0


@dataclass(frozen=True, kw_only=True)
class Ribs(Spec):
    primaries: int = Count(
        "Primaries",
        "The main veins from the base: 1 is a midrib, and 0 leaves all to growth. Palmate lobes each get one",
        0,
        41,
        soft=(0, 11),
    ).default(1)
    spread: float = Number(
        "Primary spread",
        "The share of each half of the blade that the main veins fan out over",
        0.1,
        1,
        when=lambda ribs: ribs.primaries > 1,
    ).default(0.7)
    converge: float = Number(
        "Primary turn", "Turns the main veins back toward the apex", 0, 1, when=lambda ribs: ribs.primaries > 1
    ).default(0.4)
    ends: str = Choice(
        "Rib ends",
        "Where the side veins end",
        {
            "margin": "At the margin, or where they turn parallel to the midrib",
            "teeth": "In the lobes and teeth",
            "loops": "Each arches into the next, short of the margin",
        },
        when=_has_ribs,
    ).default("loops")
    by_lobes: bool = Switch(
        "A rib for each lobe",
        "Each lobe along the midrib gets one side vein, in place of those that Vein count gives",
        when=lambda ribs: ribs.primaries == 1 and ribs.ends == "teeth",
    ).default(True)
    straightness: float = Number(
        "Rib straightness",
        "The angle function's factor (a). Lower turns the side veins toward the apex sooner",
        0,
        1,
        soft=(0.97, 1),
        when=_has_ribs,
    ).default(0.995)
    persistence: float = Number(
        "Rib persistence",
        "The length function's factor (b). Lower makes the side veins stop sooner",
        0,
        1,
        soft=(0.9, 1),
        when=_has_ribs,
    ).default(1)
    segment: float = Number(
        "Rib segment", "A side vein's first segment (l1), as a share of the leaf's length", 0.005, 0.3, when=_has_ribs
    ).default(0.03)
    wander: float = Number("Rib wander", "How far the drawn veins stray from their rule", 0, 1, when=_has_ribs).default(
        0.4
    )
    mirrored: bool = Switch(
        "Ribs are alike", "The side veins on the left have the settings of those on the right", when=_has_ribs
    ).default(True)
    stagger: float = Number(
        "Rib stagger",
        "Shifts the side veins of the two halves against each other",
        0,
        1,
        when=lambda ribs: _has_ribs(ribs) and ribs.mirrored,
    ).default(0.6)
    right: Secondaries = Group(
        "Right ribs",
        "The side veins on the right, which the left ones may mirror",
        Secondaries,
        when=_has_ribs,
        prefix="Right",
    ).default(Secondaries())
    left: Secondaries = Group(
        "Left ribs",
        "The side veins on the left of the midrib",
        Secondaries,
        when=lambda ribs: _has_ribs(ribs) and not ribs.mirrored,
        prefix="Left",
    ).default(Secondaries())


def _grows(veins: "Veins") -> bool:
    return veins.is_colonized


def _has_seeds(veins: "Veins") -> bool:
    return _grows(veins) or (veins.pattern == "none" and veins.front != "none")


def _closes(veins: "Veins") -> bool:
    return veins.pattern in ("closed", "urquhart")


def _expands(veins: "Veins") -> bool:
    return _grows(veins) and veins.growth != "none"


@dataclass(frozen=True, kw_only=True)
class Veins(Spec):
    pattern: str = Choice(
        "Vein pattern",
        "How the veins between the ribs grow",
        {
            "closed": "A net: each source draws all its relative neighbours",
            "urquhart": "A net, by Urquhart's approximation of the neighbours",
            "open": "A tree: each source draws its nearest vein",
            "areoles": "Loops that develop as the blade grows, by the settings under Development",
            "none": "Only the drawn ribs",
        },
        main="Veins",
    ).default("closed")
    density: float = Number(
        "Vein density",
        "How many sources of veins lie along the leaf: its length over their birth distance (L / bs)",
        2,
        1000,
        soft=(10, 150),
        when=_grows,
        main="Vein density",
    ).default(100)
    clearance: float = Number(
        "Vein clearance",
        "The least distance from a new source to a vein, in source spacings (bv / bs)",
        0.05,
        10,
        soft=(0.4, _WIDE_CLEARANCE),
        when=lambda veins: _grows(veins) and veins.kill_distance < max(veins.clearance, _WIDE_CLEARANCE),
    ).default(0.6)
    kill_distance: float = Number(
        "Kill distance",
        "A vein this near has reached a source, in source spacings (dk / bs)",
        0,
        20,
        soft=(0, 4),
        when=_grows,
    ).default(0)
    steps: float = Number(
        "Vein smoothness", "The steps that a vein grows in one source spacing (bs / D)", 1, 30, soft=(2, 8), when=_grows
    ).default(3.5)
    darts: float = Number(
        "Vein regularity",
        "The tries at a new source, in a step and a square spacing (rho). More gives smoother veins",
        0.002,
        5,
        soft=(0.01, 1),
        when=_grows,
    ).default(0.3)
    growth: str = Choice(
        "Blade growth",
        "How the blade grows while its veins form",
        {
            "isogonic": "All over, which gives ever finer orders of vein",
            "marginal": "At its edge, which gives veins that fan out and fork",
            "none": "Not at all, which gives ladders and parallel veins",
        },
        when=_grows,
    ).default("isogonic")
    start: float = Number(
        "Start size",
        "The blade's size when its veins begin, as a share of its final size (Li / Lf)",
        0.01,
        1,
        when=_expands,
    ).default(0.15)
    pace: float = Number(
        "Growth pace",
        "How fast the blade grows, against the speed of the veins",
        0.05,
        10,
        soft=(0.1, 3),
        when=_expands,
    ).default(0.3)
    edge_only: bool = Switch(
        "Sources at the edge",
        "New sources of veins appear only in the strip that the margin has just added",
        when=lambda veins: _grows(veins) and veins.growth == "marginal",
    ).default(False)
    seeds: int = Count(
        "First veins",
        "How many veins begin side by side at the base of a leaf without ribs",
        1,
        100,
        soft=(1, 20),
        when=_has_seeds,
    ).default(1)
    seed_points: tuple[tuple[float, ...], ...] = Rows(
        "Vein starts",
        "Where each vein of a leaf without ribs begins, as x and y in leaf lengths, in place of the row at the base",
        Numbers("", "", Number("", "", -100, 100), (2, 2)),
        500,
        when=_has_seeds,
    ).default(())
    front: str = Choice(
        "Growing edge",
        "Lets the first veins of a leaf without ribs keep pace with the edge of the growing blade, up to its margin",
        {
            "none": "They grow toward scattered sources, like all others",
            "arc": "It spreads from the base, and they fan out and fork, as in a ginkgo",
            "line": "It moves up the blade, and they run parallel, as in a grass",
        },
        when=lambda veins: veins.pattern != "areoles",
    ).default("none")
    front_gap: float = Number(
        "Widest vein gap",
        "A vein on the growing edge forks when its neighbours are this far apart, as a share of the leaf's length",
        0.004,
        0.5,
        soft=(0.01, 0.1),
        when=lambda veins: veins.front != "none" and veins.pattern != "areoles",
    ).default(0.025)
    endings: float = Number(
        "Straight endings",
        "Straight veinlets that end blindly are added to the net until it has this many for each areole",
        0,
        2,
        soft=(0, 1),
        when=_closes,
    ).default(0.2)
    late_growth: float = Number(
        "Grown endings",
        "How much the blade grows after its net has closed. Areoles that gain room grow blind, branched veinlets",
        0,
        2,
        soft=(0, 1),
        when=_closes,
    ).default(0)
    search: str = Choice(
        "Neighbour search",
        "How each source finds the veins that it draws. The presets use fans",
        {
            "patches": "As in the first release. It misses a few, and is quicker only for a fine net far from any rib",
            "fans": "Exact, and mostly quicker",
        },
        has_own_tools=True,
        when=_closes,
    ).default("patches")
    relax: float = Number(
        "Vein relaxing", "Pulls thick veins straight through their junctions", 0, 1, when=_grows
    ).default(0.2)
    thickness: float = Number(
        "Vein thickness",
        "The width of the thickest vein, as a share of the leaf's length",
        0.0005,
        0.1,
        soft=(0.002, 0.03),
    ).default(0.013)
    exponent: float = Number(
        "Fine vein thickness", "Murray's exponent (n). Larger leaves fine veins thicker", 1, 6
    ).default(2.75)
    veinlets: float = Number(
        "Unseen veins", "Widens the veins along their length, for veinlets that are not modelled", 0, 20, soft=(0, 4)
    ).default(0.5)

    @property
    def is_colonized(self) -> bool:
        return self.pattern not in ("none", "areoles")
