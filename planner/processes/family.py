"""A process with all that it starts: their memory, and their end."""

import re
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

_MIB = 2**20
_DYING_SECONDS = 5.0


class Family:
    """Remembers each descendant seen, as a solver outlives a parent that crashes."""

    def __init__(self, root: psutil.Process) -> None:
        self._root = root
        self._descendants: set[psutil.Process] = set()

    def resident_mib(self) -> float:
        self._look_around()
        total = 0
        for process in (self._root, *self._descendants):
            with suppress(psutil.Error):
                total += process.memory_info().rss
        return round(total / _MIB, 1)

    def kill_descendants(self) -> None:
        give_up = time.perf_counter() + _DYING_SECONDS
        self._look_around()
        while self._descendants and time.perf_counter() < give_up:
            for process in self._descendants:
                with suppress(psutil.Error):
                    process.kill()
            time.sleep(0.005)
            self._look_around()

    def kill(self) -> None:
        # Held still, the root can start nothing new, and its descendants can still be traced.
        with suppress(psutil.Error):
            self._root.suspend()
        try:
            self.kill_descendants()
        finally:
            with suppress(psutil.Error):
                self._root.kill()

    def _look_around(self) -> None:
        found: set[psutil.Process] = set()
        for process in (self._root, *self._descendants):
            if process not in found:
                with suppress(psutil.Error):
                    found.update(process.children(recursive=True))
        self._descendants = set(filter(lives, found | self._descendants))


def own_peak_mib() -> float:
    """The most that this process has held: sampling can miss it."""
    if sys.platform == "win32":
        return round(psutil.Process().memory_info().peak_wset / _MIB, 1)
    if sys.platform == "linux":
        # There `ru_maxrss` starts from the size of the process that launched this one.
        found = re.search(rb"VmHWM:\s*(\d+)", Path("/proc/self/status").read_bytes())
        return round(int(found[1]) / 1024, 1) if found else 0.0
    return recorded_peak_mib(of_children=False)


def recorded_peak_mib(*, of_children: bool) -> float:
    """Of children, it is the most that any one held, of those that have ended."""
    if sys.platform == "win32":
        return 0.0
    import resource

    usage = resource.getrusage(resource.RUSAGE_CHILDREN if of_children else resource.RUSAGE_SELF)
    return round(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / _MIB, 1)


def lives(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False
