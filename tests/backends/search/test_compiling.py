import os
import subprocess
import sys
import threading

from planner.backends.search import compiling, rehearsal


def test_a_new_process_loads_the_kernels_and_compiles_nothing(steelworks_path):
    script = (
        "import sys, planner\n"
        "from planner.backends.search.rehearsal import PARTS\n"
        "print(planner.solve(planner.read_yard(sys.argv[1])).status)\n"
        "print(sum(len(k.stats.cache_misses) for _, kernels in PARTS.values() for k in kernels))"
    )
    ran = subprocess.run(
        [sys.executable, "-c", script, steelworks_path], capture_output=True, text=True, check=True
    )
    assert (ran.stdout.split(), ran.stderr) == (["optimal", "0"], "")


def test_every_yard_so_far_has_used_the_rehearsed_types():
    for _, kernels in rehearsal.PARTS.values():
        assert [len(kernel.signatures) for kernel in kernels] == [1] * len(kernels)


def test_the_cache_goes_to_the_user_where_the_install_cannot_be_written(tmp_path, monkeypatch):
    install = tmp_path / "install"
    install.mkdir()
    # Permissions do not hold back root, but a file in the folder's place does.
    (install / "__pycache__").touch()
    monkeypatch.setattr(compiling, "_KERNELS", install)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(compiling.platformdirs, "user_cache_path", lambda name: tmp_path / "user")
    assert compiling._cache_folder().parent == tmp_path / "user"

    monkeypatch.setenv("NUMBA_CACHE_DIR", os.fspath(tmp_path / "chosen"))
    assert compiling._cache_folder().parent == tmp_path / "chosen"


def test_a_change_to_any_kernel_starts_a_new_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(compiling, "_KERNELS", tmp_path)
    (tmp_path / "board.py").write_text("one")
    before = compiling._build_key()
    assert compiling._build_key() == before
    (tmp_path / "board.py").write_text("two")
    assert compiling._build_key() != before


def test_a_damaged_cache_is_cleared_and_compiled_again(tmp_path, monkeypatch, caplog):
    def load(part, folder):
        if (folder / "damaged").exists():
            raise EOFError

    folder = tmp_path / "cache"
    folder.mkdir()
    for name in ("ready", "damaged"):
        (folder / name).touch()
    monkeypatch.setattr(compiling, "_loaded", threading.Event())
    monkeypatch.setattr(compiling, "_cache_folder", lambda: folder)
    monkeypatch.setattr(compiling, "_compile_apart", lambda folder: folder.mkdir())
    monkeypatch.setattr(compiling, "_load", load)
    compiling.load_kernels()
    assert [file.name for file in folder.iterdir()] == ["ready"]
    assert "Compiling the search" in caplog.text
