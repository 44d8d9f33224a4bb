"""Plants that grow in a blink."""

from nervure import core


def small_tree(**changes):
    spec = core.preset("tree", "thesis-autumn").replace(branches={"points": 150, "step": 0.2, "kill_distance": 0.4})
    return spec.replace(leaves={"count": 300}).replace(**changes)
