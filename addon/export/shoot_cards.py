"""The cards of a tree's shoots hold pictures of its materials, which the user may have changed since it grew."""

from collections.abc import Sequence
from typing import Any

from ...core.plant.finished import ON_CARD, SHOOT_CARD
from ...core.steps import complete
from ..materials.changes import has_own_look
from ..materials.making import dress, role_of, shader_name
from ..scene.host import finish_steps
from ..scene.plant import Plant


def repaint_cards(obj: Any, copies: Sequence[Any]) -> None:
    """In these plain copies of it. Cards that the user has changed themselves stay."""
    plant = Plant.grown(obj)
    if plant is None or ON_CARD not in obj.data.attributes:
        return
    worn = [slot.material for slot in obj.material_slots if slot.material]
    if not any(shader_name(each) != SHOOT_CARD and has_own_look(each) for each in worn):
        return
    finished = complete(finish_steps(plant.grown_spec, plant.scene(wearer=obj)))
    wanted = {part.material.role: part.material for part in finished.parts if part.material.shader == SHOOT_CARD}
    for copy in copies:
        for slot, material in enumerate(copy.data.materials):
            role = role_of(material) if material else None
            if role in wanted and not has_own_look(material):
                copy.data.materials[slot] = dress(None, wanted[role])
