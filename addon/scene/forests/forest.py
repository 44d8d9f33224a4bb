"""A forest in the scene. Its variants are plants in a hidden collection, and each notes its species and its role."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import bpy
import numpy as np

from ....core.errors import SpecError
from ....core.plant.seasons import AS_GROWN
from ....core.tree.spec.tree import TreeSpec
from ....core.tree.stands import PICKS, Role, Stand, picks, room_of
from ...compat import read_input
from ...nodes.forests import places
from ...nodes.forests.avenue import AVENUE
from ...nodes.forests.scatter import FOREST
from ...nodes.forests.wind import FOREST_WIND
from ...nodes.life import LIFE
from ...nodes.modifier import Modifier
from ...nodes.shoots import SHOOTS
from ...nodes.wind import WIND
from ..meshes import put
from ..plant import Plant

SEASON = "nervure_season"  # on the forest. It drives that of each variant
_RECORD = "nervure_forest"
_VARIANT = "nervure_variant"


class Forest:
    def __init__(self, obj: Any) -> None:
        self.obj = obj

    @classmethod
    def of(cls, obj: Any) -> "Forest | None":
        is_forest = getattr(obj, "type", None) == "MESH" and (FOREST.find(obj) or AVENUE.find(obj))
        return cls(obj) if is_forest else None

    @classmethod
    def on(cls, ground: Any, objects: Iterable[Any]) -> "Forest | None":
        """The first among these objects that stands on that ground."""
        return next((forest for forest in map(cls.of, objects) if forest and forest.ground == ground), None)

    @classmethod
    def new(cls, obj: Any, stand: Stand, variants: int) -> "Forest":
        obj[_RECORD] = {"ages": list(stand.ages), "variants": variants, "species": [], "shares": []}
        return cls(obj)

    @property
    def nodes(self) -> Modifier:
        return FOREST if FOREST.find(self.obj) else AVENUE

    @property
    def ground(self) -> Any:
        return places.ground_in(self.nodes.find(self.obj))

    @property
    def collection(self) -> Any:
        return places.variants_in(self.nodes.find(self.obj))

    @property
    def variants(self) -> list[Any]:
        return list(self.collection.all_objects) if self.collection else []

    @property
    def has_mix(self) -> bool:
        """A forest of the first release has one species, and no table to pick from."""
        return _RECORD in self.obj

    @property
    def can_change(self) -> bool:
        """Its species, its ages and its ground's paint."""
        is_own = not (self.obj.library or self.obj.override_library)
        return self.has_mix and is_own and bool(self.species_of_variants())

    @property
    def stand(self) -> Stand:
        spacing = read_input(*self.nodes.inputs(self.nodes.find(self.obj))["spacing"])
        youngest, oldest = self.obj[_RECORD]["ages"]
        return Stand((youngest, oldest), spacing, self.nodes is AVENUE)

    @property
    def variants_of_a_species(self) -> int:
        return int(self.obj[_RECORD]["variants"])

    @property
    def shares(self) -> dict[str, float]:
        record = self.obj.get(_RECORD, {})
        return dict(zip(record.get("species", ()), record.get("shares", ()), strict=True))

    def set_shares(self, shares: Mapping[str, float]) -> None:
        if not any(shares.get(species) for species in self.species_of_variants().values()):
            raise SpecError("One species at least must have a share above 0.")
        self.obj[_RECORD].update({"species": list(shares), "shares": [float(share) for share in shares.values()]})
        self.write_table()

    def species_of_variants(self) -> dict[Any, str]:
        """Without any other object that the user has put among them."""
        return {obj: obj[_VARIANT]["species"] for obj in self.variants if _VARIANT in obj and Plant.grown(obj)}

    def age_range(self) -> tuple[int, int] | None:
        """That its trees have. None if none of them grows by the year."""
        specs = [_spec_of(obj) for obj in self.species_of_variants()]
        ages = [spec.age for spec in specs if spec.is_yearly]
        return (min(ages), max(ages)) if ages else None

    def specs_for_ages(self, ages: tuple[int, int]) -> dict[Any, TreeSpec]:
        """For each variant that can regrow. All its other settings stay."""
        stand = Stand(ages, self.stand.spacing, self.stand.is_row)
        trees = [obj for obj in self.species_of_variants() if Plant.tree(obj)]
        return {obj: stand.aged(_spec_of(obj), _role_of(obj), obj[_VARIANT]["own_age"]) for obj in trees}

    def note_ages(self, ages: tuple[int, int]) -> None:
        """Once the variants have those settings."""
        self.obj[_RECORD]["ages"] = list(ages)
        self.write_table()

    def adopt(self, obj: Any, species: str, role: Role, own_age: int) -> None:
        obj[_VARIANT] = {
            "species": species,
            "is_at_edge": role.is_at_edge,
            "seniority": role.seniority,
            "own_age": own_age,
        }
        self.collection.objects.link(obj)

    def write_table(self) -> None:
        species = self.species_of_variants()
        numbers = {obj: number for number, obj in enumerate(sorted(self.collection.objects, key=as_blender_sorts))}
        trees = [obj for obj in species if obj in numbers]
        inside, at_edge = picks([species[obj] for obj in trees], list(map(_role_of, trees)), self.shares)
        specs = list(map(_spec_of, trees))
        rooms = np.array([room_of(spec) for spec in specs])
        limits = np.array([spec.detail.viewport for spec in specs])
        order = np.array([numbers[obj] for obj in trees])
        table = {places.INSIDE: order[inside], places.AT_EDGE: order[at_edge], places.ROOM: rooms[inside]}
        table |= {places.EDGE_ROOM: rooms[at_edge], places.TRIANGLES: np.maximum(limits[inside], limits[at_edge])}
        mesh = self.obj.data
        mesh.vertices.add(PICKS - len(mesh.vertices))
        for name, values in table.items():
            put(mesh, name, "FLOAT", "POINT", values.astype(np.float32))
        mesh.update()

    @property
    def season(self) -> float:
        return float(self.obj.get(SEASON, AS_GROWN))

    def set_season(self, season: float, frame: float | None = None) -> None:
        """From now on, all its variants follow it."""
        setting, default = LIFE.controls["season"]
        self.obj[SEASON] = float(season)
        limits = {"min": setting.low, "max": setting.high, "subtype": "FACTOR"}
        self.obj.id_properties_ui(SEASON).update(description=setting.tip, default=default, **limits)
        if frame is not None:
            self.obj.keyframe_insert(f'["{SEASON}"]', frame=frame)
        for tree in self.variants:
            if (modifier := LIFE.find(tree)) and not tree.library:
                _drive(*LIFE.inputs(modifier)["season"], self.obj)
        self.obj.update_tag()

    @property
    def takes_wind(self) -> bool:
        return FOREST_WIND.find(self.obj) is not None

    def take_wind(self) -> None:
        """That of this file, also if the forest was planted in another file or by an earlier release."""
        FOREST_WIND.attach(self.obj)
        FOREST_WIND.renew(self.obj)
        for tree in self.variants:
            if Plant.grown(tree) and not tree.library:
                WIND.renew(tree)
                WIND.set(tree, {"bend": 0})

    def trees_with_shoots(self) -> list[Any]:
        """Among its variants, also if they have yet to grow."""
        return [obj for obj in self.variants if Plant.grown(obj) and _spec_of(obj).leaves.is_on_shoots]

    @property
    def renders_shoots(self) -> bool:
        modifiers = filter(None, map(SHOOTS.find, self.trees_with_shoots()))
        return all(read_input(*SHOOTS.inputs(modifier)["render_shoots"]) for modifier in modifiers)

    def render_shoots(self, is_on: bool) -> None:
        for tree in self.trees_with_shoots():
            SHOOTS.set(tree, {"render_shoots": int(is_on)})


def _spec_of(obj: Any) -> TreeSpec:
    spec: Any = Plant(obj.data).spec
    return spec


def _role_of(obj: Any) -> Role:
    return Role(bool(obj[_VARIANT]["is_at_edge"]), obj[_VARIANT]["seniority"])


def as_blender_sorts(obj: bpy.types.ID) -> list[Any]:
    return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"(\d+)", obj.name.lower()))]


def _drive(owner: Any, key: str, forest: Any) -> None:
    """Without an expression, so that it plays where scripts may not run."""
    driver = owner.driver_add(key).driver
    driver.type = "AVERAGE"
    target = (driver.variables[0] if driver.variables else driver.variables.new()).targets[0]
    target.id = forest
    target.data_path = f'["{SEASON}"]'
