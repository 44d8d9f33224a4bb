"""Bark in renders and in exports, and bark from a photo."""

import bpy
import numpy as np
import pytest
from PIL import Image
from scene import census, evaluated, images_in, import_meshes, mean_color, principled, reopen
from scipy import ndimage
from small import small_tree

import nervure
from nervure import core
from nervure.addon.materials.images import pixels_of
from nervure.addon.materials.making import maps_of
from nervure.addon.materials.photo_bark import photo_worn
from nervure.addon.scene.host import CACHE
from nervure.addon.scene.meshes import positions_of, triangles_of
from nervure.addon.studio import rendering, stage

BARE = small_tree(leaves={"count": 0}, trunk={"diameter": 0.7, "height": 3}, wood={"sides": 48, "flare": 0})
RED = (0.6, 0.25, 0.2)


def trunk_picture(tree, path, height=1.5, samples=2):
    """Half a metre of it against nothing, from the side."""
    stage.stage(tree, (200, 100), samples)
    bpy.data.batch_remove([bpy.data.objects[name] for name in ("Ground", "Meadow", "Grass")])
    scene = bpy.context.scene
    scene.render.film_transparent, scene.cycles.use_denoising = True, False
    scene.render.image_settings.color_mode = "RGBA"
    camera = scene.camera
    camera.location, camera.data.type, camera.data.ortho_scale = (0, -3, height), "ORTHO", 1
    camera.data.shift_x = camera.data.shift_y = 0
    rendering.render(path)
    return np.asarray(Image.open(path), float) / 255


def test_the_relief_shows_in_the_silhouette_and_costs_the_viewport_nothing(tmp_path):
    def raggedness(**controls):
        bpy.ops.wm.read_homefile(use_empty=True)
        tree = nervure.add_tree(BARE, wood={"bark": "plated"})
        nervure.animate(tree, **controls)
        assert len(evaluated(tree)) == len(tree.data.vertices)
        widths = trunk_picture(tree, tmp_path / "a.png", samples=16)[..., 3].sum(axis=1) / 200
        return (widths - ndimage.gaussian_filter1d(widths, 12)).std()

    assert raggedness() > 0.0015 > 2 * raggedness(render_relief=0)


def test_a_birch_renders_black_at_the_foot(tmp_path):
    def shade(height):
        bpy.ops.wm.read_homefile(use_empty=True)
        tree = nervure.add_tree(BARE, trunk={"diameter": 0.3}, wood={"bark": "papery", "color": (0.8, 0.8, 0.8)})
        picture = trunk_picture(tree, tmp_path / "a.png", height)
        return np.median(picture[picture[..., 3] == 1, 1])

    assert shade(0.3) < 0.5 * shade(2.7)


@pytest.mark.parametrize(("suffix", "lod"), [(".glb", 0), (".glb", 1), (".obj", 0), (".fbx", 0), (".usdc", 0)])
def test_the_ages_of_the_bark_reach_the_exports(tmp_path, suffix, lod):
    wood = {"bark": "papery", "color": (0.8, 0.8, 0.8), "young_color": RED, "young_bark": 0.12, "sides": 12}
    nervure.export(nervure.add_tree(BARE, trunk={"diameter": 0.4}, wood=wood), tmp_path / f"a{suffix}", lod=lod)
    [back] = import_meshes(tmp_path / f"a{suffix}")
    vertices, uvs, slots = triangles_of(back.data)
    points = (positions_of(back.data) @ np.array(back.matrix_world)[:3, :3].T)[vertices]
    heights = np.where(slots == 0, points[..., 2].mean(axis=1), np.nan)
    pixels = pixels_of(principled(back.data.materials[0]).inputs["Base Color"].links[0].from_node.image)
    u, v = uvs.mean(axis=1).T % 1
    colors = pixels[((1 - v) * (len(pixels) - 1)).astype(int), (u * (pixels.shape[1] - 1)).astype(int), :3]
    foot, trunk = (np.median(colors[np.abs(heights - z) < 0.3]) for z in (0.1, 2.9))
    assert foot < 0.35 < 0.55 < trunk
    assert (np.abs(colors[heights > 4] - RED).max(axis=1) < 0.1).mean() > 0.1


