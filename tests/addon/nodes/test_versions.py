"""What happens to the nodes in a stored file when a later release changes them."""

from dataclasses import replace

import bpy
import pytest
from scene import at_frame, images_in
from small import small_tree

import nervure
from nervure import core
from nervure.addon.compat import node_tree_of
from nervure.addon.nodes import catalogue, shaders
from nervure.addon.nodes.forests.wind import FOREST_WIND
from nervure.addon.nodes.graph import Graph
from nervure.addon.nodes.instances import INSTANCES
from nervure.addon.nodes.life import LIFE
from nervure.addon.nodes.relief import BARK_RELIEF
from nervure.addon.nodes.shoots import BARE_CARDS, SHOOTS
from nervure.addon.nodes.sketch import SKETCH
from nervure.addon.nodes.wind import WIND
from nervure.addon.versions import MESH_VERSION, mark_as_current
from nervure.core.digests import stable_digest
from nervure.core.spec.settings import Number

# Each name that files store, with its version and the digest of its nodes.
PINNED = {
    "plain": (1, "d5eda3a0cc5a"),
    "see_through": (1, "73a3f43927b4"),
    "one_sided": (1, "dafafe876ca1"),
    "bark": (4, "fd111b42f915"),
    "foliage": (1, "fc71e82ab7fb"),
    "cards": (2, "b033b1342859"),
    "living_leaf": (2, "4d0e2b017832"),
    "shoot_card": (1, "66ad9276b256"),
    "own_leaf": (1, "8401eb6877a9"),
    "aging_leaf": (1, "dabaf215f13c"),
    "Nervure Growth and Season": (5, "e3ea13cf392d"),
    "Nervure Wind": (4, "d8a1705e807d"),
    "Nervure Bark": (1, "eedd1e04dbdf"),
    "Nervure Leaf": (2, "50ee8c12fccc"),
    "Nervure Stem": (2, "e5cb095510d9"),
    "Nervure Instances": (2, "9322d96a29cf"),
    "Nervure Bare Cards": (1, "667dc96fd456"),
    "Nervure Shoots": (2, "41183553a565"),
    "Nervure Viewport Limit": (1, "a31fcda8db9c"),
    "Nervure Forest Wind": (1, "ce2b9072dc42"),
}


def test_nodes_change_only_with_their_version(monkeypatch):
    """If this fails, raise the version of what you changed, and pin its new digest. Never change a name."""
    made = []
    add = Graph.add

    def note_and_add(graph, kind, inputs=None, **properties):
        values = [(key, describe(value)) for key, value in {**(inputs or {}), **properties}.items()]
        made.append((add(graph, kind, inputs, **properties), kind, values))
        return made[-1][0]

    def describe(value):
        """A value as it is, and a link as the number of the node that it comes from."""
        socket = getattr(value, "socket", value)
        if isinstance(socket, bpy.types.bpy_struct):
            source = getattr(socket, "node", socket)
            return next((f"node {number}" for number, (node, *_) in enumerate(made) if node == source), "data")
        return round(value, 6) if isinstance(value, float) else value

    def digest(build, *arguments):
        made.clear()
        build(*arguments)
        return stable_digest([noted for _, *noted in made])

    monkeypatch.setattr(Graph, "add", note_and_add)
    found = {}
    for name, shader in shaders.SHADERS.items():
        found[name] = (shader.version, digest(shader.build, Graph(node_tree_of(bpy.data.materials.new(name)))))
    obj = bpy.data.objects.new("Any", bpy.data.meshes.new("Any"))
    mark_as_current(obj.data)
    for modifier in (*catalogue.MODIFIERS.values(), INSTANCES, BARE_CARDS, SHOOTS, SKETCH, FOREST_WIND, BARK_RELIEF):
        found[modifier.name] = (modifier.version, digest(modifier.attach, obj))
    assert found == PINNED


def newer(modifier, **changes):
    return replace(modifier, version=modifier.version + 1, **changes)


def test_an_old_mesh_keeps_its_nodes_until_it_regrows_and_then_keeps_its_animation(tree, monkeypatch):
    nervure.animate(tree, season=0.5)
    nervure.animate(tree, frame=1, growth=0.3)
    nervure.animate(tree, frame=9, growth=1)
    old_group = LIFE.find(tree).node_group
    before = at_frame(tree, 4)

    controls = LIFE.controls | {"snow": (Number("Snow", "", 0, 1), 0)}
    life = newer(LIFE, controls=controls, build=lambda *arguments, snow, **values: LIFE.build(*arguments, **values))
    monkeypatch.setitem(catalogue.MODIFIERS, "life", life)
    new_group = LIFE.find(nervure.add_tree(small_tree(seed=1))).node_group
    assert LIFE.find(tree).node_group == old_group != new_group
    with pytest.raises(core.SpecError, match=r"no snow\. Regrow"):
        nervure.animate(tree, snow=1)

    nervure.regrow(tree)
    nervure.animate(tree, snow=1)
    assert LIFE.find(tree).node_group == new_group
    assert len(at_frame(tree, 9)) > len(before)
    assert at_frame(tree, 4) == pytest.approx(before)
    assert old_group.use_fake_user


def test_nodes_that_need_newer_attributes_are_not_put_on_an_old_mesh(tree, monkeypatch):
    monkeypatch.setitem(catalogue.MODIFIERS, "wind", newer(WIND, oldest_mesh=MESH_VERSION + 1))
    with pytest.raises(core.SpecError, match=r"older Nervure\. Regrow it"):
        nervure.animate(tree, wind=1)
    assert WIND.find(tree) is None


def change_a_value(nodes):
    next(node for node in nodes if node.type == "BSDF_PRINCIPLED").inputs["Metallic"].default_value = 1


def change_an_operation(nodes):
    next(node for node in nodes if node.type == "MIX").blend_type = "MULTIPLY"


def move_a_node(nodes):
    nodes[0].location.x += 50


@pytest.mark.parametrize(
    ("edit", "is_rebuilt"), [(move_a_node, True), (change_a_value, False), (change_an_operation, False)]
)
def test_a_newer_shader_replaces_only_nodes_that_the_user_has_not_edited(tree, monkeypatch, edit, is_rebuilt):
    bark = shaders.SHADERS["bark"]

    def build(graph):
        bark.build(graph)
        graph.add("ShaderNodeValue", name="Moss")

    material = tree.data.materials[0]
    images = images_in(material)
    edit(material.node_tree.nodes)
    monkeypatch.setitem(shaders.SHADERS, "bark", replace(bark, build=build, version=bark.version + 1))
    nervure.regrow(tree)
    assert (tree.data.materials[0], images_in(material)) == (material, images)
    assert ("Moss" in material.node_tree.nodes) == is_rebuilt
