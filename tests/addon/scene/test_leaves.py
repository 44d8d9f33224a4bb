import csv
import os
from xml.etree import ElementTree

import bpy
import numpy as np
import pytest
from PIL import Image
from scene import census, images_in
from small import small_leaf, small_tree, small_yearly

import nervure
from nervure import core
from nervure.addon.cli.main import main
from nervure.addon.scene.host import CACHE
from nervure.addon.studio import rendering, stage


def rendered(tmp_path):
    bpy.context.scene.cycles.use_denoising = False
    rendering.render(tmp_path / "shot.png")
    return np.asarray(Image.open(tmp_path / "shot.png").convert("RGB"), float)


def test_a_leaf_is_valid_and_its_images_are_packed_and_shared(leaf):
    assert not leaf.data.validate()
    images = images_in(leaf.data.materials[0])
    assert all(image.packed_file and tuple(image.size) == (256, 256) for image in images)
    data = {image.name.split("_")[1] for image in images if image.colorspace_settings.is_data}
    assert (len(images), data) == (8, {"normal", "roughness", "age"})
    assert images_in(nervure.add_leaf(small_leaf(length=0.3, blade={"fold": 0})).data.materials[0]) == images


def test_regrowing_a_leaf_leaves_nothing_behind(leaf):
    before = census()
    for seed in range(1, 4):
        nervure.regrow(leaf, seed=seed, surface={"season": seed / 4}, blade={"form": ("skeleton", "ribbed")[seed % 2]})
        assert not leaf.data.validate()
    assert census() == before


def test_a_leaf_glows_when_lit_from_behind(tmp_path):
    brightness = []
    for translucency in (0, 0.6):
        bpy.ops.wm.read_homefile(use_empty=True)
        leaf = nervure.add_leaf(small_leaf(surface={"translucency": translucency}))
        stage.stage(leaf, (32, 32), 8, "table", backlit=True)
        brightness.append(rendered(tmp_path)[12:18, 13:19, 1].mean())
    assert brightness[1] > 2 * brightness[0]


def test_many_cut_out_corners_in_a_row_do_not_render_black(tmp_path):
    leaves = {"count": 30_000, "size": 1.5}
    tree = nervure.add_tree(small_tree(leaves=leaves, leaf={"outline": {"shape": "fan", "spread": 340, "width": 1}}))
    nervure.regrow(tree, leaf={"lobes": {"count": 9, "layout": "palmate", "depth": 0.9, "fullness": 0}})
    stage.stage(tree, (48, 48), 1)
    bpy.data.batch_remove([bpy.data.objects[name] for name in ("Ground", "Meadow", "Grass")])
    bpy.context.scene.cycles.filter_width = 0.01
    for node in tree.data.materials[1].node_tree.nodes:  # so that only a ray that gives up can be black
        if node.type == "BSDF_PRINCIPLED":
            node.inputs["Emission Strength"].default_value = 1
    assert bpy.context.scene.cycles.transparent_max_bounces == 8
    assert (rendered(tmp_path).max(axis=2) < 5).mean() < 0.005


def test_the_cards_of_a_light_tree_have_no_black_patch_at_the_default_limit(tmp_path):
    def dark_pixels():
        return (rendered(tmp_path).max(axis=2) < 40).sum()

    tree = nervure.add_tree(small_tree(leaves={"count": 0}))
    stage.stage(tree, (64, 64), 4)
    nervure.regrow(tree, detail={"level": 4})
    tree.modifiers.new("Deep", "ARRAY").relative_offset_displace = (0, 0.02, 0)
    tree.modifiers["Deep"].count = 4
    assert bpy.context.scene.cycles.transparent_max_bounces == 8
    with_glass = dark_pixels()
    nodes = tree.data.materials[1].node_tree.nodes
    nodes.remove(next(node for node in nodes if node.type == "BSDF_REFRACTION"))
    assert dark_pixels() > 3 * with_glass + 50


