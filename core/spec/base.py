"""Specs: frozen, checked settings that compare by value."""

import dataclasses
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from ..errors import unknown_name
from .settings import METRES, Length, Number, Numbers, Setting, SettingError, span

Path = tuple[str | int, ...]  # to a nested setting, as ("crown", "parts", 0, "width")
AnySpec = TypeVar("AnySpec", bound="Spec")
_DECLARED: dict[type, dict[str, Setting]] = {}


class UnknownSettingError(SettingError):
    def __str__(self) -> str:
        return f"In {self.path}: {self.problem}" if self.path else self.problem


@dataclass(frozen=True, kw_only=True)
class Spec:
    def __post_init__(self) -> None:
        for name, setting in self.settings().items():
            try:
                object.__setattr__(self, name, setting.validate(getattr(self, name)))
            except SettingError as error:
                raise error.within(name) from None

    @classmethod
    def settings(cls) -> Mapping[str, Setting]:
        if cls not in _DECLARED:
            _DECLARED[cls] = {field.name: field.metadata["setting"] for field in dataclasses.fields(cls)}
        return _DECLARED[cls]

    def check(self) -> None:
        """Refuse settings that do not go together. Runs once every value is known to be in range."""

    def replace(self, /, **changes: Any) -> Self:
        """A copy with these changes. A nested setting is a dict, as in `crown={"width": 8}`."""
        return self._apply_changes(changes)

    def applies(self, name: str) -> bool:
        """Whether a setting has any effect, given the others."""
        when = self.settings()[name].when
        return when is None or bool(when(self))

    def at(self, path: Path) -> Any:
        value: Any = self
        for key in path:
            value = value[key] if isinstance(key, int) else getattr(value, key)
        return value

    def to_dict(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in self.settings()}
        for name, setting in self.settings().items():
            if isinstance(setting, Items):
                values[name] = [item.to_dict() for item in values[name]]
            elif isinstance(setting, Group):
                values[name] = values[name].to_dict()
        return values

    def walk(self, path: Path = ()) -> Iterator[tuple[Path, "Spec"]]:
        """This spec and all those inside it."""
        yield path, self
        for inner_path, inner in self._inner_specs(path):
            yield from inner.walk(inner_path)

    def _inner_specs(self, path: Path) -> Iterator[tuple[Path, "Spec"]]:
        for name, value in vars(self).items():
            if isinstance(value, Spec):
                yield (*path, name), value
            elif isinstance(value, tuple) and isinstance(self.settings()[name], Items):
                yield from (((*path, name, index), item) for index, item in enumerate(value))

    def _apply_changes(self, changes: Mapping[Any, Any]) -> Self:
        return dataclasses.replace(self, **{name: self._changed_value(name, each) for name, each in changes.items()})

    def _changed_value(self, name: str, change: object) -> Any:
        setting = self.settings().get(name)
        if setting is None:
            raise UnknownSettingError(unknown_name("setting", name, self.settings()))
        try:
            if isinstance(setting, Group):
                change = setting.apply_change(getattr(self, name), change)
            return setting.validate(change)
        except SettingError as error:
            raise error.within(name) from None

    def _convert_lengths(self, convert: Callable[[float, Length], float]) -> dict[str, Any]:
        """New values for the settings that hold lengths."""
        values: dict[str, Any] = {}
        for name, setting in self.settings().items():
            value = getattr(self, name)
            if isinstance(setting, Items):
                values[name] = [item._apply_changes(item._convert_lengths(convert)) for item in value]
            elif isinstance(value, PlantSpec):
                continue  # a plant within a plant has a size of its own
            elif isinstance(setting, Group):
                values[name] = value._apply_changes(value._convert_lengths(convert))
            elif (kind := length_kind(setting)) and isinstance(value, tuple):
                values[name] = tuple(convert(length, kind) for length in value)
            elif kind:
                values[name] = convert(value, kind)
        return values


