"""Each main setting has its strip in the manual. Nothing here renders."""

import runpy
from pathlib import Path

import pytest
from PIL import Image

from nervure.core.kinds import SPECS

TOOLS = Path(__file__).parents[2] / "tools"


@pytest.fixture(scope="module")
def tool():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(TOOLS)
        return runpy.run_path(str(TOOLS / "strips.py"))


@pytest.mark.parametrize("kind", SPECS)
def test_each_main_setting_has_a_strip(tool, kind):
    strips = [strip for strip in tool["STRIPS"].values() if strip.kind == kind]
    main = {path for spec in (SPECS[kind](), strips[0].specs()[0]) for path in spec.main_paths()}
    assert len(main) > 4
    assert main - {strip.path for strip in strips} == set()


def test_each_strip_runs_from_low_to_high_through_different_plants(tool):
    for name, strip in tool["STRIPS"].items():
        specs = strip.specs()
        numbers = [value for value in strip.values if not isinstance(value, str)]
        assert numbers == sorted(numbers), name
        assert len(set(specs)) == len(specs) > 2, name


def test_each_strip_has_a_picture_with_a_frame_for_each_value(tool):
    assert sorted(path.stem for path in tool["FOLDER"].iterdir()) == sorted(tool["STRIPS"])
    for name, strip in tool["STRIPS"].items():
        with Image.open(strip.file) as picture:
            assert picture.width // tool["_WIDTH"] == len(strip.specs()), f"run: python tools/dev.py strips {name}"


def test_the_page_is_what_the_command_writes(tool):
    assert tool["PAGE"].read_text("utf-8") == tool["page"](), "run: python tools/dev.py strips --page"
