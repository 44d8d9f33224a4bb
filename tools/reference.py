"""Writes the settings reference from the specs."""

import json
from collections.abc import Iterator
from pathlib import Path

from nervure.core.kinds import SPECS
from nervure.core.library import preset, presets
from nervure.core.spec.base import Group, Items, PlantSpec, Spec
from nervure.core.spec.labels import label_at, setting_at

PAGE = Path(__file__).resolve().parent.parent / "docs" / "settings.md"
_OPENING = """# Settings

This page lists every setting of a [tree](#tree), a [leaf](#leaf) and a [stem](#stem). Lengths are in metres, and angles
are in degrees. `python tools/dev.py reference` writes the page from the code.

- **Setting** is the name in scripts, preset files and error messages. Put the heading's group before it: `width`
  under `tree.crown` is `crown.width` on the command line, and `crown={"width": 8}` in Python.
- **In the panel** is the label in Blender. The panel hides a setting while it would have no effect. A setting that is
  marked † has no row of its own under Advanced: a button, another panel or a script sets it.
- **Default** is the value that a setting gets if a preset leaves it out. A default length is for a plant of the
  default size, and is scaled with the plant.
- **Allowed** is the whole range. A slider may cover less than that, but you can type in any allowed value.
- **Meaning** is the tooltip. A symbol in brackets is the name of that value in [the published model](models.md).
"""


def page() -> str:
    seen = {spec: (kind, spec()) for kind, spec in SPECS.items()}
    return "\n".join([_OPENING, *(line for kind, spec in SPECS.items() for line in _tables(spec(), kind, seen))])


def _tables(spec: Spec, name: str, seen: dict[type, tuple[str, Spec]]) -> Iterator[str]:
    """`seen` has the name and the defaults of the group in whose table each type of spec is shown."""
    yield f"{'###' if '.' in name else '##'} {name}\n"
    first_name, first = seen.setdefault(type(spec), (name, spec))
    if first_name != name:
        yield f"This group has the same settings as {_link(first_name)}.{_other_labels(name, first_name)}"
        yield f"{_other_defaults(spec, first)}\n"
        return
    yield "| Setting | In the panel | Default | Allowed | Meaning |\n|---|---|---|---|---|"
    for key, setting in spec.settings().items():
        default = _default(spec, name, key)
        yield f"| `{key}` | {_label(name, key)} | {default} | {setting.requirement()} | {setting.tip} |"
    yield ""
    for key, setting in spec.settings().items():
        if isinstance(setting, Group):
            inner = setting.spec() if isinstance(setting, Items) else getattr(spec, key)
            yield from _tables(inner, f"{name}.{key}", seen)


def _label(name: str, key: str) -> str:
    kind, *groups = name.split(".")
    setting = setting_at(SPECS[kind], (*groups, key))
    is_on_first_screen = setting.main and len(groups) <= 1
    label = setting.main if is_on_first_screen else label_at(SPECS[kind], (*groups, key))
    return f"{label} †" if setting.has_own_tools else label


def _default(spec: Spec, name: str, key: str) -> str:
    setting, value = spec.settings()[key], getattr(spec, key)
    if not isinstance(setting, Group):
        return _code(value)
    if not isinstance(setting, Items):
        return f"See {_link(f'{name}.{key}')}"
    if not value:
        return _code(value)
    varied = dict.fromkeys(each for item in value for each in _differences(item, setting.spec()))
    items = " and ".join(_code({each: item.to_dict()[each] for each in varied}) for item in value)
    return f"{items}, with the other defaults of {_link(f'{name}.{key}')}"


def _other_labels(name: str, first_name: str) -> str:
    kind, *groups = name.split(".")
    group = setting_at(SPECS[kind], tuple(groups))
    key, setting = next((key, each) for key, each in group.spec.settings().items() if not isinstance(each, Group))
    label = label_at(SPECS[kind], (*groups, key))
    first_kind, *first_groups = first_name.split(".")
    if label == label_at(SPECS[first_kind], (*first_groups, key)):
        return ""
    return f' Its labels in the panel begin with "{label[: -len(setting.label)].strip()}".'


def _other_defaults(spec: Spec, first: Spec) -> str:
    if spec == first:
        return "The defaults are the same too."
    if isinstance(spec, PlantSpec) and (
        names := [each for each in presets(spec.kind) if preset(spec.kind, each) == spec]
    ):
        return f"The defaults are the settings of the {spec.kind} preset `{names[0]}`."
    changes = ", and ".join(f"`{key}` is {_code(value)}" for key, value in _differences(spec, first).items())
    return f"The defaults are the same too, except that {changes}."


def _differences(spec: Spec, other: Spec) -> dict[str, object]:
    others = other.to_dict()
    return {key: value for key, value in spec.to_dict().items() if value != others[key]}


def _code(value: object) -> str:
    return f"`{json.dumps(value)}`"


def _link(name: str) -> str:
    return f"[`{name}`](#{name.replace('.', '')})"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
