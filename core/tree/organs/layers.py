"""All that a tree bears, as one list of layers. Only this module knows which layers there are."""

from dataclasses import dataclass

from ...geometry.skeleton import Skeleton
from ..spec.organs import MATURE_TWIGS, Placing
from ..spec.tree import TreeSpec
from .blades import BLOSSOM_RESOLUTION, BladePrototype
from .fruit import FruitPrototype
from .placement import NO_ORGANS, Organs
from .prototypes import GrownPrototype
from .sprays import spray_length, spray_of

# The seasons by which each is gone.
NEVER = 0.0
_BLOSSOM_FALL = 0.55
_FRUIT_FALL = 0.92
_LEAF_FALL = 1.0
_USUAL_TWIG = 0.12  # metres; a longer one counts as more than one


@dataclass(frozen=True, eq=False)
class Layer:
    name: str  # of its random streams, and of the role in which the user's objects take its place
    prototypes: tuple[GrownPrototype, ...]  # the organs take turns among them
    placing: Placing
    size: float  # metres
    fall: float  # the season by which it is gone
    is_foliage: bool = True  # it closes the crown, and hides the wood
    is_instanced: bool = False
    placements: Organs = NO_ORGANS  # once the tree has grown


def twig_share(skeleton: Skeleton) -> float:
    """How many times the counts in its settings a tree bears that has grown by the year."""
    is_twig = (skeleton.child_counts() == 0) | (skeleton.years == skeleton.years.max())
    lengths = skeleton.segment_lengths()[is_twig & ~skeleton.attributes["dead"]]
    return float(((lengths / _USUAL_TWIG).clip(1) ** 2).sum() / MATURE_TWIGS)


def layers_of(spec: TreeSpec) -> list[Layer]:
    """The leaves come first."""
    leaves = spec.leaves
    leaf = BladePrototype(
        "Leaves", spray_of(spec), leaves.variants, leaves.resolution, leaves.form == "blades", leaves.image
    )
    flower = BladePrototype("Blossom", spec.blossom.flower, 1, BLOSSOM_RESOLUTION)
    return [
        Layer(
            "leaves",
            (leaf,),
            leaves,
            size=leaves.size * spray_length(spec),
            fall=NEVER if leaves.evergreen else _LEAF_FALL,
            is_foliage=leaves.count > 0,
            is_instanced=leaves.form != "cards",
        ),
        Layer("blossom", (flower,), spec.blossom, spec.blossom.size, fall=_BLOSSOM_FALL),
        Layer(
            "fruit",
            (FruitPrototype(spec.fruit),),
            spec.fruit,
            spec.fruit.size,
            fall=NEVER if leaves.evergreen else _FRUIT_FALL,
            is_foliage=False,
        ),
    ]
