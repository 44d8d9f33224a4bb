"""Refuses a tree that is too big to finish, before it begins to grow."""

from collections.abc import Sequence

from ...colonization.colonize import expected_nodes
from ...colonization.colony import MAX_NODES
from ...errors import SpecError
from ..spec.parts import Shaping
from .waves import Wave

MAX_SKELETON_NODES = 8_000_000  # after shaping; the wood has about three vertices for each
_SPRIG_FACTOR = 1.6  # about how many times more nodes there are after each round of sprigs
_HANGING_NODES = 3  # about how many nodes the hanging shoots add for each node


def check_size(waves: Sequence[Wave], shaping: Shaping) -> None:
    nodes = 0.0
    for wave in waves:
        nodes += _expected_nodes(wave)
        if nodes > MAX_NODES:
            raise SpecError(
                f"This would grow about {nodes:,.0f} nodes, and the limit is {MAX_NODES:,}. "
                f"Raise {wave.name}.step or lower {wave.name}.points."
            )
    kept = nodes / shaping.decimation * _SPRIG_FACTOR**shaping.sprigs
    final = kept * 2**shaping.subdivision
    if shaping.hang:
        final += kept * _HANGING_NODES
    if final > MAX_SKELETON_NODES:
        raise SpecError(
            f"The wood would have about {final:,.0f} segments, and the limit is {MAX_SKELETON_NODES:,}. "
            "Raise shaping.decimation or lower shaping.subdivision."
        )


def _expected_nodes(wave: Wave) -> float:
    growth = wave.growth
    extent = wave.source.extent
    count = growth.points
    spacing = min(growth.spacing, growth.final_spacing) if growth.gradual else growth.spacing
    if spacing:
        count = min(count, int((extent / spacing + 1).prod()))
    nodes = expected_nodes(count, extent, growth.step, growth.kill_distance)
    return min(nodes, count * growth.max_steps) if growth.max_steps else nodes
