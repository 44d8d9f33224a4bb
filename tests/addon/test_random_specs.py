import runpy
from collections import Counter
from pathlib import Path

import pytest


@pytest.mark.sweep
def test_generated_specs_are_sound_or_refused():
    """Any other end raises. About five in six are sound, so few here may be refused or too long."""
    attempt = runpy.run_path(str(Path(__file__).parents[2] / "tools/fuzz.py"))["attempt"]
    outcomes = Counter(attempt(number, most_steps=2500) for number in range(34))
    assert outcomes["sound"] >= 28, outcomes
