import json
import math
import re

import pytest
from generated import changes
from hypothesis import given, settings
from hypothesis import strategies as st

from nervure import core
from nervure.core.kinds import SPECS
from nervure.core.spec.base import change_at, dotted_path
from nervure.core.spec.document import from_json, to_json
from nervure.core.spec.settings import Number

OAK = core.preset("tree", "oak")


def test_specs_compare_by_value_and_replace_leaves_the_original():
    wider = OAK.replace(crown={"width": 30})
    assert wider == OAK.replace(crown={"width": 30.0}) != OAK
    assert hash(wider) == hash(OAK.replace(crown={"width": 30.0}))
    assert wider.crown.base == OAK.crown.base


def test_lengths_follow_the_height_unless_they_are_given():
    whole = OAK.replace(crown={"parts": [{"offset": (0, 0, 6)}]})
    half = whole.replace(height=OAK.height / 2, trunk={"diameter": 1})
    assert (half.crown.width, half.trunk.diameter) == (OAK.crown.width / 2, 1)
    assert half.crown.parts[0].offset[2] == 3
    assert half.shaping.gnarl == OAK.shaping.gnarl


@given(st.floats(0.01, 200))
def test_scaling_there_and_back_gives_an_equal_spec(height):
    assert OAK.replace(height=height).replace(height=OAK.height) == OAK
    assert OAK.replace(height=height).at_unit_size() == OAK.at_unit_size()


@pytest.mark.parametrize("kind", SPECS)
@pytest.mark.parametrize("bad", [math.nan, math.inf, 1e9, -1e9, 10**400, "3", None, True])
def test_every_number_refuses_nonsense_by_name(kind, bad):
    spec = core.preset(kind, SPECS[kind].first_preset)
    for path, part in spec.walk():
        for name, setting in part.settings().items():
            if isinstance(setting, Number):
                with pytest.raises(core.SpecError, match=re.escape(dotted_path((*path, name))) + " must be .*from"):
                    spec.replace(**change_at((*path, name), bad))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"heigth": 3}, "Did you mean 'height'"),
        ({"crown": {"widht": 3}}, "In crown: Unknown setting 'widht'. Did you mean 'width'"),
        ({"crown": {"shape": "dom"}}, "crown.shape .* Did you mean 'dome'"),
        ({"crown": {"width": 0}}, "crown.width must be from 0.016 to 160 m"),
        ({"crown": 3}, "crown must be a dict"),
        ({"crown": {"parts": {4: {"width": 1}}}}, "crown.parts has 0 items"),
        ({"crown": {"parts": [{"wide": 1}]}}, "In crown.parts.0: .*'width'"),
        ({"crown": {"offset": (1, 2)}}, "crown.offset must be a list of 3"),
        ({"seed": 1.5}, "seed must be a whole number"),
        ({"twigs": {"kill_distance": 0.01}}, "twigs.kill_distance .* half the step"),
    ],
)
def test_messages_name_the_cause(change, message):
    with pytest.raises(core.SpecError, match=message):
        OAK.replace(**change)


@pytest.mark.parametrize("kind", SPECS)
@settings(max_examples=150)
@given(data=st.data())
def test_any_spec_is_refused_or_survives_json(kind, data):
    spec = core.preset(kind, SPECS[kind].first_preset)
    try:
        spec = spec.replace(**data.draw(changes(type(spec), spec.size)))
    except core.SpecError:
        return
    assert from_json(to_json(spec), SPECS) == spec


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_files_read_alike_as_people_save_them(tmp_path, encoding):
    path = tmp_path / "érable 楓.json"
    path.write_bytes(to_json(OAK).replace("\n", "\r\n").encode(encoding))
    assert core.load_spec(path) == OAK


def document(**fields):
    return json.dumps({"format": 1, "kind": "tree", "settings": {}} | fields).encode()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "Broken JSON at line 1"),
        (b'{"format": 1,\n "kind": }', "line 2, column 10"),
        (b"[]", "not a Nervure preset"),
        (b"[" * 100_000, "nested too deeply"),
        (b'{"format": 1, "format": 1}', "given twice"),
        (b"\xe9rable", "Save it as UTF-8"),
        (b" " * 5_000_000, "larger than the limit"),
        (document(format=99, novelty=1), "newer version"),
        (document(kind="tre"), "Did you mean 'tree'"),
        (document(setings={}), "Did you mean 'settings'"),
        (document(settings={"self": 1}), "Unknown setting 'self'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_names_itself_and_the_cause(tmp_path, data, message):
    (tmp_path / "bad.json").write_bytes(data)
    with pytest.raises(core.SpecError, match=f"bad.json.*{message}"):
        core.load_spec(tmp_path / "bad.json")


def test_a_failed_save_keeps_the_earlier_file(tmp_path, monkeypatch):
    def full_disk(path, text, **_):
        path.write_bytes(text[:9].encode())
        raise OSError("No space left")

    core.save_spec(OAK, tmp_path / "oak.json")
    monkeypatch.setattr("pathlib.Path.write_text", full_disk)
    with pytest.raises(OSError, match="No space"):
        core.save_spec(OAK.replace(seed=9), tmp_path / "oak.json")
    assert [core.load_spec(path) for path in tmp_path.iterdir()] == [OAK]


def test_an_unknown_preset_suggests_the_nearest():
    with pytest.raises(core.SpecError, match="Did you mean 'oak'"):
        core.preset("tree", "oka")
