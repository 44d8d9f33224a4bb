import ast
from pathlib import Path

import pytest

CORE = Path(__file__).parents[2] / "core"
# The packages of the core that each may import. The modules at the core's top serve them all.
ALLOWED = {
    "spec": set(),
    "geometry": set(),
    "colonization": {"geometry"},
    "lsystem": {"geometry"},
    "leaf": {"spec", "geometry", "colonization", "lsystem"},
    "photo": {"spec", "geometry", "leaf"},
    "stem": {"spec", "geometry", "colonization"},
    "tree": {"spec", "geometry", "colonization", "leaf"},
}
ABOVE_ALL = {"__init__", "library"}


@pytest.mark.parametrize("path", sorted(CORE.rglob("*.py")), ids=lambda path: path.relative_to(CORE).as_posix())
def test_imports_go_one_way(path):
    *package, name = path.relative_to(CORE).with_suffix("").parts
    may_use = {*package[:1], *ALLOWED[package[0]]} if package else set(ALLOWED) if name in ABOVE_ALL else set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            assert node.level <= len(package) + 1, "the core imports nothing above itself"
            target = [*package[: len(package) + 1 - node.level], *(node.module or "").split(".")][0]
            assert (
                target in may_use or target not in {*ALLOWED, *ABOVE_ALL} or (name, target) == ("__init__", "library")
            )
        elif isinstance(node, ast.Import | ast.ImportFrom):
            modules = [node.module] if isinstance(node, ast.ImportFrom) else [alias.name for alias in node.names]
            assert not {module.split(".")[0] for module in modules} & {"bpy", "mathutils", "bmesh", "gpu", "nervure"}
