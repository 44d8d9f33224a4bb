"""The settings of the developmental models: growth fields, optimal transport, L-systems, and growth curves."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

from ...errors import SpecError
from ...lsystem.grammar import MAX_STEPS, MAX_TEXT, parse_grammar
from ...spec.base import Group, Items, Spec
from ...spec.settings import DEGREES, Choice, Count, Number, Numbers, Rows, SettingError, Switch, Text

MAX_CELLS = 40_000
MAX_MEASUREMENTS = 5000


@dataclass(frozen=True, kw_only=True)
class KeyShape(Spec):
    """The control net of a B-spline surface, in rows from the base to the apex."""

    time: float = Number("Time", "When the leaf has this shape, from 0 to 1", 0, 1).default(1)
    length: float = Number(
        "Length", "The length of this key shape, against that of the others", 0.001, 100, soft=(0.02, 1)
    ).default(1)
    widths: tuple[float, ...] = Numbers(
        "Widths",
        "Half the blade's width at each row below the apex, from base to apex, as a share of the length",
        Number("", "", 0.005, 2, soft=(0.005, 0.7)),
        (7, 7),
    ).default((0.06, 0.12, 0.3, 0.4, 0.42, 0.37, 0.2))
    bands: tuple[float, ...] = Numbers(
        "Bands",
        "How much of the length lies between each two rows. A band that gains has grown faster than the rest",
        Number("", "", 0.01, 10, soft=(0.05, 3)),
        (7, 7),
    ).default((1,) * 7)
    sweep: float = Number("Sweep", "Carries the tissue at the sides toward the apex", -0.9, 0.9).default(0)


def _key_between(development: "Development") -> KeyShape:
    """A new key shape, in the middle of the longest gap."""
    keys = sorted(development.keys, key=lambda key: key.time)
    gap, index = max((later.time - key.time, index) for index, (key, later) in enumerate(itertools.pairwise(keys)))
    before, after = keys[index : index + 2]
    return before.replace(time=before.time + gap / 2, length=(before.length + after.length) / 2)


def _rate(label: str, way: str) -> Numbers:
    tip = f"How many times the tissue grows {way} the leaf in all, from base to apex. Not used with key shapes"
    return Numbers(label, tip, Number("", "", 1, 200, soft=(1, 30)), (2, 32))


@dataclass(frozen=True, kw_only=True)
class Development(Spec):
    spacing: float = Number(
        "Source room",
        "A source of veins appears in an empty circle of this radius (bs), as a share of the final length",
        0.003,
        0.5,
        soft=(0.01, 0.15),
    ).default(0.04)
    blind_after: float = Number("Blind after", "New veins end blindly from this time on. 1 is never", 0, 1).default(0.9)
    loops: bool = Switch(
        "Paired loops", "Sources at the margin draw arches from the midvein, in pairs, in place of straight veins"
    ).default(False)
    loop_angle: float = Number(
        "Loop angle",
        "The angle at which a new loop leaves the midvein. The blade's growth then changes it",
        15,
        90,
        DEGREES,
        when=lambda development: development.loops,
    ).default(45)
    tension: float = Number(
        "Vein tension", "Smooths the veins while the blade grows, and the oldest most", 0, 1
    ).default(0)
    corner: float = Number(
        "Corner", "Chaikin's weight (alpha). Lower cuts the corners of the veins more", 0.5, 0.95
    ).default(0.7)
    stretch: float = Number(
        "Split at", "A vein is refined where its two segments at a node add up to this many steps", 2.2, 10
    ).default(3)
    jitter: float = Number("Jitter", "Moves the new nodes of the veins at random", 0, 1).default(0.15)
    moments: int = Count(
        "Moments", "The blade's growth is followed in this many stages", 10, 1000, soft=(30, 200)
    ).default(90)
    across: tuple[float, ...] = _rate("Rate across", "across").default((12, 14, 13, 9))
    along: tuple[float, ...] = _rate("Rate along", "along").default((18, 15, 9, 6))
    keys: tuple[KeyShape, ...] = Items(
        "Key shapes", "The blade's shape at some times, with a blend between them", KeyShape, _key_between, prefix="Key"
    ).default((KeyShape(time=0, length=0.05), KeyShape()))

    def check(self) -> None:
        if len({key.time for key in self.keys}) < max(2, len(self.keys)):
            raise SettingError("must be two or more, each at a time of its own.", "keys")


@dataclass(frozen=True, kw_only=True)
class Transport(Spec):
    alpha: float = Number(
        "Sharing",
        "The exponent of the cost of supply (alpha). Low rewards shared veins and gives a narrow leaf; high a "
        "round one",
        0.05,
        0.99,
    ).default(0.6)
    beta: float = Number("Turning cost", "How much a bend in a vein costs (beta)", 0.01, 5, soft=(0.1, 1.5)).default(
        0.5
    )
    fanning: float = Number(
        "Base fanning",
        "The share of its turn from the stalk that a vein need not pay for. More gives lobes that fan out",
        0,
        0.9,
    ).default(0)
    revenue: float = Number(
        "Revenue",
        "What a cell earns at the last stage (epsilon). The leaf grows very fast with it",
        0.01,
        1000,
        soft=(2, 12),
    ).default(5)
    cell_size: float = Number(
        "Cell size",
        "The side of one of the leaf's cells (h), in the units of the revenue",
        0.001,
        1000,
        soft=(0.2, 5),
        when=lambda transport: transport.alpha != 0.5,  # where it cancels out
    ).default(1)
    stages: int = Count(
        "Stages", "The revenue of the cells rises in this many equal steps", 1, 500, soft=(1, 60)
    ).default(10)
    rewiring: float = Number(
        "Rewire after",
        "The share of cells that the leaf gains before its veins are made cheaper again. 0 does so fully after each "
        "ring of cells, as in the paper, which is slow for a large leaf",
        0,
        1,
        soft=(0, 0.2),
    ).default(0)
    noise: float = Number("Noise", "Makes the revenue of the cells uneven, and so the leaf lopsided", 0, 1).default(0)
    most_cells: int = Count(
        "Most cells", "The leaf stops growing at this many cells at the latest", 10, MAX_CELLS, soft=(500, 10_000)
    ).default(6000)
    raw: bool = Switch("Raw cells", "Show the square cells and all their veins, unsmoothed").default(False)


SLIDERS = (
    "width",
    "widest",
    "angle",
    "veins",
    "parts",
    "spread",
    "size",
    "shrink",
    "rate",
    "side_rate",
)  # names in every grammar
TEMPLATES = {
    "pinnate": "One blade, with a midrib",
    "palmate": "Lobes that fan out from the base",
    "pinnately-lobed": "Lobes along the midrib",
    "tulip": "Four lobes, and a notch at the apex",
    "palmately-compound": "Leaflets that fan out from the base",
    "pinnately-compound": "Leaflets along a rachis",
    "own": "A grammar of your own",
}


def _unless(*templates: str) -> Callable[["LSystem"], bool]:
    return lambda lsystem: lsystem.template not in templates


@dataclass(frozen=True, kw_only=True)
class LSystem(Spec):
    template: str = Choice("Template", "The grammar that draws the leaf", TEMPLATES).default("pinnate")
    steps: int = Count(
        "Steps",
        "The rounds in which the grammar rewrites. Fewer show the leaf as it develops",
        0,
        MAX_STEPS,
        soft=(1, 40),
    ).default(40)
    width: float = Number(
        "Part width", "The width of each blade, lobe or leaflet that the grammar draws", 0.02, 1.5, soft=(0.1, 0.7)
    ).default(0.32)
    widest: float = Number(
        "Widest at", "Where each blade is widest, from near its base to near its apex", 0, 1
    ).default(0.3)
    angle: float = Number(
        "Vein angle",
        "The angle of the side veins, and of a turn without a number in the grammar",
        1,
        180,
        DEGREES,
        soft=(30, 85),
    ).default(55)
    veins: int = Count(
        "Side veins", "How many pairs of side veins the grammar draws on each blade", 1, 30, soft=(3, 15)
    ).default(8)
    parts: int = Count(
        "Parts", "How many lobes or leaflets the grammar draws", 2, 31, soft=(3, 15), when=_unless("pinnate", "tulip")
    ).default(5)
    spread: float = Number(
        "Part spread", "How far the lobes or leaflets turn out", 10, 350, DEGREES, when=_unless("pinnate")
    ).default(210)
    size: float = Number(
        "Part size",
        "The size of a lobe or a leaflet, as a share of the leaf",
        0.05,
        0.9,
        when=_unless("pinnate", "palmate", "palmately-compound"),
    ).default(0.36)
    shrink: float = Number(
        "Part shrink", "How much smaller the outer lobes or leaflets are", 0, 0.9, when=_unless("pinnate")
    ).default(0.4)
    rate: float = Number(
        "Midrib growth rate",
        "How many times longer each piece of a midrib or a rachis gets in a step, so that older ones are longer",
        1,
        1.5,
        soft=(1, 1.15),
    ).default(1)
    side_rate: float = Number(
        "Side vein growth rate",
        "How many times longer each piece of a side vein gets in a step. Above the midrib's rate, the leaf widens",
        1,
        1.5,
        soft=(1, 1.15),
    ).default(1)
    g_draws: bool = Switch(
        "G draws a vein",
        "The letter G draws like F, as in most books. Turn it off for a grammar in which G stands for something else",
        when=lambda lsystem: lsystem.template == "own",
    ).default(False)
    smoothing: float = Number("Smoothing", "Rounds the corners of the polygons that the grammar draws", 0, 1).default(1)
    grammar: str = Text(
        "Grammar",
        "The rules of an L-system of your own",
        MAX_TEXT,
        has_own_tools=True,
        when=lambda lsystem: lsystem.template == "own",
    ).default("")

    def replace(self, /, **changes: Any) -> Self:
        """Giving a grammar alone picks it, with a G that draws. A stored recipe names its template too."""
        if changes.get("grammar") and "template" not in changes:
            changes = {"template": "own", "g_draws": True} | changes
        return super().replace(**changes)

    def check(self) -> None:
        if self.template == "own":
            try:
                parse_grammar(self.grammar, SLIDERS)
            except SpecError as error:
                raise SettingError(f"has a mistake. {error}", "grammar") from None


CURVES = {
    "logistic": "An even S",
    "gompertz": "An S with a long end",
    "bertalanffy": "An S with a short start",
    "brody": "Fastest at the start",
    "richards": "An S with a shape of its own",
    "janoschek": "An S that begins at a set size",
}


@dataclass(frozen=True, kw_only=True)
class GrowthCurve(Spec):
    kind: str = Choice("Model", "The family of curves that this growth follows", CURVES).default("logistic")
    rate: float = Number(
        "Rate", "How fast the length or the width grows, for each unit of time (k)", 1e-6, 1e4, soft=(0.01, 2)
    ).default(0.35)
    delay: float = Number(
        "Delay",
        "The time of the fastest growth, or for Brody's curve that of size 0",
        -1e5,
        1e5,
        soft=(-10, 30),
        when=lambda curve: curve.kind != "janoschek",
    ).default(6)
    shape: float = Number(
        "Exponent",
        "The exponent that gives the growth curve its shape",
        0.02,
        20,
        soft=(0.2, 5),
        when=lambda curve: curve.kind in ("richards", "janoschek"),
    ).default(1)
    start: float = Number(
        "At start",
        "The length or the width at time 0, as a share of the final one",
        0,
        1,
        when=lambda curve: curve.kind == "janoschek",
    ).default(0.1)


@dataclass(frozen=True, kw_only=True)
class Growing(Spec):
    duration: float = Number(
        "Duration", "The time in which the leaf goes from age 0 to age 1, in days", 1e-3, 1e5, soft=(1, 60)
    ).default(20)
    length: GrowthCurve = Group(
        "Length curve", "How the length of the leaf grows", GrowthCurve, prefix="Length"
    ).default(GrowthCurve())
    width: GrowthCurve = Group("Width curve", "How the width of the leaf grows", GrowthCurve, prefix="Width").default(
        GrowthCurve(delay=7.5)
    )
    measurements: tuple[tuple[float, ...], ...] = Rows(
        "Measurements",
        "Day, length and width in metres, as loaded from a table. 0 stands for a missing value",
        Numbers("", "", Number("", "", 0, 1e5)),
        MAX_MEASUREMENTS,
    ).default(())
