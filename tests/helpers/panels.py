"""The bpy module never draws. This takes the calls of the panels, and checks them against Blender's own."""

from types import SimpleNamespace

import bpy

from nervure.addon.scene.objects import add_object
from nervure.addon.scene.plant import Plant
from nervure.addon.ui import panels


class Layout:
    """It notes the names of the properties and operators, and the words and the tooltip of each row."""

    def __init__(self):
        self.shown, self.words, self.tips = [], [], []

    def __getattr__(self, name):
        parameters = bpy.types.UILayout.bl_rna.functions[name].parameters

        def call(*arguments, **options):
            assert set(options) <= set(parameters.keys())
            if "icon" in options:
                assert options["icon"] in parameters["icon"].enum_items
            if name in ("prop", "prop_menu_enum", "template_icon_view", "prop_search"):
                arguments[0].path_resolve(arguments[1])
                self._note(arguments[1], arguments[0].bl_rna.properties.get(arguments[1]), options, name)
            elif name in ("operator", "operator_menu_enum"):
                self._note(
                    arguments[0], getattr(bpy.ops.nervure, arguments[0].split(".")[1]).get_rna_type(), options, name
                )
                return SimpleNamespace()
            elif name == "label":
                self.shown.append(options["text"])
                self.words.append(options["text"])
            return (self, self) if name == "panel" else self

        return call

    def _note(self, identifier, described, options, how):
        self.shown.append(identifier)
        if how != "template_icon_view":
            self.words.append(options.get("text", getattr(described, "name", "")))
        if described and identifier != "value":  # the input of a modifier has its tooltip in the nodes
            self.tips.append(described.description)


def drawn(classes=None):
    layout = Layout()
    for panel in classes or panels.CLASSES:
        if not hasattr(panel, "poll") or panel.poll(bpy.context):
            layout.words.append(panel.bl_label)
            names = {name: getattr(panel, name, None) for name in ("kind", "group")}
            panel.draw(SimpleNamespace(layout=layout, **names), bpy.context)
    return layout


def draw_all():
    return drawn().shown


def show_ungrown(name, spec):
    """The panels need only the settings."""
    return add_object(Plant.new(name, spec), (0, 0, 0))
