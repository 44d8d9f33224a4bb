"""Preset files that another program or a person has written."""

import json

import pytest

from nervure import core
from nervure.core.spec.document import to_json


def test_whole_numbers_may_have_a_point(tmp_path):
    spec = core.preset("stem", "coleus")
    (tmp_path / "a.json").write_text(json.dumps(json.loads(to_json(spec), parse_int=float)))
    assert core.load_spec(tmp_path / "a.json") == spec


def test_one_number_is_a_list_only_where_a_list_of_one_is_allowed():
    assert core.preset("leaf", "birch").replace(ribs={"right": {"angles": 45}}).ribs.right.angles == (45,)
    with pytest.raises(core.SpecError, match=r"wood\.color must be a list of 3"):
        core.preset("tree", "oak").replace(wood={"color": 0.5})
