"""The node trees of the materials.

Files store a material with its shader's name and version. Never change a name. Raise the version with each change to
the nodes: a material that the user has not edited is then built anew when its plant regrows.
"""

from collections.abc import Callable
from dataclasses import dataclass

from ..graph import Graph, output
from .bark import bark, first_bark
from .leaves import aging_leaf, cards, first_cards, foliage, living_leaf, own_leaf, shoot_card
from .parts import add_map, add_output, backfacing, principled

_PLAIN_ROUGHNESS = 0.5
_SHEER_ROUGHNESS = 0.6


@dataclass(frozen=True)
class Shader:
    build: Callable[[Graph], None]
    version: int
    is_sheer: bool = False  # its alpha blends, and does not cut out
    is_translucent: bool = False
    displaces: bool = False
    first_build: Callable[[Graph], None] | None = None  # the first release noted no digest, so its nodes are compared


def _plain(graph: Graph) -> None:
    add_output(graph, principled(graph, add_map(graph, "color"), {"Roughness": _PLAIN_ROUGHNESS}))


def _see_through(graph: Graph) -> None:
    color = add_map(graph, "color")
    add_output(graph, principled(graph, color, {"Alpha": output(color, "Alpha"), "Roughness": _SHEER_ROUGHNESS}))


def _one_sided(graph: Graph) -> None:
    """For lettering, which would read backward from behind."""
    is_front = 1 - backfacing(graph)
    add_output(graph, principled(graph, add_map(graph, "color"), {"Alpha": is_front, "Specular IOR Level": 0}))


SHADERS = {
    "plain": Shader(_plain, version=1),
    "see_through": Shader(_see_through, version=1, is_sheer=True),
    "one_sided": Shader(_one_sided, version=1),
    "bark": Shader(bark, version=4, displaces=True, first_build=first_bark),
    "foliage": Shader(foliage, version=1, is_translucent=True),
    "cards": Shader(cards, version=2, is_translucent=True, first_build=first_cards),
    "living_leaf": Shader(living_leaf, version=2, is_translucent=True),
    "shoot_card": Shader(shoot_card, version=1, is_translucent=True),
    "own_leaf": Shader(own_leaf, version=1, is_translucent=True),
    "aging_leaf": Shader(aging_leaf, version=1, is_translucent=True),
}
