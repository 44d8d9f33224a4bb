"""The settings of a light tree, which stands in for the full one while a slider moves."""

import math

from .tree import TRUE_SIZE_SCALE, TreeSpec

PREVIEW_NODES = 8000  # of a tree that grows by the year
_MOST_POINTS = {"branches": 1000, "twigs": 3000}
_MOST_LEAVES = 5000
_MOST_FRUIT = 250
_MOST_SIDES = 12
_MOST_ENLARGEMENT = 4  # of a leaf
_LARGEST_LEAF = 0.5  # in tree heights, as the setting allows


def preview_spec(spec: TreeSpec) -> TreeSpec:
    """A tree that is quick to grow. The first wave, which lays the main limbs, stays as it is."""
    later_waves = list(spec.waves().items())[1:]
    waves = {name: {"points": min(growth.points, _MOST_POINTS[name])} for name, growth in later_waves}
    # Shoots are light as they are.
    leaves = spec.leaves.count if spec.leaves.is_on_shoots else min(spec.leaves.count, _MOST_LEAVES)
    # Fewer, larger leaves cover about as much.
    enlargement = min(_MOST_ENLARGEMENT, math.sqrt(spec.leaves.count / leaves)) if leaves else 1
    scale = TRUE_SIZE_SCALE if spec.is_yearly else spec.height
    return spec.replace(
        **waves,
        shaping={"subdivision": 0, "shed": 0, "sprigs": 0},
        wood={"sides": min(spec.wood.sides, _MOST_SIDES), "roots": 0},
        leaves={"count": leaves, "size": min(spec.leaves.size * enlargement, _LARGEST_LEAF * scale)},
        blossom={"count": min(spec.blossom.count, _MOST_LEAVES)},
        fruit={"count": min(spec.fruit.count, _MOST_FRUIT)},
    )
