"""The settings reference gives each default in full, and each label as the panel has it."""

import json
import re
import runpy
from pathlib import Path

import pytest

from nervure.core.kinds import SPECS
from nervure.core.library import preset
from nervure.core.spec.base import Group, Items

PAGE = runpy.run_path(str(Path(__file__).parents[2] / "tools/reference.py"))["page"]()
SECTIONS = dict(re.findall(r"^###? (\S+)\n(.*?)(?=^#|\Z)", PAGE, re.M | re.S))


def rows_of(name):
    """The label and the default of each setting."""
    rows = re.findall(r"^\| `(\w+)` \| (.*?) \| (.*?) \|", SECTIONS[name], re.M)
    return {key: (label, default) for key, label, default in rows}


def defaults_of(name):
    spec = SPECS[name.split(".")[0]]()
    for key in name.split(".")[1:]:
        setting = spec.settings()[key]
        spec = setting.spec() if isinstance(setting, Items) else getattr(spec, key)
    return spec


@pytest.mark.parametrize("kind", SPECS)
def test_each_default_reads_back_as_the_true_one(kind):
    names = [name for name in SECTIONS if name.split(".")[0] == kind and rows_of(name)]
    assert kind in names
    for name in names:
        spec, rows = defaults_of(name), rows_of(name)
        assert list(rows) == list(spec.settings())
        for key, setting in spec.settings().items():
            shown = rows[key][1]
            if isinstance(setting, Items):
                items = [json.loads(item) for item in re.findall(r"`(\{.*?\})`", shown)]
                assert setting.validate(items) == getattr(spec, key), f"{name}.{key}"
            elif not isinstance(setting, Group):
                assert setting.validate(json.loads(shown.strip("`"))) == getattr(spec, key), f"{name}.{key}"


def test_a_group_without_a_table_says_where_its_defaults_differ():
    repeats = [name for name in SECTIONS if not rows_of(name)]
    assert "tree.branches" in repeats
    for name in repeats:
        text = SECTIONS[name]
        shown = defaults_of(re.search(r"same settings as \[`(.*?)`", text)[1])
        if named := re.search(r"(\w+) preset `(.*?)`", text):
            shown = preset(*named.groups())
        changes = {key: json.loads(value) for key, value in re.findall(r"`(\w+)` is `(.*?)`", text)}
        assert shown.replace(**changes) == defaults_of(name), name


def test_only_a_setting_of_the_first_screen_has_its_label_from_there():
    assert rows_of("tree.crown")["width"][0] == "Width"
    assert rows_of("tree.crown.parts")["width"][0] == "Crown part width"


def test_each_link_within_the_page_leads_to_a_heading():
    assert set(re.findall(r"\]\(#(.*?)\)", PAGE)) <= {name.replace(".", "") for name in SECTIONS}
