import importlib
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from nervure.core.kinds import KINDS
from nervure.core.library import preset, presets, thumbnail_path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = {
    page.name: found for page in PAGES if (found := re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.S))
}


def test_the_settings_reference_is_up_to_date():
    tool = runpy.run_path(str(ROOT / "tools/reference.py"))
    assert tool["PAGE"].read_text("utf-8") == tool["page"](), "run: python tools/dev.py reference"


def test_the_readme_names_the_libraries_that_linux_needs():
    assert runpy.run_path(str(ROOT / "tools/environment.py"))["DEBIAN_PACKAGES"] in PAGES[0].read_text("utf-8")


def test_the_page_of_species_is_up_to_date_and_has_them_all(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tools")
    tool = runpy.run_path(str(ROOT / "tools/gallery.py"))
    assert tool["PAGE"].read_text("utf-8") == tool["page"](), "run: python tools/dev.py gallery"
    assert sorted(tool["SPECIES"]) == [name for name in presets("tree") if preset("tree", name).is_yearly]


@pytest.mark.sweep
def test_the_gallery_renders_again_only_what_has_changed(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(ROOT / "tools")
    gallery = importlib.import_module("gallery")
    monkeypatch.setattr(gallery, "_SIZE", 16)
    path = tmp_path / "palm.jpg"
    assert [gallery.render("coconut-palm", "winter", seed, path) for seed in (1, 1, 2)] == [True, False, True]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r'(?:\]\(|src=")(?!http|#)([^)#"]+)', page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.sweep
@pytest.mark.parametrize("page", EXAMPLES)
def test_the_examples_run(page, tmp_path):
    """In a process of their own, as a reader runs them."""
    (tmp_path / "examples.py").write_text("\n".join(EXAMPLES[page]), "utf-8")
    ended = subprocess.run(
        [sys.executable, "examples.py"], cwd=tmp_path, capture_output=True, text=True, timeout=600, check=False
    )
    assert ended.returncode == 0, ended.stderr


@pytest.mark.parametrize("kind", KINDS)
def test_every_preset_has_a_thumbnail(kind):
    assert [name for name in presets(kind) if not thumbnail_path(kind, name).is_file()] == []
