"""What Windows does otherwise: its code pages, its locks, and names that differ only in case."""

import io
import os
import sys
import tempfile

import bpy
import pytest
from small import small_leaf

import nervure
from nervure import core
from nervure.addon import presets
from nervure.addon.cli.main import main


def redirect_to_code_page(monkeypatch):
    """As when the output goes to a file or a pipe."""
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))


@pytest.mark.parametrize("suffix", [".fbx", ".usdc", ".usdz"])
def test_an_export_may_have_a_name_in_any_script(leaf, tmp_path, monkeypatch, suffix):
    redirect_to_code_page(monkeypatch)
    (tmp_path / "José").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "José"))
    path = tmp_path / "木" / f"дуб{suffix}"
    nervure.export(leaf, path)
    assert set(path.parent.iterdir()) == {path, *[path.with_name("textures")] * (suffix == ".usdc")}


def test_the_command_can_print_any_name(tmp_path, monkeypatch):
    core.save_spec(small_leaf(), tmp_path / "a.json")
    redirect_to_code_page(monkeypatch)
    assert main(["leaf", str(tmp_path / "a.json"), "-o", str(tmp_path / "дуб.svg")]) == 0


def test_a_companion_that_cannot_be_replaced_is_named(leaf, tmp_path):
    (tmp_path / "a.mtl").mkdir()
    with pytest.raises(OSError, match=r"^Cannot write .*a\.mtl"):
        nervure.export(leaf, tmp_path / "a.obj")


def test_a_preset_never_replaces_one_of_another_name(leaf):
    bpy.ops.nervure.save_preset(name="Mine")
    path = presets.user_presets("leaf")["Mine"]
    if not path.with_stem("mine").exists():
        os.link(path, path.with_stem("mine"))  # stands in for a file system that ignores case
    with pytest.raises(RuntimeError, match="cannot tell"):
        bpy.ops.nervure.save_preset(name="mine")
