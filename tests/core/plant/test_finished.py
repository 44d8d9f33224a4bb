import io
from dataclasses import dataclass

import numpy as np
import pytest
from PIL import Image
from small import small_leaf, small_stem, small_tree

from nervure.core.digests import stable_digest
from nervure.core.kinds import KINDS, finish_steps, kind_of
from nervure.core.plant.request import Host, Request
from nervure.core.steps import complete

SPECS = {"tree": small_tree(fruit={"count": 5}, blossom={"count": 5}), "leaf": small_leaf(), "stem": small_stem()}


@pytest.mark.parametrize("kind", KINDS)
def test_a_plant_is_finished_without_blender(kind):
    shares = []
    plant = complete(finish_steps(SPECS[kind], Request()), lambda progress: shares.append(progress.share))
    assert 0 <= min(shares) < 0.8 < max(shares) <= 1
    assert sum(part.geometry.triangle_count() for part in plant.parts) > 500
    for part in plant.parts:
        assert np.isfinite(part.geometry.positions).all()
        assert Image.open(io.BytesIO(part.material.pngs["color"])).format == "PNG"
    keys = {part.material.role: part.material.key for part in plant.parts}
    assert all(keys[role] == texture.key for role, texture in KINDS[kind].textures(plant.spec).items())


def test_what_the_host_has_is_not_painted_again():
    class HasBark(Host):
        def has_maps(self, key, _names):
            return key == KINDS["tree"].textures(SPECS["tree"])["Bark"].key

    bark, leaves, *_ = complete(finish_steps(SPECS["tree"], Request(host=HasBark()))).parts
    assert (bool(bark.material.pngs), bool(leaves.material.pngs)) == (False, True)


def keys_of(spec):
    return {role: texture.key for role, texture in kind_of(spec).textures(spec).items()}


def test_texture_keys_are_as_files_store_them():
    """With other keys, a regrow would replace the images that users have painted on."""
    assert keys_of(KINDS["tree"].spec(leaf={"seed": 3})) | keys_of(KINDS["leaf"].spec(seed=3)) == {
        "Bark": "a7ead9ffeed9",
        "Leaves": "b7970f1c4552",
        "Blossom": "a7c1864a831d",
        "Fruit": "08ccfe0f950c",
        "Leaf": "873081caba18",
    }


@pytest.mark.parametrize(
    ("change", "repainted"),
    [
        ({"seed": 4, "height": 3, "leaves": {"count": 9}, "fruit": {"count": 9, "width": 0.5}}, set()),
        ({"leaf": {"blade": {"fold": 40}}}, set()),
        ({"leaf": {"surface": {"season": 0.7}}}, {"Leaves"}),
        ({"leaf": {"teeth": {"count": 9}}}, {"Leaves"}),
        ({"wood": {"bark": "papery"}, "fruit": {"shape": "cone"}}, {"Bark", "Fruit"}),
    ],
)
def test_a_key_changes_only_with_what_its_maps_show(change, repainted):
    before = keys_of(SPECS["tree"])
    assert {role for role, key in keys_of(SPECS["tree"].replace(**change)).items() if key != before[role]} == repainted


def test_a_digest_outlasts_a_new_setting_and_a_new_class_name():
    @dataclass(frozen=True)
    class Then:
        width: float = 1
        sides: int = 3

    @dataclass(frozen=True)
    class Now:
        sides: int = 3
        moss: float = 0
        width: float = 1

    assert stable_digest(Then(width=2, sides=4)) == stable_digest(Now(width=2.0, sides=4))
    assert stable_digest(Now(width=2)) != stable_digest(Now(width=2, moss=0.1))
    assert stable_digest(Now(width=2)) != stable_digest(Now(moss=2))
