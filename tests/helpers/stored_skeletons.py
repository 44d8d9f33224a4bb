"""The skeletons that each release grew from its presets."""

from pathlib import Path

import numpy as np


def assert_same_as_released(name, skeleton):
    """Each release stored some rows of each preset's skeleton: node, parent, x, y, z and radius."""
    stored = [np.load(path) for path in (Path(__file__).parents[1] / "stored").glob("format-*/preset-skeletons.npz")]
    for rows in [each[name] for each in stored if name in each]:
        nodes = rows[:, 0].astype(int)
        assert len(skeleton) == nodes[-1] + 1
        now = np.column_stack([skeleton.parents[nodes], skeleton.positions[nodes], skeleton.radii[nodes]])
        np.testing.assert_allclose(now, rows[:, 1:], atol=1e-4)
