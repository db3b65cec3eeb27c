"""Compiles the kernels once per install, and loads them from the cache ever after.

The compiler runs in child processes: side by side, with settings of its own, and in a way that
Ctrl-C can end at once.
"""

import hashlib
import logging
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import threading
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import numba
import platformdirs

from planner.backends.search import rehearsal

_KERNELS = Path(__file__).parent / "kernels"
_COMPILER_SETTINGS = {"NUMBA_OPT": "2", "NUMBA_LOOP_VECTORIZE": "0"}
"""The kernels branch more than they compute, so this compiles sooner and runs faster."""

_log = logging.getLogger("planner")
_lock = threading.Lock()
_loaded = threading.Event()


def load_kernels() -> None:
    with _lock, ExitStack() as cleanup:
        if _loaded.is_set():
            return
        folder = _cache_folder() or _temporary_folder(cleanup)
        try:
            _fill_and_load(folder)
        except Exception:
            # A damaged cache fails in many ways, and must not break every later run.
            shutil.rmtree(folder, ignore_errors=True)
            _fill_and_load(folder)
        _loaded.set()


def _fill_and_load(folder: Path) -> None:
    if not (folder / "ready").exists():
        _log.warning(
            "Compiling the search. This takes about 20 s, once, and is not charged to the "
            "time limit.",
            extra={"prefix": ""},
        )
        _compile_apart(folder)
    # Whatever the children failed to compile is compiled here.
    for part in rehearsal.PARTS:
        _load(part, folder)
    with suppress(OSError):
        (folder / "ready").touch()


def _cache_folder() -> Path | None:
    """The first that can be written: Numba's own, the install's, or the user's."""
    bases = [_KERNELS / "__pycache__", platformdirs.user_cache_path("shunting-planner")]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        bases.insert(0, Path(chosen))
    name = f"kernels-{_build_key()}"
    for base in bases:
        with suppress(OSError):
            (base / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=base / name).close()
            return base / name
    return None


def _temporary_folder(cleanup: ExitStack) -> Path:
    _log.warning("no folder can hold the compiled search; set NUMBA_CACHE_DIR to one that can")
    return Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="planner-")))


def _build_key() -> str:
    """Numba notices a change only in a kernel's own file, not in those that it calls."""
    digest = hashlib.sha256(f"{numba.__version__} {sys.version} {platform.machine()}".encode())
    for source in sorted(_KERNELS.glob("*.py")):
        digest.update(f"{source} {source.stat().st_mtime}".encode(errors="replace"))
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def _compile_apart(folder: Path) -> None:
    settings = {**os.environ, **_COMPILER_SETTINGS, "PYTHONPATH": os.pathsep.join(sys.path)}
    silent = subprocess.DEVNULL
    with ExitStack() as cleanup, suppress(OSError):
        children = []
        for part in rehearsal.PARTS:
            command = [sys.executable, "-P", "-m", __name__, part, str(folder)]
            child = subprocess.Popen(
                command, env=settings, stdin=silent, stdout=silent, stderr=silent
            )
            cleanup.enter_context(child)
            cleanup.callback(child.kill)
            children.append(child)
        for child in children:
            child.wait()


def _load(part: str, folder: Path) -> None:
    rehearse, entries = rehearsal.PARTS[part]
    config: Any = numba.config
    users_folder, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        for entry in entries:
            entry.enable_caching()
    finally:
        config.CACHE_DIR = users_folder
    rehearse()


if __name__ == "__main__":
    _load(sys.argv[1], Path(sys.argv[2]))
