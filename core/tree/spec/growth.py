"""The settings of one wave of growth. A tree has up to three: limbs, branches and twigs."""

from dataclasses import dataclass

from ...colonization.colonize import MAX_ATTRACTORS
from ...spec.base import Spec
from ...spec.settings import DEGREES, Count, Length, Number, Numbers, SettingError, Switch

MAX_ADDITIONS = 20_000
_LEAST_CLEARANCE = 0.501  # in steps


def _grows(growth: "Growth") -> bool:
    return growth.points > 0


@dataclass(frozen=True, kw_only=True)
class Growth(Spec):
    points: int = Count(
        "Density", "Points in the crown for the shoots to grow toward (N). 0 skips this growth",
        0, MAX_ATTRACTORS, soft=(0, 40_000),
    ).default(0)  # fmt: skip
    kill_distance: float = Length(
        "Clearance", "A point is used up when a shoot comes this near (dk). Larger is sparser and smoother",
        0.0001, 1, when=_grows,
    ).default(0.3)  # fmt: skip
    step: float = Length("Step", "How far a shoot grows at a time (D)", 0.0002, 0.2, when=_grows).default(0.1)
    bias: tuple[float, ...] = Numbers(
        "Pull", "A steady pull on every shoot, such as light or weight (g)", Number("", "", -2, 2, soft=(-1, 1)),
        when=_grows,
    ).default((0, 0, 0))  # fmt: skip
    fork_angle: float = Number(
        "Fork angle",
        "The widest at which a side shoot leaves its branch. 0 leaves it to the points",
        0,
        90,
        DEGREES,
        when=_grows,
    ).default(0)
    turn: float = Number(
        "Turn", "The most that a shoot bends in one step. Less is smoother", 2, 90, DEGREES,
        when=lambda growth: _grows(growth) and growth.fork_angle,
    ).default(20)  # fmt: skip
    flatten: float = Number("Flatten", "Keeps the shoots level, in sprays", 0, 1, when=_grows).default(0)
    influence: float = Length(
        "Reach", "How far a shoot senses points (di). Short is gnarled; 0 is unlimited", 0, 10, when=_grows
    ).default(0)
    max_steps: int = Count(
        "Stop after", "The most steps to grow. 0 grows until nothing is left", 0, 100_000, soft=(0, 300), when=_grows
    ).default(0)
    shell: float = Length(
        "Surface only", "Keeps the points within this depth of the crown's surface. 0 fills the crown",
        0, 1, when=_grows,
    ).default(0)  # fmt: skip
    spacing: float = Length(
        "Spacing", "The least distance between points (bd). Points that find no room are left out",
        0, 1, when=_grows,
    ).default(0)  # fmt: skip
    gradual: bool = Switch(
        "Add gradually", "Add the points during growth, so that small shoots fill in between large ones", when=_grows
    ).default(False)
    per_step: int = Count(
        "Points per step", "How many points are added at each step", 1, 100_000, soft=(1, 200),
        when=lambda growth: _grows(growth) and growth.gradual,
    ).default(5)  # fmt: skip
    final_spacing: float = Length(
        "Final spacing", "The spacing shrinks to this as the points are added", 0, 1,
        when=lambda growth: _grows(growth) and growth.gradual,
    ).default(0)  # fmt: skip

    def check(self) -> None:
        if not self.points:
            return
        if self.kill_distance < _LEAST_CLEARANCE * self.step:
            raise SettingError(
                f"(Clearance) must be more than half the step, so over {_LEAST_CLEARANCE * self.step:.3g} m, "
                f"not {self.kill_distance:g}.",
                "kill_distance",
            )
        if 0 < self.influence <= self.kill_distance:
            raise SettingError(
                f"(Reach) must be 0 or more than the clearance of {self.kill_distance:g} m, not {self.influence:g}.",
                "influence",
            )
        if self.gradual and self.points > MAX_ADDITIONS * self.per_step:
            raise SettingError(
                f"must be at least {-(-self.points // MAX_ADDITIONS)}, to add all points in {MAX_ADDITIONS:,} steps.",
                "per_step",
            )
