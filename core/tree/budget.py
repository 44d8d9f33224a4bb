"""Refuses a tree that is too big to finish, and makes a light one for previews."""

import math

from ..arrays import Floats
from ..colonization.colonize import expected_nodes
from ..colonization.colony import MAX_NODES
from ..errors import SpecError
from .spec.growth import Growth
from .spec.tree import TreeSpec

WAVES = ("limbs", "branches", "twigs")
MAX_SKELETON_NODES = 8_000_000  # after shaping; the wood has about three vertices for each
_PREVIEW_POINTS = 3000
_PREVIEW_LEAVES = 5000


def waves_of(spec: TreeSpec, fills_a_form: bool = False) -> dict[str, Growth]:
    """To fill a form that the scene gives, the first waves reach everywhere, and nothing pulls them aside."""
    waves = {name: getattr(spec, name) for name in WAVES if getattr(spec, name).points}
    for index, (name, growth) in enumerate(waves.items() if fills_a_form else ()):
        is_fine = index > 1
        clearance = (
            max(min(growth.kill_distance, 0.015 * spec.height), 0.51 * growth.step)
            if index == min(1, len(waves) - 1)
            else growth.kill_distance
        )
        waves[name] = growth.replace(
            bias=(0, 0, 0), **{} if is_fine else {"influence": 0, "max_steps": 0, "kill_distance": clearance}
        )
    return waves


def check_size(spec: TreeSpec, waves: dict[str, Growth], extents: dict[str, Floats]) -> None:
    """`extents` holds, for each wave, a box with the volume that its points fill."""
    nodes = 0.0
    for name, growth in waves.items():
        count = growth.points
        if spacing := min(growth.spacing, growth.final_spacing) if growth.gradual else growth.spacing:
            count = min(count, int((extents[name] / spacing + 1).prod()))
        expected = expected_nodes(count, extents[name], growth.step, growth.kill_distance)
        nodes += min(expected, count * growth.max_steps) if growth.max_steps else expected
        if nodes > MAX_NODES:
            raise SpecError(
                f"This would grow about {nodes:,.0f} nodes, and the limit is {MAX_NODES:,}. "
                f"Raise {name}.step or lower {name}.points."
            )
    final = (
        nodes
        / spec.shaping.decimation
        * 1.6**spec.shaping.sprigs
        * (2**spec.shaping.subdivision + 3 * bool(spec.shaping.hang))
    )
    if final > MAX_SKELETON_NODES:
        raise SpecError(
            f"The wood would have about {final:,.0f} segments, and the limit is {MAX_SKELETON_NODES:,}. "
            "Raise shaping.decimation or lower shaping.subdivision."
        )


def preview_spec(spec: TreeSpec) -> TreeSpec:
    """A tree that is quick to grow. The first wave, which lays the main limbs, stays as it is."""
    changes: dict[str, object] = {}
    for name, growth in list(waves_of(spec).items())[1:]:
        points = min(growth.points, _PREVIEW_POINTS if name == "twigs" else _PREVIEW_POINTS // 3)
        changes[name] = {"points": points}
    leaves = min(spec.leaves.count, _PREVIEW_LEAVES)
    # Fewer, larger leaves cover about as much.
    size = spec.leaves.size * min(4, math.sqrt(spec.leaves.count / max(leaves, 1)) or 1)
    return spec.replace(
        **changes,
        shaping={"subdivision": 0, "shed": 0, "sprigs": 0},
        wood={"sides": min(spec.wood.sides, 12), "solid": False, "weld": spec.height, "roots": 0},
        blossom={"count": min(spec.blossom.count, _PREVIEW_LEAVES)},
        fruit={"count": min(spec.fruit.count, _PREVIEW_LEAVES // 20)},
        leaves={"count": leaves, "size": min(size, 0.5 * spec.height)},
    )
