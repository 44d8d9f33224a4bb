"""The settings of a leaf's outline. Sizes are shares of the leaf's length."""

from collections.abc import Callable, Sized
from dataclasses import dataclass
from typing import Any, Self

from ...spec.base import Group, Spec
from ...spec.settings import DEGREES, Choice, Count, Number, Numbers, Rows, SettingError, Switch
from .named_shapes import SHAPES

MAX_OUTLINE_POINTS = 20_000
MAX_OWN_VALUES = 32  # of single lobes or leaflets, in a row
_SHAPE_TIPS = {name: shape.tip for name, shape in SHAPES.items()} | {
    "custom": "Your own control points",
    "fan": "A sector, as of a ginkgo; with lobes, a maple",
    "strap": "Long, with parallel sides, as of a grass",
    "traced": "The rings of a curve, a text or a photo",
    "lsystem": "Drawn with its major veins by an L-system",
    "keyframes": "The last of the key shapes under Development",
    "transport": "Grown cell by cell with its veins, by optimal transport",
}


@dataclass(frozen=True, kw_only=True)
class Side(Spec):
    along: tuple[float, ...] = Numbers(
        "Points along",
        "How far along the midrib each of the side's four inner control points lies",
        Number("", "", -2, 3, soft=(-0.5, 1.5)),
        (4, 4),
    ).default(SHAPES["ovate"].along)
    across: tuple[float, ...] = Numbers(
        "Points across",
        "How far from the midrib each of the side's four inner control points lies",
        Number("", "", -1, 3, soft=(0, 1.2)),
        (4, 4),
    ).default(SHAPES["ovate"].across)


def _is(*shapes: str) -> Callable[["OutlineSpec"], bool]:
    return lambda outline: outline.shape in shapes