def test_a_light_conifer_is_about_as_dark_as_the_full_one(tmp_path):
    def green():
        rendered(tmp_path)
        _, greens, _, alphas = np.asarray(Image.open(tmp_path / "shot.png"), float).T
        return np.average(greens, weights=alphas)

    tree = nervure.add_tree(small_yearly("norway-spruce", age=15))
    stage.stage(tree, (48, 48), 8)
    bpy.data.batch_remove([bpy.data.objects[name] for name in ("Ground", "Meadow", "Grass")])
    settings = bpy.context.scene.render
    settings.film_transparent, settings.image_settings.color_mode = True, "RGBA"
    full = green()
    nervure.regrow(tree, detail={"level": 3})
    assert green() == pytest.approx(full, rel=0.25)


def test_a_new_seed_for_the_tree_keeps_its_leaves_and_a_new_leaf_keeps_its_wood(tree):
    images = images_in(tree.data.materials[1])
    CACHE.clear()
    nervure.regrow(tree, seed=9)
    assert images_in(tree.data.materials[1]) == images
    first = tree.data.vertices[0].co.copy()
    names = {image.name for image in images}
    tree.data.nervure.tree.leaf.surface.season = 0.8
    assert not names & {image.name for image in images_in(tree.data.materials[1])}
    assert tree.data.vertices[0].co == first
    bpy.ops.nervure.choose_leaf(preset="birch")
    assert nervure.spec_of(tree).leaf == core.preset("leaf", "birch")


def test_a_tree_wears_the_users_own_image_and_goes_back(tree, tmp_path):
    before = census()
    Image.new("RGBA", (20, 40), "red").save(tmp_path / "mine.png")
    bpy.ops.nervure.open_leaf_image(filepath=str(tmp_path / "mine.png"))
    [image] = images_in(tree.data.materials[1])
    assert (image.name, bool(image.packed_file)) == ("mine.png", True)
    with pytest.raises(core.SpecError, match="no image named 'gone'"):
        nervure.regrow(tree, leaves={"image": "gone"})
    nervure.regrow(tree, leaves={"image": ""})
    assert census() == before | {"images": before["images"] + 1}


def test_a_text_or_a_curve_becomes_the_outline(leaf):
    bpy.ops.object.text_add()
    text = bpy.context.active_object
    text.data.body, text.data.extrude = "Bo", 0.1
    bpy.context.view_layer.objects.active = leaf
    bpy.ops.nervure.trace_outline(curve=text.name)
    assert len(nervure.spec_of(leaf).outline.rings) == 5
    assert text.data.extrude == pytest.approx(0.1)

    bpy.ops.curve.primitive_bezier_circle_add()
    round_leaf = nervure.add_leaf(small_leaf(length=1), outline=bpy.context.active_object)
    assert core.grow_leaf(nervure.spec_of(round_leaf)).outline.shape.area == pytest.approx(np.pi / 4, rel=0.02)
    bpy.ops.curve.primitive_bezier_curve_add()
    with pytest.raises(core.SpecError, match="is open"):
        nervure.regrow(leaf, outline=bpy.context.active_object)


def test_the_panel_adds_seeds_and_angles(leaf):
    bpy.ops.nervure.resize_row(path="ribs.right.angles", change=1)
    assert len(nervure.spec_of(leaf).ribs.right.angles) == 5
    leaf.data.nervure.leaf.ribs.primaries = 0
    bpy.context.scene.cursor.location = (0.01, 0.05, 3)
    bpy.ops.nervure.seed_at_cursor()
    np.testing.assert_allclose(core.grow_leaf(nervure.spec_of(leaf)).veins.positions[0], (0.01, 0.05), atol=1e-6)


def test_the_command_writes_maps_a_drawing_and_the_graph(tmp_path):
    name = "a & b" if os.name == "nt" else "a & <b>"  # Windows allows no < in a file's name
    source = tmp_path / f"{name}.json"
    core.save_spec(small_leaf(), source)
    outputs = [word for suffix in ("png", "svg", "csv") for word in ("-o", str(tmp_path / f"x.{suffix}"))]
    assert main(["leaf", str(source), *outputs]) == 0
    assert len(list(tmp_path.glob("x*.png"))) == 6
    assert Image.open(tmp_path / "x.png").mode == "RGBA"
    assert ElementTree.parse(tmp_path / "x.svg").find("{*}title").text == name
    rows = list(csv.DictReader((tmp_path / "x.csv").read_text().splitlines()))
    veins = core.grow_leaf(small_leaf()).veins
    np.testing.assert_allclose([float(row["y1"]) for row in rows], veins.positions[veins.edges[:, 1], 1])
