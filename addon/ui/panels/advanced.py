"""The models' own settings, folded away under Advanced: one panel for each group."""

from typing import Any, ClassVar

import bpy

from ....core.kinds import SPECS
from ....core.leaf.spec.development import Growing, LSystem
from ....core.leaf.spec.leaf import LeafSpec
from ....core.leaf.spec.outline import OutlineSpec
from ....core.leaf.spec.veins import Veins
from ....core.spec.base import Group
from ....core.tree.spec.crown import Crown
from ....core.tree.spec.organs import Leaves
from ....core.tree.spec.parts import Wood
from ...nodes.relief import BARK_RELIEF
from ...nodes.shoots import SHOOTS
from ...scene.plant import Plant
from ..forms import TOOLS, draw_controls, draw_note, draw_setting, draw_settings
from ..properties import session, settings_of
from ..tools import leaf_growth, leaves
from .further import Subpanel


def _draw_instancing(layout: Any, plant: Plant) -> None:
    if SHOOTS.find(bpy.context.active_object):
        draw_controls(layout, SHOOTS, bpy.context.active_object)
    elif plant.spec.at(("leaves", "form")) in ("instances", "blades"):
        draw_note(layout, "Blender's exporters drop instances. Use the Export button above.")


TOOLS[Crown] = lambda layout, _: layout.prop(session(), "show_crown", toggle=True, icon="MESH_UVSPHERE")
TOOLS[Wood] = lambda layout, _: draw_controls(layout, BARK_RELIEF, bpy.context.active_object)
TOOLS |= {LeafSpec: leaves.draw_chooser, OutlineSpec: leaves.draw_tracer, Veins: leaves.draw_seeds}
TOOLS |= {Growing: leaf_growth.draw_growth, LSystem: leaf_growth.draw_grammar, Leaves: _draw_instancing}


class NERVURE_PT_advanced(Subpanel):
    bl_label = "Advanced"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return bool(Plant.readable(context.active_object))

    def draw(self, context: bpy.types.Context) -> None:
        """The few settings that are in no group, or in one that has no panel now."""
        plant = Plant.active(context)
        spec = plant.spec
        group = settings_of(plant)
        self.layout.enabled = not plant.obstacle()
        for path in spec.plain_paths():
            if not path[1:]:
                draw_setting(self.layout, spec, group, path)
            elif not path[2:] and not spec.uses(path[:1]):
                draw_setting(self.layout, spec, getattr(group, str(path[0])), path)


class _GroupPanel(Subpanel):
    bl_parent_id = NERVURE_PT_advanced.__name__
    kind: ClassVar[str]
    group: ClassVar[str]

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        plant = Plant.readable(context.active_object)
        return bool(plant and plant.spec.kind == cls.kind and plant.spec.uses((cls.group,)))

    def draw(self, context: bpy.types.Context) -> None:
        plant = Plant.active(context)
        self.layout.enabled = not plant.obstacle()
        draw_settings(self.layout, plant, getattr(settings_of(plant), self.group), (self.group,))


def _group_panel(kind: str, name: str, setting: Group) -> type:
    attributes = {"bl_label": setting.label, "bl_description": setting.tip, "kind": kind, "group": name}
    return type(f"NERVURE_PT_{kind}_{name}", (_GroupPanel,), attributes)


CLASSES = [
    NERVURE_PT_advanced,
    *(
        _group_panel(kind, name, setting)
        for kind, spec in SPECS.items()
        for name, setting in spec.settings().items()
        if isinstance(setting, Group) and not setting.has_own_tools
    ),
]
