"""What the panel shows, and by which words."""

import re
from collections import Counter

import bpy
import numpy as np
import pytest
from panels import draw_all, drawn, show_ungrown
from PIL import Image
from scene import evaluated, shape
from small import small_leaf, small_tree, small_yearly

import nervure
from nervure import core
from nervure.addon.materials.images import pixels_of
from nervure.addon.materials.making import maps_of
from nervure.addon.nodes.catalogue import MODIFIERS
from nervure.addon.nodes.forests import avenue, scatter
from nervure.addon.nodes.relief import BARK_RELIEF
from nervure.addon.nodes.shoots import SHOOTS
from nervure.addon.scene.plant import Plant
from nervure.addon.ui import adding, gallery, live
from nervure.addon.ui.panels.first import NERVURE_PT_plant
from nervure.addon.ui.sliders import is_bar, number_options
from nervure.addon.ui.tools import seeds
from nervure.core.kinds import KINDS, SPECS
from nervure.core.spec.base import Group
from nervure.core.spec.labels import label_at
from nervure.core.spec.settings import DEGREES, Count, Number

_LEANS_ON_ITS_LABEL = re.compile(
    r"(Their|Its|Of|As a|Those|The same|Between|From|At (each|the|which)|In (the|years))\b"
)


def settings_in(spec, path=()):
    for name, setting in spec.settings().items():
        yield (*path, name), setting, getattr(spec, name)
        if isinstance(setting, Group):
            yield from settings_in(setting.spec(), (*path, name))


def stands_alone(tip):
    words = tip.split()
    return len(words) >= 4 and not _LEANS_ON_ITS_LABEL.match(tip) and not {"their", "them", "they"} & set(words[:3])


def test_the_first_screen_has_what_most_people_need_and_none_of_the_models_settings():
    tree = nervure.add_tree(small_yearly())
    first = drawn([NERVURE_PT_plant])
    rows = [
        "Seed",
        "Age",
        "Height",
        "Width",
        "Quality",
        f"{len(tree.data.loop_triangles):,} triangles",
        "Spring",
        "Winter",
    ]
    rows += ["Bend", "Draw", "Prune", "Leaf from Photo", "Bark from Photo"]
    assert [word for word in first.words if word in rows] == rows
    assert len([word for word in first.words if word]) < 25 < len(drawn().words) / 5


@pytest.mark.parametrize("kind", KINDS)
def test_the_panels_of_every_preset_name_no_two_things_alike(kind):
    for name in core.presets(kind):
        obj = show_ungrown("plant", core.preset(kind, name))
        Plant.of(obj).preset = name
        words = [word.lower() for word in drawn().words if word and word != gallery.title(name)]
        assert len(words) > 20
        assert [word for word, count in Counter(words).items() if count > 1] == [], name


@pytest.mark.parametrize("kind", KINDS)
def test_no_two_settings_share_a_name_whichever_are_shown(kind):
    names = [label_at(SPECS[kind], path).lower() for path, _, _ in settings_in(SPECS[kind]())]
    assert [name for name, count in Counter(names).items() if count > 1] == []


def test_every_tooltip_makes_sense_on_its_own(tree):
    assert not any(map(stands_alone, ["Their length", "Of side twigs that grow", "Lets them hang down low"]))
    tips = [setting.tip for spec in SPECS.values() for _, setting, _ in settings_in(spec())]
    modifiers = (*MODIFIERS.values(), SHOOTS, BARK_RELIEF, scatter.FOREST, avenue.AVENUE)
    tips += [setting.tip for modifier in modifiers for setting, _ in modifier.controls.values()]
    tips += [getattr(bpy.ops.nervure, name).get_rna_type().description for name in dir(bpy.ops.nervure)]
    assert sorted({tip for tip in (*tips, *drawn().tips) if not stands_alone(tip)}) == []


