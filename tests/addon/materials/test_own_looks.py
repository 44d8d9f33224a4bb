"""The user's images, objects and materials are in every level and export, and outlast every setting."""

import zlib

import bpy
import numpy as np
import pytest
from scene import census, cube, import_meshes, mean_color, principled, reopen, seen_colors, select_only
from small import small_tree, small_yearly

import nervure
from nervure.addon.compat import node_tree_of
from nervure.addon.materials.looks import autumn_of, colors_of
from nervure.addon.materials.making import maps_of
from nervure.addon.materials.surfaces import surface_colors

LEAVES = 1
BLUE = (0, 0, 1, 1)


def disc(color=BLUE, size=32):
    """RGBA, clear outside of a circle."""
    steps = np.linspace(-1, 1, size)
    return np.where(np.hypot(steps, steps[:, None])[..., None] < 0.8, color, (0, 1, 0, 0))


def new_image(name="mine", color=BLUE):
    image = bpy.data.images.new(name, 32, 32, alpha=True)
    image.pixels = disc(color).ravel()
    image.pack()
    return image


def write_png(path, bits):
    def chunk(name, data):
        return len(data).to_bytes(4, "big") + name + data + zlib.crc32(name + data).to_bytes(4, "big")

    rows = (disc((0.2, 0.3, 0.9, 1)) * (2**bits - 1)).astype(f">u{bits // 8}")
    header = chunk(b"IHDR", (32).to_bytes(4, "big") * 2 + bytes([bits, 6, 0, 0, 0]))
    data = chunk(b"IDAT", zlib.compress(b"".join(b"\0" + row.tobytes() for row in rows)))
    path.write_bytes(b"\x89PNG\r\n\x1a\n" + header + data + chunk(b"IEND", b""))
    return str(path)


def blue_material():
    material = bpy.data.materials.new("Mine")
    node_tree_of(material)
    principled(material).inputs["Base Color"].default_value = BLUE
    return material


def own_image(tree):
    nervure.regrow(tree, leaves={"image": new_image().name})


def own_object(tree):
    blade = cube(scale=(1, 1, 0.1))
    blade.data.materials.append(blue_material())
    nervure.regrow(tree, using={"leaves": blade})


def own_material(tree):
    tree.data.materials[LEAVES] = blue_material()


def objects_own_material(tree):
    tree.material_slots[LEAVES].link = "OBJECT"
    tree.material_slots[LEAVES].material = blue_material()


def procedural_material(tree):
    material = tree.data.materials[LEAVES] = blue_material()
    nodes, links = material.node_tree.nodes, material.node_tree.links
    checks, diffuse = nodes.new("ShaderNodeTexChecker"), nodes.new("ShaderNodeBsdfDiffuse")
    checks.inputs[1].default_value, checks.inputs[2].default_value = BLUE, (0, 0, 0.3, 1)
    links.new(checks.outputs[0], diffuse.inputs[0])
    links.new(diffuse.outputs[0], material.node_tree.get_output_node("ALL").inputs[0])


def edited_nodes(tree):
    material = tree.data.materials[LEAVES]
    color = principled(material).inputs["Base Color"]
    shift = material.node_tree.nodes.new("ShaderNodeHueSaturation")
    shift.inputs["Hue"].default_value, shift.inputs["Value"].default_value = 0.9, 3
    material.node_tree.links.new(color.links[0].from_socket, shift.inputs["Color"])
    material.node_tree.links.new(shift.outputs[0], color)


def painted_image(tree):
    image = maps_of(tree.data.materials[LEAVES])["color"]
    image.pixels = (np.reshape(image.pixels, (-1, 4)) * (0, 0, 0, 1) + (0, 0, 1, 0)).ravel()


def swapped_image(tree):
    tree.data.materials[LEAVES].node_tree.nodes["nervure_map_color"].image = new_image()


IN_THE_MATERIAL = [own_material, procedural_material, edited_nodes, painted_image, swapped_image]


def is_blue(color):
    red, green, blue = color
    return blue > 1.2 * max(red, green)


def blue_share(obj, slot=-1):
    """Of all that shows, which is also wood and fruit."""
    colors = seen_colors(obj, slot)
    red, green, blue = colors[colors[:, 3] > 0.5, :3].T
    return (blue > 1.2 * np.maximum(red, green)).mean()


def exports_blue(tree, folder):
    """In full, and as a billboard, which on a small tree is mostly wood."""
    before = census()
    for level in (0, 4):
        nervure.export(tree, folder / f"{level}.glb", lod=level, shoots="cards")
    assert census() == before
    full, billboard = (blue_share(import_meshes(folder / f"{level}.glb")[0]) for level in (0, 4))
    return [full > 0.7, billboard > 0.05]


