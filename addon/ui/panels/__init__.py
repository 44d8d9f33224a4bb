"""The Nervure tab of the sidebar. The classes are in the order in which their panels stand."""

from . import advanced, first, further

CLASSES = [*first.CLASSES, *further.CLASSES, *advanced.CLASSES]
