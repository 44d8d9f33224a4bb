import bpy
import numpy as np
import pytest
from scene import evaluated

import nervure
from nervure.addon.cli.main import main
from nervure.addon.scene.plant import Plant


def test_a_stem_unrolls_lengthens_and_grows():
    stem = nervure.add_stem(radius=25, rise=5, display={"spheres": 0, "numbers": False, "elongation": (2, 2)})
    assert not stem.data.validate()
    assert "(3,5)" in Plant(stem.data).summary
    rolled = evaluated(stem)
    nervure.animate(stem, unroll=1e-6)
    np.testing.assert_allclose(evaluated(stem), rolled, atol=1e-4)
    nervure.animate(stem, unroll=1, internodes=1)
    np.testing.assert_allclose(np.ptp(evaluated(stem), axis=0), (np.pi, 0.05, 2 * np.ptp(rolled[:, 2])), atol=0.1)
    nervure.animate(stem, growth=0.4, frame=3)
    nervure.regrow(stem, angle=99.5)
    bpy.context.scene.frame_set(3)
    assert 0.1 < len(evaluated(stem)) / len(stem.data.vertices) < 0.7
    with pytest.raises(nervure.core.SpecError, match="Did you mean 'unroll'"):
        nervure.animate(stem, unrol=1)


def test_the_command_writes_a_diagram_and_the_graph(tmp_path, capsys):
    assert (
        main(
            ["stem", "arabidopsis", "--set", "radius=12", "-o", str(tmp_path / "a.svg"), "-o", str(tmp_path / "a.csv")]
        )
        == 0
    )
    assert "(1,1)" in capsys.readouterr().out
    assert np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1).shape[1] == 9