@dataclass(frozen=True, kw_only=True)
class OutlineSpec(Spec):
    shape: str = Choice("Shape", "The outline of the blade, before lobes and teeth", _SHAPE_TIPS, main="Shape").default(
        "ovate"
    )
    width: float = Number("Width", "Widens or narrows the blade's shape", 0.05, 4, soft=(0.3, 2), main="Width").default(
        1
    )
    lopsided: float = Number("Lopsidedness", "Makes one half of the blade wider than the other", -0.8, 0.8).default(0)
    curve: float = Number("Midrib curve", "Bends the leaf's midrib sideways", -1, 1).default(0)
    variation: float = Number("Shape variation", "How much the seed changes the outline", 0, 1).default(0.3)
    spread: float = Number(
        "Fan angle", "The angle that a fan-shaped blade spans", 10, 350, DEGREES, when=_is("fan")
    ).default(150)
    taper: float = Number(
        "Taper",
        "How much shorter a fan-shaped blade is at its sides, or how much of a strap-shaped one narrows",
        0,
        0.95,
        when=_is("fan", "strap"),
    ).default(0.2)
    notch: float = Number("Notch", "The depth of a cleft at the blade's apex", 0, 0.9, when=_is("fan")).default(0)
    mirrored: bool = Switch(
        "Sides are alike", "The left side of the outline mirrors the right", when=_is("custom")
    ).default(True)
    right: Side = Group(
        "Right side", "The Bézier curve of the outline's right side", Side, when=_is("custom"), prefix="Right"
    ).default(Side())
    left: Side = Group(
        "Left side",
        "The Bézier curve of the outline's left side",
        Side,
        when=lambda outline: outline.shape == "custom" and not outline.mirrored,
        prefix="Left",
    ).default(Side())
    rings: tuple[tuple[float, ...], ...] = Rows(
        "Rings",
        "The rings of a traced outline: each is x, y, x, y... A ring inside another is a hole",
        Numbers("", "", Number("", "", -100, 100), (6, 2 * MAX_OUTLINE_POINTS)),
        500,
        when=_is("traced"),
    ).default(())

    def replace(self, /, **changes: Any) -> Self:
        """Giving points or rings picks the shape that uses them, and a custom shape begins as the named one was."""
        rings = changes.get("rings")
        if isinstance(rings, Sized) and len(rings):
            changes.setdefault("shape", "traced")
        elif changes.keys() & {"right", "left"}:
            changes.setdefault("shape", "custom")
        if "left" in changes:
            changes.setdefault("mirrored", False)
        start = self
        if changes.get("shape") == "custom" and self.shape in SHAPES:
            side = Side(along=SHAPES[self.shape].along, across=SHAPES[self.shape].across)
            start = self._apply_changes({"right": side, "left": side})
        elif changes.get("mirrored") is False and self.mirrored:
            start = self._apply_changes({"left": self.right})
        return start._apply_changes(changes)

    def check(self) -> None:
        if self.shape == "traced" and not self.rings:
            raise SettingError("are missing: a traced shape needs a curve, a text or a photo to trace.", "rings")
        if any(len(ring) % 2 for ring in self.rings):
            raise SettingError("must each hold an x and a y for every point.", "rings")
        if (points := sum(map(len, self.rings)) // 2) > MAX_OUTLINE_POINTS:
            raise SettingError(f"have {points:,} points, and the limit is {MAX_OUTLINE_POINTS:,}.", "rings")


def _shifts(label: str, way: str) -> Numbers:
    tip = (
        f"Moves the gaps and the tips of one side's lobes {way}, in leaf lengths, from the apex to the base: "
        "one for each, or fewer to blend between"
    )
    return Numbers(label, tip, Number("", "", -1, 1, soft=(-0.2, 0.2)), (1, MAX_OWN_VALUES))


@dataclass(frozen=True, kw_only=True)
class LobeShifts(Spec):
    across: tuple[float, ...] = _shifts("Lobe shifts across", "away from the midrib").default((0,))
    along: tuple[float, ...] = _shifts("Lobe shifts along", "toward the apex").default((0,))


def _has_lobes(lobes: "Lobes") -> bool:
    return lobes.count > 1


@dataclass(frozen=True, kw_only=True)
class Lobes(Spec):
    count: int = Count(
        "Lobes",
        "How many lobes the blade has. 1 is an unlobed leaf, and an even number leaves a notch at the apex",
        1,
        41,
        soft=(1, 15),
        main="Lobes",
    ).default(1)
    layout: str = Choice(
        "Lobe layout",
        "Where the lobes point from",
        {"pinnate": "Along the midrib, as in an oak", "palmate": "From the base, as in a maple"},
        when=_has_lobes,
    ).default("pinnate")
    depth: float = Number(
        "Lobe depth", "How far in the gaps between the lobes reach", 0, 0.95, when=_has_lobes
    ).default(0.45)
    pointed: float = Number(
        "Lobe points", "The tips of the lobes, from round to drawn out into points", 0, 1, when=_has_lobes
    ).default(0)
    fullness: float = Number(
        "Lobe fullness", "Gives broad lobes with narrow gaps, or the reverse", 0, 1, when=_has_lobes
    ).default(0.5)
    sharp_gaps: float = Number(
        "Gap sharpness", "The gaps between the lobes, from round to notched", 0, 1, when=_has_lobes
    ).default(0.3)
    angle: float = Number(
        "Lobe angle",
        "The angle between a lobe and the midrib",
        20,
        90,
        DEGREES,
        when=lambda lobes: _has_lobes(lobes) and lobes.layout == "pinnate",
    ).default(60)
    reach: float = Number(
        "Lobed share", "The share of each side, from the apex down, that has lobes", 0.1, 1, when=_has_lobes
    ).default(0.9)
    crowding: float = Number(
        "Lobe crowding", "Moves the lobes together at the base, or below 0 at the apex", -1, 1, when=_has_lobes
    ).default(0)
    stagger: float = Number(
        "Lobe stagger", "Shifts the lobes of the two sides against each other", 0, 1, when=_has_lobes
    ).default(0)
    right: LobeShifts = Group(
        "Right lobes", "How each lobe on the right differs from the rule", LobeShifts, when=_has_lobes, prefix="Right"
    ).default(LobeShifts())
    left: LobeShifts = Group(
        "Left lobes", "How each lobe on the left differs from the rule", LobeShifts, when=_has_lobes, prefix="Left"
    ).default(LobeShifts())


def _has_teeth(teeth: "Teeth") -> bool:
    return teeth.count > 0


@dataclass(frozen=True, kw_only=True)
class Teeth(Spec):
    count: int = Count(
        "Teeth", "About how many teeth each side of the blade has", 0, 200, soft=(0, 80), main="Teeth"
    ).default(0)
    depth: float = Number(
        "Tooth depth", "The depth of a tooth, as a share of its length", 0, 1, when=_has_teeth
    ).default(0.25)
    lean: float = Number("Tooth lean", "Tilts the teeth forward, like a saw's", 0, 1, when=_has_teeth).default(0.6)
    rounded: float = Number(
        "Tooth roundness",
        "The edges of the teeth: 1 gives scallops, 0 straight edges, and -1 hollows between spines",
        -1,
        1,
        when=_has_teeth,
    ).default(0)
    double: int = Count("Small teeth", "How many small teeth each large one has", 0, 6, when=_has_teeth).default(0)
    double_depth: float = Number(
        "Small tooth depth",
        "The depth of the small teeth, as a share of the large ones'",
        0,
        1,
        when=lambda teeth: _has_teeth(teeth) and teeth.double,
    ).default(0.4)
    reach: float = Number(
        "Toothed share", "The share of each side, from the apex down, that has teeth", 0.05, 1, when=_has_teeth
    ).default(0.9)


@dataclass(frozen=True, kw_only=True)
class Stalk(Spec):
    length: float = Number(
        "Stalk length", "The length of the stalk, as a share of the leaf's. 0 is no stalk", 0, 3, soft=(0, 1)
    ).default(0.2)
    width: float = Number(
        "Stalk width",
        "The width of the stalk, as a share of the leaf's length",
        0.002,
        0.2,
        soft=(0.005, 0.05),
        when=lambda stalk: stalk.length,
    ).default(0.016)


def _has_layout(*layouts: str) -> Callable[["Leaflets"], bool]:
    return lambda leaflets: leaflets.count > 1 and leaflets.layout in layouts


_COMPOUND = _has_layout("pinnate", "palmate")
_PINNATE = _has_layout("pinnate")


def _for_each(label: str, tip: str, number: Number) -> Numbers:
    order = "from the lowest on the left to the lowest on the right: one for each, or fewer to blend between"
    return Numbers(label, f"{tip}, {order}", number, (1, MAX_OWN_VALUES))


@dataclass(frozen=True, kw_only=True)
class EachLeaflet(Spec):
    turns: tuple[float, ...] = _for_each(
        "Leaflet turns", "Turns each leaflet clockwise", Number("", "", -180, 180, DEGREES, soft=(-45, 45))
    ).default((0,))
    sizes: tuple[float, ...] = _for_each(
        "Leaflet sizes", "Scales each leaflet", Number("", "", 0.1, 4, soft=(0.5, 1.5))
    ).default((1,))
    widths: tuple[float, ...] = _for_each(
        "Leaflet widths", "Widens or narrows each leaflet", Number("", "", 0.2, 3, soft=(0.5, 1.5))
    ).default((1,))
    rises: tuple[float, ...] = _for_each(
        "Leaflet rises",
        "Moves each leaflet toward the apex, in leaflet lengths",
        Number("", "", -20, 20, soft=(-0.5, 0.5)),
    ).default((0,))
    stalks: tuple[float, ...] = _for_each(
        "Leaflet stalks",
        "Lengthens each leaflet's own stalk, in leaflet lengths",
        Number("", "", -1, 1, soft=(-0.3, 0.3)),
    ).default((0,))


@dataclass(frozen=True, kw_only=True)
class Leaflets(Spec):
    count: int = Count(
        "Leaflets",
        "How many leaflets it has. 1 is a simple leaf, and more make a compound one from copies of the blade",
        1,
        201,
        soft=(1, 21),
    ).default(1)
    layout: str = Choice(
        "Leaflet layout",
        "Where the leaflets of a compound leaf stand",
        {"pinnate": "Along a rachis, as in an ash", "palmate": "All at the base, as in a horse chestnut"},
        when=_COMPOUND,
    ).default("pinnate")
    spread: float = Number(
        "Leaflet spread", "The angle from the first leaflet to the last", 10, 350, DEGREES, when=_has_layout("palmate")
    ).default(200)
    angle: float = Number(
        "Leaflet angle", "The angle between a leaflet and the stalk that bears it", 5, 120, DEGREES, when=_PINNATE
    ).default(60)
    fanning: float = Number(
        "Leaflet fanning", "How much more the lowest leaflets turn out", -60, 120, DEGREES, when=_PINNATE
    ).default(15)
    spacing: float = Number(
        "Leaflet spacing",
        "The distance between pairs of leaflets, in leaflet lengths",
        0.01,
        3,
        soft=(0.05, 1),
        when=_PINNATE,
    ).default(0.5)
    stagger: float = Number(
        "Leaflet stagger", "Shifts the leaflets from opposite to alternate", 0, 1, when=_PINNATE
    ).default(0)
    shrink: float = Number(
        "Leaflet shrink", "How much smaller the lowest leaflets are", -0.5, 0.9, when=_COMPOUND
    ).default(0.25)
    lean: float = Number("Leaflet lean", "Turns all leaflets one way", -45, 45, DEGREES, when=_COMPOUND).default(0)
    stalk: float = Number(
        "Leaflet stalk",
        "The length of each leaflet's own stalk, in leaflet lengths",
        0,
        1,
        soft=(0, 0.3),
        when=_COMPOUND,
    ).default(0.04)
    each: EachLeaflet = Group(
        "Single leaflets", "How each leaflet differs from the rule", EachLeaflet, when=_COMPOUND
    ).default(EachLeaflet())
