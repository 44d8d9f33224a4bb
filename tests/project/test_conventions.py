"""The conventions of CONTRIBUTING.md that a program can check."""

import ast
from collections import Counter
from pathlib import Path

from nervure.core.kinds import KINDS

ROOT = Path(__file__).parents[2]
PATHS = sorted(path.relative_to(ROOT) for half in ("core", "addon") for path in (ROOT / half).rglob("*.py"))
MODULES = {path: ast.parse((ROOT / path).read_text("utf-8")) for path in PATHS}
NODES = [(path, node) for path, module in MODULES.items() for node in ast.walk(module)]
FUNCTIONS = [(path, node) for path, node in NODES if isinstance(node, ast.FunctionDef)]


def test_a_function_ends_in_steps_if_and_only_if_it_returns_them():
    returns_steps = {(path, node.name): ast.unparse(node.returns).startswith("Steps[") for path, node in FUNCTIONS}
    assert sum(returns_steps.values()) > 30
    assert [(path, name) for (path, name), does in returns_steps.items() if does != name.endswith("_steps")] == []


def test_no_function_is_over_60_lines():
    assert [(path, node.name) for path, node in FUNCTIONS if node.end_lineno - node.lineno >= 60] == []


def test_no_folder_has_over_16_modules():
    counts = Counter(path.parent for path in PATHS if path.stem != "__init__")
    assert [folder for folder, count in counts.items() if count > 16] == []


def test_every_module_says_what_it_is_for():
    assert [path for path, module in MODULES.items() if not ast.get_docstring(module)] == []


def test_every_folder_of_tests_mirrors_one_of_code():
    folders = {path.parent.relative_to(ROOT / "tests") for path in (ROOT / "tests").rglob("test_*.py")}
    assert folders - {path.parent for path in PATHS} == {Path("project")}


def test_no_code_compares_a_kind_with_a_name():
    """What differs between kinds belongs in core/kinds.py."""
    comparisons = [(path, node) for path, node in NODES if isinstance(node, ast.Compare)]
    assert [
        (path, node.lineno)
        for path, node in comparisons
        if "kind" in ast.unparse(node) and any(repr(name) in ast.unparse(node) for name in KINDS)
    ] == []
