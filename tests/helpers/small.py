"""Plants for tests. The small ones grow in a blink."""

from nervure import core


def small_tree(**changes):
    spec = core.preset("tree", "thesis-autumn").replace(branches={"points": 150, "step": 0.2, "kill_distance": 0.4})
    return spec.replace(leaves={"count": 300, "variants": 1, "resolution": 256}, leaf=small_leaf()).replace(**changes)


def small_leaf(name="ovate", **changes):
    spec = core.preset("leaf", name).replace(resolution=256, veins={"density": 18, "start": 0.5}, blade={"detail": 20})
    return spec.replace(**changes)


def grow_preset(name, **changes):
    return core.grow_tree(core.preset("tree", name).replace(**changes))


def small_stem(**changes):
    return core.preset("stem", "arabidopsis").replace(radius=12, rise=4, primordia=6).replace(**changes)
