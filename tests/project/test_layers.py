"""Imports go one way, in the order that docs/architecture.md gives."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BASE = {"arrays", "digests", "errors", "randomness", "steps"}
PLANT_BASE = {"cache", "geometry", "imaging", "io", "plant", "spec"}
# For each folder or module: what else of its own half it may import. All of the core may use BASE.
CORE = dict.fromkeys(BASE, frozenset()) | {
    "imaging": set(),
    "spec": set(),
    "cache": {"spec"},
    "geometry": {"imaging"},
    "io": {"geometry"},
    "colonization": {"geometry"},
    "lsystem": {"geometry"},
    "plant": PLANT_BASE,
    "leaf": PLANT_BASE | {"colonization", "lsystem"},
    "stem": PLANT_BASE | {"colonization"},
    "tree": PLANT_BASE | {"colonization", "leaf"},
    "photo": PLANT_BASE | {"leaf", "tree"},
    "kinds": PLANT_BASE | {"leaf", "stem", "tree"},
    "library": {"io", "kinds", "spec"},
    "__init__": {"colonization", "geometry", "leaf", "library", "photo", "plant", "stem", "tree"},
}
ADDON = {
    "__init__": set(),
    "compat": set(),
    "versions": set(),
    "presets": set(),
    "memory": set(),
    "nodes": {"compat", "versions"},
    "materials": {"compat", "nodes"},
    "scene": {"compat", "versions", "nodes", "materials"},
    "export": {"compat", "versions", "nodes", "materials", "scene"},
    "studio": {"compat", "nodes", "scene"},
    "scripting": {"presets", "nodes", "materials", "scene", "export"},
    "ui": {"compat", "memory", "presets", "nodes", "materials", "scene", "export", "scripting"},
    "cli": {"presets", "scene", "export", "studio", "scripting"},
    "registration": {"memory", "scene", "ui", "cli"},
}
BLENDER = {"bpy", "bpy_extras", "bmesh", "gpu", "gpu_extras", "mathutils"}
THREADS = {"_thread", "asyncio", "concurrent", "multiprocessing", "queue", "threading"}
# The add-on takes a finished plant. It calls none of the stages that make its parts.
FINISHING = (
    "core.leaf.finish",
    "core.leaf.texture.atlas",
    "core.leaf.texture.maps",
    "core.stem.",
    "core.tree.detail",
    "core.tree.finish",
    "core.tree.growth",
    "core.tree.motion.attributes",
    "core.tree.organs",
    "core.tree.shoots",
    "core.tree.wood",
)


def imports_of(module, source):
    """As dotted names. The project's own begin with `core` or `addon`."""
    package = module.split(".")[:-1]
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) + 1 - node.level] if node.level else []
            yield from (".".join(filter(None, [*start, node.module, alias.name])) for alias in node.names)


def is_allowed(module, target):
    half, layer, *_ = module.split(".")
    target_half, target_layer, *_ = [*target.split("."), ""]
    if target_half == "nervure":  # as an extension, the package has another name
        return False
    if target_half == half:
        return target_layer in {layer, *(CORE[layer] | BASE if half == "core" else ADDON[layer])}
    return not target.startswith(FINISHING) if half == "addon" else target_half not in {"addon", *BLENDER}


@pytest.mark.parametrize("half", ["core", "addon"])
def test_imports_go_one_way(half):
    paths = sorted((ROOT / half).rglob("*.py"))
    modules = {".".join(path.relative_to(ROOT).with_suffix("").parts): path.read_text("utf-8") for path in paths}
    imports = [(module, target) for module, source in modules.items() for target in imports_of(module, source)]
    assert len(imports) > 300
    assert [(module, target) for module, target in imports if not is_allowed(module, target)] == []


def test_nothing_that_ships_imports_threads():
    """Blender may crash if a Python thread runs on while it does."""
    paths = [*ROOT.glob("*.py"), *(ROOT / "core").rglob("*.py"), *(ROOT / "addon").rglob("*.py")]
    modules = {".".join(path.relative_to(ROOT).with_suffix("").parts): path.read_text("utf-8") for path in paths}
    imports = [(module, target) for module, source in modules.items() for target in imports_of(module, source)]
    assert [(module, target) for module, target in imports if target.split(".")[0] in THREADS] == []


@pytest.mark.parametrize(
    ("module", "line"),
    [
        ("core.geometry.mesh", "from ..tree.stages import Tree"),
        ("core.leaf.veins.ribs", "import bpy"),
        ("core.kinds", "from ..addon import presets"),
        ("addon.nodes.shaders", "from ..materials.making import maps_of"),
        ("addon.scene.plant", "from .. import scripting"),
        ("addon.scene.plant", "from ...core.tree.wood.bark import bark_maps"),
        ("addon.ui.live", "from nervure import core"),
    ],
)
def test_a_wrong_import_is_caught(module, line):
    [target] = imports_of(module, line)
    assert not is_allowed(module, target)
