import errno
import os

import pytest

from nervure.core import SpecError
from nervure.core.io import files
from nervure.core.io.files import check_inputs_are_kept, draft_of, write_whole


def test_an_input_is_refused_as_an_output_in_any_spelling(tmp_path):
    (tmp_path / "leaf.png").write_bytes(b"photo")
    (tmp_path / "old.png").write_bytes(b"an earlier result")
    inputs = [tmp_path / "leaf.png", tmp_path / "missing.png"]
    check_inputs_are_kept([tmp_path / "new.png", tmp_path / "old.png"], inputs)
    with pytest.raises(SpecError, match="is an input"):
        check_inputs_are_kept([tmp_path / "sub" / ".." / "leaf.png"], inputs)


@pytest.fixture
def windows_rules(monkeypatch):
    """So that they are tested on every system."""
    monkeypatch.setattr(files, "_IS_WINDOWS", True)
    monkeypatch.setattr(files, "_PAUSES", (0, 0))


def denied(*_, **__):
    raise PermissionError(errno.EACCES, "Access is denied")


def test_a_draft_has_a_fresh_folder_beside_its_file_which_goes_with_all_in_it(tmp_path):
    path = tmp_path / "Jürgen 木" / "дуб.obj"
    with draft_of(path) as draft, draft_of(path) as other:
        assert (draft.name, draft.parent.parent, list(draft.parent.iterdir())) == (path.name, path.parent, [])
        assert other.parent != draft.parent
        other.write_bytes(b"other")
        draft.write_bytes(b"a\nb")
        draft.with_suffix(".mtl").touch()
    assert [(each, each.read_bytes()) for each in path.parent.iterdir()] == [(path, b"a\nb")]


def test_the_drafts_folder_is_for_its_owner_alone_except_on_windows(tmp_path, monkeypatch):
    """There, a file would keep that folder's access list."""
    modes = {}
    mkdir = os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode: mkdir(path, modes.setdefault(str(path), mode)))
    with draft_of(tmp_path / "a.glb") as draft:
        draft.touch()
    assert (modes[str(draft.parent)] == 0o700) == (os.name != "nt")


def test_a_read_only_folder_is_tried_once_and_the_error_names_the_file(tmp_path, monkeypatch):
    tries = []

    def mkdir(path, _mode):
        tries.append(path)
        assert len(tries) < 10, "it keeps trying"
        denied()

    monkeypatch.setattr(os, "mkdir", mkdir)  # permissions do not bind an administrator
    with pytest.raises(PermissionError, match=r"^Cannot write .*a\.glb: Access is denied") as caught:
        write_whole(tmp_path / "a.glb", b"")
    assert caught.value.errno == errno.EACCES


@pytest.mark.usefixtures("windows_rules")
def test_a_file_that_another_program_holds_is_kept_and_named(tmp_path, monkeypatch):
    path = tmp_path / "a.csv"
    path.write_bytes(b"old")
    if os.name != "nt":  # only Windows locks an open file
        monkeypatch.setattr(os, "replace", denied)
    with path.open("rb"), pytest.raises(PermissionError, match=r"^Cannot write .*a\.csv: .* open in another program"):
        write_whole(path, b"new")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


@pytest.mark.usefixtures("windows_rules")
def test_a_file_that_is_held_for_a_moment_is_written(tmp_path, monkeypatch):
    answers = iter([denied, os.replace])
    monkeypatch.setattr(os, "replace", lambda *paths: next(answers)(*paths))
    write_whole(tmp_path / "a.csv", b"new")
    assert (tmp_path / "a.csv").read_bytes() == b"new"


@pytest.mark.usefixtures("windows_rules")
def test_a_folder_that_cannot_be_removed_does_not_fail_the_writing(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "rmdir", denied)
    with pytest.warns(UserWarning, match="left over"):
        write_whole(tmp_path / "a.csv", b"new")
    assert (tmp_path / "a.csv").read_bytes() == b"new"


@pytest.mark.usefixtures("windows_rules")
@pytest.mark.parametrize("name", ["NUL", "con.glb", "Aux .tar.gz", "com1/a.glb", "oak:2.glb", "oak?.glb", "oak./a.glb"])
def test_a_name_that_windows_misreads_is_refused(tmp_path, name):
    with pytest.raises(SpecError, match="Windows does not allow the name"):
        write_whole(tmp_path / name, b"")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.usefixtures("windows_rules")
@pytest.mark.parametrize("name", ["conifer.glb", "oak.con", ".oak.glb", "../oak.glb", "com10.glb"])
def test_a_name_that_only_looks_like_one_is_written(tmp_path, name):
    (tmp_path / "sub").mkdir()
    write_whole(tmp_path / "sub" / name, b"new")
    assert (tmp_path / "sub" / name).read_bytes() == b"new"


@pytest.mark.usefixtures("windows_rules")
def test_a_path_that_is_too_long_is_told_so_before_any_work(tmp_path):
    with pytest.raises(OSError, match="too long for Windows"), draft_of(tmp_path / ("a" * 300)):
        pytest.fail("the work began")
    assert list(tmp_path.iterdir()) == []
