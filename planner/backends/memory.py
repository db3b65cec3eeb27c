"""Refuses a model that would exhaust memory, before it is built."""

import sys
from contextlib import suppress
from pathlib import Path

import psutil

from planner.errors import UnsupportedError

_GIB = 2**30
_SHARE = 2 / 3
"""Of the free memory: a solver grows as it searches, and other programs need some too."""
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_STACK_BYTES = 8 * 2**20
_ARENA_BYTES = 64 * 2**20
"""Addresses that the C library reserves for each thread's heap, used or not."""


def require_memory(model: str, needed: int, threads: int = 1) -> None:
    """`needed` is the estimated peak, in bytes."""
    free, allowed = free_bytes(), _allowed_bytes(threads)
    is_limited = allowed is not None and allowed < free
    spare = _SHARE * (free if allowed is None else min(free, allowed))
    if needed > spare:
        cause = " under this process's ulimit" if is_limited else ""
        cure = "fewer workers or " if is_limited and threads > 1 else ""
        raise UnsupportedError(
            f"{model} of this yard would take about {needed / _GIB:,.1f} GiB of memory, "
            f"and {spare / _GIB:,.1f} GiB can be spared{cause}; use {cure}the search backend"
        )


def free_bytes() -> int:
    """A container sees all of its host's memory, but may use only up to its limit."""
    free: int = psutil.virtual_memory().available
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            free = min(free, int(Path(path).read_text()))
    return free


def _allowed_bytes(threads: int) -> int | None:
    """What `ulimit -v` and `ulimit -d` leave, if either is set. Linux enforces them."""
    if sys.platform != "linux":
        return None
    process = psutil.Process()
    used = process.memory_info()
    taken = {
        psutil.RLIMIT_AS: used.vms + threads * (_STACK_BYTES + _ARENA_BYTES),
        psutil.RLIMIT_DATA: used.data + threads * _STACK_BYTES,
    }
    limits = {kind: process.rlimit(kind)[0] for kind in taken}
    left = [limit - taken[kind] for kind, limit in limits.items() if limit != psutil.RLIM_INFINITY]
    return max(min(left), 0) if left else None
