"""When leaves open, turn and fall. The modifiers, the shaders and the pictures on cards all keep to these times.

A season runs from 0 in bud to 1 when bare. A leaf's `shed` is the season by which it is gone.
"""

import numpy as np

from ..arrays import Floats
from ..imaging.shading import shift_hue, to_linear, to_srgb

AS_GROWN = 0.3  # the season in which a tree looks as its settings say
BUD_SHRINKING = 0.85  # of a leaf's size, at season 0
FULL_SIZE = AS_GROWN - 0.05
FRESH_UNTIL = 0.1  # the season up to which leaves have all of their spring colour
# How long before its `shed` a leaf begins to turn, and has turned.
TURNS_FROM = 0.42
TURNED_BY = 0.18
FALLS_FROM = 0.12  # before its `shed`, a shoot begins to lose its leaves
# The shares of that time after which it has half of them, and none.
THINNED_FROM = 0.25
BARE_FROM = 0.7

# The leaves of one shoot in autumn. Colours are linear.
AUTUMN_HUES = 0.05  # their range, as a share of the circle of hues
MIDDLE_HUE = 0.3  # the rank of the leaf that has the hue of the settings
AUTUMN_VALUE = 0.68  # of the colour in the settings, since as much again passes through
YELLOW = (0.26, 0.24, 0.025)
BROWN = (0.075, 0.048, 0.016)
_YELLOWED = 0.25  # the most of a leaf that is yellow, and that is brown, by what its shader makes of its wear
_BROWNED = 0.6
_WEAR_TURNS = (5, 11)  # as its rank goes from 0 to 1

TURNING = 0.1  # on a card, a leaf turns from so long before its time to so long after
STAYS = 1.0  # as the time of a fall
_LAG_IN_A_SHOOT = 0.07  # from the first of its leaves that turns to the last
LATEST_FALL = 0.99
HALF_A_LEVEL = 0.5 / 255  # of the map that holds these times


def autumn_on_shoots(colors: Floats, ranks: Floats) -> Floats:
    """The sRGB colours that leaves of these ranks come to, from the one in the settings."""
    linear = AUTUMN_VALUE * shift_hue(to_linear(colors), AUTUMN_HUES * (ranks - MIDDLE_HUE))
    for worn, most, turns in zip((YELLOW, BROWN), (_YELLOWED, _BROWNED), _WEAR_TURNS, strict=True):
        linear += (worn - linear) * most * (ranks * turns % 1)[..., None] ** 2
    return to_srgb(linear)


def leaf_times(sheds: Floats, ranks: Floats, chances: Floats) -> tuple[Floats, Floats, Floats]:
    """When each opens, is half turned, and falls. One on a shoot has a rank above 0.

    A picture cannot shrink its leaves, so in spring it shows as many of them as have the area of the small ones.
    """
    is_on_shoot = ranks > 0
    sizes = np.sqrt((chances + ranks) % 1)
    opens = FULL_SIZE * (1 - (1 - sizes) / BUD_SHRINKING).clip(0)
    turns = sheds - (TURNS_FROM + TURNED_BY) / 2 + _LAG_IN_A_SHOOT * (ranks - 0.5) * is_on_shoot
    falls = sheds - FALLS_FROM * (1 - np.where(ranks > 0.5, THINNED_FROM, BARE_FROM)) * is_on_shoot
    return opens * (sheds > 0), turns, np.where(sheds > 0, falls.clip(AS_GROWN, LATEST_FALL), STAYS)
