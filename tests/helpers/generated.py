"""Hypothesis strategies made from the declared settings."""

from hypothesis import strategies as st

from nervure.core.spec.base import Group, Items, length_kind
from nervure.core.spec.settings import Choice, Count, Number, Numbers, Rows, Switch, Text

# Counts are capped, so that the test is quick.
_MOST = 400


def values(setting, size):
    if isinstance(setting, Items):
        return st.lists(changes(setting.spec, size), max_size=2)
    if isinstance(setting, Group):
        return changes(setting.spec, size)
    if isinstance(setting, Rows):
        row = st.lists(st.floats(-1, 1), min_size=setting.row.sizes[0], max_size=min(setting.row.sizes[1], 12))
        return st.lists(row, max_size=2)
    if isinstance(setting, Text):
        return st.text(max_size=5)
    if isinstance(setting, Numbers):
        return st.lists(values(setting.each, size), min_size=setting.sizes[0], max_size=setting.sizes[1])
    if isinstance(setting, Count):
        return st.integers(int(setting.low), int(min(setting.high, setting.low + _MOST)))
    if isinstance(setting, Number):
        scale = size if length_kind(setting) else 1
        return st.floats(setting.low * scale, setting.high * scale)
    if isinstance(setting, Choice):
        return st.sampled_from(list(setting.options))
    assert isinstance(setting, Switch), setting
    return st.booleans()


def changes(spec_type, size, leave=()):
    """A few settings, each anywhere in its declared range."""
    settings = {name: setting for name, setting in spec_type.settings().items() if name not in leave}
    names = st.lists(st.sampled_from(list(settings)), min_size=1, max_size=3, unique=True)
    return names.flatmap(lambda chosen: st.fixed_dictionaries({name: values(settings[name], size) for name in chosen}))