@pytest.mark.parametrize("kind", KINDS)
def test_a_drag_of_a_hundred_pixels_makes_a_difference_and_stays_in_range(kind):
    for path, setting, default in settings_in(SPECS[kind]()):
        if isinstance(setting, Number) and not is_bar(setting) and path[-1] != "seed":
            options = number_options(setting, default, SPECS[kind])
            moved = options.get("step", 50)  # Blender moves a whole number by about one for two pixels
            low, high = setting.soft or (setting.low, setting.high)
            assert moved >= 0.2 * min(abs(default), high - low), path
            if setting.unit == DEGREES or (setting.soft and not isinstance(setting, Count)):
                assert moved <= high - low, path


def test_the_gallery_has_species_then_shapes_then_the_thesis_each_under_a_heading():
    listed = [item[0] or item[1] for item in gallery.items("tree")]
    order = ["Species", "red-oak", "Shapes", "hedge", "Published forms", "thesis-oak"]
    assert [name for name in listed if name in order] == order
    assert all(core.preset("tree", name).is_yearly for name in listed[1 : listed.index("Shapes")])
    pictures = [item[0] for item in gallery.items("tree", as_pictures=True)]
    assert [pictures.index(f"/{heading}") % 8 for heading in order[::2]] == [0, 0, 0]
    assert {name: tip for name, _, tip, *_ in gallery.items("tree")}["olive"] == "Olea europaea"
    assert bpy.context.window_manager.nervure.tree == "red-oak"


def test_a_click_on_add_gives_a_new_seed_and_a_script_the_presets_own(tree, monkeypatch):
    bpy.ops.nervure.save_preset(name="mine")
    bpy.ops.nervure.add_tree(preset="mine")
    assert nervure.spec_of(bpy.context.active_object) == small_tree()
    operator = adding.CLASSES[0]
    monkeypatch.setattr(operator, "execute", lambda self, context: self.invoke(context, None))  # as a click does
    monkeypatch.setattr(live, "has_window", lambda: True)
    for _ in range(3):
        bpy.ops.nervure.add_tree(preset="mine")
    seeds_given = [nervure.spec_of(obj).seed for obj in bpy.context.scene.objects]
    assert seeds_given.count(0) == 2


def test_an_object_follows_its_presets_name_until_it_has_one_of_its_own():
    nervure.add_stem("coleus", primordia=2)
    stem = nervure.add_stem("coleus", primordia=2)
    assert stem.name == "coleus.001"
    stem.data.nervure.stem.picture = "arabidopsis"
    assert (stem.name, stem.data.name) == ("arabidopsis", "arabidopsis")
    stem.name = "By the door"
    stem.data.nervure.stem.preset = "coleus"
    assert stem.name == "By the door"


def test_season_and_quality_go_by_name(tree):
    summer, before = len(evaluated(tree)), shape(tree)
    bpy.ops.nervure.season(season="Winter")
    assert len(evaluated(tree)) < summer - 300
    assert shape(tree) == before
    tree.data.nervure.tree.detail.level_name = "LOW"
    tree.data.nervure.tree.detail.budget = 500
    assert nervure.spec_of(tree).detail.triangles == (60_000, 15_000, 500)
    assert f"{len(tree.data.loop_triangles)} triangles" in draw_all()
    assert 300 < len(tree.data.loop_triangles) <= 500
    nervure.regrow(tree, leaves={"evergreen": True})
    assert "nervure.season" not in draw_all()


def test_wind_shows_one_set_of_sliders(tree):
    def sliders():
        return [word for word in drawn().words if word in ("Strength", "Direction", "Gusts", "Loop")]

    assert sliders() == []
    bpy.ops.nervure.add_motion(name="Nervure Wind")
    assert sliders() == ["Strength", "Direction", "Gusts", "Loop"]
    assert "gusts" not in draw_all()
    bpy.ops.nervure.scene_wind()
    assert sliders() == ["Strength", "Direction", "Gusts", "Loop"]
    assert "gusts" in draw_all()
    bpy.ops.nervure.scene_wind(stop=True)
    assert "gusts" not in draw_all()