@pytest.mark.sweep
@pytest.mark.parametrize("look", [own_image, own_object, own_material, edited_nodes])
def test_a_look_is_in_the_full_export_and_in_a_billboard(any_tree, look, tmp_path):
    look(any_tree)
    assert exports_blue(any_tree, tmp_path) == [True, True]


@pytest.mark.parametrize("look", [own_image, own_object, own_material, edited_nodes])
def test_a_look_is_on_the_instances_of_shoots(look, tmp_path):
    tree = nervure.add_tree(small_yearly(age=3))
    look(tree)
    nervure.export(tree, tmp_path / "a.glb")
    model = next(obj for obj in import_meshes(tmp_path / "a.glb") if "model" in obj.name)
    assert sum(blue_share(model, slot) > 0.7 for slot in range(len(model.data.materials))) == 1


@pytest.mark.parametrize("look", [objects_own_material, procedural_material, painted_image, swapped_image])
def test_so_is_any_other_change_to_the_material(tree, look, tmp_path):
    look(tree)
    assert exports_blue(tree, tmp_path) == [True, True]


def test_the_stock_leaf_is_not_blue(tree, tmp_path):
    assert exports_blue(tree, tmp_path) == [False, False]


@pytest.mark.parametrize("suffix", [".fbx", ".obj", ".usdc", ".usdz"])
@pytest.mark.parametrize("look", [own_image, procedural_material])
def test_a_look_is_in_every_format(tree, look, suffix, tmp_path):
    look(tree)
    nervure.export(tree, tmp_path / f"a{suffix}")
    assert is_blue(mean_color(import_meshes(tmp_path / f"a{suffix}")[0]))


@pytest.mark.parametrize("look", IN_THE_MATERIAL)
def test_a_material_outlasts_every_setting_that_takes_its_faces_away(tree, look, tmp_path):
    look(tree)
    tree.data.materials[LEAVES]["is the one"] = True
    nervure.regrow(tree, detail={"level": 4})
    cards = colors_of(tree.data.materials[LEAVES], (256, 256))
    assert (cards[..., 2] > 1.2 * cards[..., :2].max(axis=2))[cards[..., 3] > 0.5].any()
    assert cards[..., 3].mean() < 0.5
    for image in bpy.data.images:
        if image.is_dirty:
            image.pack()
    reopen(tmp_path / "a.blend")
    tree = bpy.data.objects["tree"]
    nervure.regrow(tree, detail={"level": 0}, leaves={"count": 0})
    nervure.regrow(tree, leaves={"count": 300, "image": new_image("red", (1, 0, 0, 1)).name})
    nervure.regrow(tree, leaves={"image": "", "form": "blades"}, seed=1)
    assert "is the one" in tree.data.materials[LEAVES]
    assert is_blue(colors_of(tree.data.materials[LEAVES], (64, 64))[24:40, 24:40, :3].mean(axis=(0, 1)))


def test_a_material_follows_its_role_to_another_slot_and_added_slots_stay(tree):
    nervure.regrow(tree, fruit={"count": 5})
    tree.data.materials[2] = mine = blue_material()
    tree.data.materials.append(spare := blue_material())
    nervure.regrow(tree, blossom={"count": 5})
    assert [each.name for each in tree.data.materials] == ["Bark", "Leaves", "Blossom", mine.name, spare.name]
    nervure.regrow(tree, blossom={"count": 0}, fruit={"count": 0})
    assert tree.data.materials[2:] == [spare]
    assert nervure.regrow(tree, fruit={"count": 5}).data.materials[2:] == [mine, spare]


def test_a_material_that_two_trees_share_returns_shared(tree):
    edited_nodes(tree)
    other = nervure.add_tree(small_tree(seed=1))
    other.data.materials[LEAVES] = tree.data.materials[LEAVES]
    nervure.regrow(nervure.regrow(other, leaves={"count": 0}), leaves={"count": 9})
    assert other.data.materials[LEAVES] == tree.data.materials[LEAVES]


def test_the_edited_stand_in_of_an_object_without_a_material_returns(tree):
    nervure.regrow(tree, using={"fruit": cube()}, fruit={"count": 5})
    grey = tree.data.materials[2]
    principled(grey).inputs["Metallic"].default_value = 1
    assert nervure.regrow(nervure.regrow(tree, fruit={"count": 0}), fruit={"count": 5}).data.materials[2] == grey


