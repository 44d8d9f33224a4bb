from pathlib import Path

import numpy as np
import pytest
from scipy.spatial import KDTree

from nervure import core

FILES = sorted((Path(__file__).parents[2] / "stored").glob("format-*/leaf-veins.npz"))
CASES = [(path, name) for path in FILES for name in np.load(path) if not name.endswith(".json")]


def share_regrown(path, name, folder, **changes):
    """Of the stored nodes. Versions of numpy and scipy break a few ties differently, so it is not always all."""
    stored = np.load(path)
    (folder / "leaf.json").write_bytes(stored[f"{name}.json"].tobytes())
    leaf = core.grow_leaf(core.load_spec(folder / "leaf.json").replace(**changes))
    distances = KDTree(leaf.veins.positions / leaf.spec.length).query(stored[name][:, 1:])[0]
    return np.mean(distances < 5e-5)


@pytest.mark.sweep
@pytest.mark.parametrize(("path", "name"), CASES, ids=[f"{path.parent.name}-{name}" for path, name in CASES])
def test_a_stored_leaf_regrows_the_same_veins(path, name, tmp_path):
    # Growing on under its veins, a developing blade passes each such tie on to all later veins near it.
    assert share_regrown(path, name, tmp_path) >= (0.6 if name.startswith("arabidopsis") else 0.98)


@pytest.mark.parametrize(
    ("name", "changes"), [("ovate", {"seed": 1}), ("arabidopsis", {"development": {"tension": 0.3}})]
)
def test_other_veins_do_not_pass_for_the_stored_ones(name, changes, tmp_path):
    assert share_regrown(FILES[0], name, tmp_path, **changes) < 0.4
