"""What is done to a tree by hand: a limb bent, a limb drawn, or a drawn limb cut."""

from dataclasses import dataclass

from ...spec.base import Spec
from ...spec.settings import Choice, Count, Number, Numbers, Rows, SettingError
from .stature import MAX_AGE

BEND = "bend"
DRAW = "draw"
CUT = "cut"
MAX_EDITS = 100
MAX_STROKE_POINTS = 64
FARTHEST = 12  # tree heights from the foot

_TOOLS = {
    BEND: "The limb at the first point is bent, so that this point comes to the second",
    DRAW: "A limb grows along the points, from the wood that is nearest to the first",
    CUT: "A drawn limb is cut off at the point",
}
_POINT_COUNTS = {BEND: (2, 2), DRAW: (2, MAX_STROKE_POINTS), CUT: (1, 1)}


@dataclass(frozen=True, kw_only=True)
class Edit(Spec):
    tool: str = Choice("Tool", "What was done to the tree by hand", _TOOLS).default(DRAW)
    points: tuple[tuple[float, ...], ...] = Rows(
        "Stroke",
        "The x, y and z of each point in tree heights, on the tree as the earlier edits left it, at its own width",
        Numbers("", "", Number("", "", -FARTHEST, FARTHEST)),
        MAX_STROKE_POINTS,
    ).default(((0, 0, 0.2), (0.4, 0, 0.3)))
    age: int = Count(
        "Done at", "The age at which a tree that grows by the year got this edit. 0 is the age that it has", 0, MAX_AGE
    ).default(0)

    def check(self) -> None:
        fewest, most = _POINT_COUNTS[self.tool]
        if not fewest <= len(self.points) <= most:
            wanted = fewest if fewest == most else f"{fewest} to {most}"
            raise SettingError(f"must be {wanted} for a {self.tool}, not {len(self.points)}.", "points")
        if self.tool == DRAW and len(set(self.points)) == 1:
            raise SettingError("must not all be the same: the stroke has no length.", "points")