def test_the_exported_bark_runs_on_from_face_to_face(tmp_path):
    """Its UVs jump by whole repeats, to where the picture is the same."""
    nervure.export(nervure.add_tree(BARE), tmp_path / "a.obj")
    [back] = import_meshes(tmp_path / "a.obj")
    vertices, uvs, _ = triangles_of(back.data)
    pixels = pixels_of(principled(back.data.materials[0]).inputs["Base Color"].links[0].from_node.image)[..., 1]
    is_mature = uvs[..., 1] < 0.37
    vertices, (u, v) = vertices[is_mature], uvs[is_mature].T
    shades = ndimage.map_coordinates(pixels, [(1 - v) * len(pixels), u * 1024], order=1, mode="grid-wrap")
    order = np.argsort(vertices)
    jumps = (np.diff(vertices[order]) == 0) & (np.abs(np.diff(v[order])) > 0.1)
    assert jumps.sum() > 50
    assert np.median(np.abs(np.diff(shades[order]))[jumps]) < 0.1 * shades.std()


def test_a_file_that_holds_only_some_of_the_maps_gets_the_rest(tree):
    bpy.data.images.remove(maps_of(tree.data.materials[0])["height"])
    CACHE.clear()
    assert "height" in maps_of(nervure.add_tree(small_tree(seed=1)).data.materials[0])


@pytest.fixture
def photo(tmp_path):
    grain = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(120, 160)), (4, 1))
    path = tmp_path / "Rinde ä #1.jpg"
    Image.fromarray((255 * np.multiply.outer(1 + grain, RED)).astype(np.uint8)).save(path)
    return path


def shows_photo(tree):
    colors = pixels_of(maps_of(tree.data.materials[0])["color"])[..., :3]
    return np.allclose(colors.mean(axis=(0, 1)), RED, atol=0.04) and colors[..., 0].std() > 0.02


def test_bark_from_a_photo_has_its_size_and_outlasts_the_photo_a_regrow_and_a_file(tree, photo, tmp_path):
    other = nervure.add_tree(small_tree(seed=1))
    nervure.bark_from_photo(tree, photo, size=0.4)
    photo.unlink()
    assert nervure.spec_of(tree).wood.bark_size == pytest.approx(0.4 * 120 / 160 * 8 / 9, rel=0.01)
    assert not shows_photo(other)
    name = tree.name
    reopen(tmp_path / "a.blend")
    CACHE.clear()
    tree = bpy.data.objects[name]
    nervure.regrow(tree, seed=4, wood={"color": (0.1, 0.5, 0.1)}, detail={"level": 3})
    nervure.regrow(tree, detail={"level": 0})
    assert (shows_photo(tree), photo_worn(tree)) == (True, photo.name)
    nervure.export(tree, tmp_path / "a.glb")
    assert mean_color(import_meshes(tmp_path / "a.glb")[0], 0) == pytest.approx(RED, abs=0.05)


def test_the_buttons_put_a_photo_on_and_take_it_off_and_lose_no_material(tree, photo):
    tree.data.materials[0] = mine = bpy.data.materials.new("Mine")
    bpy.ops.nervure.bark_from_photo(filepath=str(photo), size=0.3, relief=0.5)
    assert (shows_photo(tree), mine.use_fake_user, nervure.spec_of(tree).wood.bark_relief) == (True, True, 0.5)
    bpy.ops.nervure.drop_bark_photo()
    assert photo_worn(tree) is None
    assert len(images_in(tree.data.materials[0])) == 8


@pytest.mark.parametrize(
    ("name", "content"),
    [("a.jpg", b"text"), ("a.heic", b"\0\0\0\x18ftypheic"), ("a.dng", b"II*\0"), ("gone.png", None)],
)
def test_a_bad_file_gets_the_message_of_a_leafs_photo_and_changes_nothing(tree, tmp_path, name, content):
    if content:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(core.SpecError) as for_a_leaf:
        core.measure_photo(tmp_path / name)
    before = census(), nervure.spec_of(tree)
    with pytest.raises(core.SpecError) as for_bark:
        nervure.bark_from_photo(tree, tmp_path / name)
    assert str(for_bark.value) == str(for_a_leaf.value)
    assert (census(), nervure.spec_of(tree)) == before


def test_a_size_out_of_range_and_a_leaf_are_refused(tree, leaf, photo):
    for plant, size, message in ((tree, 0, "size"), (tree, 19, "bark_size"), (leaf, 1, "only a tree")):
        with pytest.raises(core.SpecError, match=message):
            nervure.bark_from_photo(plant, photo, size=size)
    assert photo_worn(tree) is None