@pytest.mark.parametrize("spec", [small_yearly(age=8), small_leaf()], ids=["tree", "leaf"])
def test_a_sheet_shows_different_seeds_to_pick_from(spec):
    obj = getattr(nervure, f"add_{spec.kind}")(spec)
    bpy.ops.nervure.seed_sheet()
    sheet = seeds.sheet_of(Plant.of(obj))
    assert len({picture.tobytes() for picture in sheet.pictures.values()}) == len(sheet.seeds) == 6
    assert set(map(str, sheet.seeds)) <= set(drawn().words)
    bpy.ops.nervure.new_seed(seed=sheet.seeds[2])
    assert nervure.spec_of(obj) == spec.replace(seed=sheet.seeds[2])
    assert seeds.sheet_of(Plant.of(obj)) is sheet
    nervure.regrow(obj, **{spec.size_setting: 0.5 * spec.size})
    assert seeds.sheet_of(Plant.of(obj)) is None


@pytest.fixture
def photo(tmp_path):
    """A lobed leaf on white paper, which lies on its side."""
    color = np.pad(core.grow_leaf(small_leaf("maple")).maps(400)["color"], ((50, 50), (50, 50), (0, 0)))
    pixels = np.rot90(color[..., :3] * color[..., 3:] + 1 - color[..., 3:])
    Image.fromarray((255 * pixels).astype(np.uint8)).save(tmp_path / "leaf.jpg", quality=95)
    return str(tmp_path / "leaf.jpg")


@pytest.mark.sweep
def test_a_leaf_from_a_photo_goes_onto_a_tree_in_one_step_even_in_place_of_needles(photo):
    tree = nervure.add_tree(small_yearly("scots-pine", age=3))
    bpy.ops.nervure.leaf_from_photo(filepath=photo, replace=True)
    spec = nervure.spec_of(tree)
    assert list(bpy.context.scene.objects) == [tree]
    assert spec.leaf.lobes.count > 2
    assert spec.uses(("leaf",))
    assert Plant.of(tree).is_current


@pytest.mark.parametrize("spec", [small_tree(), small_yearly(age=3)], ids=["cards", "shoots"])
def test_an_own_image_without_alpha_is_cut_out_and_stood_upright(spec, photo):
    tree = nervure.add_tree(spec)
    bpy.ops.nervure.open_leaf_image(filepath=photo)
    pixels = pixels_of(maps_of(tree.data.materials[1])["color"])
    is_leaf = pixels[..., 3] > 0.5
    assert 0.2 < is_leaf.mean() < 0.6
    assert (pixels[is_leaf, :3].min(axis=1) > 0.8).mean() < 0.001, "no paper may show"
    height, width = is_leaf.shape
    assert np.flatnonzero(is_leaf[-height // 20]) == pytest.approx(width / 2, abs=0.05 * width)
    images = len(bpy.data.images)
    nervure.regrow(tree, seed=5)
    assert len(bpy.data.images) == images
    assert pixels_of(bpy.data.images["leaf.jpg"])[..., 3].min() == 1


def test_an_image_in_which_no_leaf_is_found_stays_whole_and_the_panel_says_so(tree):
    bpy.data.images.new("plain", 64, 64)
    nervure.regrow(tree, leaves={"image": "plain"})
    assert maps_of(tree.data.materials[1])["color"].name == "plain"
    assert "could not be cut out" in Plant.of(tree).summary


def test_the_menus_spell_l_system_with_its_hyphen():
    outline = show_ungrown("Leaf", small_leaf()).data.nervure.leaf.outline
    assert outline.bl_rna.properties["shape"].enum_items["lsystem"].name == "L-system"
    titles = [gallery.title(name) for name in core.presets("leaf") if name.startswith("lsystem")]
    assert {title.split()[0] for title in titles} == {"L-system"}
