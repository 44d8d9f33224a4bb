"""Scenes in which a tree is bent, drawn on and pruned in the viewport."""

import numpy as np
from hands import click, middle, move, press, send
from moves import (
    active,
    add_from_panel,
    module,
    on_screen,
    plant,
    rested,
    shot,
    stroke,
    take_tool,
    type_into,
    undo,
)


def vertices():
    return module(".addon.scene.meshes").positions_of(active().data)


def a_tree_to_shape():
    yield from add_from_panel("tree", "red-oak")
    yield from type_into("seed", 3)
    yield from type_into("age", 35)
    yield from rested()


def outer_limb(tool):
    """A place far out on the right, on wood that carries some of the crown."""
    whole, carried = tool.tree.whole, tool.tree.limbs.carried
    nodes = np.flatnonzero(carried > 0.03 * carried[0])
    return whole.positions[nodes[whole.positions[nodes, 0].argmax()]]


def bend_a_limb():
    yield from a_tree_to_shape()
    first, before = plant().spec, vertices()
    tool = yield from take_tool("bend", 0.2)
    places = outer_limb(tool) + np.linspace(0, 1, 8)[:, None] * (0.8, 0, -2)

    def look():
        moved = (vertices() != before).any(axis=1).mean()
        assert 0.005 < moved < 0.5, "the limb, and only the limb, must follow the pointer"
        yield from shot("bend")

    yield from stroke(places, look)
    yield from rested()
    [edit] = plant().spec.edits
    assert np.allclose(np.diff(edit.points, axis=0) * first.height, (0.8, 0, -2), atol=0.15)
    yield from shot("bent")
    yield from undo()
    assert plant().spec == first

    yield from take_tool("bend", 0.2)
    yield from move(on_screen(places[0]))
    send("LEFTMOUSE", "PRESS", on_screen(places[0]))
    yield from move(on_screen(places[-1]))
    yield 0.5
    assert not np.array_equal(vertices(), before)
    yield from press("ESC", on_screen(places[-1]))
    send("LEFTMOUSE", "RELEASE", middle())
    yield 0.5
    assert np.array_equal(vertices(), before), "Esc must put the limb back"


def draw_a_limb():
    yield from a_tree_to_shape()
    first = plant().spec
    tool = yield from take_tool("draw_limb", 0.5)
    start = tool.tree.whole.positions[tool.tree.node_to_hold(np.array([0, 0, 2.2]))]
    shares = np.linspace(0, 1, 14)

    def low_and_far_out():
        return ((vertices()[:, 0] < -10) & (vertices()[:, 2] < 4.5)).sum()

    assert not low_and_far_out()
    yield from stroke(
        start + np.column_stack([-13 * shares, 0 * shares, 1.4 * np.sin(2.6 * shares)]), lambda: shot("draw")
    )
    yield from rested()
    assert low_and_far_out() > 100
    yield from type_into("age", 45)
    yield from rested()
    assert low_and_far_out() > 100
    yield from shot("drawn")
    yield from undo()
    yield from undo()
    assert plant().spec == first


def prune_a_limb():
    yield from a_tree_to_shape()
    first, count = plant().spec, len(vertices())
    tool = yield from take_tool("prune", 0.75)
    at = on_screen(outer_limb(tool))
    yield from move((at[0] + 1, at[1]))
    yield from move(at)
    yield from shot("prune")
    assert len(tool.overlay._layers["branches"][0]) > 200, "what will fall must show before the click"
    assert plant().spec == first
    yield from click(at)
    yield from rested()
    assert len(plant().spec.cuts) == 1
    assert len(vertices()) < 0.99 * count
    yield from undo()
    assert plant().spec == first
