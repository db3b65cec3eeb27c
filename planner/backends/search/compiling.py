"""Compiles the kernels once per install, and loads them from the cache ever after.

The compiler runs in child processes: side by side, with settings of its own, and in a way that
Ctrl-C can end at once.
"""

import hashlib
import logging
import os
import pkgutil
import platform
import secrets
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.registry import cpu_target

from planner.processes.launcher import child_process

Part = tuple[Callable[[], None], list[Any]]
"""A warm-up run, and the kernels that it calls. The parts can compile side by side."""

_WARM_UPS = {
    "trips": "trips.warm_up:PARTS",
    "free": "free.warm_up:PARTS",
    "free.extended": "free.warm_up:EXTENDED_PARTS",
    "free.safety": "free.warm_up:SAFETY_PARTS",
    "free.extended.safety": "free.warm_up:EXTENDED_SAFETY_PARTS",
    "free.day": "free.warm_up:DAY_PARTS",
    "free.day.safety": "free.warm_up:DAY_SAFETY_PARTS",
}
"""By build: where its parts are listed. A build's name starts with that of its package."""

_SEARCH = Path(__file__).parent
_INSTALL = _SEARCH.parents[1]
_NUMBAS_CHARACTERS = 120
"""The most that Numba adds to a folder's path: a hash, a kernel's name and a draft's ending."""
_COMPILER_SETTINGS = {"NUMBA_OPT": "2", "NUMBA_LOOP_VECTORIZE": "0"}
"""The kernels branch more than they compute, so this compiles sooner and runs faster."""

_log = logging.getLogger("planner")
_lock = threading.Lock()
_loaded: set[str] = set()


def load_kernels(build: str) -> None:
    if build in _loaded:
        # Without the lock, which the compile of another build may hold for long.
        return
    with _lock, ExitStack() as cleanup:
        if build in _loaded:
            return
        if not any(_try_folder(build, folder) for folder in _cache_folders(build)):
            _fill_and_load(build, _temporary_folder(cleanup))
        _loaded.add(build)


def _try_folder(build: str, folder: Path) -> bool:
    """False if the folder fails part of the way, as on a full disk."""
    try:
        try:
            _fill_and_load(build, folder)
        except OSError:
            raise
        except Exception:
            # A damaged cache fails in many ways, and must not break every later run.
            shutil.rmtree(folder, ignore_errors=True)
            _fill_and_load(build, folder)
    except OSError as error:
        _log.warning("%s cannot hold the compiled search: %s", folder, error.strerror or error)
        shutil.rmtree(folder, ignore_errors=True)
        return False
    return True


def _fill_and_load(build: str, folder: Path) -> None:
    if not (folder / "ready").exists():
        _log.warning(
            "Compiling the search. This takes about %d s, once, and is not charged to the "
            "time limit.",
            45 if "extended" in build or "day" in build else 20,
            extra={"prefix": ""},
        )
        _compile_in_children(build, folder)
    # Whatever the children failed to compile is compiled here.
    for part in _parts(build).values():
        _load(part, folder)
    with suppress(OSError):
        (folder / "ready").touch()


def _cache_folders(build: str) -> Iterator[Path]:
    """Those that can be written, of Numba's own, the install's and the user's."""
    name = _build_key(build)
    users = platformdirs.user_cache_path("shunting-planner", appauthor=False)
    folders = [_INSTALL / "__pycache__" / name, users / name]
    # Where the first has failed before, the second is filled already.
    folders.sort(key=lambda folder: not os.access(folder / "ready", os.F_OK))
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        folders.insert(0, Path(chosen) / name)
    return filter(_takes_numbas_files, folders)


def _takes_numbas_files(folder: Path) -> bool:
    """Tries a path as long as Numba's longest, since Windows refuses one of 260 characters."""
    probe = folder / secrets.token_hex(8).ljust(_NUMBAS_CHARACTERS, "_")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


def _temporary_folder(cleanup: ExitStack) -> Path:
    _log.warning("no folder can hold the compiled search; set NUMBA_CACHE_DIR to one that can")
    return Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="planner-")))


def _build_key(build: str) -> str:
    """Numba notices a change only in a kernel's own file, not in those that it calls."""
    kernels = _SEARCH.glob(f"{build.partition('.')[0]}/kernels/*.py")
    machine = f"{platform.machine()} {_processor()}"
    digest = hashlib.sha256(f"{build} {numba.__version__} {sys.version} {machine}".encode())
    for source in sorted([*_SEARCH.glob("jit.py"), *kernels]):
        digest.update(f"{source} {source.stat().st_mtime}".encode(errors="replace"))
        digest.update(source.read_bytes())
    return digest.hexdigest()[:10]


def _processor() -> str:
    """As in Numba's own key. A cache that was copied from another processor is of no use to it."""
    return str(cpu_target.target_context.codegen().magic_tuple())


def _compile_in_children(build: str, folder: Path) -> None:
    with ExitStack() as stack, suppress(OSError):
        calls = ((f"{__name__}:_compile", build, part, folder) for part in _parts(build))
        children = [
            stack.enter_context(child_process(*call, environment=_COMPILER_SETTINGS))
            for call in calls
        ]
        # A wait with no timeout is deaf to Ctrl-C on Windows.
        while any(child.process.poll() is None for child in children):
            time.sleep(0.05)


def _compile(_: Path, build: str, part: str, folder: Path) -> None:
    _load(_parts(build)[part], folder)


def _parts(build: str) -> dict[str, Part]:
    parts: dict[str, Part] = pkgutil.resolve_name(f"{__package__}.{_WARM_UPS[build]}")
    return parts


def _load(part: Part, folder: Path) -> None:
    warm_up, entries = part
    config: Any = numba.config
    users_folder, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        for entry in entries:
            entry.enable_caching()
    finally:
        config.CACHE_DIR = users_folder
    warm_up()
