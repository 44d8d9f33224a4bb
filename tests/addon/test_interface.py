"""Scripts depend on these names. A later version may add to tests/stored/interface.txt, but never take from it."""

import inspect
from pathlib import Path

import bpy

import nervure
from nervure import core
from nervure.addon.cli.main import _parser
from nervure.addon.nodes.catalogue import modifiers_of
from nervure.addon.nodes.relief import BARK_RELIEF
from nervure.addon.nodes.shoots import SHOOTS
from nervure.addon.scene.links import ROLES
from nervure.core.kinds import KINDS

PINNED = Path(__file__).parents[1] / "stored" / "interface.txt"


def interface():
    for module in (nervure, core):
        for name in module.__all__:
            value = getattr(module, name)
            has_signature = callable(value) and name != "SpecError"
            parameters = inspect.signature(value).parameters.values() if has_signature else ()
            yield f"{module.__name__}.{name}"
            for place, each in enumerate(parameters):
                how = place if each.kind == each.POSITIONAL_OR_KEYWORD else each.kind.name.lower()
                yield f"{module.__name__}.{name} {each.name} {how}"
    for name in dir(bpy.ops.nervure):
        properties = getattr(bpy.ops.nervure, name).get_rna_type().properties
        yield from (f"bpy.ops.nervure.{name} {each.identifier}" for each in properties)
    for name, command in _parser()._subparsers._group_actions[0].choices.items():
        yield from (f"nervure {name} {flag}" for action in command._actions for flag in action.option_strings)
    for kind in KINDS:
        yield from (f"preset {kind} {name}" for name in core.presets(kind))
        yield from (f"control {kind} {name}" for each in modifiers_of(KINDS[kind]) for name in each.controls)
    yield from (f"control tree {name}" for name in (*SHOOTS.controls, *BARK_RELIEF.controls))
    yield from (f"role {role}" for role in ROLES)


def test_the_public_interface_is_as_pinned():
    assert set(PINNED.read_text("utf-8").splitlines()) ^ set(interface()) == set()
