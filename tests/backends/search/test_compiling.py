import errno
import os
import subprocess
import sys
import time
from collections import defaultdict

import psutil
import pytest

from planner.backends.search import compiling
from planner.processes.family import lives


def test_a_new_process_loads_the_kernels_and_compiles_nothing(steelworks_path):
    script = (
        "import sys, planner\n"
        "from planner.backends.search.trips.warm_up import PARTS\n"
        "print(planner.solve(planner.read_yard(sys.argv[1])).status)\n"
        "print(sum(len(k.stats.cache_misses) for _, kernels in PARTS.values() for k in kernels))"
    )
    ran = subprocess.run(
        [sys.executable, "-c", script, steelworks_path], capture_output=True, text=True, check=True
    )
    assert (ran.stdout.split(), ran.stderr) == (["optimal", "0"], "")


def test_a_cache_from_another_processor_is_not_taken_for_ready(monkeypatch):
    own = compiling._build_key("free")
    monkeypatch.setattr(compiling, "_processor", lambda: "another")
    assert compiling._build_key("free") != own


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_sigterm_during_the_first_compile_leaves_no_child_and_no_folder(steelworks_path, tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    cache = tmp_path / "cache"
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(cache), "TMPDIR": str(scratch)}
    command = [sys.executable, "-m", "planner", "solve", steelworks_path]
    with psutil.Popen(command, env=environment, stderr=subprocess.DEVNULL) as caller:
        # The first kernels are small: once one is saved, the long ones are being compiled.
        while len(children := caller.children()) < 2 or not any(cache.rglob("*.nbc")):
            assert caller.poll() is None
            time.sleep(0.02)
        caller.terminate()
    while any(map(lives, children)):
        time.sleep(0.02)
    assert list(scratch.iterdir()) == []
    assert list(cache.rglob("*explore*")) == []


def test_every_yard_so_far_has_used_the_types_of_the_warm_up():
    builds = defaultdict(set)
    for build in compiling._loaded:
        for _, kernels in compiling._parts(build).values():
            for kernel in kernels:
                # A day's tasks are planned with the types of any job that has a clock.
                builds[kernel].add(build.replace("day", "extended"))
    assert {"trips", "free"} <= compiling._loaded
    assert {k: len(k.signatures) for k in builds} == {k: len(own) for k, own in builds.items()}


@pytest.fixture
def install(tmp_path, monkeypatch):
    """An install with no cache yet, whose user's cache is the folder `user` beside it."""
    (install := tmp_path / "install").mkdir()
    monkeypatch.setattr(compiling, "_INSTALL", install)
    monkeypatch.setattr(compiling, "_loaded", set())
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(
        compiling.platformdirs, "user_cache_path", lambda *_, **__: tmp_path / "user"
    )
    return install


def first_folder():
    return next(compiling._cache_folders("trips"))


def test_the_cache_goes_to_the_user_where_the_install_cannot_be_written(
    install, tmp_path, monkeypatch
):
    # Permissions do not hold back root, but a file in the folder's place does.
    (install / "__pycache__").touch()
    assert first_folder().parent == tmp_path / "user"

    monkeypatch.setenv("NUMBA_CACHE_DIR", os.fspath(tmp_path / "chosen"))
    assert first_folder().parent == tmp_path / "chosen"


@pytest.mark.skipif(sys.platform == "win32", reason="stands in for Windows' limit on a path")
@pytest.mark.parametrize(("room", "fits"), [(100, False), (150, True)])
def test_the_cache_goes_to_the_user_where_its_paths_would_be_too_long(
    install, tmp_path, monkeypatch, room, fits
):
    length = os.pathconf(install, "PC_PATH_MAX") - room
    while (missing := length - len(str(install))) > 1:
        install /= "d" * min(missing - 1, 200)
    monkeypatch.setattr(compiling, "_INSTALL", install)
    assert first_folder().parent == (install / "__pycache__" if fits else tmp_path / "user")


def test_numbas_paths_are_no_longer_than_the_one_tried():
    compiling.load_kernels("trips")
    folder = first_folder()
    longest = max(len(str(file.relative_to(folder))) for file in folder.rglob("*.nbc"))
    assert longest + len(".tmp.0123456789abcdef") <= compiling._NUMBAS_CHARACTERS


@pytest.mark.parametrize("full", [["install"], ["install", "user"]])
def test_a_folder_that_fills_up_gives_way_to_the_next(install, tmp_path, monkeypatch, caplog, full):
    used = []

    def load(part, folder):
        if any(folder.is_relative_to(tmp_path / name) for name in full):
            raise OSError(errno.ENOSPC, "No space left on device")
        used.append(folder)

    monkeypatch.setattr(compiling, "_compile_in_children", lambda *_: None)
    monkeypatch.setattr(compiling, "_load", load)
    compiling.load_kernels("trips")
    assert caplog.text.count("cannot hold the compiled search: No space left") == len(full)
    assert list((install / "__pycache__").iterdir()) == []
    if "user" in full:
        assert "set NUMBA_CACHE_DIR" in caplog.text
        assert not used[0].exists()
    else:
        assert used[0].parent == tmp_path / "user"
        assert first_folder() == used[0]


def test_a_change_to_any_kernel_starts_a_new_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(compiling, "_SEARCH", tmp_path)
    (tmp_path / "trips" / "kernels").mkdir(parents=True)
    (tmp_path / "trips" / "kernels" / "yard_state.py").write_text("one")
    before = compiling._build_key("trips")
    assert compiling._build_key("trips") == before
    (tmp_path / "trips" / "kernels" / "yard_state.py").write_text("two")
    assert compiling._build_key("trips") != before


def test_a_damaged_cache_is_cleared_and_compiled_again(tmp_path, monkeypatch, caplog):
    def load(part, folder):
        if (folder / "damaged").exists():
            raise EOFError

    folder = tmp_path / "cache"
    folder.mkdir()
    for name in ("ready", "damaged"):
        (folder / name).touch()
    monkeypatch.setattr(compiling, "_loaded", set())
    monkeypatch.setattr(compiling, "_cache_folders", lambda _: [folder])
    monkeypatch.setattr(compiling, "_compile_in_children", lambda _, folder: folder.mkdir())
    monkeypatch.setattr(compiling, "_load", load)
    compiling.load_kernels("trips")
    assert [file.name for file in folder.iterdir()] == ["ready"]
    assert "Compiling the search" in caplog.text
