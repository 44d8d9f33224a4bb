"""The modifiers that animate plants, by the names that the kinds of plant give them."""

from ...core.kinds import Kind
from .leaf_age import LEAF_AGE
from .life import LIFE
from .modifier import Modifier
from .stem_view import STEM_VIEW
from .wind import WIND

MODIFIERS = {"life": LIFE, "wind": WIND, "leaf_age": LEAF_AGE, "stem_view": STEM_VIEW}


def modifiers_of(kind: Kind) -> list[Modifier]:
    return [MODIFIERS[name] for name in kind.modifiers]