@dataclass(frozen=True, kw_only=True)
class PlantSpec(Spec):
    """The whole recipe of a plant. A change to its size scales every length within it."""

    kind: ClassVar[str]
    size_setting: ClassVar[str]
    first_preset: ClassVar[str]

    def __post_init__(self) -> None:
        super().__post_init__()
        parts = list(self.own_parts())
        for check in (self._check_lengths, lambda spec: spec.check()):
            for path, spec in parts:
                try:
                    check(spec)
                except SettingError as error:
                    raise error.within(dotted_path(path)) if path else error from None

    def own_parts(self) -> Iterator[tuple[Path, Spec]]:
        """Like `walk`, without the plants within this one."""
        pending: list[tuple[Path, Spec]] = [((), self)]
        while pending:
            path, spec = pending.pop()
            yield path, spec
            pending += reversed([part for part in spec._inner_specs(path) if not isinstance(part[1], PlantSpec)])

    @property
    def size(self) -> float:
        return float(getattr(self, self.size_setting))

    def scale_of(self, _kind: Length, /) -> float:
        """The metres that the range of a length is in shares of."""
        return self.size

    def uses(self, path: Path) -> bool:
        """Whether the setting at this path has any effect, and so has each group around it."""
        if f"{dotted_path(path)}.".startswith(tuple(f"{name}." for name in self.idle_names())):
            return False
        for depth, key in enumerate(path):
            holder = self.at(path[:depth])
            if depth and isinstance(holder, PlantSpec):
                return holder.uses(path[depth:])
            if isinstance(key, str) and not holder.applies(key):
                return False
        return True

    def idle_names(self) -> list[str]:
        """The dotted paths of settings and groups that have no effect because of those in another group."""
        return []

    def main_paths(self) -> list[Path]:
        """Of the few settings in use that most people need."""
        parts = [(path, part) for path, part in self.own_parts() if len(path) <= 1]
        paths = [(*path, name) for path, part in parts for name, setting in part.settings().items() if setting.main]
        return [path for path in paths if self.uses(path)]

    def plain_paths(self) -> list[Path]:
        """Of all other settings in use that have a row in the panel."""
        paths = [
            (*path, name)
            for path, part in self.walk()
            for name, setting in part.settings().items()
            if not (
                isinstance(setting, Group)
                or setting.has_own_tools
                or (path and self.settings()[str(path[0])].has_own_tools)
            )
        ]
        main = self.main_paths()
        return [path for path in paths if path not in main and self.uses(path)]

    def replace(self, /, **changes: Any) -> Self:
        """A copy with these changes. Lengths that are not given follow a change of size."""
        size = changes.pop(self.size_setting, self.size)
        return self.resized(size)._apply_changes(changes)

    def resized(self, size: float) -> Self:
        return self._resize(size, tidy_length)

    def at_unit_size(self) -> Self:
        """The same for plants that differ only in size, so that they grow exactly alike."""
        return self._resize(1, lambda length: float(f"{length:.9g}"))

    def _resize(self, size: float, tidy: Callable[[float], float]) -> Self:
        try:
            size = self.settings()[self.size_setting].validate(size)
        except SettingError as error:
            raise error.within(self.size_setting) from None
        if size == self.size:
            return self
        lengths = self._convert_lengths(lambda length, _: tidy(length * size / self.size))
        return self._apply_changes({**lengths, self.size_setting: size})

    def _check_lengths(self, spec: Spec) -> None:
        for name, setting in spec.settings().items():
            if kind := length_kind(setting):
                value = getattr(spec, name)
                scale = self.scale_of(kind)
                shares = [length / scale for length in (value if isinstance(value, tuple) else [value])]
                if min(shares) < kind.low - 1e-8 * abs(kind.low) or max(shares) > kind.high * (1 + 1e-8):
                    metres = span(kind.low * scale, kind.high * scale, METRES)
                    if scale == self.size:
                        metres += f" ({span(kind.low, kind.high)} times the {self.size_setting})"
                    raise SettingError(f"must be from {metres}, not {value!r}.", name)


@dataclass(frozen=True)
class Group(Setting):
    """A spec inside another."""

    spec: type[Spec]
    _: KW_ONLY
    prefix: str = ""  # before the labels of its settings, where other groups have the same ones

    def validate(self, value: object) -> Any:
        if isinstance(value, self.spec):
            return value
        if not isinstance(value, Mapping):
            raise SettingError(f"must be a dict of settings, not {value!r:.60}.")
        return _merge(self.spec(), value)

    def apply_change(self, current: Any, change: object) -> object:
        return _merge(current, change) if isinstance(change, Mapping) else change

    def requirement(self) -> str:
        return "a dict of settings"


@dataclass(frozen=True)
class Items(Group):
    """A list of specs inside another. A list replaces it whole; a dict by index changes some items."""

    another: Callable[[Any], Spec]  # given the spec that holds the list: a good item to add
    _: KW_ONLY
    most: int = 12

    def validate(self, value: object) -> tuple[Spec, ...]:
        if not isinstance(value, Sequence) or isinstance(value, str) or len(value) > self.most:
            raise self.refusal(value)
        items = []
        for index, item in enumerate(value):
            try:
                items.append(super().validate(item))
            except SettingError as error:
                raise error.within(index) from None
        return tuple(items)

    def requirement(self) -> str:
        return f"a list of at most {self.most} dicts of settings"


def length_kind(setting: Setting) -> Length | None:
    """The kind of length that a setting holds, if it scales with the plant."""
    kind = setting.each if isinstance(setting, Numbers) else setting
    return kind if isinstance(kind, Length) else None


def keep_only(spec: AnySpec, *names: str) -> AnySpec:
    """With every other setting at its default. A stage that is given this cannot depend on those."""
    return type(spec)(**{name: getattr(spec, name) for name in names})


def replace_within_range(spec: AnySpec, changes: Mapping[str, Any]) -> AnySpec:
    """`replace`, with measured numbers brought into the ranges of their settings."""
    allowed = dict(changes)
    for name, value in changes.items():
        setting = spec.settings()[name]
        kind = setting.each if isinstance(setting, Numbers) else setting
        if isinstance(kind, Number):
            allowed[name] = np.clip(value, kind.low, kind.high).tolist()
    return spec.replace(**allowed)


def dotted_path(path: Path) -> str:
    return ".".join(map(str, path))


def change_at(path: Path, value: object) -> dict[str, Any]:
    """The argument to `replace` that sets one nested setting."""
    return {str(path[0]): change_at(path[1:], value) if path[1:] else value}


def _merge(current: Any, changes: Mapping[Any, Any]) -> Any:
    if isinstance(current, Spec):
        return current.replace(**{str(name): change for name, change in changes.items()})
    items = {str(index): item for index, item in enumerate(current)}
    for index, change in changes.items():
        if str(index) not in items:
            raise SettingError(f"has {len(items)} items, numbered from 0, and none is {index!r}.")
        try:
            items[str(index)] = _merge(items[str(index)], change) if isinstance(change, Mapping) else change
        except SettingError as error:
            raise error.within(index) from None
    return tuple(items.values())


def tidy_length(length: float) -> float:
    """Without the rounding error of scaling, so that scaling there and back gives an equal spec."""
    short = float(f"{length:.9g}")
    return short if abs(short - length) <= 1e-13 * abs(length) else length
