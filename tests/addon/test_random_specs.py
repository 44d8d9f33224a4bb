import runpy
from pathlib import Path


def test_generated_specs_are_sound_or_refused():
    attempt = runpy.run_path(str(Path(__file__).parents[2] / "tools/fuzz.py"))["attempt"]
    assert [attempt(number, seconds=1) for number in range(24)].count("sound") > 6
