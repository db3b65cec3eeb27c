"""Output is written whole or not at all."""

import errno
import os
import stat

import pytest

import planner
from planner.formats.files import ensure_writable, replacing, write_file

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs links, pipes and file modes")


@pytest.fixture
def old(tmp_path):
    (tmp_path / "out.json").write_text("old")
    return tmp_path / "out.json"


def contents(folder):
    return {file.name: file.read_text(encoding="utf-8") for file in folder.iterdir()}


def test_the_old_content_stands_until_the_new_is_whole(old):
    with replacing(old) as draft:
        draft.write_text("new")
        assert old.read_text() == "old"
    assert contents(old.parent) == {"out.json": "new"}


def test_an_interrupted_write_changes_nothing(old):
    def interrupted():
        with replacing(old) as draft:
            draft.write_text("ne")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert contents(old.parent) == {"out.json": "old"}


def test_a_full_disk_changes_nothing(old, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(planner.OutputError) as failure:
        write_file(old, "new")
    assert str(failure.value) == f"{old}: cannot be written: no space left on device"
    assert contents(old.parent) == {"out.json": "old"}


def test_asking_whether_a_path_is_writable_changes_nothing(old):
    ensure_writable(old)
    ensure_writable(old.with_name("new.json"))
    assert contents(old.parent) == {"out.json": "old"}


@pytest.mark.parametrize("attempt", [ensure_writable, lambda path: write_file(path, "new")])
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("gone/out.json", "gone does not exist"),
        ("out.json/inner", "out.json does not exist"),
        (".", "it is a folder"),
        ("x" * 300, "cannot be written"),
    ],
)
def test_a_path_that_cannot_be_written(old, attempt, name, cause):
    with pytest.raises(planner.OutputError, match=cause):
        attempt(old.parent / name)
    assert contents(old.parent) == {"out.json": "old"}


def test_a_read_only_file_is_not_replaced(old, monkeypatch):
    # A file mode would not stop root.
    monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(planner.OutputError, match="the file is read-only"):
        write_file(old, "new")
    assert old.read_text() == "old"


@posix_only
def test_a_link_and_a_private_mode_are_kept(old):
    old.chmod(0o600)
    link = old.with_name("link")
    link.symlink_to(old)
    with replacing(link) as draft:
        assert stat.S_IMODE(draft.stat().st_mode) == 0o600
        draft.write_text("new")
    assert link.is_symlink()
    assert (old.read_text(), stat.S_IMODE(old.stat().st_mode)) == ("new", 0o600)


@posix_only
def test_a_pipe_is_written_in_place(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with os.fdopen(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_file(tmp_path / "pipe", "Юг")
        assert reader.read() == "Юг".encode()


@posix_only
def test_a_stream_that_leads_to_a_file_is_added_to(old):
    with old.open("a") as log:
        write_file(f"/dev/fd/{log.fileno()}", ", new")
        log.write(", later")
    assert old.read_text() == "old, new, later"
