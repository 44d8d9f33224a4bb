"""Plants for tests. The small ones grow in a blink."""

from nervure import core
from nervure.core.spec.settings import Choice

# An oak without the refinements of its preset, so that a test of one thing is not moved by the others.
PLAIN_HABIT = {"billows": 0, "lean": 0, "sprays": 0, "masses": 0.85, "rise": 0.12, "twig_rise": 0.15, "lift": 0}
PLAIN_HABIT |= {"thinning": 0, "spread": 0.98, "crookedness": 0.6, "twigs": 0.33, "angle": 60, "forking": 0.22}


def small_tree(**changes):
    spec = core.preset("tree", "thesis-autumn").replace(branches={"points": 150, "step": 0.2, "kill_distance": 0.4})
    return spec.replace(leaves={"count": 300, "variants": 1, "resolution": 256}, leaf=small_leaf()).replace(**changes)


def small_yearly(name="red-oak", **changes):
    spec = core.preset("tree", name).replace(age=6, wood={"sides": 8}, leaf=small_leaf(), fruit={"count": 0})
    if name == "red-oak":
        spec = spec.replace(habit=PLAIN_HABIT, shoots={"flush": 0, "shingle": 0})
    leaves = {"variants": 1, "resolution": 256}
    return spec.replace(leaves=leaves, shoots={"variants": 1, "length": 0.4}).replace(**changes)


def small_leaf(name="ovate", **changes):
    spec = core.preset("leaf", name).replace(resolution=256, veins={"density": 18, "start": 0.5}, blade={"detail": 20})
    return spec.replace(**changes)


def grow_preset(name, **changes):
    return core.grow_tree(core.preset("tree", name).replace(**changes))


def small_stem(**changes):
    return core.preset("stem", "arabidopsis").replace(radius=12, rise=4, primordia=6).replace(**changes)


def tree_kinds():
    """A small tree for each option of each choice that a tree or its leaves have.

    So a new way to grow, or a new form of foliage, goes through every test that takes these.
    """
    base = small_tree(detail={"triangles": (3000, 1500, 600)})
    kinds = {}
    for group, part in (("", base), ("leaves", base.leaves)):
        for name, setting in part.settings().items():
            for option in setting.options if isinstance(setting, Choice) else ():
                spec = base.replace(**{group: {name: option}} if group else {name: option})
                if part.applies(name) and spec not in kinds.values():
                    kinds[option] = spec
    kinds["shoots"] = kinds["shoots"].replace(shoots={"variants": 1}, fruit={"count": 5})
    kinds["yearly"] = small_yearly(detail=base.detail)
    kinds["history"] = kinds["yearly"].replace(age=8, history=True)
    return kinds


TREES = tree_kinds()
PLANTS = {**TREES, "leaf": small_leaf(), "stem": small_stem()}
