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
        give_up = time.monotonic() + _DYING_SECONDS
        self._look_around()
        while self._descendants and time.monotonic() < give_up:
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
        self._descendants = set(filter(_lives, found | self._descendants))


def own_peak_mib() -> float:
    """The most that this process, or any one child that has ended, held: sampling can miss it."""
    if sys.platform == "win32":
        return round(psutil.Process().memory_info().peak_wset / _MIB, 1)
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    own = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    if sys.platform == "linux":
        # There `ru_maxrss` starts from the size of the process that launched this one.
        found = re.search(rb"VmHWM:\s*(\d+)", Path("/proc/self/status").read_bytes())
        own = int(found[1]) if found else 0
    return round(max(own, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss) * unit / _MIB, 1)


def _lives(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False
