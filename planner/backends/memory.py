"""Refuses a model that would exhaust memory, before it is built."""

from contextlib import suppress
from pathlib import Path

import psutil

from planner.errors import UnsupportedError

_GIB = 2**30
_SHARE = 2 / 3
"""Of the free memory: a solver grows as it searches, and other programs need some too."""
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def require_memory(model: str, needed: int) -> None:
    """`needed` is the estimated peak, in bytes."""
    spare = _SHARE * free_bytes()
    if needed > spare:
        raise UnsupportedError(
            f"{model} of this yard would take about {needed / _GIB:,.1f} GiB of memory, "
            f"and {spare / _GIB:,.1f} GiB can be spared; use the search backend"
        )


def free_bytes() -> int:
    """A container sees all of its host's memory, but may use only up to its limit."""
    free: int = psutil.virtual_memory().available
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            free = min(free, int(Path(path).read_text()))
    return free
