"""A setting that the panel shows has an effect.

Trying every setting on every preset takes over an hour, and is asked for with `-m exhaustive`. Presets that show the
same settings of a group, with the same choices, are much alike in that. So the usual run tries each such case once.
"""

import pytest
from effects import has_effect, shown_paths

from nervure import core
from nervure.core.kinds import KINDS
from nervure.core.spec.base import dotted_path

MODES = (("growth",), ("leaves", "form"), ("leaves", "foliage"), ("outline", "shape"), ("veins", "pattern"))
OWN_MODELS = ("transport", "lsystem", "keyframes", "areoles")


def case_of(spec, path):
    """Of a leaf, only the models that take the place of others count as choices."""
    modes = [spec.at(mode) for mode in MODES if mode[0] in spec.settings()]
    if spec.kind == "leaf":
        modes = [mode for mode in modes if mode in OWN_MODELS]
    elif path[0] in ("wood", "trunk", "crown", "scaffold", "limbs", "branches", "twigs", "shaping", "habit"):
        modes = [spec.growth, spec.can_have_limbs]
    return spec.kind, tuple(key for key in path if isinstance(key, str)), *modes


def all_cases():
    seen = set()
    for kind in KINDS:
        for name in core.presets(kind):
            spec = core.preset(kind, name)
            cases = {path: case_of(spec, path) for path in shown_paths(spec)}
            if new := list({case: path for path, case in cases.items() if case not in seen}.values()):
                yield pytest.param(spec, new, id=f"{kind} {name}")
            if rest := [path for path in cases if path not in new]:
                yield pytest.param(spec, rest, id=f"{kind} {name}, the rest", marks=pytest.mark.exhaustive)
            seen.update(cases.values())


@pytest.mark.sweep
@pytest.mark.parametrize(("spec", "paths"), list(all_cases()))
def test_every_setting_that_a_preset_shows_has_an_effect(spec, paths):
    assert [dotted_path(path) for path in paths if not has_effect(spec, path)] == []


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("name", "path"),
    [("date-palm", ("fruit", "upright")), ("thesis-autumn", ("shoots", "length")), ("hedge", ("scaffold", "start"))],
)
def test_one_without_effect_is_found_out_and_is_not_shown(name, path):
    spec = core.preset("tree", name)
    assert not has_effect(spec, path)
    assert path not in shown_paths(spec)
