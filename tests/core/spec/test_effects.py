"""A setting that the panel shows has an effect.

Trying every setting on every preset takes long, and is asked for with `-m exhaustive`. The usual run tries each
setting once, on the first preset that shows it.
"""

import pytest
from effects import has_effect, shown_paths

from nervure import core
from nervure.core.kinds import KINDS
from nervure.core.spec.base import dotted_path


def setting_of(spec, path):
    """Groups of one class, such as a tree's leaf and its flower, have the same settings."""
    return type(spec.at(path[:-1])), path[-1]


def all_cases():
    for kind in KINDS:
        seen = set()
        for name in core.presets(kind):
            spec = core.preset(kind, name)
            paths = shown_paths(spec)
            if new := [path for path in paths if setting_of(spec, path) not in seen]:
                yield pytest.param(spec, new, id=f"{kind} {name}")
            if rest := [path for path in paths if path not in new]:
                yield pytest.param(spec, rest, id=f"{kind} {name}, the rest", marks=pytest.mark.exhaustive)
            seen.update(setting_of(spec, path) for path in paths)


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
