"""The name of a setting in the panel, where no other has the same."""

from .base import Group, Path, PlantSpec, Spec
from .settings import Setting


def setting_at(spec: type[Spec], path: Path) -> Setting:
    return _along(spec, path)[-1]


def label_at(spec: type[Spec], path: Path) -> str:
    """Its own label, after the prefix of each group around it. A plant within a plant begins anew."""
    *groups, setting = _along(spec, path)
    words: list[str] = []
    for group in groups:
        assert isinstance(group, Group)
        words = [] if issubclass(group.spec, PlantSpec) else words
        words += [group.prefix] if group.prefix else []
    first, *others = [*words, setting.label]
    return " ".join([first, *(word if word.startswith("L-") else word[0].lower() + word[1:] for word in others)])


def choice_label(name: str) -> str:
    """One of a setting's choices, as its menu shows it."""
    return name.replace("-", " ").capitalize().replace("Lsystem", "L-system")


def _along(spec: type[Spec], path: Path) -> list[Setting]:
    settings: list[Setting] = []
    for key in path:
        if isinstance(key, str):
            holder = settings[-1] if settings else None
            settings.append((holder.spec if isinstance(holder, Group) else spec).settings()[key])
    return settings
