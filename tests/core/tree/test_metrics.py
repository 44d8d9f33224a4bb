import numpy as np
import pytest
from small import small_tree

from nervure import core
from nervure.core.tree.metrics import cylinder_csv, cylinders_of, read_cylinders, tree_figures


def test_the_figures_of_a_tree_that_always_forks_in_two():
    parents = (np.arange(31) - 1) // 2
    segments = np.where(np.arange(31)[:, None] % 2, (0, 0, 1.0), (0.01, 0, 0.01))
    figures = tree_figures(parents, segments)
    assert (figures.strahler_counts, figures.bifurcation_ratio) == ((16, 8, 4, 2, 1), pytest.approx(2))


def test_the_cylinder_table_reads_back(tmp_path):
    skeleton = core.grow_tree(small_tree()).skeleton
    (tmp_path / "a.csv").write_text(cylinder_csv(skeleton))
    for written, own in zip(read_cylinders(tmp_path / "a.csv"), cylinders_of(skeleton), strict=True):
        np.testing.assert_allclose(written, own, atol=1e-5)
