"""How age, height and the other lengths follow each other."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nervure import core
from nervure.core.kinds import SPECS
from nervure.core.spec.document import from_json, to_json

OAK = core.preset("tree", "red-oak")
NARROW = OAK.replace(crown={"width": 0.8 * OAK.crown.width}, trunk={"diameter": 1.2})


@given(st.integers(1, 500), st.floats(0, 1))
def test_any_age_is_found_by_its_height_and_read_back_from_a_file(age, forest):
    spec = NARROW.replace(age=age, forest=forest)
    assert NARROW.replace(height=spec.height, forest=forest).age == age or spec.height == NARROW.height
    assert from_json(to_json(spec), SPECS) == spec
    assert spec.widening == pytest.approx(0.8)
    assert (spec.leaves, spec.wood.bark_size) == (OAK.leaves, OAK.wood.bark_size)


def test_going_to_another_age_and_back_gives_the_same_spec():
    assert OAK.replace(age=25).replace(age=OAK.age) == OAK
    assert OAK.replace(age=25, height=OAK.height) == OAK.replace(age=25)
    assert OAK.replace(age=OAK.age, height=4) == OAK.replace(height=4) == OAK.resized(4)


@pytest.mark.parametrize("name", core.presets("tree"))
def test_any_preset_can_change_its_way_to_grow(name):
    spec = core.preset("tree", name)
    other = spec.replace(growth="fill" if spec.is_yearly else "yearly")
    assert other.is_yearly != spec.is_yearly
    assert other.replace(growth=spec.growth).leaves.size == pytest.approx(spec.leaves.size)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"age": 501}, "age must be a whole number from 1 to 500"),
        ({"age": 2.5}, "age must be a whole number"),
        ({"habit": {"vigour": 50}}, r"habit\.vigour must be a number from 0.1 to 4"),
        ({"habit": {"height": 120, "vigour": 4}}, "shoots, and the limit is 6,000,000"),
        ({"height": 60}, r"height must be at most .*habit\.height"),
        ({"age": 25, "height": 4}, "Give only one of them"),
        ({"crown": {"width": 1}}, r"crown\.width must be from .* habit\.spread"),
        ({"age": 1, "habit": {"height": 1, "vigour": 0.1, "slow_start": 1}}, "under 0.01 m high"),
        ({"cuts": [(0, 0, 0, 2.5)]}, "no age in whole years"),
        ({"growth": "monthly"}, "growth has no such choice"),
    ],
)
def test_what_cannot_grow_is_refused_before_it_begins(changes, message):
    with pytest.raises(core.SpecError, match=message):
        OAK.replace(**changes)


def test_every_species_may_live_three_hundred_years():
    specs = [core.preset("tree", name) for name in core.presets("tree")]
    assert [spec.replace(age=300).age for spec in specs if spec.is_yearly] == [300] * 30