def test_a_setting_of_a_material_counts_as_work_and_an_untouched_one_leaves_no_pile(tree):
    before = census()
    nervure.regrow(nervure.regrow(tree, leaves={"count": 0}), leaves={"count": 300})
    assert census() == before
    tree.data.materials[LEAVES].use_backface_culling = True
    nervure.regrow(nervure.regrow(tree, leaves={"count": 0}), leaves={"count": 300})
    assert (census(), tree.data.materials[LEAVES].use_backface_culling) == (before, True)


def test_a_painted_image_returns_with_the_settings_that_it_shows(tree):
    painted_image(tree)
    image = maps_of(tree.data.materials[LEAVES])["color"]
    image.pack()
    nervure.regrow(tree, leaves={"variants": 2})
    assert maps_of(tree.data.materials[LEAVES])["color"] != image
    assert maps_of(nervure.regrow(tree, leaves={"variants": 1}).data.materials[LEAVES])["color"] == image


def test_own_bark_is_on_the_wood_and_on_the_twigs_of_a_level(tree, tmp_path):
    tree.data.materials[0] = blue_material()
    nervure.export(nervure.regrow(tree, leaves={"count": 0}), tmp_path / "a.glb", lod=3)
    [back] = import_meshes(tmp_path / "a.glb")
    assert [is_blue(mean_color(back, slot)) for slot in (0, 1)] == [True, True]


@pytest.mark.parametrize("bits", [8, 16])
def test_an_own_image_keeps_its_alpha_and_its_colour(tree, bits, tmp_path):
    nervure.regrow(tree, leaves={"image": write_png(tmp_path / "leaf.png", bits), "tint": 0.01})
    nervure.export(tree, tmp_path / "a.glb")
    [back] = import_meshes(tmp_path / "a.glb")
    assert principled(back.data.materials[LEAVES]).inputs["Alpha"].is_linked
    assert seen_colors(back)[:, 3].mean() == pytest.approx(disc()[..., 3].mean(), abs=0.05)
    assert mean_color(back) == pytest.approx((0.2, 0.3, 0.9), abs=0.02)


def test_an_own_image_turns_in_autumn_as_its_nodes_turn_it(tree):
    image = new_image()
    image.pixels = np.random.default_rng(0).random(32 * 32 * 4).clip(0, 0.7) + np.tile((0, 0, 0, 1), 32 * 32)
    material = nervure.regrow(tree, leaves={"image": image.name}).data.materials[LEAVES]
    material.node_tree.nodes["nervure_map_color"].interpolation = "Closest"
    rendered = surface_colors(material, (32, 32), turned=1)
    material.node_tree.nodes["nervure_map_color"].interpolation = "Linear"
    assert np.abs(autumn_of(material, colors_of(material, (32, 32))) - rendered).mean() < 0.01


@pytest.mark.parametrize("level", [0, 4])
def test_an_own_image_is_found_after_a_rename_and_a_save_as(level, tmp_path):
    (tmp_path / "first").mkdir()
    write_png(tmp_path / "first" / "leaf.png", 8)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "first" / "a.blend"))
    nervure.add_tree(small_tree(leaves={"image": "//leaf.png"}, detail={"level": level}))
    bpy.data.images["leaf.png"].name = "Renamed"
    (tmp_path / "first" / "leaf.png").unlink()
    reopen(tmp_path / "b.blend")
    tree = nervure.regrow(bpy.data.objects["tree"], seed=1, detail={"level": 0})
    assert maps_of(tree.data.materials[LEAVES])["color"].name == "Renamed"


def test_an_appended_tree_keeps_its_image_beside_another_of_that_name(tree, tmp_path):
    own_image(tree)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.read_homefile(use_empty=True)
    other = new_image(color=(1, 0, 0, 1))
    bpy.ops.wm.append(directory=str(tmp_path / "a.blend" / "Object"), filename="tree")
    assert maps_of(nervure.regrow(bpy.data.objects["tree"], seed=1).data.materials[LEAVES])["color"] != other


@pytest.mark.parametrize("look", [own_image, own_object, own_material])
def test_a_forest_of_a_selected_tree_has_its_look(tree, look, tmp_path):
    look(tree)
    select_only(cube(scale=(10, 10, 1)))
    tree.select_set(True)
    bpy.ops.nervure.add_forest(variants=1)
    nervure.export(bpy.data.collections["tree variants"].objects[0], tmp_path / "a.glb")
    assert is_blue(mean_color(import_meshes(tmp_path / "a.glb")[0]))
