"""Writes the settings reference from the specs."""

import json
from collections.abc import Iterator
from pathlib import Path

from nervure.core.kinds import SPECS
from nervure.core.spec.base import Group, Items, Spec
from nervure.core.spec.labels import label_at

PAGE = Path(__file__).resolve().parent.parent / "docs" / "settings.md"
_OPENING = """# Settings

`python tools/dev.py reference` writes this page from the specs. Lengths are in metres and angles in degrees.
A default is the value in a preset that leaves the setting out, before it is scaled to the plant's size.
"""


def page() -> str:
    seen: dict[type, str] = {spec: kind for kind, spec in SPECS.items()}
    return "\n".join([_OPENING, *(line for kind, spec in SPECS.items() for line in _tables(spec(), kind, seen))])


def _tables(spec: Spec, name: str, seen: dict[type, str]) -> Iterator[str]:
    yield f"{'###' if '.' in name else '##'} {name}\n"
    if seen.setdefault(type(spec), name) != name:
        yield f"The same settings as `{seen[type(spec)]}`.\n"
        return
    yield "| Setting | In the panel | Default | Allowed | Meaning |\n|---|---|---|---|---|"
    for key, setting in spec.settings().items():
        default = "" if isinstance(setting, Group) else f"`{json.dumps(getattr(spec, key))[:48]}`"
        kind, *path = name.split(".")
        label = setting.main or label_at(SPECS[kind], (*path, key))
        yield f"| `{key}` | {label} | {default} | {setting.requirement()} | {setting.tip} |"
    yield ""
    for key, setting in spec.settings().items():
        if isinstance(setting, Group):
            inner = setting.spec() if isinstance(setting, Items) else getattr(spec, key)
            yield from _tables(inner, f"{name}.{key}", seen)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
